//! The crate's error.

use crate::{InvalidParameter, UserError};

/// Why chains could not be run or averaged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting broke its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// No start was given.
    #[error("the chains need a start: call `start` or `starts`")]
    NoStart,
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
    /// A chain would start outside the support.
    #[error("the log density must be finite at the start, got {ln_density} at {position:?}")]
    Start {
        /// The start.
        position: Vec<f64>,
        /// The log density there.
        ln_density: f64,
    },
    /// A chain met a point that it could never leave.
    #[error("the log density is +inf at {position:?}")]
    InfiniteDensity {
        /// The point.
        position: Vec<f64>,
    },
    /// The steps grew without limit during warm-up.
    #[error(
        "the steps in parameter {parameter} grew to {step:e}; the density seems to have no finite integral"
    )]
    Improper {
        /// The parameter, from 0.
        parameter: usize,
        /// The size of its steps.
        step: f64,
    },
    /// The log density returned an error.
    #[error("the log density failed at {position:?}: {source}")]
    Target {
        /// Where.
        position: Vec<f64>,
        /// Its error.
        source: UserError,
    },
    /// The draws would not fit in memory.
    #[error("{chains} chains of {draws} draws of {parameters} parameters do not fit in memory")]
    TooLarge {
        /// The number of chains.
        chains: usize,
        /// The draws in each.
        draws: usize,
        /// The numbers in each draw.
        parameters: usize,
    },
    /// A function of the draws has no average.
    #[error(transparent)]
    Expectation(#[from] mc_integrate::Error),
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}
