//! The function to integrate.

use std::slice::ChunksExact;

use crate::{Answer, Outcome, UserError};

/// A function that is evaluated a batch of points at a time.
///
/// Any closure from `&[f64]` to an [`Outcome`] is one. Implement it yourself to work on whole
/// batches, or to choose the number of outputs at run time.
pub trait Integrand: Sync {
    /// What a run returns.
    type Answer: Answer;

    /// How many values it has at each point.
    fn outputs(&self) -> usize {
        1
    }

    /// Fills `values` with the first output at each point, then the second at each, and so on.
    ///
    /// # Errors
    ///
    /// Any error ends the run, which returns it.
    fn evaluate(&self, points: ChunksExact<'_, f64>, values: &mut [f64]) -> Result<(), UserError>;
}

impl<F: Fn(&[f64]) -> V + Sync, V: Outcome> Integrand for F {
    type Answer = V::Answer;

    fn outputs(&self) -> usize {
        V::OUTPUTS
    }

    fn evaluate(&self, points: ChunksExact<'_, f64>, values: &mut [f64]) -> Result<(), UserError> {
        let count = points.len();
        let mut points = points.enumerate();
        points.try_for_each(|(i, point)| {
            self(point).store(|output, value| values[output * count + i] = value)
        })
    }
}
