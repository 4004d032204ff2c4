//! What happened in a step.

/// What became of a proposal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The chain moved there.
    Accepted,
    /// The chain stayed.
    Rejected,
    /// The chain stayed, because the log density or the Hastings ratio was NaN.
    NotANumber,
}

/// A [`Kernel`](crate::Kernel)'s account of one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    verdict: Verdict,
    ln_acceptance: f64,
}

impl Step {
    /// A step that needed no test, such as a draw from an exact conditional law.
    pub const ACCEPTED: Self = Self { verdict: Verdict::Accepted, ln_acceptance: 0.0 };

    /// With the logarithm of the ratio that decided it.
    #[inline]
    pub fn new(verdict: Verdict, ln_ratio: f64) -> Self {
        let ln_acceptance = if ln_ratio.is_nan() { f64::NEG_INFINITY } else { ln_ratio.min(0.0) };
        Self { verdict, ln_acceptance }
    }

    /// What became of the proposal.
    pub fn verdict(self) -> Verdict {
        self.verdict
    }

    /// The probability that it had of being accepted, which is less noisy to tune by.
    pub fn acceptance(self) -> f64 {
        libm::exp(self.ln_acceptance)
    }
}
