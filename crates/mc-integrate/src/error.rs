//! The crate's error.

use mc_rng::InvalidParameter;

use crate::Undefined;

/// An error from the user's own function. `downcast_ref` gives back its type.
pub type UserError = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no estimate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting broke its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// The domain has no sides.
    #[error("an integral needs at least one range")]
    NoRanges,
    /// A side of the domain is empty, reversed or NaN.
    #[error("range {index} must run from a lower to a higher end, got {low:?}..={high:?}")]
    Range {
        /// Its place among the ranges.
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
    #[error("the integrand must be finite, got {value} at {point:?}")]
    IntegrandNotFinite {
        /// Where.
        point: Vec<f64>,
        /// What it returned.
        value: f64,
    },
    /// A simulation returned NaN or an infinity.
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
    /// A proposal never draws from a part of the domain that matters, or has no density where it does.
    #[error(
        "the proposal's log density is {ln_density} at {point:?}, where the integrand is not 0"
    )]
    Uncovered {
        /// A point of that part.
        point: Vec<f64>,
        /// The proposal's log density there.
        ln_density: f64,
    },
    /// The answer, or a weighted value on the way to it, is too large for `f64`.
    #[error("the result is too large for f64; scale the function down")]
    Overflow,
    /// A series has no average with an error.
    #[error(transparent)]
    Series(#[from] Undefined),
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}
