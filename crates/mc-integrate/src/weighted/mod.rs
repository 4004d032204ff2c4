//! Estimates from draws with log weights.

mod cross_entropy;
mod defensive;
mod family;
mod sequential;
mod source;
mod weights;

use std::fmt;
use std::ops::ControlFlow;

use mc_dist::{Density, Multivariate};
use mc_rng::Rule;

use crate::exponent::{MAX_LN_WEIGHT, weigh};
use crate::problem::answer_of_any_size;
use crate::run::{Batch, Limits, TrialSize, run_methods};
use crate::sums::{first_not_finite, sum};
use crate::{Budget, Error, Estimates, Outcome, Progress, Seed, Stream, Tally};
pub use cross_entropy::CrossEntropy;
pub use defensive::Defensive;
pub use family::Family;
pub use sequential::Sequential;
pub use source::{Proposed, Source};
pub(crate) use source::ln_weight;
pub use weights::Weights;

/// Importance sampling in log space, for a target that need not be normalised, or of any type of draw.
///
/// Left as it is, a run estimates the target's normalising constant: the mean weight. The estimate has an
/// [effective size](crate::Estimate::effective_size) and a [tail index](crate::Estimate::tail_index), and
/// may lie far beyond the range of `f64`: see [`Estimate::ln`](crate::Estimate::ln).
///
/// ```
/// use mc_integrate::{Seed, Weighted, dist::Exponential};
///
/// let half_bell = Weighted::new(|x: &[f64]| -2_000.0 - 0.5 * x[0] * x[0], Exponential::STANDARD);
/// let ln_constant = half_bell.run(Seed::new(1))?.ln()?;
/// assert!(ln_constant.interval(0.999).contains(&(1.253_314_137_f64.ln() - 2_000.0)));
///
/// let square = half_bell.expectation(|x: &[f64]| x[0] * x[0]).run(Seed::new(1))?;
/// assert!(square.interval(0.999).contains(&1.0));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Weighted<S, F> {
    source: S,
    function: F,
    scaling: Scaling,
    limits: Limits,
}

/// What the weighted sum of the function is divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scaling {
    Count,
    TotalWeight,
}

impl<T, P> Weighted<Proposed<T, P>, fn(&[f64]) -> f64>
where
    T: Fn(&[f64]) -> f64 + Sync,
    P: Multivariate + Density<[f64]> + Sync,
{
    /// From the logarithm of the target's density, which may be `-inf`, and a proposal that reaches
    /// everywhere else.
    pub fn new(ln_target: T, proposal: P) -> Self {
        Self::from_source(Proposed::new(ln_target, proposal))
    }
}

impl<S: Source> Weighted<S, fn(&S::Draw) -> f64> {
    /// From a closure that returns a draw and its log weight, from a [`Sequential`] sampler, or from any
    /// other [`Source`].
    ///
    /// ```
    /// use mc_integrate::dist::{Normal, prelude::*};
    /// use mc_integrate::{Stream, Weighted};
    ///
    /// // A standard normal, drawn 50 too high.
    /// let shifted = Weighted::from_source(|rng: &mut Stream| {
    ///     let z = 50.0 + Normal::STANDARD.sample(rng);
    ///     (z, 1_250.0 - 50.0 * z)
    /// });
    /// let tail = shifted.integral(|&z: &f64| z > 50.0).run(Seed::new(1))?;
    /// assert!(tail.ln()?.interval(0.999).contains(&Normal::STANDARD.ln_sf(50.0)));
    /// # Ok::<(), mc_integrate::Error>(())
    /// ```
    pub fn from_source(source: S) -> Self {
        Self { source, function: |_| 1.0, scaling: Scaling::Count, limits: Limits::default() }
    }
}

impl<S: Source, F: Fn(&S::Draw) -> V + Sync, V: Outcome> Weighted<S, F> {
    /// Estimates the mean of the weight times this function: its integral against the target as that
    /// stands. It is unbiased.
    pub fn integral<G: Fn(&S::Draw) -> W + Sync, W: Outcome>(self, function: G) -> Weighted<S, G> {
        Weighted { source: self.source, function, scaling: Scaling::Count, limits: self.limits }
    }

    /// Estimates the mean of this function under the normalised target, by self-normalised weights. The
    /// bias falls as `1 / evaluations`, faster than the error.
    pub fn expectation<G: Fn(&S::Draw) -> W + Sync, W: Outcome>(self, function: G) -> Weighted<S, G> {
        Weighted { scaling: Scaling::TotalWeight, ..self.integral(function) }
    }

    run_methods!(V::Answer);

    /// As [`run`](Self::run), and shows its [`Progress`] to a callback, which may end it.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if a log weight is NaN or above 1e15, or every weight is 0.
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut progress: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<V::Answer, Error> {
        Rule::AtLeast(1.0).check("the number of outputs", V::OUTPUTS as f64)?;
        let estimates = Budget::run(self.limits, &V::conclude, &mut progress, |budget| {
            estimate(&Evaluated { source: &self.source, function: &self.function }, self.scaling, budget, seed)
        })?;
        answer_of_any_size(estimates)
    }
}

/// A source with the function to apply to its draws.
struct Evaluated<'a, S, F> {
    source: &'a S,
    function: &'a F,
}

impl<S: Source, F: Fn(&S::Draw) -> V + Sync, V: Outcome> Evaluated<'_, S, F> {
    /// Fills the log weights of the draws of some trials, and a row of values for each output. The function
    /// is not called where the weight is 0.
    fn draw(&self, rng: &mut Stream, first: u64, ln_weights: &mut [f64], values: &mut [f64]) -> Result<(), Error> {
        let (count, group) = (ln_weights.len(), self.source.draws_in_a_trial());
        let mut filled = 0;
        values.fill(0.0);
        self.source.draw(rng, count / group, &mut |draw, ln_weight| {
            if filled < count && ln_weight != f64::NEG_INFINITY {
                if ln_weight.is_nan() || ln_weight > MAX_LN_WEIGHT {
                    return Err(Error::TrialWeight { trial: first + (filled / group) as u64, ln_weight });
                }
                let stored = (self.function)(draw).store(|i, value| values[i * count + filled] = value);
                stored.map_err(Error::Function)?;
            }
            ln_weights.iter_mut().skip(filled).take(1).for_each(|slot| *slot = ln_weight);
            filled += 1;
            Ok(())
        })?;
        crate::error::same_size("the number of draws from the source", count, filled)?;
        first_not_finite(values).map_or(Ok(()), |place| {
            Err(Error::TrialNotFinite { trial: first + (place % count / group) as u64, value: values[place] })
        })
    }

    /// The values at the heaviest of a few draws. Self-normalised sums are taken of the differences from
    /// these, so that a large common part costs no digits.
    fn origins(&self, budget: &mut Budget<'_>, seed: Seed) -> Result<Vec<f64>, Error> {
        let group = self.source.draws_in_a_trial();
        let count = (budget.left() / 8 / group as u64).min(32_u64.div_ceil(group as u64)) as usize * group;
        let (mut ln_weights, mut values) = (vec![0.0; count], vec![0.0; count * V::OUTPUTS]);
        self.draw(&mut seed.rng(), 0, &mut ln_weights, &mut values)?;
        let _ = budget.charge(count as u64);
        let heaviest = (0..count).max_by(|&i, &j| ln_weights[i].total_cmp(&ln_weights[j]));
        Ok((0..V::OUTPUTS).map(|output| heaviest.map_or(0.0, |i| values[output * count + i])).collect())
    }
}

fn estimate<S: Source, F: Fn(&S::Draw) -> V + Sync, V: Outcome>(
    draws: &Evaluated<'_, S, F>,
    scaling: Scaling,
    budget: &mut Budget<'_>,
    seed: Seed,
) -> Result<Estimates, Error> {
    let (outputs, group) = (V::OUTPUTS, draws.source.draws_in_a_trial());
    Rule::AtLeast(1.0).check("the draws in a trial", group as f64)?;
    Rule::AtLeast(2.0 * group as f64).check("evaluations, for two trials,", budget.left() as f64)?;
    let origins = match scaling {
        Scaling::Count => vec![0.0; outputs],
        Scaling::TotalWeight => draws.origins(budget, seed)?,
    };
    // The tally has each weighted output and the weight, with the sizes of the former as asides.
    let start = || {
        let (mut ln_weights, mut found, mut scratch, origins) = (vec![], vec![], vec![], &origins);
        move |rng: &mut Stream, batch: Batch<'_>| {
            let trials = batch.trials.clone().count();
            let count = trials * group;
            ln_weights.resize(count, 0.0);
            found.resize((outputs + 1) * count, 0.0);
            let (values, ones) = found.split_at_mut(outputs * count);
            draws.draw(rng, batch.trials.start, &mut ln_weights, values)?;
            ones.fill(1.0);
            let (weighted, sizes) = batch.values.split_at_mut((outputs + 1) * trials);
            for (i, (row, means)) in found.chunks_mut(count).zip(weighted.chunks_mut(trials)).enumerate() {
                let origin = origins.get(i).copied().unwrap_or(0.0);
                row.iter_mut().for_each(|value| *value = 0.5 * *value - 0.5 * origin);
                batch.exponents[i] = weigh(row, &ln_weights, &mut scratch) + 1;
                if group == 1 {
                    means.copy_from_slice(row);
                } else {
                    let mean = |row: &[f64]| sum(row, |x| x) / group as f64;
                    means.iter_mut().zip(row.chunks(group)).for_each(|(slot, row)| *slot = mean(row));
                }
            }
            sizes.iter_mut().zip(weighted).for_each(|(size, value)| *size = value.abs());
            batch.exponents.copy_within(..outputs, outputs + 1);
            Ok(())
        }
    };
    let size = TrialSize { dimension: outputs + 1, evaluations: group as u64 };
    let estimates = budget.tally(seed, size, Tally::with_asides(outputs + 1, outputs), start, |tally| {
        let (weights, sizes) = (&tally.summaries()[outputs], &tally.summaries()[outputs + 1..]);
        if weights.is_zero() {
            return Ok(None);
        }
        let means = tally.estimates_by(|i, weighted| match scaling {
            Scaling::Count => weighted.weighted_estimate(sizes.get(i).unwrap_or(weights)),
            Scaling::TotalWeight => weighted.weighted_estimate(weights),
        })?;
        match scaling {
            Scaling::Count => Ok(Some(means.first(outputs))),
            Scaling::TotalWeight => {
                Ok(Some(means.over_last()?.with_each(|i, part| part.plus(origins[i]))))
            }
        }
    });
    estimates.map_err(|error| match error {
        Error::NoEstimate { evaluations, .. } => Error::NoWeight { count: evaluations },
        other => other,
    })
}

impl<S, F> fmt::Debug for Weighted<S, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Weighted");
        fields.field("scaling", &self.scaling).field("limits", &self.limits).finish_non_exhaustive()
    }
}
