//! The Pareto distribution.

use std::ops::RangeInclusive;

use mc_rng::fearless_simd::prelude::*;
use rand::Rng;

use super::{ln_pdf_outside, saturating_scaled_exp, scaled_exp};
use crate::bulk::{fill_transformed, saturate};
use crate::parameter::{self, positive};
use crate::prelude::*;
use crate::special::ln_ratio;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{Fused, map_lanes, or_scalar};
use crate::vector::logarithm::ln_ratio_or_nan;
use crate::{Description, Error, Exponential, Tails, describe};

/// The Pareto distribution, with `P(X > x) = (minimum / x)^shape` for `x >= minimum`.
///
/// The mean is infinite for a shape up to 1, and the variance for a shape up to 2. It is sampled by
/// inversion, with an exponential variable in place of `-ln U`: see Devroye (1986), *Non-Uniform
/// Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Pareto, prelude::*};
/// let claim = Pareto::new(1_000.0, 3.0)?;
/// assert_eq!(claim.mean(), Some(1_500.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pareto {
    minimum: f64,
    shape: f64,
}

impl Pareto {
    /// # Errors
    ///
    /// If `minimum` is not from 1e-300 to 1e300, or `shape` is not from 1e-300 to 1e100.
    #[inline]
    pub fn new(minimum: f64, shape: f64) -> Result<Self, Error> {
        Ok(Self {
            minimum: positive("minimum", minimum)?,
            shape: parameter::shape("shape", shape)?,
        })
    }

    /// Does what `draw` does, to a whole slice.
    fn transform(self, draws: &mut [f64]) {
        if crate::format_1::map_if_active(draws, |x| self.draw(x)) {
            return;
        }
        let power = self.shape.recip();
        map_lanes!(draws, |hazard| saturating_scaled_exp(self.minimum, hazard * power));
    }

    #[inline(always)]
    fn draw(self, exponential: f64) -> f64 {
        saturate(self.at_hazard(exponential))
    }

    #[inline(always)]
    fn at_hazard(self, hazard: f64) -> f64 {
        scaled_exp(self.minimum, hazard / self.shape)
    }
}

impl Distribution<f64> for Pareto {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(Exponential::sample_standard(rng))
    }
}

impl Bulk<f64> for Pareto {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Exponential::STANDARD, rng, draws, |draws| self.transform(draws));
    }
}

impl Continuous for Pareto {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x >= self.minimum {
            ln_ratio(self.shape, x) - self.shape * ln_ratio(x, self.minimum)
        } else {
            ln_pdf_outside(x)
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let peak = self.ln_pdf(self.minimum);
        map_lanes!(values, |x| {
            let ln_z = ln_ratio_or_nan(x, x - self.minimum, self.minimum);
            or_scalar(x, ln_z.fma(-(self.shape + 1.0), peak), ln_z.simd_ge(0.0), |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Pareto {
    fn tails(&self, x: f64) -> Tails {
        if x < self.minimum {
            Tails::from_lower(0.0)
        } else {
            Tails::from_ln_upper(-self.shape * ln_ratio(x, self.minimum))
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.minimum..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.at_hazard(-target.ln_upper())
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.minimum * (self.shape / (self.shape - 1.0).max(0.0)))
    }

    fn variance(&self) -> Option<f64> {
        let excess = self.minimum / (self.shape - 1.0);
        (self.shape > 1.0).then(|| {
            if self.shape > 2.0 {
                excess * excess * (self.shape / (self.shape - 2.0))
            } else {
                f64::INFINITY
            }
        })
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Pareto", [("minimum", self.minimum), ("shape", self.shape)])
    }
}

impl Tabulated for Pareto {
    fn parameters(&self) -> Parameters {
        Parameters::shape_scale(self.shape, self.minimum)
    }

    fn at_origin(&self, minimum: f64) -> Self {
        Self { minimum, ..*self }
    }
}
