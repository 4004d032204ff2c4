//! What can go wrong.

use mc_rng::InvalidParameter;

/// An error of this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model is stated wrongly.
    #[error("{}{mistake}", variable.as_ref().map_or(String::new(), |name| format!("in `{name}`: ")))]
    Statement {
        /// The variable whose statement has the mistake, or is the first to depend on it.
        variable: Option<String>,
        /// The first mistake.
        mistake: Mistake,
    },
    /// No point was found at which the log density and its gradient are finite.
    #[error(
        "no start was found in {attempts} attempts: at the first, {what} was {value}; check the data, bound the parameters so that every argument and observation stays in its range, or give a start"
    )]
    NoStart {
        /// The number of points that were tried.
        attempts: usize,
        /// The term, or the derivative, that was not finite.
        what: String,
        /// Its value.
        value: f64,
    },
    /// A start that was given does not suit its parameter.
    #[error("the start of `{name}` is refused: {reason}")]
    Start {
        /// The parameter.
        name: String,
        /// What is wrong with the values.
        reason: String,
    },
    /// A variable cannot be drawn from its distribution.
    #[error(
        "`{name}` cannot be drawn: its distribution is flat without constant bounds, or has no way to draw, or has an argument out of range, or too seldom meets its order or truncation"
    )]
    CannotDraw {
        /// The variable, with its index.
        name: String,
    },
    /// The model observes nothing, so it has no pointwise likelihood and predicts nothing.
    #[error("the model has no observations; state them with `observe`")]
    NoObservations,
    /// The log likelihood of an observation is not finite at a draw.
    #[error("the log likelihood of `{name}` is {value} at a draw")]
    Likelihood {
        /// The observation, with its index.
        name: String,
        /// Its log likelihood.
        value: f64,
    },
    /// Two models that are compared do not have the same observations in the same order.
    #[error("the models must have the same observations in the same order, but value {index} is {} in one and {} in the other", values[0], values[1])]
    OtherObservations {
        /// The place among all observed values.
        index: usize,
        /// The two values.
        values: [f64; 2],
    },
    /// The search for a mode did not end at a peak.
    #[error(
        "no mode was found: {reason}, most of all along `{parameter}`; the density may grow without bound, peak on a boundary or at a kink, or be flat in some direction; if not, centre and scale the predictors"
    )]
    NoMode {
        /// What the search ended with.
        reason: &'static str,
        /// The parameter that is most involved.
        parameter: String,
    },
    /// The evidence was asked of a model with a prior whose integral is not known to be 1.
    #[error("the evidence needs normalised priors, and that of `{name}` is not: {reason}")]
    UnnormalisedPrior {
        /// The parameter.
        name: String,
        /// Why its prior is not normalised.
        reason: &'static str,
    },
    /// A list has the wrong length.
    #[error("{name} must be {expected}, got {got}")]
    Size {
        /// What was counted.
        name: &'static str,
        /// The number that is needed.
        expected: usize,
        /// The number that was given.
        got: usize,
    },
    /// A result would not fit in memory.
    #[error("{what} would take {:.1} GB, which is more than is available", bytes / 1e9)]
    Memory {
        /// The result.
        what: String,
        /// Its size.
        bytes: f64,
    },
    /// A setting breaks a rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// An error of the sampler, or of its draws.
    #[error(transparent)]
    Mcmc(#[from] mc_mcmc::Error),
    /// An error of an estimate.
    #[error(transparent)]
    Estimate(#[from] mc_integrate::Error),
}

/// A mistake in the statement of a model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Mistake {
    /// Two vectors that are combined differ in length.
    #[error("lengths differ: {} values from {} meet {} from {}", lengths[0], sources[0], lengths[1], sources[1])]
    Lengths {
        /// The two lengths.
        lengths: [usize; 2],
        /// Where each vector comes from.
        sources: [String; 2],
    },
    /// An index is beyond the end of a vector. Indices start at 0.
    #[error("the index {index}{} is out of range for {length} values from {vector}; indices start at 0", place.map_or(String::new(), |place| format!(", at place {place} of its list,")))]
    Index {
        /// The index.
        index: usize,
        /// Its place in a list of indices.
        place: Option<usize>,
        /// The length of the vector.
        length: usize,
        /// Where the vector comes from.
        vector: String,
    },
    /// A number that is known in advance breaks a rule.
    #[error("{what}{} must be {rule}, got {value}", index.map_or(String::new(), |index| format!(" at index {index}")))]
    Value {
        /// What the number is.
        what: String,
        /// Its index, if it is one of several.
        index: Option<usize>,
        /// What it must be.
        rule: String,
        /// The number.
        value: f64,
    },
    /// Two variables have the same name.
    #[error("the name is used twice")]
    NameUsedTwice,
    /// An expression was made by another model, or on another thread.
    #[error(
        "an expression belongs to another model, or it or its distribution was made outside the closure or on another thread"
    )]
    OtherModel,
    /// No observation, term, kept value or other prior depends on a parameter.
    #[error("nothing uses this parameter")]
    UnusedParameter,
    /// The model has nothing to sample.
    #[error("the model has no parameters")]
    NoParameters,
    /// The statement asks for something that is not offered.
    #[error("{0}")]
    Unsupported(&'static str),
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}

/// Checks that this many numbers fit in memory.
pub(crate) fn check_memory(numbers: f64, what: &str) -> Result<(), Error> {
    let bytes = 8.0 * numbers;
    if mc_rng::memory::fits(bytes) {
        Ok(())
    } else {
        Err(Error::Memory { what: what.into(), bytes })
    }
}
