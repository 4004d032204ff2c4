//! Deciding whether an estimate's standard error can be trusted, and warning if it cannot.
//!
//! To first order, every estimate is a sum of independent terms. Its interval is right if that sum
//! is close to normal. So each kind of estimate finds its terms, and the most extreme of them
//! become the [`Evidence`] on which this file's checks work. A warning never changes the value.
//!
//! # The checks, in order
//!
//! Of these, only the first that applies is reported.
//!
//! 1. `NoVariation`: all values are equal.
//! 2. `FewEvaluations`: there are fewer than [`ENOUGH_VALUES`].
//! 3. `FewHits`, for data with only two values: the rarer came up fewer than [`ENOUGH_HITS`] times.
//!    Such data get an exact interval, and skip the next two checks.
//! 4. `HeavyTail` ([`Evidence::heavy_tail`]): few terms carry the variance, the Pareto index of the
//!    tail is high, and the very greatest terms do not level off.
//! 5. `Skewed` ([`skewed`]): the skewness of the sum is above [`MAX_SKEWNESS`].
//!
//! # The way of each kind of estimate
//!
//! | Estimate | Entry point | Terms | Checks |
//! | --- | --- | --- | --- |
//! | Independent values | `Summary::estimate` in [`independent`] | The values | 1 to 5 |
//! | Weighted values | `Summary::weighted_estimate` there | Weight times value | `CollapsedWeights`, then 1, 2, 4, 5. `judged_as_product_of` withdraws 4 if the weights are bounded |
//! | Merged runs | `Estimate::judged_as_merger` there | None | Withdraws 3 and 5 if the pooled run has outgrown them, and 2 for two-valued data. Otherwise 2 stays, since no tail was ever checked |
//! | Replicates | `Summary::replicated_estimate` in [`replicates`] | The single values | 1, 2, 4, 5, then `Skewed` if each replicate's extreme decides its mean |
//! | Correlated series | [`Series::judge`] | Means of blocks | 4 and 5, and `Disagreement` or else `SlowComponent`. It may also raise the error |
//! | Functions of estimates | `Residual::judge` in [`residual`] | Residuals of the outlying trials | 1, 4, 5, then 4 by Hill's estimator alone. These may replace the parts' warnings. Unless the parts cancel, 4 also weighs their tails |
//!
//! # Warnings that are raised elsewhere
//!
//! | Where | Warnings |
//! | --- | --- |
//! | `estimate/` | `Nonlinear` (`delta.rs`, `ln`), `Disagreement` (`merge.rs`, `controls.rs`), `OutOfRange` (`units.rs`); `Skewed` and `NoVariation` for a control |
//! | `tally/replicates.rs` | `HeavyTail` of the values without their weights |
//! | `series/` | `ShortSeries`, and `NoVariation` for a constant series |
//! | `methods/` | `NotRandom` (`Midpoint`), `NoVariation` (`Midpoint`, `Antithetic`) |
//! | `problem/path_function.rs` | `Discretisation` |
//! | `propagation/quantile.rs` | `FewBeyond` |
//! | `multilevel/` | `InconsistentLevels`, `ToleranceMissed`; `Skewed` for the sum of the levels |
//! | `run/budget.rs` | `ToleranceMissed` |
//! | `long_run/` | `NotSaved`, `NotBitIdentical` |
//! | `mc-mcmc` | `Divergences`, `Unmixed`, `MassAtEdge`, those of populations of particles, and others for its quantiles and partition functions |
//!
//! Afterwards, the degrees of freedom and the skewness set the interval (`estimate/interval.rs`),
//! and a warning prolongs a run that has a tolerance (`run/limits.rs`).
//!
//! # Where the thresholds come from
//!
//! Each gives its derivation, or is called empirical. An empirical threshold is a choice between
//! false alarms on well-behaved problems and intervals that fail without a warning.
//! `cargo xtask audit` measures both rates. The thresholds were tuned on its seeds 1 and 2, and
//! `docs/audit.md` reports another seed. Run the audit after changing one.

mod independent;
mod pareto;
mod replicates;
mod residual;
mod series;

use crate::Warning;
pub(crate) use pareto::{fit_tail, tail_index, tail_length};
pub(crate) use series::{Series, Variance};

/// With fewer values than this, a heavy tail cannot be told from a light one. The tail of the
/// Pareto fit has 20 values at this size. The round number is a choice.
const ENOUGH_VALUES: u64 = 100;
/// The standard error of a count of `h` has a relative error of `1 / (2 √h)`, which is a sixth
/// here.
const ENOUGH_HITS: u64 = 10;
/// A tail with a Pareto index above this is heavy. The variance is infinite from 1/2, but the
/// fitted index has a standard error of 0.05 or more, so the limit is lower. Its value is
/// empirical.
const HEAVY_INDEX: f64 = 0.42;
/// The limit rises to this if the tail has few values, since light tails would otherwise pass it by
/// chance. Its value is empirical.
const HEAVY_INDEX_OF_FEW: f64 = 0.45;
/// A tail whose [`hill_index`] is below this levels off, and is not heavy. For a true index of 1/2,
/// Hill's estimate from 24 values is `χ²(48) / 96`, whose 1% quantile this is.
const LEVELS_OFF_INDEX: f64 = 0.29;
/// From this many terms on, [`hill_index`] can be used alone: for an exponential distribution it is
/// then 0.3 or less on average, well below [`HEAVY_HILL_INDEX`].
const ENOUGH_FOR_HILL: u64 = 1_000;
/// The index from which the variance is infinite.
const HEAVY_HILL_INDEX: f64 = 0.5;
/// A tail is harmless, whatever its index, if [`Evidence::effective_terms`] is at least this. The
/// standard error is then itself known to about `1 / (2 √250)`, or 3%. The value is empirical.
const ENOUGH_EFFECTIVE_TERMS: f64 = 250.0;
/// At this skewness of the mean, a 95% interval that ignores it loses 2 points of coverage, by the
/// Edgeworth expansion in `estimate/interval.rs`.
const MAX_SKEWNESS: f64 = 0.3;

/// What the most extreme terms of a sum show of its tail and its higher moments. The other terms
/// are left out, since they add little to a third or fourth moment that is large enough to matter.
struct Evidence {
    /// The number of terms in the sum, including those that were left out.
    count: u64,
    /// The deviations from the mean on the side with the most extreme term, with that side
    /// positive.
    longer_tail: Vec<f64>,
    /// How many of the greatest of `longer_tail` the Pareto fit uses.
    tail_length: usize,
    /// The skewness of the sum, not of one term: `Σ d³ / (Σ d²)^(3/2)` for the deviations `d`.
    skewness: f64,
    /// The effective number of terms that carry the variance: `(Σ d²)² / Σ d⁴`.
    effective_terms: f64,
    /// The factor, at least 1, on [`HEAVY_INDEX`] and [`MAX_SKEWNESS`]. It is above 1 only for the
    /// blocks of a series with light-tailed values.
    leniency: f64,
}

impl Evidence {
    /// `upper` and `lower` say how far the extreme terms lie above and below the mean. `inv_norm`
    /// is `1 / √(Σ d²)` over all `count` deviations. Only the `most_in_tail` greatest of each side
    /// are sure to be present.
    fn new(count: u64, [upper, lower]: [Vec<f64>; 2], inv_norm: f64, most_in_tail: usize) -> Self {
        // The sums of cubes and of fourth powers are at most 1. They are taken in fixed point, so
        // that the order of the terms does not matter.
        let powers = |side: &[f64]| {
            let whole = |x: f64| (x.min(1.0) / f64::EPSILON) as i64;
            let sums = side.iter().map(|x| x.max(0.0) * inv_norm).fold(
                [0_i64; 2],
                |[cubes, fourths], z| {
                    [
                        cubes.saturating_add(whole(z * z * z)),
                        fourths.saturating_add(whole(z * z * z * z)),
                    ]
                },
            );
            sums.map(|sum| sum as f64 * f64::EPSILON)
        };
        let greatest = |side: &[f64]| side.iter().copied().fold(0.0, f64::max);
        let (up, down) = (powers(&upper), powers(&lower));
        Self {
            count,
            longer_tail: if greatest(&upper) >= greatest(&lower) { upper } else { lower },
            tail_length: tail_length(count).min(most_in_tail),
            skewness: (up[0] - down[0]).clamp(-1.0, 1.0),
            effective_terms: f64::recip(up[1] + down[1]),
            leniency: 1.0,
        }
    }

    /// Builds the evidence from one list of signed deviations. The other arguments are those of
    /// [`new`](Self::new).
    fn of_terms(count: u64, terms: Vec<f64>, inv_norm: f64, most_in_tail: usize) -> Self {
        let negatives = terms.iter().map(|x| -x).collect();
        Self::new(count, [terms, negatives], inv_norm, most_in_tail)
    }

    fn tail_index(&mut self) -> Option<f64> {
        tail_index(&mut self.longer_tail, self.tail_length)
    }

    /// Warns if the variance may be infinite.
    fn heavy_tail(&mut self) -> Option<Warning> {
        let index = self.has_few_effective_terms().then(|| self.tail_index()).flatten()?;
        // The fitted index of an exponential tail has a standard error of about `scatter`. So a
        // short tail needs a higher limit. The formula is an empirical ramp, which takes the limit
        // from 0.45 for a tail of up to 290 values down to 0.42 for one of 400 or more.
        let scatter = (self.tail_length.min(self.longer_tail.len()) as f64).sqrt().recip();
        let limit = (0.25 + 3.4 * scatter).clamp(HEAVY_INDEX, HEAVY_INDEX_OF_FEW);
        let limit = limit.max(HEAVY_INDEX * self.leniency);
        (index > limit && !self.levels_off()).then_some(Warning::HeavyTail { index })
    }

    /// The flank of a narrow, bounded peak looks like a power law, but its top does not.
    fn levels_off(&mut self) -> bool {
        hill_index(&mut self.longer_tail).is_some_and(|top| top < LEVELS_OFF_INDEX)
    }

    /// Whether the tail passes every condition of [`heavy_tail`](Self::heavy_tail) but that on its
    /// index.
    fn may_be_heavy(&mut self) -> bool {
        self.has_few_effective_terms() && !self.levels_off()
    }

    fn has_few_effective_terms(&self) -> bool {
        self.count >= ENOUGH_VALUES && self.effective_terms < ENOUGH_EFFECTIVE_TERMS
    }

    /// Warns of a heavy tail by Hill's estimator alone. It is for terms of which only the very
    /// greatest are sure to be known, since gaps among the others lower the index of the Pareto
    /// fit.
    fn heavy_tail_by_hill(&mut self) -> Option<Warning> {
        let is_judged =
            self.count >= ENOUGH_FOR_HILL && self.effective_terms < ENOUGH_EFFECTIVE_TERMS;
        let index = is_judged.then(|| hill_index(&mut self.longer_tail)).flatten()?;
        (index > HEAVY_HILL_INDEX).then_some(Warning::HeavyTail { index })
    }

    /// Returns the most serious reason why the sum may be far from normal, if there is one.
    fn normality_warning(&mut self) -> Option<Warning> {
        self.heavy_tail().or(skewed(self.skewness, self.leniency))
    }
}

/// Warns if the skewness of a sum is above `leniency` times [`MAX_SKEWNESS`].
pub(crate) fn skewed(skewness: f64, leniency: f64) -> Option<Warning> {
    (skewness.abs() / leniency > MAX_SKEWNESS).then_some(Warning::Skewed { skewness })
}

fn few_hits(hits: u64, trials: u64) -> Option<Warning> {
    let rarer = hits.min(trials - hits);
    (rarer < ENOUGH_HITS).then_some(Warning::FewHits { hits: rarer })
}

/// Hill's estimate of the Pareto index, from the 24 greatest deviations. It is small if they lie
/// closer together than a power law would put them, as at the top of a peak.
///
/// See Hill (1975), "A simple general approach to inference about the tail of a distribution",
/// <https://doi.org/10.1214/aos/1176343247>. Here it is applied to deviations from the mean.
fn hill_index(deviations: &mut [f64]) -> Option<f64> {
    // Few enough to see only the very top of the tail, which is a choice. The estimate then has a
    // relative error of a fifth.
    const HILL_VALUES: usize = 24;
    if deviations.len() <= HILL_VALUES {
        return None;
    }
    let (top, &mut threshold, _) =
        deviations.select_nth_unstable_by(HILL_VALUES, |a, b| b.total_cmp(a));
    top.sort_unstable_by(f64::total_cmp);
    (threshold > 0.0)
        .then(|| top.iter().map(|x| libm::log(x / threshold)).sum::<f64>() / HILL_VALUES as f64)
}
