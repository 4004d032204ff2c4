//! Keeping an estimate's numbers in units of a power of two.

use super::{ErrorModel, Estimate, Warning};
use crate::numerics::exponent::{MAX_EXPONENT, exponent_of, shifted};

/// Within `2^±PLAIN_RANGE`, an estimate holds its numbers as they are.
const PLAIN_RANGE: i64 = 900;

impl Estimate {
    /// Sets the standard deviation under plain sampling. `spread` is given a binary exponent, and
    /// must answer in those units.
    pub(crate) fn with_plain_spread(self, spread: impl FnOnce(i64) -> f64) -> Self {
        Self { plain_spread: Some(spread(self.exponent)).filter(|x| x.is_finite()), ..self }
    }

    pub(crate) fn plain_spread(&self, exponent: i64) -> f64 {
        shifted(self.plain_spread.unwrap_or(f64::NAN), self.exponent - exponent)
    }

    pub(crate) fn value_in(&self, exponent: i64) -> f64 {
        shifted(self.value, self.exponent - exponent)
    }

    pub(crate) fn std_error_in(&self, exponent: i64) -> f64 {
        shifted(self.std_error, self.exponent - exponent)
    }

    /// The exponent of units in which the greater of the value and the error is near 1.
    pub(crate) fn magnitude(&self) -> i64 {
        self.exponent + exponent_of(self.value.abs().max(self.std_error))
    }

    /// Returns the greater [`magnitude`](Self::magnitude) of the two, ignoring an estimate that is
    /// exactly 0.
    pub(super) fn common_unit(parts: [&Self; 2]) -> i64 {
        let sized = parts.into_iter().filter(|part| part.value != 0.0 || part.std_error != 0.0);
        sized.map(Self::magnitude).max().unwrap_or(0)
    }

    /// Adds a number that is known exactly. An estimate that is too small for `f64` counts as 0
    /// then.
    pub(crate) fn plus(mut self, term: f64) -> Self {
        if term != 0.0 {
            self = self.moved_to(0);
            self.value = (self.value + term).clamp(f64::MIN, f64::MAX);
        }
        self.scaled(1.0, 0)
    }

    /// Adds an independent error that the values could not show.
    pub(crate) fn with_added_error(self, error: f64) -> Self {
        if error == 0.0 {
            return self;
        }
        let std_error = libm::hypot(self.std_error, shifted(error, -self.exponent));
        Self { std_error, model: self.model.continuous(), ..self }
    }

    fn moved_to(self, exponent: i64) -> Self {
        let shift = self.exponent - exponent;
        Self { exponent, ..self.with_each_length(|x| shifted(x, shift)) }
    }

    fn with_each_length(mut self, change: impl Fn(f64) -> f64) -> Self {
        let change = |x: f64| change(x).clamp(f64::MIN, f64::MAX);
        (self.value, self.std_error) = (change(self.value), change(self.std_error));
        self.plain_spread = self.plain_spread.map(change);
        self.bounds.iter_mut().for_each(|ends| *ends = ends.map(change));
        if let ErrorModel::Count { step, .. } = &mut self.model {
            *step = change(*step);
        }
        self
    }

    /// Multiplies the estimate by `factor * 2^exponent`, where the factor is positive and at most
    /// 1.
    pub(crate) fn scaled(self, factor: f64, exponent: i64) -> Self {
        let own = self.magnitude();
        let mut scaled = self.moved_to(own).with_each_length(|x| x * factor);
        scaled.exponent = (own + exponent).clamp(-MAX_EXPONENT, MAX_EXPONENT);
        if scaled.std_error > 0.0 {
            // The standard error cannot be less than the rounding of the value.
            scaled.std_error = scaled.std_error.max(0.5 * f64::EPSILON * scaled.value.abs());
        }
        let size = scaled.value.abs().max(scaled.std_error);
        scaled.warnings.retain(|warning| *warning != Warning::OutOfRange);
        if size == 0.0 || scaled.exponent.abs() <= PLAIN_RANGE {
            return scaled.moved_to(0);
        }
        let is_lost = !shifted(size, scaled.exponent).is_normal()
            || (scaled.std_error > 0.0 && scaled.std_error() == 0.0);
        scaled.with_warnings(is_lost.then_some(Warning::OutOfRange))
    }
}
