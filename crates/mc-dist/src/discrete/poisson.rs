//! The Poisson distribution.

use std::ops::RangeInclusive;

use mc_rng::Rule;
use mc_rng::special::{incomplete_gamma, ln_poisson_term};
use rand::Rng;

use super::pmf_ratios::{MAX_MEAN_FOR_SEQUENTIAL, PmfRatios};
use super::{floor, search_quantile, step_tails};
use crate::bulk::MAX_TRIALS;
use crate::continuous::ziggurat::{EXPONENTIAL, NORMAL};
use crate::parameter::MAX_COUNT;
use crate::prelude::*;
use crate::{Description, Error, Normal, Tails, describe};

/// From this mean on, draws come from Giles's series. The test below checks its error bound from
/// here.
const LARGE_MEAN: f64 = 10.0;

/// The Poisson distribution, with `P(k) = meanᵏ exp(-mean) / k!`.
///
/// Below a mean of 10, a single draw counts exponential waiting times. From there on it transforms
/// a normal draw by the asymptotic series of Giles (2016), "Algorithm 955: approximation of the
/// inverse Poisson cumulative distribution function", <https://doi.org/10.1145/2699466>. Where the
/// error bound of the series leaves the result open, it searches the exact CDF in place of the
/// paper's further expansions. A long fill builds an alias table.
///
/// ```
/// # use mc_dist::{Poisson, prelude::*};
/// let calls = Poisson::new(2.0)?;
/// assert!((calls.sf(3.0) - 0.142_876_540).abs() < 1e-9);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("rpois", "dpois"))]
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

    /// Counts the arrivals of a Poisson process of rate 1, up to a time equal to the mean.
    #[inline]
    fn count_arrivals<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        let (gaps, mut time) = (&*EXPONENTIAL, 0.0);
        let is_late = |_: &usize| {
            time += gaps.sample(rng);
            time >= self.mean
        };
        (0..MAX_TRIALS).find(is_late).unwrap_or(0) as u64
    }

    /// The quantile at the probability that a standard normal variable has below `z`.
    #[inline]
    fn quantile_of_z(&self, z: f64) -> u64 {
        let (root, square) = (self.mean.sqrt(), z * z);
        let inverse = root.recip();
        // Round only the offset from the mode, since a huge mean has few digits after the point.
        let mode = self.mode();
        let offset = (self.mean - mode + 1.0 / 3.0) + root * z + square * (1.0 / 6.0)
            - z * (2.0 + square) * (1.0 / 72.0) * inverse;
        // Giles's bound on the error of the series, times a chosen safety factor of 1.5.
        let error_bound = (4.0 + square * (2.0 + square)) * (1.5 / 160.0) * (inverse * inverse);
        let steps = floor(offset + error_bound);
        // Use the series if both ends of its error interval round down to the same integer.
        if offset - error_bound > steps && square < 16.0 && mode + steps > 0.0 {
            (mode + steps) as i64 as u64
        } else {
            self.exact_quantile_of_z(z)
        }
    }

    #[cold]
    fn exact_quantile_of_z(&self, z: f64) -> u64 {
        search_quantile(self, Normal::STANDARD.tails(z)) as u64
    }
}

impl Distribution<u64> for Poisson {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> u64 {
        if self.mean < LARGE_MEAN {
            self.count_arrivals(rng)
        } else {
            self.quantile_of_z(NORMAL.sample(rng))
        }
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
        step_tails(self.support(), x, |k| incomplete_gamma(k + 1.0, self.mean).reflect())
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=if self.mean > 0.0 { f64::INFINITY } else { 0.0 }
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let at_zero = (self.mean <= MAX_MEAN_FOR_SEQUENTIAL).then(|| libm::exp(-self.mean));
        let found = at_zero.and_then(|at_zero| self.sequential_quantile(at_zero, target.lower()));
        found.unwrap_or_else(|| search_quantile(self, target))
    }

    fn mean(&self) -> Option<f64> {
        Some(self.mean)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.mean)
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Poisson", [("mean", self.mean)])
    }
}

impl PmfRatios for Poisson {
    #[inline]
    fn mode(&self) -> f64 {
        floor(self.mean)
    }

    #[inline]
    fn ratio(&self, k: f64) -> (f64, f64) {
        (self.mean, k + 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The series could only go wrong beside a step of the CDF, so look on both sides of each.
    #[test]
    fn series_never_overrules_the_cdf() {
        let small = (0..600).map(|i| LARGE_MEAN + f64::from(i) * 0.037);
        for mean in small.chain((0..60).map(|i| 30.0 * 1.68_f64.powi(i))) {
            let poisson = Poisson { mean };
            for i in -50..=50 {
                let k = (mean + f64::from(i) / 10.0 * mean.sqrt()).floor().max(0.0);
                let z = Normal::STANDARD.solve_tails(poisson.tails(k));
                for nudge in [1e-5, 1e-3, 0.01, 0.1].map(|share| (share / mean.sqrt()).max(1e-10)) {
                    assert_eq!(poisson.quantile_of_z(z - nudge), k as u64, "{mean}, {z}");
                    assert_eq!(poisson.quantile_of_z(z + nudge), k as u64 + 1, "{mean}, {z}");
                }
            }
        }
    }
}
