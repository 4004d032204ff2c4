//! The Poisson distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use mc_rng::special::{incomplete_gamma, ln_poisson_term};
use rand::Rng;

use super::ratios::Ratios;
use super::{floor, search, stepwise};
use crate::bulk::{MAX_TRIALS, uniform};
use crate::parameter::MAX_COUNT;
use crate::prelude::*;
use crate::vector::{exp_lane, ln_lane};
use crate::{Error, Tails};

/// The Poisson distribution, with `P(k) = meanᵏ exp(-mean) / k!`.
///
/// A single draw is by inversion below a mean of 20, and by Hörmann's (1993) transformed rejection from
/// there on. A long fill builds an alias table.
///
/// ```
/// # use mc_dist::{Poisson, prelude::*};
/// let calls = Poisson::new(2.0)?;
/// assert!((calls.sf(3.0) - 0.142_876_540).abs() < 1e-9);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Poisson {
    pub(super) mean: f64,
}

impl Poisson {
    /// # Errors
    ///
    /// If `mean` is not from 0 to 1e15.
    #[inline]
    pub fn new(mean: f64) -> Result<Self, Error> {
        let mean =
            Rule::AtMost(MAX_COUNT).check("mean", Rule::AtLeast(0.0).check("mean", mean)?)?;
        Ok(Self { mean })
    }

    fn reject<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let b = 0.931 + 2.53 * self.mean.sqrt();
        let a = 0.024_83 * b - 0.059;
        // The offset from the mode is rounded apart, since a huge mean has few digits after the point.
        let mode = self.mode();
        let centre = self.mean - mode + 0.43;
        for _ in 0..MAX_TRIALS {
            let (u, v) = (uniform(rng) - 0.5, uniform(rng));
            let margin = 0.5 - u.abs();
            let k = mode + floor((2.0 * a / margin + b) * u + centre);
            if margin >= 0.07 && (0.9277 - v) * (b - 2.0) >= 3.6224 {
                return k as u64;
            }
            if k < 0.0 || (margin < 0.013 && v > margin) {
                continue;
            }
            let height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b);
            if ln_lane(height) <= ln_poisson_term(k, self.mean) {
                return k as u64;
            }
        }
        mode as u64
    }
}

impl Distribution<u64> for Poisson {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.mean < 20.0 { self.count_up(exp_lane(-self.mean), rng) } else { self.reject(rng) }
    }
}

impl Bulk<u64> for Poisson {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [u64]) {
        self.fill_by_table(rng, draws);
    }
}

impl Discrete for Poisson {
    type Value = u64;

    fn ln_pmf(&self, k: u64) -> f64 {
        ln_poisson_term(k as f64, self.mean)
    }
}

impl Univariate for Poisson {
    fn tails(&self, x: f64) -> Tails {
        stepwise(self.support(), x, |k| incomplete_gamma(k + 1.0, self.mean).reflect())
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=if self.mean > 0.0 { f64::INFINITY } else { 0.0 }
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        search(self, target)
    }

    fn mean(&self) -> Option<f64> {
        Some(self.mean)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.mean)
    }
}

impl Ratios for Poisson {
    #[inline]
    fn mode(&self) -> f64 {
        floor(self.mean)
    }

    #[inline]
    fn ratio(&self, k: f64) -> (f64, f64) {
        (self.mean, k + 1.0)
    }
}
