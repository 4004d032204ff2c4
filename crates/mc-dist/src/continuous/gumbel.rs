//! The Gumbel distribution.

use std::f64::consts::PI;

use rand::Rng;

use super::{from_ln_hazard, ln_hazard, ln_pdf_outside};
use crate::bulk::fill_transformed;
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::exponential::exp;
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::ln_lane;
use crate::vector::logarithm::ln;
use crate::{Description, Error, Exponential, Tails, describe};

/// Euler's constant, which is the mean of the standard distribution.
const EULER: f64 = 0.577_215_664_901_532_9;

/// The Gumbel distribution of maxima, with `P(X <= x) = exp(-exp(-z))` at
/// `z = (x - location) / scale`. For that of minima, negate the location and the draws.
///
/// It is sampled as minus the logarithm of an exponential variable: see Devroye (1986),
/// *Non-Uniform Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Gumbel, prelude::*};
/// let flood = Gumbel::new(5.0, 2.0)?;
/// assert_eq!(flood.ln_cdf(5.0), -1.0);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("gumbel_r", "extreme_value"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gumbel {
    location: f64,
    scale: f64,
}

impl Gumbel {
    /// # Errors
    ///
    /// If `location` is not within ±1e300, or `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self { location: real("location", location)?, scale: positive("scale", scale)? })
    }

    fn transform(self, exponentials: &mut [f64]) {
        map_lanes!(exponentials, |x| ln(x).fma(-self.scale, self.location));
    }
}

impl Distribution<f64> for Gumbel {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.location - self.scale * ln_lane(Exponential::STANDARD.sample(rng))
    }
}

impl Bulk<f64> for Gumbel {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Exponential::STANDARD, rng, draws, |draws| self.transform(draws));
    }
}

impl Continuous for Gumbel {
    fn ln_pdf(&self, x: f64) -> f64 {
        match (self.location - x) / self.scale {
            power if power.is_finite() => power - libm::exp(power) - libm::log(self.scale),
            _ => ln_pdf_outside(x),
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let ln_scale = libm::log(self.scale);
        map_lanes!(values, |x| {
            let power = (x - self.location) / -self.scale;
            finite_or(x, power - exp(power) - ln_scale, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Gumbel {
    fn tails(&self, x: f64) -> Tails {
        from_ln_hazard((self.location - x) / self.scale).reflect()
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.location - self.scale * ln_hazard(target.reflect())
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.location + EULER * self.scale)
    }

    fn variance(&self) -> Option<f64> {
        Some(PI * PI / 6.0 * self.scale * self.scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Gumbel", [("location", self.location), ("scale", self.scale)])
    }
}

impl Tabulated for Gumbel {
    fn parameters(&self) -> Parameters {
        Parameters::location_scale(self.location, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { location: 0.0, scale }
    }
}
