//! The crate's error.

use mc_rng::InvalidParameter;
use mc_rng::memory::{self, Bytes};

/// Why a distribution could not be built or sampled.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A distribution has no map from the unit cube, so it cannot use quasi-random points.
    #[error("{law} has no map from the unit cube; it can only be drawn from at random")]
    NoCubeMap {
        /// The name of its type.
        law: &'static str,
    },
    /// A parameter, or an entry of a list, broke its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A list that needs an entry has none.
    #[error("{name} must not be empty, got no entries")]
    Empty {
        /// What the list is.
        name: &'static str,
    },
    /// A range is empty, reversed or NaN.
    #[error("a range must run from a lower to a higher end, got {low:?}..={high:?}")]
    Range {
        /// Its start.
        low: f64,
        /// Its end.
        high: f64,
    },
    /// A list or an array has the wrong size.
    #[error("{name} must be {expected}, got {got}")]
    Size {
        /// What was counted.
        name: &'static str,
        /// The size needed.
        expected: usize,
        /// The size given.
        got: usize,
    },
    /// A function given by the user returned an invalid value.
    #[error("{name} must {rule}, got {value:?} at {at:?}")]
    Function {
        /// What the function is.
        name: &'static str,
        /// What it must do.
        rule: &'static str,
        /// Its argument.
        at: f64,
        /// What it returned.
        value: f64,
    },
    /// A range holds no probability, or too little to tell from none.
    #[error("found no probability that f64 can resolve in {low:?}..={high:?}")]
    NoMass {
        /// Its start.
        low: f64,
        /// Its end.
        high: f64,
    },
    /// A truncation lies so far in a tail that `f64` cannot tell the probabilities within it apart.
    #[error(
        "{low:?}..={high:?} is too far in the tail for f64 to resolve: the tail's probability is exp({ln_tail:.3e}), and the limit for a range of this width is exp({limit:.3e})"
    )]
    FarTail {
        /// The start of the range.
        low: f64,
        /// Its end.
        high: f64,
        /// The logarithm of the probability of the tail that it lies in.
        ln_tail: f64,
        /// The smallest logarithm that is allowed for a range of this width.
        limit: f64,
    },
    /// A density's integral is infinite, or its mass lies where `f64` cannot resolve it.
    #[error("the density's integral does not settle near {near:?}; it may be infinite")]
    NotIntegrable {
        /// The point at which it happened.
        near: f64,
    },
    /// The probabilities of a discrete distribution do not add up to 1.
    #[error("the probabilities must sum to 1, got {sum:?} from {terms} terms")]
    ProbabilitySum {
        /// Their sum.
        sum: f64,
        /// How many were added.
        terms: u64,
    },
    /// The target of a rejection sampler rose above its envelope, or was NaN. Earlier draws are
    /// biased.
    #[error("the envelope fails at {point:?}, where the target is {ratio:?} times as high")]
    Envelope {
        /// The point at which it happened.
        point: Vec<f64>,
        /// The target over the envelope there: the constant is too small by this factor at least.
        ratio: f64,
    },
    /// No constant makes the proposal an envelope.
    #[error(
        "the target over the proposal grows without bound near {point:?}; use a proposal with heavier tails"
    )]
    Unbounded {
        /// The point at which it happened.
        point: Vec<f64>,
    },
    /// A rejection sampler reached its limit on consecutive rejections.
    #[error("{trials} proposals in a row were rejected")]
    NothingAccepted {
        /// The number of consecutive rejections.
        trials: u64,
    },
    /// A matrix is not a covariance.
    #[error(
        "the matrix must be {rule}, but row {row}, column {column} is off by {excess:?} in correlation"
    )]
    Covariance {
        /// The property that it lacks, such as symmetric or semidefinite.
        rule: &'static str,
        /// The row at which that failed.
        row: usize,
        /// The column.
        column: usize,
        /// The size of the violation, on the scale of a correlation.
        excess: f64,
    },
    /// An entry of a correlation matrix broke a rule.
    #[error("a correlation must be {rule}, got {value:?} at row {row}, column {column}")]
    CorrelationEntry {
        /// What it must be.
        rule: &'static str,
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
        /// The entry.
        value: f64,
    },
    /// No variables can have all these correlations at once.
    #[error(
        "the correlations contradict each other, most of all among the variables {variables:?}: the matrix has an eigenvalue of {least_eigenvalue:.3e}; change them, or take the valid matrix that `nearest_correlation` gives"
    )]
    ContradictoryCorrelations {
        /// The indices of those that weigh most in that eigenvalue's vector.
        variables: Vec<usize>,
        /// The least eigenvalue, which is negative. Rank correlations have been converted to
        /// ordinary ones first.
        least_eigenvalue: f64,
    },
    /// A value that is fitted by a discrete distribution is not a whole number.
    #[error("data[{index}] must be a whole number, got {value:?}")]
    NotACount {
        /// Its place in the data.
        index: usize,
        /// The value.
        value: f64,
    },
    /// The data for a fit have no spread.
    #[error("{family} cannot be fitted to data that all equal {value:?}")]
    ConstantData {
        /// The distribution's name.
        family: &'static str,
        /// The one value.
        value: f64,
    },
    /// A likelihood rises towards the edge of a parameter's range, or is flat.
    #[error(
        "the likelihood of {family} has no clear maximum: the search ended with {parameter} at {value:.4e}; fit a simpler family, or more data"
    )]
    NoMaximum {
        /// The distribution's name.
        family: &'static str,
        /// The parameter that had moved furthest.
        parameter: &'static str,
        /// Its last value.
        value: f64,
    },
    /// No distribution of a family has two given quantiles, within the range of `f64`.
    #[error(
        "found no {family} with the quantiles {quantiles:?} at the probabilities {probabilities:?}"
    )]
    UnreachableQuantiles {
        /// The distribution's name.
        family: &'static str,
        /// The probabilities, in rising order.
        probabilities: [f64; 2],
        /// Their quantiles.
        quantiles: [f64; 2],
    },
    /// A distribution that lies in a subspace has no density.
    #[error("the distribution has no density: its rank is {rank} in {dimension} dimensions")]
    Singular {
        /// The dimension of the subspace.
        rank: usize,
        /// The number of coordinates.
        dimension: usize,
    },
    /// A condition contradicts the distribution, or an earlier condition.
    #[error("coordinate {index} must be {expected:?} given the others, got {value:?}")]
    ImpossibleCondition {
        /// The coordinate.
        index: usize,
        /// The only value that it can have.
        expected: f64,
        /// The value given.
        value: f64,
    },
    /// The times of a path are out of order.
    #[error("times must increase from above 0, got {time:?} after {previous:?} at index {index}")]
    TimeOrder {
        /// The index of the time that is too early.
        index: usize,
        /// That time.
        time: f64,
        /// The time before it, or 0.
        previous: f64,
    },
    /// A step of a stochastic differential equation gave a state that is not finite.
    #[error(
        "the step from {state:?} at time {time:?} gave {next_state:?} at time {next_time:?}; define the drift and the diffusion for every state, as with `x.max(0.0).sqrt()`, or take shorter steps"
    )]
    SdeNotFinite {
        /// The time at the start of the step.
        time: f64,
        /// The state there.
        state: Vec<f64>,
        /// The time at the end of the step.
        next_time: f64,
        /// The state there.
        next_state: Vec<f64>,
    },
    /// A request does not fit in memory.
    #[error("{what} needs {}, which is more than is free", Bytes(*bytes))]
    Memory {
        /// The request.
        what: String,
        /// The number of bytes that it would need.
        bytes: f64,
    },
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}

pub(crate) fn check_memory(bytes: f64, what: impl FnOnce() -> String) -> Result<(), Error> {
    if memory::fits(bytes) { Ok(()) } else { Err(Error::Memory { what: what(), bytes }) }
}

pub(crate) fn check_matrices(count: u32, size: usize) -> Result<(), Error> {
    check_memory(8.0 * f64::from(count) * size as f64 * size as f64, || {
        format!("working with a {size} x {size} matrix")
    })
}
