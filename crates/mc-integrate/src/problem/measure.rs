//! What an integral is taken with respect to.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use mc_dist::{Density, Multivariate};

use crate::{Description, Stream};

#[derive(Clone)]
pub(crate) enum Measure {
    Volume(Vec<RangeInclusive<f64>>),
    Distribution(Arc<dyn PointDistribution>),
}

/// A multivariate distribution, as a trait that can be used with `dyn`.
pub(crate) trait PointDistribution: Density<[f64]> + Send + Sync {
    fn width(&self) -> usize;
    fn draw(&self, rng: &mut Stream, coordinates: &mut [f64]);
    fn place(&self, coordinates: &mut [f64]) -> Result<(), mc_dist::Error>;
    fn ln_density_of_each(&self, coordinates: &[f64], ln_densities: &mut [f64]);
    fn describe(&self) -> Description;
}

impl<D: Multivariate + Density<[f64]> + Send + Sync> PointDistribution for D {
    fn width(&self) -> usize {
        self.dimension()
    }

    fn draw(&self, rng: &mut Stream, coordinates: &mut [f64]) {
        self.fill_points(rng, coordinates);
    }

    fn place(&self, coordinates: &mut [f64]) -> Result<(), mc_dist::Error> {
        self.map_cube(coordinates)
    }

    fn ln_density_of_each(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        self.ln_densities(coordinates, ln_densities);
    }

    fn describe(&self) -> Description {
        self.describe_distribution()
    }
}

impl Measure {
    pub fn describe(&self) -> Description {
        match self {
            Self::Volume(ranges) => {
                let whole = Description::new("a box").with("dimension", ranges.len());
                let with_side =
                    |all: Description, (i, side)| all.with(&format!("range[{i}]"), side);
                ranges.iter().enumerate().fold(whole, with_side)
            }
            Self::Distribution(distribution) => Description::new("a distribution")
                .with("dimension", distribution.width())
                .with_part("distribution", distribution.describe()),
        }
    }
}

impl fmt::Debug for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Volume(ranges) => ranges.fmt(f),
            Self::Distribution(distribution) => {
                write!(f, "a distribution of dimension {}", distribution.width())
            }
        }
    }
}
