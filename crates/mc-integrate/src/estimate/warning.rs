//! The warnings of an estimate. [`crate::judgement`] lists where each is raised.

use std::fmt;

/// A reason to doubt an [`Estimate`](crate::Estimate). It prints with advice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Warning {
    /// Every value or replicate was the same, so the error of 0 says nothing of what was not
    /// sampled.
    NoVariation,
    /// There are too few values to measure their spread.
    FewEvaluations {
        /// The number of values.
        evaluations: u64,
    },
    /// One of two outcomes came up too seldom for a standard error. The interval is still valid.
    FewHits {
        /// The count of the rarer outcome.
        hits: u64,
    },
    /// The variance may be infinite.
    HeavyTail {
        /// The Pareto index of the tail. The variance is infinite from 1/2, and the mean from 1.
        index: f64,
    },
    /// A few large values make up the error, which is then far from normal.
    Skewed {
        /// The skewness of the estimate.
        skewness: f64,
    },
    /// A few weights outweigh all the others.
    CollapsedWeights {
        /// The effective sample size of the weights.
        effective_size: f64,
    },
    /// A correlated series has too small an effective sample size to measure its own
    /// autocorrelation.
    ShortSeries {
        /// The effective sample size of the series.
        effective_size: f64,
    },
    /// The sampler had divergent transitions, so the chains may miss a part of the target
    /// distribution.
    Divergences {
        /// The number of divergent transitions.
        count: u64,
    },
    /// A function of estimates is too far from linear within their errors for the delta method.
    Nonlinear,
    /// Merged runs, the means of chains, or a control variate and its exact value, are too far
    /// apart for chance.
    Disagreement,
    /// The error is the change from a coarser grid, not a standard error.
    NotRandom,
    /// The run ended before the error fell to the tolerance.
    ToleranceMissed,
    /// The result is beyond the range of `f64`. [`Estimate::ln`](crate::Estimate::ln) gives its
    /// logarithm.
    OutOfRange,
    /// The result is sound, but the run's last checkpoint could not be saved.
    NotSaved {
        /// The operating system's error number, if the failure had one.
        os_error: Option<i32>,
    },
    /// The result is valid, but not bit-identical to that of an uninterrupted run with this seed.
    /// It was resumed from a checkpoint of a release that drew other random numbers, or of a
    /// machine that rounds differently.
    NotBitIdentical,
    /// The means of whole chains, or of long batches of a series, differ more than the short-range
    /// autocorrelation explains. The standard error allows for that, but is based on few values.
    SlowComponent {
        /// The variance of the mean according to long batches, divided by that according to the
        /// autocorrelation.
        ratio: f64,
    },
    /// The chains have not converged to one distribution for a parameter, so they may weight its
    /// modes wrongly.
    Unmixed {
        /// The parameter's index.
        parameter: usize,
        /// Its R-hat.
        r_hat: f64,
    },
    /// Chains came as close to the edge of a constraint as `f64` allows. The mass that is closer
    /// still rounds onto the edge, and is left out.
    MassAtEdge {
        /// The number of draws that were so close.
        draws: u64,
    },
    /// The time steps of a stochastic differential equation bias the result, by an amount that
    /// matters beside its standard error.
    #[doc(alias = "Discretization")]
    Discretisation {
        /// Twice the excess of this estimate over that with steps half as long. It is about the
        /// bias, if that is proportional to the step.
        bias: f64,
    },
    /// Independent populations of particles give totals so far apart that their mean is skewed.
    PopulationsDisagree {
        /// The standard deviation of their totals, over the mean.
        spread: f64,
    },
    /// Moves failed to separate particles from the parents that they were copied from.
    PoorMixing {
        /// The rank correlation of the likelihood or the score, before and after the moves.
        correlation: f64,
    },
    /// A search found a peak of the posterior density far above the particles. It may hold mass
    /// that tempering cannot see.
    HigherPeak {
        /// The log density there, less its mean over the particles.
        excess: f64,
    },
    /// An observation left a particle filter with hardly any particles of weight.
    CollapsedFilter {
        /// The time step at which that happened, from 0.
        time: usize,
        /// The effective sample size of the average population then.
        effective_size: f64,
    },
    /// Several observations in a row have drawn a particle filter's state further than its
    /// particles can follow, as after a break in the series.
    LaggingFilter {
        /// The time step at which that showed most, from 0.
        time: usize,
        /// The standard deviation of the populations' log likelihoods of the recent observations.
        std_dev: f64,
    },
    /// No particle reached a rare event, so there is only an upper bound on its probability.
    EventNotReached {
        /// The score that came nearest to the event.
        nearest_score: f64,
        /// The upper end of the 95% interval.
        bound: f64,
    },
    /// A quantile lies at the edge of the sample, or beyond it.
    FewBeyond {
        /// The number of values that are further out.
        count: u64,
    },
    /// The resamples of a bootstrap lie far to one side of the statistic of the data.
    BiasedStatistic {
        /// Their mean less that statistic.
        offset: f64,
    },
    /// The coarse values of a level of a multilevel run do not have the mean of the fine values of
    /// the level below.
    InconsistentLevels {
        /// The first such level.
        level: u32,
    },
}

impl Warning {
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const REMEDY: &str = "use more evaluations, or a method that draws such values more often";
        match self {
            Self::NoVariation => f.write_str(
                "every value was the same, to rounding; a narrow peak or a rare event may have been missed, so use more evaluations or importance sampling if there could be one",
            ),
            Self::FewEvaluations { evaluations } => {
                write!(f, "{evaluations} trials are too few to trust the error; use more")
            }
            Self::FewHits { hits } => write!(
                f,
                "the rarer outcome has a count of only {hits}; use the interval, not the error"
            ),
            Self::HeavyTail { index } => write!(
                f,
                "the variance may be infinite, as the tail has a Pareto index of {index:.2}; {REMEDY}"
            ),
            Self::Skewed { skewness } => write!(
                f,
                "a few large values make up the error, with a skewness of {skewness:.2}; {REMEDY}"
            ),
            Self::CollapsedWeights { effective_size } => write!(
                f,
                "the weights have an effective sample size of only {effective_size:.1}; use a proposal nearer the target"
            ),
            Self::ShortSeries { effective_size } => write!(
                f,
                "the series has an effective sample size of only {effective_size:.0}; run it for longer"
            ),
            Self::Divergences { count } => write!(
                f,
                "the sampler diverged {count} times, so the value may be biased; see its own warnings"
            ),
            Self::Nonlinear => f.write_str(
                "the function is far from linear within one standard error of its arguments; use more evaluations",
            ),
            Self::Disagreement => f.write_str(
                "values of one number are too far apart for chance; run chains for longer, or check the runs or the controls' exact values",
            ),
            Self::NotRandom => f.write_str(
                "the error is only the change from a coarser grid; use a random method for a true one",
            ),
            Self::ToleranceMissed => f.write_str(
                "the tolerance was not reached; allow more evaluations, or set abs_tol for a value near 0",
            ),
            Self::OutOfRange => {
                f.write_str("the result is beyond the range of f64; take its logarithm with `ln`")
            }
            Self::NotSaved { os_error } => {
                f.write_str("the last checkpoint could not be saved")?;
                if let Some(code) = os_error {
                    write!(f, ": {}", std::io::Error::from_raw_os_error(*code))?;
                }
                f.write_str("; the result is sound, so store it before the program ends")
            }
            Self::SlowComponent { ratio } => write!(
                f,
                "the means of long stretches vary {ratio:.1} times as much as the autocorrelation explains, so a slow component may hide under the noise; run for longer"
            ),
            Self::Unmixed { parameter, r_hat } => write!(
                f,
                "the chains disagree on parameter {parameter}, with an R-hat of {r_hat:.2}, which biases whatever depends on it; run for longer, or use a kernel that moves between modes"
            ),
            Self::NotBitIdentical => f.write_str(
                "the run went on from the work of another release or machine; the result is sound, but not bit-identical to an unbroken run",
            ),
            Self::Discretisation { bias } => write!(
                f,
                "the time steps bias the value by about {bias:.1e}, which its error leaves out; use more steps"
            ),
            Self::PopulationsDisagree { spread } => write!(
                f,
                "the totals of the populations vary by {spread:.1} times their mean, so their mean is skewed, and some may have missed a region that matters; use more particles"
            ),
            Self::PoorMixing { correlation } => write!(
                f,
                "the moves left particles with a correlation of {correlation:.2} to their parents, so the error may be too small; use more particles, or reparametrise the problem"
            ),
            Self::HigherPeak { excess } => write!(
                f,
                "the log density has a peak {excess:.0} above that of the particles, whose mass tempering may have missed; use `Nested`"
            ),
            Self::CollapsedFilter { time, effective_size } => write!(
                f,
                "observation {time} left the average population an effective sample size of only {effective_size:.1}, which biases the filter; use more particles, guide them, or check that observation"
            ),
            Self::LaggingFilter { time, std_dev } => write!(
                f,
                "the populations' log likelihoods of the observations just before {time} differ by {std_dev:.1}, so the particles lag behind the data; use more particles, or let the transition allow for jumps"
            ),
            Self::EventNotReached { nearest_score, bound } => write!(
                f,
                "no particle reached the event, and the nearest score was {nearest_score:?}; its probability is below {bound:.1e}, and may be 0; check the level, and give a score that changes all the way to it"
            ),
            Self::FewBeyond { count } => write!(
                f,
                "only {count} values lie beyond the quantile, so the true one may lie beyond them all; {REMEDY}"
            ),
            Self::BiasedStatistic { offset } => write!(
                f,
                "the resamples lie to one side of the statistic, by {offset:.1e} on average, as those of a maximum or of a strongly biased statistic do, so the interval may miss; use more data, or a less biased statistic"
            ),
            Self::InconsistentLevels { level } => write!(
                f,
                "the coarse values of level {level} differ in their mean from the fine values of the level below, which biases the result; check that the function returns the fine value first, and that both follow one scheme"
            ),
            Self::MassAtEdge { draws } => write!(
                f,
                "{draws} draws were within rounding of the edge of a constraint, so the mass beyond them is lost and the result may be biased; write the density in terms of the logarithm or logit of the distance to that edge, or shift the bound to 0",
            ),
        }
    }
}
