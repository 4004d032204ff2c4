//! The gamma distribution.

mod marsaglia_tsang;

use std::ops::RangeInclusive;

use mc_rng::Rule;
use mc_rng::special::{incomplete_gamma, ln_gamma_1p, ln_poisson_term};
use rand::Rng;

use super::{ln_pdf_at_edge, ln_pdf_outside, scaled_exp};
use crate::bulk::fill_zipped;
use crate::continuous::normal::standard_quantile;
use crate::numerics::solve_positive;
use crate::parameter::{self, positive};
use crate::prelude::*;
use crate::special::{Constant, ln_ratio, remembered};
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_or_nan;
use crate::{Description, Error, Exponential, Tails, describe};
pub(crate) use marsaglia_tsang::StandardGamma;

/// The gamma distribution, with density `x^(shape - 1) exp(-x / scale) / (Γ(shape) scale^shape)`
/// for `x >= 0`.
///
/// It is sampled by rejection from a cubed normal, as in Marsaglia and Tsang (2000), "A simple
/// method for generating gamma variables", <https://doi.org/10.1145/358407.358414>, with a tighter
/// squeeze. Below a shape of about 0.01, some draws are too small for `f64` and come out as 0.
///
/// ```
/// # use mc_dist::{Gamma, prelude::*};
/// let wait = Gamma::with_rate(3.0, 2.0)?;
/// assert_eq!(wait.mean(), Some(1.5));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamma {
    pub(super) shape: f64,
    scale: f64,
    standard: StandardGamma,
}

impl Gamma {
    /// The distribution with mean `shape * scale`.
    ///
    /// # Errors
    ///
    /// If `shape` is not from 1e-300 to 1e100, `scale` is not from 1e-300 to 1e300, or the mean is
    /// above 1e300.
    #[inline]
    pub fn with_scale(shape: f64, scale: f64) -> Result<Self, Error> {
        let (shape, scale) = (parameter::shape("shape", shape)?, positive("scale", scale)?);
        Rule::AtMost(1e300).check("the mean", shape * scale)?;
        Ok(Self { shape, scale, standard: StandardGamma::at_least_one(shape) })
    }

    /// The distribution with mean `shape / rate`.
    ///
    /// # Errors
    ///
    /// As for [`with_scale`](Self::with_scale).
    #[inline]
    pub fn with_rate(shape: f64, rate: f64) -> Result<Self, Error> {
        Self::with_scale(shape, positive("rate", rate)?.recip().clamp(1e-300, 1e300))
    }

    /// Turns a draw of shape `a + 1` into one of shape `a`, by multiplying it by `U^(1 / a)`. The
    /// exponential variable is `-ln U`.
    #[inline(always)]
    fn lower_shape(self, larger: f64, exponential: f64) -> f64 {
        scaled_exp(self.scale * larger, -exponential * self.shape.recip())
    }

    /// The logarithm of `x` times the density, for a positive `x`.
    fn ln_kernel(&self, x: f64) -> f64 {
        let [ln_factorial, ln_shape] = remembered(Constant::Gamma, [self.shape, 0.0], || {
            [ln_gamma_1p(self.shape), libm::log(self.shape)]
        });
        let term = match x / self.scale {
            z if z < f64::MIN_POSITIVE => self.ln_near_zero(x),
            // For small shapes, this is the formula of `ln_poisson_term`.
            z if self.shape < 10.0 && z.is_finite() => self.shape * libm::log(z) - z - ln_factorial,
            z => ln_poisson_term(self.shape, z),
        };
        term + ln_shape
    }

    /// The logarithm of the CDF, where `x / scale` underflows.
    fn ln_near_zero(&self, x: f64) -> f64 {
        self.shape * ln_ratio(x, self.scale) - ln_gamma_1p(self.shape)
    }
}

impl Distribution<f64> for Gamma {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let draw = self.standard.sample(rng);
        if self.shape >= 1.0 {
            self.scale * draw
        } else {
            self.lower_shape(draw, Exponential::STANDARD.sample(rng))
        }
    }
}

impl Bulk<f64> for Gamma {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        let this = *self;
        if self.shape >= 1.0 {
            self.standard.fill_scaled(&mut &mut *rng, draws, self.scale);
        } else {
            fill_zipped(
                &self.standard,
                &Exponential::STANDARD,
                rng,
                draws,
                #[inline(always)]
                move |g, e| this.lower_shape(g, e),
            );
        }
    }
}

impl Continuous for Gamma {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 {
            self.ln_kernel(x) - libm::log(x)
        } else if x == 0.0 {
            ln_pdf_at_edge(self.shape, -libm::log(self.scale))
        } else {
            ln_pdf_outside(x)
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        // The terms below are as large as the root of the shape, and their rounding would show.
        if self.shape > 1e9 {
            return values.iter_mut().for_each(|x| *x = self.ln_pdf(*x));
        }
        // The density is taken relative to that at the mean, so that large terms do not cancel.
        let units = self.shape.max(1.0);
        let reference = units * self.scale;
        let (constant, inverse) = (self.ln_pdf(reference), reference.recip());
        map_lanes!(values, |x| {
            let ratio = x * inverse;
            let change = ln_or_nan(ratio).fma(self.shape - 1.0, (ratio - 1.0) * -units);
            finite_or(x, change + constant, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Gamma {
    fn tails(&self, x: f64) -> Tails {
        match x / self.scale {
            z if x > 0.0 && z < f64::MIN_POSITIVE => Tails::from_ln_lower(self.ln_near_zero(x)),
            z => incomplete_gamma(self.shape, z),
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        // The first guess is the larger of a lower bound from the first term of the series, and the
        // approximation of Wilson and Hilferty (1931), "The distribution of chi-square",
        // <https://doi.org/10.1073/pnas.17.12.684>.
        let ninth = (9.0 * self.shape).recip();
        let root = 1.0 - ninth + standard_quantile(target) * ninth.sqrt();
        let least =
            scaled_exp(self.scale, (target.ln_lower() + ln_gamma_1p(self.shape)) / self.shape);
        let guess = least.max(self.scale * self.shape * root * root * root);
        solve_positive(target, guess, f64::INFINITY, |x| (self.tails(x), self.ln_kernel(x)))
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.shape * self.scale)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.shape * self.scale * self.scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Gamma", [("shape", self.shape), ("scale", self.scale)])
    }
}

impl Tabulated for Gamma {
    fn parameters(&self) -> Parameters {
        Parameters::shape_scale(self.shape, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { scale, ..*self }
    }
}
