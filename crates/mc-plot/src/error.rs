//! What can go wrong.

use std::path::PathBuf;

use mc_rng::InvalidParameter;

/// An error of this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number breaks its rule.
    #[error(transparent)]
    Parameter(#[from] InvalidParameter),
    /// A list that must have entries has none.
    #[error("there are no {what} to draw")]
    Empty {
        /// What the list holds.
        what: &'static str,
    },
    /// An entry of a list cannot be drawn.
    #[error("{what} must be {rule}, got {value:?} at index {index}")]
    Entry {
        /// What the list holds.
        what: String,
        /// What each entry must be.
        rule: &'static str,
        /// The place of the first bad entry, from 0.
        index: usize,
        /// Its value.
        value: f64,
    },
    /// A list does not have the length of the one that it belongs to.
    #[error("the number of {what} must be {expected}, got {found}")]
    Length {
        /// What the list holds.
        what: &'static str,
        /// The length that it must have.
        expected: usize,
        /// The length that it has.
        found: usize,
    },
    /// Points or a line were added to a picture that has no place for them.
    #[error("`{name}` cannot be added, since the picture does not have two axes of numbers")]
    NoAxes {
        /// The name of the points or the line.
        name: String,
    },
    /// The name of a file promises another format than SVG.
    #[error("the file's name must end in .svg, got {}", path.display())]
    NotSvg {
        /// The file.
        path: PathBuf,
    },
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// An error of `mc-integrate`.
    #[error(transparent)]
    Integrate(#[from] mc_integrate::Error),
    /// An error of `mc-chain`.
    #[error(transparent)]
    Chain(#[from] mc_chain::Error),
    /// An error of `mc-mcmc`, such as an unknown parameter.
    #[error(transparent)]
    Mcmc(#[from] mc_mcmc::Error),
}

pub(crate) fn not_empty(what: &'static str, length: usize) -> Result<(), Error> {
    if length == 0 { Err(Error::Empty { what }) } else { Ok(()) }
}

pub(crate) fn same_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}

/// Checks that every value passes a test, which `rule` puts in words.
pub(crate) fn check_each(
    what: &str,
    values: impl IntoIterator<Item = f64>,
    rule: &'static str,
    passes: impl Fn(f64) -> bool,
) -> Result<(), Error> {
    match values.into_iter().enumerate().find(|&(_, value)| !passes(value)) {
        Some((index, value)) => Err(Error::Entry { what: what.into(), rule, index, value }),
        None => Ok(()),
    }
}

pub(crate) fn all_finite(what: &str, values: impl IntoIterator<Item = f64>) -> Result<(), Error> {
    check_each(what, values, "finite", f64::is_finite)
}
