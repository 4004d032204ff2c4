//! Reasons to doubt an error bar.

use std::fmt;

/// A reason to doubt an [`Estimate`](crate::Estimate). It prints with advice.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// Every value was the same, so the error of 0 says nothing of what was not sampled.
    NoVariation,
    /// There are too few values to measure their spread.
    FewEvaluations {
        /// Their number.
        evaluations: u64,
    },
    /// A single value accounts for much of the variance, as with a rare event or an infinite variance.
    DominantValue {
        /// Its share of the variance.
        share: f64,
    },
    /// A correlated series is worth too few independent values to measure its own correlation.
    ShortSeries {
        /// How many it is worth.
        effective_size: f64,
    },
    /// The result is too small for `f64`, and has lost digits or become 0.
    Underflow,
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoVariation => f.write_str(
                "every value was the same; a narrow peak or a rare event may have been missed",
            ),
            Self::FewEvaluations { evaluations } => {
                write!(f, "{evaluations} evaluations are too few to trust the error; use more")
            }
            Self::DominantValue { share } => write!(
                f,
                "one value carries {:.0}% of the variance, which may be infinite; \
                 use more evaluations, or a proposal that draws such values more often",
                100.0 * share
            ),
            Self::ShortSeries { effective_size } => write!(
                f,
                "the series is worth only {effective_size:.0} independent values; run it for longer"
            ),
            Self::Underflow => {
                f.write_str("the result is too small for f64; scale the function up")
            }
        }
    }
}
