//! An answer with its error.

mod display;
mod vector;
mod warning;

use std::ops::RangeInclusive;

use mc_dist::{Normal, Univariate};
use mc_rng::Rule;

use crate::Error;
pub use vector::Estimates;
pub use warning::Warning;

/// A Monte Carlo answer: a value, its standard error, and reasons to doubt them.
///
/// It prints as `value ± error`, with the error to two digits and the value to the same place. Any
/// warnings follow.
///
/// ```
/// let estimate = mc_integrate::Estimate::new(3.141_27, 0.001_64)?;
/// assert_eq!(estimate.to_string(), "3.1413 ± 0.0016");
/// assert!(estimate.interval(0.95).contains(&std::f64::consts::PI));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    std_error: f64,
    evaluations: u64,
    warnings: Vec<Warning>,
}

impl Estimate {
    /// An estimate from a method of your own.
    ///
    /// # Errors
    ///
    /// If either number is not finite, or the error is negative.
    pub fn new(value: f64, std_error: f64) -> Result<Self, Error> {
        Ok(Self {
            value: Rule::Finite.check("value", value)?,
            std_error: Rule::NonNegative.check("standard error", std_error)?,
            evaluations: 0,
            warnings: Vec::new(),
        })
    }

    /// With the number of evaluations that it took.
    #[must_use]
    pub fn with_evaluations(self, evaluations: u64) -> Self {
        Self { evaluations, ..self }
    }

    /// With one more warning.
    #[must_use]
    pub fn with_warning(mut self, warning: Warning) -> Self {
        self.warnings.push(warning);
        self
    }

    /// The best guess.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard deviation that [`value`](Self::value) has from one seed to the next.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// The interval that holds the true value in this share of runs, such as 0.95, unless there are
    /// [`warnings`](Self::warnings). Like a quantile, it is NaN for a share outside `[0, 1]`.
    pub fn interval(&self, confidence: f64) -> RangeInclusive<f64> {
        let tail = if confidence >= 0.0 { 0.5 * (1.0 - confidence) } else { f64::NAN };
        let reach = match Normal::STANDARD.upper_quantile(tail) {
            f64::INFINITY => f64::INFINITY,
            errors => errors * self.std_error,
        };
        self.value - reach..=self.value + reach
    }

    /// How many values of the function, trials or draws went into it.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why the error bar may be wrong. Empty if no reason was found.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Multiplied by `factor * 2^exponent`, where the factor is near 1.
    pub(crate) fn scaled(mut self, factor: f64, exponent: i32) -> Result<Self, Error> {
        let scale = |x: f64| libm::scalbn(x * factor, exponent);
        let size = self.value.abs().max(self.std_error);
        if size > 0.0
            && scale(size) < f64::MIN_POSITIVE
            && !self.warnings.contains(&Warning::Underflow)
        {
            self.warnings.push(Warning::Underflow);
        }
        (self.value, self.std_error) = (scale(self.value), scale(self.std_error));
        if self.std_error > 0.0 {
            // No amount of sampling beats the rounding of the value.
            self.std_error = self.std_error.max(0.5 * f64::EPSILON * self.value.abs());
        }
        if scale(size).is_finite() { Ok(self) } else { Err(Error::Overflow) }
    }
}
