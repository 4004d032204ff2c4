//! What an integral is taken with respect to.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use mc_dist::{Density, Multivariate};

use crate::Stream;

#[derive(Clone)]
pub(crate) enum Measure {
    Volume(Vec<RangeInclusive<f64>>),
    Law(Arc<dyn Law>),
}

/// A law of points, in a form that hides its type.
pub(crate) trait Law: Density<[f64]> + Send + Sync {
    fn width(&self) -> usize;
    fn draw(&self, rng: &mut Stream, coordinates: &mut [f64]);
    fn place(&self, coordinates: &mut [f64]) -> Result<(), mc_dist::Error>;
}

impl<D: Multivariate + Density<[f64]> + Send + Sync> Law for D {
    fn width(&self) -> usize {
        self.dimension()
    }

    fn draw(&self, rng: &mut Stream, coordinates: &mut [f64]) {
        self.fill_points(rng, coordinates);
    }

    fn place(&self, coordinates: &mut [f64]) -> Result<(), mc_dist::Error> {
        self.map_cube(coordinates)
    }
}

impl fmt::Debug for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Volume(ranges) => ranges.fmt(f),
            Self::Law(law) => write!(f, "a law of dimension {}", law.width()),
        }
    }
}
