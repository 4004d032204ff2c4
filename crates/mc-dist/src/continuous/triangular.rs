//! The triangular distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use mc_rng::fearless_simd::prelude::*;

use super::{ln_pdf_outside, sample_by_transform};
use crate::parameter::real;
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::vector::lanes::{finite_or, map_lanes};
use crate::vector::logarithm::ln_or_nan;
use crate::{Description, Error, Tails, Uniform, describe};

/// The triangular distribution, whose density rises linearly from `low` to `mode`, and falls
/// linearly to `high`.
///
/// It is sampled by inversion: see Devroye (1986), *Non-Uniform Random Variate Generation*,
/// <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Triangular, prelude::*};
/// let days = Triangular::new(2.0, 3.0, 7.0)?;
/// assert_eq!(days.mean(), Some(4.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangular {
    low: f64,
    mode: f64,
    high: f64,
}

impl Triangular {
    /// # Errors
    ///
    /// Unless `low <= mode <= high` and `low < high`, all within ±1e300.
    #[inline]
    pub fn new(low: f64, mode: f64, high: f64) -> Result<Self, Error> {
        Rule::Above(real("low", low)?).check("high", real("high", high)?)?;
        Rule::AtMost(high).check("mode", Rule::AtLeast(low).check("mode", mode)?)?;
        Ok(Self { low, mode, high })
    }

    #[inline(always)]
    fn width(self) -> f64 {
        self.high - self.low
    }

    fn mirror(self) -> Self {
        Self { low: -self.high, mode: -self.mode, high: -self.low }
    }

    /// The probability below a point of the support, as a sum of positive terms.
    fn lower_tail(self, x: f64) -> f64 {
        if x <= self.low {
            0.0
        } else if x <= self.mode {
            (x - self.low) / self.width() * ((x - self.low) / (self.mode - self.low))
        } else {
            (self.mode - self.low
                + (x - self.mode) * (1.0 + (self.high - x) / (self.high - self.mode)))
                / self.width()
        }
    }

    /// The inverse of `lower_tail`, which is accurate while the probability is not near 1.
    fn lower_quantile(self, p: f64) -> f64 {
        let (rising, falling) =
            ((self.mode - self.low) / self.width(), (self.high - self.mode) / self.width());
        if p <= rising {
            self.low + self.width() * p.sqrt() * rising.sqrt()
        } else {
            self.mode + self.width() * (p - rising) / (1.0 + ((1.0 - p) / falling).sqrt())
        }
    }

    #[inline(always)]
    fn draw(self, u: f64) -> f64 {
        let (rising, falling) =
            ((self.mode - self.low) / self.width(), (self.high - self.mode) / self.width());
        let (end, width, area) = if u < rising {
            (self.low, self.width(), u * rising)
        } else {
            (self.high, -self.width(), (1.0 - u) * falling)
        };
        end + width * area.sqrt()
    }
}

sample_by_transform!(Triangular, Uniform);

impl Continuous for Triangular {
    fn ln_pdf(&self, x: f64) -> f64 {
        let height = match x {
            _ if x == self.mode => 1.0,
            _ if (self.low..self.mode).contains(&x) => (x - self.low) / (self.mode - self.low),
            _ if (self.mode..self.high).contains(&x) => (self.high - x) / (self.high - self.mode),
            _ => return ln_pdf_outside(x),
        };
        libm::log(2.0 * height) - libm::log(self.width())
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (Self { low, mode, high }, peak) = (*self, self.ln_pdf(self.mode));
        let (rise, fall) = ((mode - low).recip(), (mode - high).recip());
        map_lanes!(values, |x| {
            let height = x.simd_lt(mode).select((x - low) * rise, (x - high) * fall);
            finite_or(x, ln_or_nan(height) + peak, |x| self.ln_pdf(x))
        });
    }
}

impl Univariate for Triangular {
    fn tails(&self, x: f64) -> Tails {
        let x = x.clamp(self.low, self.high);
        match self.lower_tail(x) {
            lower if lower <= 0.5 => Tails::from_lower(lower),
            _ => Tails::from_upper(self.mirror().lower_tail(-x)),
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.low..=self.high
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        if target.lower() <= 0.5 {
            self.lower_quantile(target.lower())
        } else {
            -self.mirror().lower_quantile(target.upper())
        }
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some((self.low + self.mode + self.high) / 3.0)
    }

    fn variance(&self) -> Option<f64> {
        let (left, right) = (self.mode - self.low, self.high - self.mode);
        Some((self.width() * left + right * right) / 18.0)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Triangular", [("low", self.low), ("mode", self.mode), ("high", self.high)])
    }
}

impl Tabulated for Triangular {
    fn parameters(&self) -> Parameters {
        Parameters::shapes([self.low, self.mode, self.high])
    }

    fn at_origin(&self, _: f64) -> Self {
        *self
    }
}
