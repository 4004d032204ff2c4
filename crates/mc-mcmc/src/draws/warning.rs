//! Reasons to doubt a set of chains.

use std::fmt;

use crate::{ParameterSummary, Undefined};

const MAX_R_HAT: f64 = 1.01;
/// With less than this for each chain, R-hat and the effective size are themselves unreliable.
const MIN_EFFECTIVE_SIZE: f64 = 100.0;

/// A reason to doubt a [`Summary`](crate::Summary). It prints with advice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SummaryWarning {
    /// R-hat is above 1.01.
    NotMixed {
        /// The parameter's name.
        parameter: String,
        /// Its R-hat.
        r_hat: f64,
    },
    /// The bulk or tail effective size is under 100 for each chain.
    FewEffectiveDraws {
        /// The parameter's name.
        parameter: String,
        /// The smaller of the two.
        effective_size: f64,
    },
    /// A parameter has no diagnostics.
    Undefined {
        /// The parameter's name.
        parameter: String,
        /// Why.
        reason: Undefined,
    },
    /// The log density was NaN at some proposals.
    NotANumber {
        /// At how many, after warm-up.
        proposals: u64,
    },
}

impl SummaryWarning {
    /// The gravest that applies to a parameter.
    pub(super) fn about(summary: &ParameterSummary, chains: usize) -> Option<Self> {
        let parameter = summary.name().to_owned();
        let figures =
            || Ok((summary.r_hat()?, summary.ess_bulk()?.get().min(summary.ess_tail()?.get())));
        match figures() {
            Err(reason) => Some(Self::Undefined { parameter, reason }),
            Ok((r_hat, _)) if r_hat > MAX_R_HAT => Some(Self::NotMixed { parameter, r_hat }),
            Ok((_, effective_size)) => (effective_size < MIN_EFFECTIVE_SIZE * chains as f64)
                .then_some(Self::FewEffectiveDraws { parameter, effective_size }),
        }
    }
}

impl fmt::Display for SummaryWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotMixed { parameter, r_hat } => write!(
                f,
                "the chains disagree on {parameter} (R-hat {r_hat:.3}); run them for longer, and look for several modes"
            ),
            Self::FewEffectiveDraws { parameter, effective_size } => write!(
                f,
                "the draws of {parameter} are worth only {effective_size:.0} independent ones; take more, or warm up for longer"
            ),
            Self::Undefined { parameter, reason } => {
                write!(f, "{parameter} has no diagnostics: {reason}")
            }
            Self::NotANumber { proposals } => write!(
                f,
                "the log density was NaN at {proposals} proposals, which were rejected; if they lie outside the support, return -inf there"
            ),
        }
    }
}
