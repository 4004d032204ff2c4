//! Estimates from draws with log weights.

mod coverage;
mod cross_entropy;
mod defensive;
mod family;
mod sampling;
mod sequential;
mod source;
mod subset;
mod weights;

use std::num::NonZeroU64;
use std::ops::ControlFlow;

use mc_dist::{Density, Multivariate};
use mc_rng::Blocks;

use crate::problem::{answer_of_any_size, known_or_probed_outputs};
use crate::run::{Limits, LongRunOptions, Task, run_methods};
use crate::{Budget, Description, Error, Outcome, Progress, Seed};
pub use cross_entropy::CrossEntropy;
pub use defensive::Defensive;
pub use family::Family;
use sampling::{Evaluated, count_outputs_of, estimate};
pub use sequential::Sequential;
pub(crate) use source::ln_ratio;
pub use source::{Proposed, Source};
pub use weights::Weights;

/// The blocks in which proposals are tuned and checked. Their length is a part of the seeded
/// output.
const BLOCKS: Blocks = Blocks::of(NonZeroU64::new(128).unwrap());

/// Importance sampling in log space, for a target that need not be normalised, or of any type of
/// draw.
///
/// Left as it is, a run estimates the target's normalising constant: the mean weight. The estimate
/// has an [effective size](crate::Estimate::effective_size) and a [tail
/// index](crate::Estimate::tail_index), and may lie far beyond the range of `f64`: see
/// [`Estimate::ln`](crate::Estimate::ln).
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
#[doc(alias("importance_sampling", "snis"))]
pub struct Weighted<S, F> {
    source: S,
    function: F,
    scaling: Scaling,
    limits: Limits,
    options: LongRunOptions,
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
    /// Takes the logarithm of the target's density, which may be `-inf`, and a proposal whose
    /// support covers the target's.
    pub fn new(ln_target: T, proposal: P) -> Self {
        Self::from_source(Proposed { ln_target, proposal })
    }
}

impl<S: Source> Weighted<S, fn(&S::Draw) -> f64> {
    /// Takes a closure that returns a draw and its log weight, a [`Sequential`] sampler, or any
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
        Self {
            source,
            function: |_| 1.0,
            scaling: Scaling::Count,
            limits: Limits::default(),
            options: LongRunOptions::default(),
        }
    }
}

impl<S: Source, F: Fn(&S::Draw) -> V + Sync, V: Outcome> Weighted<S, F> {
    /// Estimates the mean of the weight times this function, which is its integral against the
    /// unnormalised target. The estimate is unbiased.
    pub fn integral<G: Fn(&S::Draw) -> W + Sync, W: Outcome>(self, function: G) -> Weighted<S, G> {
        let Self { source, limits, options, .. } = self;
        Weighted { source, function, scaling: Scaling::Count, limits, options }
    }

    /// Estimates the mean of this function under the normalised target, by self-normalised weights.
    /// The bias falls as `1 / evaluations`, faster than the error.
    pub fn expectation<G: Fn(&S::Draw) -> W + Sync, W: Outcome>(
        self,
        function: G,
    ) -> Weighted<S, G> {
        Weighted { scaling: Scaling::TotalWeight, ..self.integral(function) }
    }

    run_methods!(V::Answer);

    /// Runs as [`run`](Self::run) does, and shows the [`Progress`] to a callback, which may cancel
    /// the run.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if a log weight is NaN or above 1e15, or every weight is 0.
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut progress: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<V::Answer, Error> {
        let probe = || count_outputs_of(&self.source, &self.function, self.limits.most(), seed);
        let outputs = self.options.share_failure(known_or_probed_outputs(V::OUTPUTS, probe))?;
        let draws = Evaluated { source: &self.source, function: &self.function, outputs };
        let describe = || {
            let name = match self.scaling {
                Scaling::Count => "Weighted::integral",
                Scaling::TotalWeight => "Weighted::expectation",
            };
            let weighted = Description::new(name).with("outputs", outputs);
            vec![("problem", weighted), ("source", self.source.describe_settings())]
        };
        let task = Task {
            limits: self.limits,
            options: &self.options,
            seed,
            problem: None,
            describe: &describe,
            method: &|budget| estimate(&draws, self.scaling, budget, seed),
            conclude: &V::conclude,
        };
        answer_of_any_size(Budget::run(&task, &mut progress)?)
    }
}

debug_by_name!(Weighted<S, F> { scaling, limits });
