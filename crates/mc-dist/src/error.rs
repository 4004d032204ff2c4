//! The crate's error.

use mc_rng::InvalidParameter;

/// Why a distribution could not be built or sampled.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter, or an entry of a list, broke its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A list that needs an entry has none.
    #[error("{name} must not be empty")]
    Empty {
        /// What the list is.
        name: &'static str,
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
}

pub(crate) fn same_size(name: &'static str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got { Ok(()) } else { Err(Error::Size { name, expected, got }) }
}
