//! A list of weights, from their logarithms.

use mc_dist::{Uniform, prelude::*};
use mc_rng::Rule;
use rand::Rng;

use crate::Error;
use crate::judgement::{fit_tail, tail_index, tail_length};
use crate::numerics::sums::{dot, extremes, sum};

/// Weights that sum to 1, made from logarithms of any size.
///
/// ```
/// let weights = mc_integrate::Weights::from_ln(&[-1_000.0, -1_001.0])?;
/// assert!((weights.normalised()[0] - 0.731_059).abs() < 1e-6);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Weights {
    normalised: Vec<f64>,
    ln_mean: f64,
}

impl Weights {
    /// Normalises weights from their logarithms. A logarithm may be `-inf`, for a weight of 0.
    ///
    /// # Errors
    ///
    /// If one is NaN or `+inf`, or none is above `-inf`.
    pub fn from_ln(ln_weights: &[f64]) -> Result<Self, Error> {
        let greatest = extremes(ln_weights).1;
        let mut normalised: Vec<f64> = ln_weights.iter().map(|ln| ln - greatest).collect();
        mc_dist::vector::exp(&mut normalised);
        let total = sum(&normalised, |weight| weight);
        if total.is_nan() || total == 0.0 {
            Rule::Below(f64::INFINITY).check_each("log weights", ln_weights)?;
            return Err(Error::NoWeight { count: ln_weights.len() as u64 });
        }
        normalised.iter_mut().for_each(|weight| *weight /= total);
        Ok(Self { ln_mean: greatest + libm::log(total / normalised.len() as f64), normalised })
    }

    /// Each weight over the sum of all.
    pub fn normalised(&self) -> &[f64] {
        &self.normalised
    }

    /// The logarithm of the mean weight.
    pub fn ln_mean(&self) -> f64 {
        self.ln_mean
    }

    /// The effective sample size, `(Σ w)² / Σ w²`.
    pub fn effective_size(&self) -> f64 {
        dot(&self.normalised, &self.normalised).recip()
    }

    /// The Pareto index `k` of their tail, as in the Pareto-smoothed importance sampling of Vehtari
    /// and others (2024), <https://arxiv.org/abs/1507.02646>. Their variance is infinite from 1/2.
    /// It is `None` if fewer than five weights are in the tail, as with 20 weights or fewer.
    pub fn tail_index(&self) -> Option<f64> {
        tail_index(&mut self.normalised.clone(), tail_length(self.normalised.len() as u64))
    }

    /// Returns the weights after Pareto smoothing, with the [`tail_index`](Self::tail_index) that
    /// it used. The greatest weights are replaced by quantiles of the distribution that is fitted
    /// to them, up to the greatest raw weight. That trades a little bias for less variance, and
    /// works for an index of up to 0.7.
    #[doc(alias("psis", "PSIS"))]
    pub fn smoothed(&self) -> (Self, Option<f64>) {
        let mut normalised = self.normalised.clone();
        let Some(fit) = fit_tail(&mut normalised, tail_length(self.normalised.len() as u64)) else {
            return (self.clone(), None);
        };
        normalised.copy_from_slice(&self.normalised);
        let mut order: Vec<usize> = (0..normalised.len()).collect();
        let by_weight =
            |a: &usize, b: &usize| normalised[*b].total_cmp(&normalised[*a]).then(a.cmp(b));
        let tail = order.select_nth_unstable_by(fit.count, by_weight).0;
        tail.sort_unstable_by(by_weight);
        let greatest = normalised[tail[0]];
        for (rank, &place) in tail.iter().rev().enumerate() {
            normalised[place] = fit.quantile((rank as f64 + 0.5) / fit.count as f64).min(greatest);
        }
        let total = sum(&normalised, |weight| weight);
        normalised.iter_mut().for_each(|weight| *weight /= total);
        (Self { normalised, ln_mean: self.ln_mean + libm::log(total) }, Some(fit.index))
    }

    /// Draws `count` indices in rising order by systematic resampling, as in Kitagawa (1996),
    /// <https://doi.org/10.1080/10618600.1996.10474692>. The expected number of times that an index
    /// comes up is its weight times `count`, and the actual number is that rounded up or down.
    pub fn resample<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        count: usize,
    ) -> impl Iterator<Item = usize> + use<'_, R> {
        let start: f64 = Uniform::STANDARD.sample(rng);
        let last = self.normalised.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
        let (mut index, mut reached) = (0, self.normalised[0]);
        (0..count).map(move |draw| {
            while index < last && reached * (count as f64) < start + draw as f64 {
                index += 1;
                reached += self.normalised[index];
            }
            index
        })
    }

    /// Fills a slice with the indices that [`resample`](Self::resample) would give. It is several
    /// times as fast, as it has no branch that depends on the weights.
    pub fn resample_into<R: Rng + ?Sized>(&self, rng: &mut R, indices: &mut [usize]) {
        let (start, count): (f64, _) = (Uniform::STANDARD.sample(rng), indices.len() as f64);
        let last = self.normalised.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
        // Each slot counts the indices whose copies end just before it. A running sum of the counts
        // then gives its own index.
        indices.fill(0);
        let mut reached = 0.0;
        for weight in &self.normalised[..last] {
            reached += weight;
            if let Some(slot) = indices.get_mut((reached * count + (1.0 - start)) as i64 as usize) {
                *slot += 1;
            }
        }
        let mut passed = 0;
        for index in indices {
            passed += *index;
            *index = passed;
        }
    }
}
