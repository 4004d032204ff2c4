//! Samplers for any unimodal distribution on the integers, from the ratios of its neighbouring
//! probabilities.

use rand::Rng;

use crate::bulk::{MAX_TRIALS, uniform};
use crate::prelude::*;
use crate::tables::AliasTable;

/// A table ends where a probability falls to this fraction of the mode's. The mass beyond is less
/// than the 2^-64 that one word can resolve.
const NEGLIGIBLE: f64 = 1e-24;
/// The longest table, of 512 KiB. It is a choice that limits the memory of a fill.
const MAX_ENTRIES: usize = 1 << 16;
/// A table is built only if the fill has this many draws for each entry, since an entry costs as
/// much as several single draws. The exact value is a choice.
const DRAWS_PER_ENTRY: usize = 2;

/// A bound on the relative rounding of a sum of some hundred probabilities from their ratios.
const ROUNDING: f64 = 1e-11;
/// Up to this mean, a sequential search finds a quantile sooner than a search on the CDF does.
pub(super) const MAX_MEAN_FOR_SEQUENTIAL: f64 = 40.0;

pub(super) trait PmfRatios: Distribution<u64> {
    fn mode(&self) -> f64;

    /// `P(k + 1) / P(k)` as a numerator and a denominator. The first is 0 at the end of the
    /// support, and the second just before its start.
    fn ratio(&self, k: f64) -> (f64, f64);

    /// `P(k) / P(mode)` as a numerator and a denominator, for a `k` within a few dozen of the mode.
    #[inline]
    fn ratio_to_mode(&self, k: f64, mode: f64) -> (f64, f64) {
        let (mut above, mut below, mut j) = (1.0, 1.0, k.min(mode));
        while j < k.max(mode) {
            let (numerator, denominator) = self.ratio(j);
            (above, below, j) = (above * numerator, below * denominator, j + 1.0);
        }
        if k > mode { (above, below) } else { (below, above) }
    }

    /// Inversion by sequential search from 0, for a small mean. See Devroye (1986), *Non-Uniform
    /// Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
    #[inline]
    fn sequential_search<R: Rng + ?Sized>(&self, at_zero: f64, rng: &mut R) -> u64 {
        for _ in 0..MAX_TRIALS {
            let (mut left, mut mass, mut k) = (uniform(rng), at_zero, 0.0);
            // Rounding can leave the masses short of the uniform, about once in 1e16 draws.
            while mass > NEGLIGIBLE {
                if left <= mass {
                    return k as u32 as u64;
                }
                let (numerator, denominator) = self.ratio(k);
                (left, mass, k) = (left - mass, mass * (numerator / denominator), k + 1.0);
            }
        }
        0
    }

    /// The quantile by a sequential search from 0, for a small mean. Returns `None` if rounding
    /// could decide it, as in the far upper tail.
    #[inline]
    fn sequential_quantile(&self, at_zero: f64, p: f64) -> Option<f64> {
        let (mut below, mut mass, mut k) = (0.0, at_zero, 0.0);
        while below + mass < p && mass > NEGLIGIBLE {
            let (numerator, denominator) = self.ratio(k);
            (below, mass, k) = (below + mass, mass * (numerator / denominator), k + 1.0);
        }
        (below * (1.0 + ROUNDING) < p && p < (below + mass) * (1.0 - ROUNDING)).then_some(k)
    }

    /// Fills from an alias table if the fill is long enough to repay building one, and otherwise
    /// draw by draw.
    fn fill_by_table<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [u64]) {
        match self.weights((draws.len() / DRAWS_PER_ENTRY).min(MAX_ENTRIES)) {
            Some((first, weights)) => {
                AliasTable::of_checked(&weights).fill(&mut rng, draws, |index| first + index as u64)
            }
            None => draws.fill_with(|| self.sample(rng)),
        }
    }

    /// The first value whose probability is not negligible, and the weights from there on. Returns
    /// `None` if there are `most` or more.
    fn weights(&self, most: usize) -> Option<(u64, Vec<f64>)> {
        let matters = |&(_, weight): &(f64, f64)| weight > NEGLIGIBLE;
        let down = std::iter::successors(Some((self.mode(), 1.0)), |&(k, weight)| {
            let (numerator, denominator) = self.ratio(k - 1.0);
            Some((k - 1.0, weight * denominator / numerator))
                .filter(|entry| k > 0.0 && matters(entry))
        });
        let up = std::iter::successors(Some((self.mode(), 1.0)), |&(k, weight)| {
            let (numerator, denominator) = self.ratio(k);
            Some((k + 1.0, weight * numerator / denominator)).filter(matters)
        });
        let mut weights: Vec<f64> = down.take(most).map(|(_, weight)| weight).collect();
        let first = self.mode() as u64 + 1 - weights.len() as u64;
        weights.reverse();
        weights.extend(up.skip(1).take(most - weights.len()).map(|(_, weight)| weight));
        (weights.len() < most).then_some((first, weights))
    }
}
