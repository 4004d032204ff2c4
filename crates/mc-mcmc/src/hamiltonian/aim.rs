//! The acceptance rate that the step size is tuned for.

use crate::{Error, Rule};

/// Each divergence leaves this share of the rejection rate.
const CAUTION: f64 = 0.7;
/// Smaller steps than this rate gives seldom cure anything: an edge or a funnel is then the cause.
const LEAST_REJECTION: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub(super) struct Aim {
    rejection: f64,
    least: f64,
    first: f64,
}

impl Aim {
    /// A rate that the user has chosen is kept, and the `usual` one may be raised.
    pub(super) fn new(chosen: Option<f64>, usual: f64) -> Result<Self, Error> {
        let acceptance = Rule::Positive.check("target_acceptance", chosen.unwrap_or(usual))?;
        let rejection = 1.0 - Rule::Below(1.0).check("target_acceptance", acceptance)?;
        let least = if chosen.is_some() { rejection } else { LEAST_REJECTION };
        Ok(Self { rejection, least, first: rejection })
    }

    pub(super) fn raise(&mut self) {
        self.rejection = self.least.max(CAUTION * self.rejection);
    }

    /// Positive if the step should grow. Near 1 the rate hardly answers to the step, which the gain
    /// makes up for.
    pub(super) fn error(&self, acceptance: f64) -> f64 {
        (self.rejection - (1.0 - acceptance)) * (self.first / self.rejection).sqrt()
    }
}
