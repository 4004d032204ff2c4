//! The draws of one parameter, and the statistics that are computed from them.

use mc_dist::{Beta, Univariate};
use ndarray::{Array2, ArrayView2};

use super::r_hat::{moments, split_r_hat};
use super::ranks::{self, Scores};
use crate::{EffectiveSize, Error, Estimate, Undefined};

/// The standard normal distribution function at -1 and 1, to the digits that ArviZ and Stan use.
const ONE_SIGMA: [f64; 2] = [0.158_655_3, 0.841_344_7];

#[derive(Clone, Copy)]
pub(super) struct ChainShape {
    /// The number of draws in each chain.
    pub length: usize,
    /// The number of walkers that take turns in it.
    pub walkers: usize,
}

/// One parameter's draws, which are all finite, one chain after another.
pub(super) struct Column<'a> {
    pub(super) values: &'a [f64],
    /// The number of draws in each chain.
    length: usize,
    walkers: usize,
    /// The draws in ascending order, each with its index in `values`.
    order: Vec<(f64, usize)>,
}

/// The draws minus their mean, in units of `2^exponent`, since their own squares might be out of
/// range.
pub(super) struct Deviations {
    pub(super) values: Vec<f64>,
    pub(super) mean: f64,
    pub(super) variance: f64,
    pub(super) exponent: i32,
}

impl<'a> Column<'a> {
    pub(super) fn new(values: &'a [f64], shape: ChainShape) -> Result<Self, Undefined> {
        let ChainShape { length, walkers } = shape;
        match values.iter().position(|value| !value.is_finite()) {
            Some(i) => {
                Err(Undefined::NotFinite { chain: i / length, draw: i % length, value: values[i] })
            }
            None => Ok(Self { values, length, walkers, order: ranks::order(values) }),
        }
    }

    pub(super) fn quantile(&self, p: f64) -> f64 {
        ranks::quantile(&self.order, p)
    }

    pub(super) fn deviations(&self) -> Deviations {
        let exponent =
            libm::frexp(self.quantile(1.0).max(-self.quantile(0.0))).1.clamp(-1_000, 1_000);
        let unit = libm::scalbn(1.0, -exponent);
        let mut values: Vec<_> = self.values.iter().map(|x| x * unit).collect();
        let (mean, variance) = moments(&values);
        values.iter_mut().for_each(|x| *x -= mean);
        Deviations { values, mean, variance, exponent }
    }

    /// The effective sample size of a function of the draws, given its value at each draw.
    pub(super) fn effective_size(&self, mapped: &[f64]) -> Result<EffectiveSize, Undefined> {
        let chains = self.values.len() / self.length;
        let by_chain = ArrayView2::from_shape((chains, mapped.len() / chains), mapped);
        EffectiveSize::of_ensembles(by_chain.expect("chains are equally long"), self.walkers)
    }

    /// The effective sample size of the indicator that a draw is at most the `p` quantile.
    pub(super) fn ess_quantile(&self, p: f64) -> Result<EffectiveSize, Undefined> {
        let limit = self.quantile(p);
        self.effective_size(&self.values.iter().map(|&x| f64::from(x <= limit)).collect::<Vec<_>>())
    }

    pub(super) fn mean_of(&self, function: impl Fn(f64) -> f64) -> Result<Estimate, Error> {
        let shape = (self.values.len() / self.length, self.length);
        let mapped =
            Array2::from_shape_fn(shape, |(i, j)| function(self.values[i * self.length + j]));
        Ok(Estimate::from_ensembles(mapped.view(), self.walkers)?)
    }

    /// The two draws that bound the `p` quantile from above with these two probabilities, if the
    /// effective sample size is `size`. The rank of the quantile is given a beta distribution, as
    /// in Vehtari and others (2021).
    pub(super) fn order_statistics(&self, p: f64, size: f64, probabilities: [f64; 2]) -> [f64; 2] {
        let rank = Beta::new(size * p + 1.0, size * (1.0 - p) + 1.0).expect("both are at least 1");
        let [low, high] = probabilities
            .map(|probability| rank.quantile(probability) * self.order.len() as f64 - 1.0);
        [low, high.ceil()].map(|index| self.order[(index as usize).min(self.order.len() - 1)].0)
    }

    /// The Monte Carlo standard error of a quantile: half the distance between the draws whose
    /// ranks are one standard error from its own.
    pub(super) fn mcse_quantile(&self, p: f64, size: f64) -> f64 {
        let [low, high] = self.order_statistics(p, size, ONE_SIGMA);
        0.5 * high - 0.5 * low
    }

    /// The bulk effective sample size and the rank-normalised split R-hat. Each chain must have at
    /// least four draws.
    pub(super) fn ess_and_r_hat(&self, scores: &Scores) -> Result<(EffectiveSize, f64), Undefined> {
        let (half, without_middles) = (self.length / 2, self.without_middles());
        let order = without_middles.as_ref().unwrap_or(&self.order);
        let normal = scores.of(order);
        // R-hat is the larger of that of the normal scores, which compares locations, and that of
        // the scores of the distances from the median, which compares scales.
        let bulk = split_r_hat(&normal, half).ok_or(Undefined::Constant { value: order[0].0 })?;
        let folded = split_r_hat(&scores.of(&ranks::folded(order)), half);
        Ok((self.effective_size(&normal)?, bulk.max(folded.unwrap_or(bulk))))
    }

    /// The sorted draws without the middle one of each chain, or `None` if the length is even.
    /// Splitting a chain of odd length drops that draw, so it must have no rank.
    fn without_middles(&self) -> Option<Vec<(f64, usize)>> {
        let (length, middle) = (self.length, self.length / 2);
        let kept = self.order.iter().filter(|(_, index)| index % length != middle);
        let closed_up = kept
            .map(|&(x, index)| (x, index - index / length - usize::from(index % length > middle)));
        (length % 2 == 1).then(|| closed_up.collect())
    }
}
