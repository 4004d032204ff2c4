//! The generalised Pareto distribution.

use std::ops::RangeInclusive;

use mc_rng::fearless_simd::prelude::*;
use rand::Rng;

use super::Reduction;
use crate::bulk::{fill_transformed, saturate};
use crate::continuous::ln_pdf_outside;
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{map_lanes, or_scalar};
use crate::{Description, Error, Exponential, Tails};

/// The generalised Pareto distribution, which values above a high threshold approach. It has
/// `P(X > x) = (1 + shape z)^(-1 / shape)` at `z = (x - location) / scale >= 0`.
///
/// A positive shape gives a heavy tail, 0 the exponential distribution, and a negative one an upper
/// bound. See Pickands (1975), <https://doi.org/10.1214/aos/1176343003>.
///
/// ```
/// # use mc_dist::{GeneralisedPareto, prelude::*};
/// let large_claim = GeneralisedPareto::new(10.0, 7.0, 0.5)?;
/// assert_eq!(large_claim.mean(), Some(24.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("GPD", "genpareto", "GeneralizedPareto", "Lomax"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GeneralisedPareto(Reduction);

impl GeneralisedPareto {
    /// # Errors
    ///
    /// If `location` is not within ±1e300, `scale` is not from 1e-300 to 1e300, or `shape` is not
    /// within ±10.
    pub fn new(location: f64, scale: f64, shape: f64) -> Result<Self, Error> {
        Reduction::new(location, scale, shape).map(Self)
    }
}

impl Distribution<f64> for GeneralisedPareto {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.0.expand(Exponential::STANDARD.sample(rng)))
    }
}

impl Bulk<f64> for GeneralisedPareto {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Exponential::STANDARD, rng, draws, |draws| self.0.expand_in_place(draws));
    }
}

impl Continuous for GeneralisedPareto {
    fn ln_pdf(&self, x: f64) -> f64 {
        match self.0.reduce(x) {
            y if y.is_finite() && x >= self.0.location => {
                -(1.0 + self.0.shape) * y - libm::log(self.0.scale)
            }
            _ => ln_pdf_outside(x),
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let ln_scale = libm::log(self.0.scale);
        map_lanes!(values, |x| {
            let y = self.0.reduce_lanes(x);
            let is_inside = x.simd_ge(self.0.location) & y.simd_lt(f64::INFINITY);
            or_scalar(x, y * -(1.0 + self.0.shape) - ln_scale, is_inside, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for GeneralisedPareto {
    fn tails(&self, x: f64) -> Tails {
        if x <= self.0.location {
            Tails::from_lower(0.0)
        } else {
            Tails::from_ln_upper(-self.0.reduce(x))
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.0.location..=self.0.upper_end()
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.0.expand(-target.ln_upper())
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.0.location + self.0.scale / (1.0 - self.0.shape).max(0.0))
    }

    fn variance(&self) -> Option<f64> {
        let Reduction { scale, shape, .. } = self.0;
        let excess = scale / (1.0 - shape);
        (shape < 1.0).then(|| excess * (excess / (1.0 - 2.0 * shape).max(0.0)))
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        self.0.describe("GeneralisedPareto")
    }
}

impl Tabulated for GeneralisedPareto {
    fn parameters(&self) -> Parameters {
        self.0.parameters()
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self(Reduction { location: 0.0, scale, ..self.0 })
    }
}
