//! The result of a run for the evidence.

use std::fmt;
use std::ops::Deref;

use crate::{Estimate, WeightedDraws};

/// The evidence of a model, with draws from its posterior. It has all the methods of
/// [`WeightedDraws`], and prints as a table.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(deny_unknown_fields))]
pub struct Posterior {
    pub(super) ln_evidence: Estimate,
    pub(super) draws: WeightedDraws,
}

impl Posterior {
    /// The natural logarithm of the evidence. The difference of two models' is the logarithm of
    /// their Bayes factor.
    pub fn ln_evidence(&self) -> Estimate {
        self.ln_evidence.clone()
    }
}

impl Deref for Posterior {
    type Target = WeightedDraws;

    fn deref(&self) -> &WeightedDraws {
        &self.draws
    }
}

impl fmt::Display for Posterior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The table ends with the warnings, so the first line leaves them out.
        let (value, error) = (self.ln_evidence.value(), self.ln_evidence.std_error());
        let bare = Estimate::new(value, error).map_err(|_| fmt::Error)?;
        write!(f, "ln Z = {bare}\n{}", self.draws)
    }
}
