//! The crate's error.

use std::io;
use std::path::PathBuf;

use mc_rng::InvalidParameter;

use crate::Undefined;

/// An error from the user's own function. `downcast_ref` gives back its type.
pub type UserError = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no estimate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is invalid.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// The domain has no sides.
    #[error("an integral needs at least one range")]
    NoRanges,
    /// A side of the domain is empty, reversed or NaN.
    #[error("range {index} must run from a lower to a higher end, got {low:?}..={high:?}")]
    Range {
        /// Its index among the ranges.
        index: usize,
        /// Its start.
        low: f64,
        /// Its end.
        high: f64,
    },
    /// A list has the wrong size.
    #[error("{name} must be {expected}, got {got}")]
    Size {
        /// What was counted.
        name: &'static str,
        /// The size needed.
        expected: usize,
        /// The size given.
        got: usize,
    },
    /// The integrand returned NaN or an infinity.
    #[error("the integrand must be finite, got {value} at {point:?}{}", overflow_advice(point))]
    IntegrandNotFinite {
        /// The point at which it did.
        point: Vec<f64>,
        /// What it returned.
        value: f64,
    },
    /// A simulation, or the function of a weighted run, returned NaN or an infinity.
    #[error("a simulation must give finite values, got {value} in trial {trial}")]
    TrialNotFinite {
        /// The first such trial, from 0.
        trial: u64,
        /// What it returned.
        value: f64,
    },
    /// The user's function returned an error. Of several, this is the first in the order of a run
    /// on one thread.
    #[error("the function failed: {0}")]
    Function(#[source] UserError),
    /// A proposal never draws from a part of the domain that matters, or has no density where it
    /// does.
    #[error(
        "the proposal's log density is {ln_density} at {point:?}, where the integrand is not 0"
    )]
    Uncovered {
        /// A point of that part.
        point: Vec<f64>,
        /// The proposal's log density there.
        ln_density: f64,
    },
    /// A target's density over a proposal's is NaN or too large.
    #[error("a log weight must be a number below 1e15, got {ln_weight:?} at {point:?}")]
    Weight {
        /// The point at which it is.
        point: Vec<f64>,
        /// The logarithm of the weight.
        ln_weight: f64,
    },
    /// A trial gave a log weight that is NaN or too large.
    #[error("a log weight must be a number below 1e15, got {ln_weight:?} in trial {trial}")]
    TrialWeight {
        /// The first such trial, from 0.
        trial: u64,
        /// The log weight that it gave.
        ln_weight: f64,
    },
    /// A step of a sequential sampler gave a log weight that is NaN or too large.
    #[error("a log weight must be a number below 1e15, got {ln_weight:?} in step {step}")]
    StepWeight {
        /// The step, from 0.
        step: usize,
        /// The log weight that it gave.
        ln_weight: f64,
    },
    /// Every weight is 0.
    #[error("none of the {count} log weights is above -inf; no draw came where the target is")]
    NoWeight {
        /// The number of weights.
        count: u64,
    },
    /// The cross-entropy method did not reach its event.
    #[error(
        "the best tenth of the scores reached {reached:?} in {rounds} rounds, not the level {level:?}; make sure that the score rises towards the event and can reach the level, or raise max_rounds"
    )]
    LevelNotReached {
        /// The level of the event.
        level: f64,
        /// The number of rounds.
        reached: f64,
        /// How many there were.
        rounds: u64,
    },
    /// Points were asked for beyond the end of a sequence.
    #[error("the sequence has {length} points, got a request for {count} from number {first}")]
    PastLastPoint {
        /// The index of the first point that was asked for.
        first: u64,
        /// The number of points that were asked for.
        count: usize,
        /// The number of points in the sequence.
        length: u64,
    },
    /// Fitting the controls' coefficients would leave nothing to measure the error with.
    #[error("{values} trials or replicates are too few to fit {controls} controls")]
    TooManyControls {
        /// The number of controls.
        controls: usize,
        /// The number of independent values.
        values: u64,
    },
    /// The denominator of a ratio is 0.
    #[error("the denominator, estimate {index}, is 0")]
    ZeroDenominator {
        /// Its index among the estimates.
        index: usize,
    },
    /// The run ended before its method had an estimate.
    #[error("the run ended with no estimate, after {evaluations} of {limit} evaluations")]
    NoEstimate {
        /// The evaluations that were made.
        evaluations: u64,
        /// The most that were allowed.
        limit: u64,
    },
    /// The answer, or a weighted value on the way to it, is too large for `f64`.
    #[error("the result is too large for f64; scale the function down")]
    Overflow,
    /// A checkpoint is not as it was written.
    #[error("the checkpoint is damaged: {reason}")]
    CheckpointDamaged {
        /// How the damage shows.
        reason: String,
    },
    /// A checkpoint is from a later release.
    #[error("the checkpoint has format version {version}, and this release reads up to {newest}")]
    CheckpointVersion {
        /// Its format version.
        version: u32,
        /// The one that this release writes.
        newest: u32,
    },
    /// A checkpoint is of another run.
    #[error("the checkpoint is of another run: {reason}")]
    CheckpointMismatch {
        /// What differs.
        reason: String,
    },
    /// A checkpoint's file could not be read or written.
    #[error("cannot use the checkpoint file {}: {source}", path.display())]
    CheckpointFile {
        /// Its path.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// Another run is using the checkpoint's file.
    #[error("another run is using the checkpoint file {}; give each run a path of its own", path.display())]
    CheckpointInUse {
        /// Its path.
        path: PathBuf,
    },
    /// A state could not be serialised, or the function that takes checkpoints failed.
    #[error("the run could not be saved: {0}")]
    NotSaved(#[source] UserError),
    /// The run has failed on another rank, which has the error itself.
    #[error("rank {rank} failed: {message}")]
    RankFailed {
        /// The first rank that failed.
        rank: usize,
        /// Its error.
        message: String,
    },
    /// The ranks are not doing the same run.
    #[error("rank {rank} is doing another run: {reason}")]
    RanksDisagree {
        /// The first rank that differs.
        rank: usize,
        /// What differs.
        reason: String,
    },
    /// Two runs were given the same ranks at once.
    #[error("the ranks are in use by another run")]
    RanksInUse,
    /// The ranks cannot reach each other.
    #[error("the ranks cannot talk: {0}")]
    Network(#[source] UserError),
    /// A distribution could not be built or used.
    #[error(transparent)]
    Distribution(#[from] mc_dist::Error),
    /// The mean of a series or its error is undefined.
    #[error(transparent)]
    Series(#[from] Undefined),
    /// The cross-entropy method found no proposal that covers the whole of its event or target.
    #[error(
        "the event or target seems to have several regions, and one tuned proposal cannot cover them all: it seldom or never draws near {point:?}; tune a proposal for each region and add the parts, or use a proposal that is wide enough for all, alone or in `Defensive`; if there is only one region, tune with more points"
    )]
    RegionMissed {
        /// A point of a region that it misses.
        point: Vec<f64>,
    },
    /// A free simulation was given a way to sample inputs.
    #[error(
        "a simulation draws its own numbers, so it takes no method; state its inputs with `Propagation::under`"
    )]
    MethodWithoutInputs,
    /// The values that a run would keep do not fit in memory.
    #[error(
        "{points} × {outputs} values do not fit in memory; use fewer evaluations or resamples, or if it is a propagation, name its `levels` before it runs"
    )]
    TooManyValues {
        /// The number of points.
        points: u64,
        /// The number of values at each.
        outputs: usize,
    },
    /// A propagation in bounded memory was asked about a level or a threshold that it did not
    /// tally.
    #[error(
        "the run kept no values, and has no tally for {value:?}; add it to its `{list}` before it runs{}",
        if *list == "levels" { "" } else { ", and make bins only of neighbouring ones" }
    )]
    NotNamedBeforeRun {
        /// The setting that lacks it.
        list: &'static str,
        /// The level or the threshold.
        value: f64,
    },
    /// A propagation in bounded memory was asked a question that needs its values.
    #[error(
        "a run with `levels` or `thresholds` keeps no values; return the function of the output as a further output, and take its mean"
    )]
    ValuesNotKept,
    /// A level of a multilevel run failed.
    #[error("at level {level}, {source}")]
    AtLevel {
        /// The level, from 0.
        level: u32,
        /// What went wrong there.
        source: Box<Error>,
    },
    /// A multilevel run was given no tolerance.
    #[error("a multilevel run chooses its levels for a tolerance; set `abs_tol` or `rel_tol`")]
    NoTolerance,
    /// The inputs of a sensitivity analysis depend on each other.
    #[error(
        "the inputs {group:?} depend on others, which shows in input {input}, so the variance cannot be split among them; make each set of dependent inputs one of the `groups`, and join those sets with `Independent`"
    )]
    DependentInputs {
        /// The first group that depends on inputs outside it.
        group: Vec<usize>,
        /// An input that changes when the group is drawn anew.
        input: usize,
    },
    /// A function has no variance to explain.
    #[error(
        "the output was {value:?} at every point, so it has no variance to explain; if it can differ, use more evaluations"
    )]
    ConstantOutput {
        /// Its one value.
        value: f64,
    },
}

/// Returns advice on overflow if a coordinate is large, since only then is that a likely cause.
fn overflow_advice(point: &[f64]) -> &'static str {
    if point.iter().any(|x| x.abs() >= 16.0) {
        "; if a factor overflows there and the integral does not diverge, combine the factors as logarithms, as in exp(150*ln(x) - x), or end the range sooner"
    } else {
        ""
    }
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}
