//! The Rayleigh distribution.

use std::f64::consts::{FRAC_PI_2, LN_2, SQRT_2};
use std::ops::RangeInclusive;

use super::{from_ln_hazard, ln_hazard, ln_pdf_outside, sample_by_transform, scaled_exp};
use crate::parameter::positive;
use crate::prelude::*;
use crate::special::ln_ratio;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_or_nan;
use crate::{Description, Error, Exponential, Tails, describe};

/// The Rayleigh distribution: the length of a pair of independent normal variables with mean 0 and
/// standard deviation `scale`.
///
/// It is sampled by inversion, as the square root of an exponential variable: see Devroye (1986),
/// *Non-Uniform Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Rayleigh, prelude::*};
/// let miss = Rayleigh::new(1.0)?;
/// assert!((miss.sf(2.0) - (-2_f64).exp()).abs() < 1e-15);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rayleigh {
    scale: f64,
}

impl Rayleigh {
    /// # Errors
    ///
    /// If `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(scale: f64) -> Result<Self, Error> {
        Ok(Self { scale: positive("scale", scale)? })
    }

    #[inline(always)]
    fn draw(self, exponential: f64) -> f64 {
        self.scale * (2.0 * exponential).sqrt()
    }
}

sample_by_transform!(Rayleigh, Exponential);

impl Continuous for Rayleigh {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 && x.is_finite() {
            let z = x / self.scale;
            ln_ratio(x, self.scale) - libm::log(self.scale) - 0.5 * z * z
        } else {
            ln_pdf_outside(x)
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (ln_scale, inverse) = (libm::log(self.scale), self.scale.recip());
        map_lanes!(values, |x| {
            let z = x * inverse;
            finite_or(x, z.fma(z * -0.5, ln_or_nan(z) - ln_scale), |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Rayleigh {
    fn tails(&self, x: f64) -> Tails {
        if x < 0.0 {
            Tails::from_lower(0.0)
        } else {
            from_ln_hazard(2.0 * ln_ratio(x, self.scale) - LN_2)
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        scaled_exp(SQRT_2 * self.scale, 0.5 * ln_hazard(target))
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.scale * FRAC_PI_2.sqrt())
    }

    fn variance(&self) -> Option<f64> {
        Some((2.0 - FRAC_PI_2) * self.scale * self.scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Rayleigh", [("scale", self.scale)])
    }
}

impl Tabulated for Rayleigh {
    fn parameters(&self) -> Parameters {
        Parameters::location_scale(0.0, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { scale }
    }
}
