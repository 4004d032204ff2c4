//! The uniform distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use rand::Rng;

use super::ln_pdf_outside;
use crate::bulk::{fill_from_words, map_in_place, open_unit};
use crate::parameter::real;
use crate::prelude::*;
use crate::{Description, Error, Tails, describe};

/// The uniform distribution between `low` and `high`.
///
/// A draw has 52 random bits. [`Uniform::STANDARD`] never gives 0 or 1, so its draws can feed a
/// logarithm; for other intervals, rounding can reach the ends.
///
/// ```
/// # use mc_dist::{Uniform, prelude::*};
/// let angle = Uniform::new(-90.0, 90.0)?;
/// assert_eq!(angle.cdf(45.0), 0.75);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uniform {
    low: f64,
    high: f64,
}

impl Uniform {
    /// The uniform distribution on `(0, 1)`.
    pub const STANDARD: Self = Self { low: 0.0, high: 1.0 };

    /// # Errors
    ///
    /// Unless `low < high`, and both are within ±1e300.
    #[inline]
    pub fn new(low: f64, high: f64) -> Result<Self, Error> {
        let low = real("low", low)?;
        Ok(Self { low, high: Rule::Above(low).check("high", real("high", high)?)? })
    }

    #[inline]
    pub(super) fn sample_standard<R: Rng + ?Sized>(rng: &mut R) -> f64 {
        open_unit(rng.next_u64())
    }

    #[inline(always)]
    fn width(self) -> f64 {
        self.high - self.low
    }

    /// The product rounds to less than the width, so the sum cannot pass `high`.
    #[inline(always)]
    fn draw(self, word: u64) -> f64 {
        self.low + self.width() * open_unit(word)
    }

    fn fill_from(self, rng: &mut dyn Rng, draws: &mut [f64]) {
        if self == Self::STANDARD {
            fill_from_words(rng, draws, open_unit);
        } else {
            fill_from_words(
                rng,
                draws,
                #[inline(always)]
                move |word| self.draw(word),
            );
        }
    }
}

impl Distribution<f64> for Uniform {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(rng.next_u64())
    }
}

impl Bulk<f64> for Uniform {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [f64]) {
        self.fill_from(&mut rng, draws);
    }
}

impl Continuous for Uniform {
    fn ln_pdf(&self, x: f64) -> f64 {
        if self.support().contains(&x) { -libm::log(self.width()) } else { ln_pdf_outside(x) }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (support, level) = (self.support(), -libm::log(self.width()));
        map_in_place(
            values,
            #[inline(always)]
            move |x| if support.contains(&x) { level } else { ln_pdf_outside(x) },
        );
    }
}

impl Univariate for Uniform {
    fn tails(&self, x: f64) -> Tails {
        if x - self.low < self.high - x {
            Tails::from_lower((x - self.low) / self.width())
        } else {
            Tails::from_upper((self.high - x) / self.width())
        }
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.low..=self.high
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        if target.lower() <= 0.5 {
            self.low + self.width() * target.lower()
        } else {
            self.high - self.width() * target.upper()
        }
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        let (Self { low, high }, width) = (*self, self.width());
        // Each half is measured from its own end, and they meet in the middle.
        let middle = low + 0.5 * width;
        map_in_place(
            values,
            #[inline(always)]
            move |p| {
                let x =
                    if p <= 0.5 { low + width * p } else { middle.max(high - width * (1.0 - p)) };
                if (0.0..=1.0).contains(&p) { x } else { f64::NAN }
            },
        );
    }

    fn cdf_in_place(&self, values: &mut [f64]) {
        let (low, width) = (self.low, self.width());
        map_in_place(
            values,
            #[inline(always)]
            move |x| ((x - low) / width).clamp(0.0, 1.0),
        );
    }

    fn mean(&self) -> Option<f64> {
        Some(self.low.midpoint(self.high))
    }

    fn variance(&self) -> Option<f64> {
        Some(self.width() * self.width() / 12.0)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Uniform", [("low", self.low), ("high", self.high)])
    }
}
