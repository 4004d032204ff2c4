//! The Pareto index of a tail, from a fit of the generalised Pareto distribution.
//!
//! The estimator is that of Zhang and Stephens (2009), "A new and efficient estimation method for
//! the generalized Pareto distribution", <https://doi.org/10.1198/tech.2009.08017>, with the
//! opposite sign of `k`. The length of the tail, the 30 extra nodes and the prior on `k` follow
//! Pareto-smoothed importance sampling: Vehtari, Simpson, Gelman, Yao and Gabry (2024),
//! <https://arxiv.org/abs/1507.02646>. Unlike there, ties with the threshold are dropped.

use crate::numerics::sums::sum;

/// Values within this relative distance of the threshold are ties that rounding has split. Beside
/// the true excesses of a discrete distribution, they would look like a very heavy tail.
const TIED: f64 = 1e-10;

/// Returns how many of `count` values make up the tail: `min(count / 5, 3 √count)`.
pub(crate) fn tail_length(count: u64) -> usize {
    (count as f64 / 5.0).min(3.0 * (count as f64).sqrt()).ceil() as usize
}

/// Fits the Pareto index `k` of the greatest `length` values. Moments exist below the order
/// `1 / k`. Returns `None` if fewer than five values exceed the threshold.
pub(crate) fn tail_index(values: &mut [f64], length: usize) -> Option<f64> {
    fit_tail(values, length).map(|fit| fit.index)
}

/// A generalised Pareto distribution of the values above a threshold.
pub(crate) struct TailFit {
    pub index: f64,
    scale: f64,
    threshold: f64,
    /// The number of values that it was fitted to.
    pub count: usize,
}

impl TailFit {
    pub fn quantile(&self, p: f64) -> f64 {
        let hazard = -libm::log1p(-p);
        let excess =
            if self.index == 0.0 { hazard } else { libm::expm1(self.index * hazard) / self.index };
        self.threshold + self.scale * excess
    }
}

/// Fits the tail as [`tail_index`] does.
pub(crate) fn fit_tail(values: &mut [f64], length: usize) -> Option<TailFit> {
    let length = length.min(values.len().checked_sub(1)?);
    let (tail, &mut threshold, _) = values.select_nth_unstable_by(length, |a, b| b.total_cmp(a));
    let excesses = tail.iter().map(|x| x - threshold);
    let mut excesses: Vec<f64> = excesses.filter(|&x| x > TIED * threshold.abs()).collect();
    if excesses.len() < 5 {
        return None;
    }
    excesses.sort_unstable_by(f64::total_cmp);
    let (count, greatest) = (excesses.len() as f64, excesses[excesses.len() - 1]);
    // Scale the greatest excess to 1. The floor keeps `1 / quartile` finite.
    excesses.iter_mut().for_each(|x| *x = (*x / greatest).max(1e-290));
    let quartile = excesses[(count / 4.0 + 0.5) as usize - 1];

    let mut logarithms = excesses.clone();
    // For a given `θ = -k / σ`, the likelihood is greatest at `k = mean(ln(1 - θ x))`.
    let mut index_at = |theta: f64| {
        logarithms.iter_mut().zip(&excesses).for_each(|(slot, x)| *slot = 1.0 - theta * x);
        mc_dist::vector::ln(&mut logarithms);
        sum(&logarithms, |x| x) / count
    };
    // The nodes are quantiles of the paper's prior on `θ`, whose scale is three times the first
    // quartile. Each gets its profile log-likelihood.
    let nodes = 30 + excesses.len().isqrt();
    let profile: Vec<(f64, f64)> = (0..nodes)
        .map(|j| 1.0 + (1.0 - (nodes as f64 / (j as f64 + 0.5)).sqrt()) / (3.0 * quartile))
        .map(|theta| {
            let index = index_at(theta);
            (theta, count * (libm::log(-theta / index) - index - 1.0))
        })
        .filter(|(_, ln_likelihood)| ln_likelihood.is_finite())
        .collect();
    // The estimate of `θ` is its posterior mean.
    let best = profile.iter().fold(f64::NEG_INFINITY, |best, node| best.max(node.1));
    let (mut total, mut weighted_thetas) = (0.0, 0.0);
    for (theta, ln_likelihood) in profile {
        let weight = libm::exp(ln_likelihood - best);
        (total, weighted_thetas) = (total + weight, weighted_thetas + weight * theta);
    }
    let theta = weighted_thetas / total;
    let fitted = index_at(theta);
    // Shrink `k` towards 1/2 with the weight of ten values.
    let index = (count * fitted + 5.0) / (count + 10.0);
    let scale = -fitted / theta * greatest;
    index.is_finite().then_some(TailFit { index, scale, threshold, count: excesses.len() })
}
