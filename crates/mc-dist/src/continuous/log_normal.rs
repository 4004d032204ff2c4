//! The log-normal distribution.

use std::ops::RangeInclusive;

use mc_rng::fearless_simd::prelude::*;
use rand::Rng;

use super::ln_pdf_outside;
use crate::bulk::{fill_transformed, map_in_place, saturate};
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::vector::exponential::exp;
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_or_nan;
use crate::vector::{self, exp_lane};
use crate::{Description, Error, Normal, Tails, describe};

/// The log-normal distribution: that of `exp(Y)` for a [`Normal`] `Y`, which is also how it is
/// sampled.
///
/// ```
/// # use mc_dist::{LogNormal, prelude::*};
/// let price = LogNormal::new(0.0, 0.2)?;
/// assert_eq!(price.quantile(0.5), 1.0);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogNormal {
    logarithm: Normal,
    log_mean: f64,
    log_variance: f64,
}

impl LogNormal {
    /// Builds the distribution from the mean and the standard deviation of its logarithm.
    ///
    /// # Errors
    ///
    /// If `log_mean` is not within ±1e300, or `log_std_dev` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(log_mean: f64, log_std_dev: f64) -> Result<Self, Error> {
        let logarithm =
            Normal::new(real("log_mean", log_mean)?, positive("log_std_dev", log_std_dev)?)?;
        Ok(Self { logarithm, log_mean, log_variance: log_std_dev * log_std_dev })
    }
}

impl Distribution<f64> for LogNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(exp_lane(self.logarithm.sample(rng)))
    }
}

impl Bulk<f64> for LogNormal {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&self.logarithm, rng, draws, saturating_exp);
    }
}

fn saturating_exp(values: &mut [f64]) {
    if !crate::format_1::map_if_active(values, |y| saturate(exp_lane(y))) {
        map_lanes!(values, |y| exp(y).min(f64::MAX));
    }
}

impl Continuous for LogNormal {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 {
            let y = libm::log(x);
            self.logarithm.ln_pdf(y) - y
        } else {
            ln_pdf_outside(x)
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (peak, inverse) =
            (self.logarithm.ln_pdf(self.log_mean), self.logarithm.std_dev.recip());
        map_lanes!(values, |x| {
            let y = ln_or_nan(x);
            let z = (y - self.log_mean) * inverse;
            finite_or(x, z.fma(z * -0.5, peak) - y, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for LogNormal {
    fn tails(&self, x: f64) -> Tails {
        self.logarithm.tails(if x < 0.0 { f64::NEG_INFINITY } else { libm::log(x) })
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        libm::exp(self.logarithm.solve_tails(target))
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        self.logarithm.quantile_in_place(values);
        vector::exp(values);
    }

    fn upper_quantile_in_place(&self, values: &mut [f64]) {
        self.logarithm.upper_quantile_in_place(values);
        vector::exp(values);
    }

    fn quantile_of_normal_in_place(&self, values: &mut [f64]) {
        self.logarithm.quantile_of_normal_in_place(values);
        vector::exp(values);
    }

    fn cdf_in_place(&self, values: &mut [f64]) {
        map_in_place(
            values,
            #[inline(always)]
            |x| if x < 0.0 { 0.0 } else { x },
        );
        vector::ln(values);
        self.logarithm.cdf_in_place(values);
    }

    fn mean(&self) -> Option<f64> {
        Some(libm::exp(self.log_mean + 0.5 * self.log_variance))
    }

    fn variance(&self) -> Option<f64> {
        let ln_share = libm::log(-libm::expm1(-self.log_variance));
        Some(libm::exp(2.0 * (self.log_mean + self.log_variance) + ln_share))
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named(
            "LogNormal",
            [("log_mean", self.log_mean), ("log_std_dev", self.logarithm.std_dev)],
        )
    }
}
