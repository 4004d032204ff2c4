//! The Cauchy distribution.

use std::f64::consts::PI;

use mc_rng::fearless_simd::prelude::*;
use rand::Rng;

use super::{scaled_exp, symmetric_tails, to_upper_half};
use crate::bulk::{fill_transformed, saturate};
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::special::ln_ratio;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{Fused, finite_or, map_lanes};
use crate::vector::logarithm::ln_1p;
use crate::vector::{sin_cos_turns, tan_from_unit};
use crate::{Description, Error, Tails, Uniform, describe};

/// The Cauchy distribution, with density `1 / (π scale (1 + z²))` at `z = (x - location) / scale`.
///
/// It has no mean and no variance. It is sampled by inversion: see Devroye (1986), *Non-Uniform
/// Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Cauchy, prelude::*};
/// let spot = Cauchy::new(0.0, 2.0)?;
/// assert_eq!((spot.cdf(2.0), spot.mean()), (0.75, None));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cauchy {
    location: f64,
    scale: f64,
}

impl Cauchy {
    /// # Errors
    ///
    /// If `location` is not within ±1e300, or `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self { location: real("location", location)?, scale: positive("scale", scale)? })
    }

    /// Does what `draw` does, to a whole slice.
    fn transform(self, draws: &mut [f64]) {
        if crate::format_1::map_if_active(draws, |x| self.draw(x)) {
            return;
        }
        map_lanes!(draws, |u| tan_from_unit(u)
            .fma(self.scale, self.location)
            .max(f64::MIN)
            .min(f64::MAX));
    }

    #[inline(always)]
    fn draw(self, u: f64) -> f64 {
        let (sine, cosine) = sin_cos_turns(0.5 * u);
        saturate(self.location - self.scale * (cosine / sine))
    }
}

impl Distribution<f64> for Cauchy {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(Uniform::sample_standard(rng))
    }
}

impl Bulk<f64> for Cauchy {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        fill_transformed(&Uniform::STANDARD, rng, draws, |draws| self.transform(draws));
    }
}

impl Continuous for Cauchy {
    fn ln_pdf(&self, x: f64) -> f64 {
        let distance = (x - self.location).abs();
        let ln_decay = match distance / self.scale {
            z if z < 1e100 => libm::log1p(z * z),
            _ => 2.0 * ln_ratio(distance, self.scale),
        };
        -libm::log(PI * self.scale) - ln_decay
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (peak, inverse) = (self.ln_pdf(self.location), self.scale.recip());
        map_lanes!(values, |x| {
            let z = (x - self.location) * inverse;
            finite_or(x, -ln_1p(z * z) + peak, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Cauchy {
    fn tails(&self, x: f64) -> Tails {
        let offset = x - self.location;
        let right = match libm::atan2(self.scale, offset.abs()) / PI {
            tail if tail > 1e-300 => Tails::from_upper(tail),
            _ => Tails::from_ln_upper(ln_ratio(self.scale / PI, offset.abs())),
        };
        symmetric_tails(offset, right)
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let (sign, right) = to_upper_half(target);
        let distance = match right.upper() {
            tail if tail > 0.25 => self.scale * libm::tan(PI * (0.5 - tail)),
            tail if tail > 1e-300 => self.scale / libm::tan(PI * tail),
            _ => scaled_exp(self.scale / PI, -right.ln_upper()),
        };
        self.location + sign * distance
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        None
    }

    fn variance(&self) -> Option<f64> {
        None
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Cauchy", [("location", self.location), ("scale", self.scale)])
    }
}

impl Tabulated for Cauchy {
    fn parameters(&self) -> Parameters {
        Parameters::location_scale(self.location, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { location: 0.0, scale }
    }
}
