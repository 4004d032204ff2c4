//! The Weibull distribution.

use std::ops::RangeInclusive;

use mc_rng::special::ln_gamma_1p;

use rand::Rng;

use super::{
    from_ln_hazard, ln_hazard, ln_pdf_at_edge, ln_pdf_outside, saturating_scaled_exp, scaled_exp,
};
use crate::bulk::{fill_transformed, saturate};
use crate::parameter::{self, positive};
use crate::prelude::*;
use crate::special::ln_ratio;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::exponential::exp;
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::ln_lane;
use crate::vector::logarithm::ln_ratio_or_nan;
use crate::{Description, Error, Exponential, Tails, describe};

/// The Weibull distribution, with `P(X > x) = exp(-(x / scale)^shape)` for `x >= 0`.
///
/// It is sampled by inversion, as a power of an exponential variable: see Devroye (1986),
/// *Non-Uniform Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Weibull, prelude::*};
/// let life = Weibull::with_scale(2.0, 100.0)?;
/// assert!((life.ln_sf(300.0) + 9.0).abs() < 1e-13);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weibull {
    shape: f64,
    scale: f64,
}

impl Weibull {
    /// # Errors
    ///
    /// If `shape` is not from 1e-300 to 1e100, or `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn with_scale(shape: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self { shape: parameter::shape("shape", shape)?, scale: positive("scale", scale)? })
    }

    /// Does what `draw` does, to a whole slice.
    fn transform(self, draws: &mut [f64]) {
        if crate::format_1::map_if_active(draws, |x| self.draw(x)) {
            return;
        }
        let power = self.shape.recip();
        crate::vector::ln(draws);
        map_lanes!(draws, |ln_hazard| saturating_scaled_exp(self.scale, ln_hazard * power));
    }

    #[inline(always)]
    fn draw(self, exponential: f64) -> f64 {
        saturate(self.at_ln_hazard(ln_lane(exponential)))
    }

    #[inline(always)]
    fn at_ln_hazard(self, ln_hazard: f64) -> f64 {
        scaled_exp(self.scale, ln_hazard * self.shape.recip())
    }
}

impl Distribution<f64> for Weibull {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(Exponential::sample_standard(rng))
    }
}

impl Bulk<f64> for Weibull {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Exponential::STANDARD, rng, draws, |draws| self.transform(draws));
    }
}

impl Continuous for Weibull {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 && x.is_finite() {
            let ln_hazard = self.shape * ln_ratio(x, self.scale);
            ln_ratio(self.shape, x) + ln_hazard - libm::exp(ln_hazard)
        } else if x == 0.0 {
            ln_pdf_at_edge(self.shape, -libm::log(self.scale))
        } else {
            ln_pdf_outside(x)
        }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let constant = ln_ratio(self.shape, self.scale);
        map_lanes!(values, |x| {
            let ln_z = ln_ratio_or_nan(x, x - self.scale, self.scale);
            let result = ln_z.fma(self.shape - 1.0, constant) - exp(ln_z * self.shape);
            finite_or(x, result, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Weibull {
    fn tails(&self, x: f64) -> Tails {
        if x < 0.0 {
            Tails::from_lower(0.0)
        } else {
            from_ln_hazard(self.shape * ln_ratio(x, self.scale))
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.at_ln_hazard(ln_hazard(target))
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(scaled_exp(self.scale, ln_gamma_1p(self.shape.recip())))
    }

    fn variance(&self) -> Option<f64> {
        let power = self.shape.recip();
        let ln_second = ln_gamma_1p(2.0 * power);
        // This is ln(E[X²] / E[X]²). The direct formula cancels for a large shape, so its Taylor
        // series is used there. The coefficients are ζ(2), 2 ζ(3) and 3.5 ζ(4).
        let ln_excess = if power < 1e-4 {
            power
                * power
                * (1.644_934_066_848_226_4
                    - power * (2.404_113_806_319_188_5 - power * 3.788_131_317_988_983_6))
        } else {
            ln_second - 2.0 * ln_gamma_1p(power)
        };
        let root = scaled_exp(self.scale, 0.5 * ln_second) * (-libm::expm1(-ln_excess)).sqrt();
        Some(root * root)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Weibull", [("shape", self.shape), ("scale", self.scale)])
    }
}

impl Tabulated for Weibull {
    fn parameters(&self) -> Parameters {
        Parameters::shape_scale(self.shape, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { scale, ..*self }
    }
}
