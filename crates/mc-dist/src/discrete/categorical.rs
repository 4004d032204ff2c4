//! The categorical distribution.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use rand::Rng;

use super::stepwise;
use crate::bulk::uniform;
use crate::inversion::{AliasTable, first_integer_where};
use crate::parameter::normalise;
use crate::prelude::*;
use crate::{Error, Tails};

/// The law of an index, with probabilities in the ratio of given weights. An index of weight 0 is never drawn.
///
/// A single draw is a binary search, so building is cheap. The first `fill` builds an alias table and
/// keeps it. For many single draws, see [`Alias`](crate::Alias) and [`GuideTable`](crate::GuideTable).
///
/// ```
/// # use mc_dist::{Categorical, prelude::*};
/// let choice = Categorical::new(&[1.0, 2.0, 1.0])?;
/// assert_eq!(choice.probabilities(), [0.25, 0.5, 0.25]);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Categorical {
    probabilities: Vec<f64>,
    /// The probability of each index or a lower one, up to the last that can be drawn.
    cumulative: Vec<f64>,
    /// The probability of a higher index, summed from the top.
    beyond: OnceLock<Vec<f64>>,
    alias: OnceLock<AliasTable>,
}

impl Categorical {
    /// # Errors
    ///
    /// If there are no weights, one is negative or not finite, or all are 0.
    #[inline]
    pub fn new(weights: &[f64]) -> Result<Self, Error> {
        let probabilities = normalise(weights)?;
        let drawn = probabilities.iter().rposition(|&p| p > 0.0).map_or(0, |last| last + 1);
        let mut sum = 0.0;
        let cumulative = probabilities[..drawn]
            .iter()
            .map(|p| {
                sum += p;
                sum
            })
            .collect();
        Ok(Self { probabilities, cumulative, beyond: OnceLock::new(), alias: OnceLock::new() })
    }

    /// The probability of each index.
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// Where a uniform passes from each index to the next. The last index takes whatever is left.
    pub(crate) fn thresholds(&self) -> &[f64] {
        &self.cumulative[..self.cumulative.len() - 1]
    }

    pub(crate) fn alias(&self) -> &AliasTable {
        self.alias.get_or_init(|| AliasTable::new(&self.probabilities))
    }

    fn beyond(&self) -> &[f64] {
        self.beyond.get_or_init(|| {
            let mut sums = vec![0.0; self.probabilities.len()];
            for k in (1..sums.len()).rev() {
                sums[k - 1] = sums[k] + self.probabilities[k];
            }
            sums
        })
    }

    fn expectation(&self, function: impl Fn(f64) -> f64) -> f64 {
        self.probabilities.iter().enumerate().map(|(k, p)| p * function(k as f64)).sum()
    }
}

impl Distribution<usize> for Categorical {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> usize {
        let u = uniform(rng);
        self.thresholds().partition_point(|&threshold| threshold < u)
    }
}

impl Bulk<usize> for Categorical {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [usize]) {
        self.alias().fill(&mut rng, draws, |index| index);
    }
}

impl Discrete for Categorical {
    type Value = usize;

    fn ln_pmf(&self, k: usize) -> f64 {
        self.probabilities.get(k).map_or(f64::NEG_INFINITY, |&p| libm::log(p))
    }
}

impl Univariate for Categorical {
    fn tails(&self, x: f64) -> Tails {
        stepwise(self.support(), x, |k| match self.cumulative[k as usize] {
            lower if lower <= 0.999 => Tails::from_lower(lower),
            _ => Tails::from_upper(self.beyond()[k as usize]),
        })
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.cumulative.partition_point(|&sum| sum == 0.0) as f64..=self.thresholds().len() as f64
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        first_integer_where(self.support(), 0.0, |k| self.tails(k).reaches(target))
    }

    fn mean(&self) -> Option<f64> {
        Some(self.expectation(|k| k))
    }

    fn variance(&self) -> Option<f64> {
        let mean = self.mean()?;
        Some(self.expectation(|k| (k - mean) * (k - mean)))
    }
}

impl PartialEq for Categorical {
    fn eq(&self, other: &Self) -> bool {
        self.probabilities == other.probabilities
    }
}
