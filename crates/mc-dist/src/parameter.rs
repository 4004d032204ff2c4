//! The limits that many laws share.

use mc_rng::{InvalidParameter, Rule};

/// Leaves room for any draw of a light-tailed law to be finite, and for a scale to be inverted.
const HUGE: f64 = 1e300;
const TINY: f64 = 1e-300;

/// A real number of size at most 1e300.
#[inline]
pub(crate) fn real(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    if value.abs() <= HUGE { Ok(value) } else { refuse(name, value, Rule::Finite, -HUGE) }
}

/// A number from 1e-300 to 1e300.
#[inline]
pub(crate) fn positive(name: &'static str, value: f64) -> Result<f64, InvalidParameter> {
    if (TINY..=HUGE).contains(&value) {
        Ok(value)
    } else {
        refuse(name, value, Rule::Positive, TINY)
    }
}

/// Finds the plainest rule that the value breaks.
#[cold]
fn refuse(name: &'static str, value: f64, rule: Rule, least: f64) -> Result<f64, InvalidParameter> {
    rule.check(name, value)?;
    Rule::AtLeast(least).check(name, value)?;
    Rule::AtMost(HUGE).check(name, value)
}
