//! What a user's function may return.

use crate::{Error, Estimate, Estimates, UserError};

/// What an integrand or a simulation returns.
///
/// | Type | The answer |
/// | --- | --- |
/// | `f64` | An [`Estimate`] of its integral or mean |
/// | `bool` | An [`Estimate`] of the volume where it is true, or of its probability |
/// | `[f64; N]` | [`Estimates`], with their covariance |
/// | [`Conditioned`](crate::Conditioned), [`Difference`](crate::Difference) | An [`Estimate`], with the gain of conditioning or of common random numbers |
/// | `Result` of any of these | The same; an error ends the run as [`Error::Function`](crate::Error::Function) |
pub trait Outcome {
    /// What a run returns.
    type Answer: Answer;

    /// How many numbers it holds.
    const OUTPUTS: usize;

    /// Hands each number to `store`, with its place.
    ///
    /// # Errors
    ///
    /// The one that it holds, if any.
    fn store(self, store: impl FnMut(usize, f64)) -> Result<(), UserError>;

    /// From the estimates of those numbers to the ones that a run returns, and judges by its tolerance.
    ///
    /// # Errors
    ///
    /// Any error ends the run.
    fn conclude(estimates: Estimates) -> Result<Estimates, Error> {
        Ok(estimates)
    }
}

impl Outcome for f64 {
    type Answer = Estimate;
    const OUTPUTS: usize = 1;

    #[inline]
    fn store(self, mut store: impl FnMut(usize, f64)) -> Result<(), UserError> {
        store(0, self);
        Ok(())
    }
}

impl Outcome for bool {
    type Answer = Estimate;
    const OUTPUTS: usize = 1;

    #[inline]
    fn store(self, store: impl FnMut(usize, f64)) -> Result<(), UserError> {
        f64::from(self).store(store)
    }
}

impl<const N: usize> Outcome for [f64; N] {
    type Answer = Estimates;
    const OUTPUTS: usize = N;

    #[inline]
    fn store(self, mut store: impl FnMut(usize, f64)) -> Result<(), UserError> {
        self.into_iter().enumerate().for_each(|(output, value)| store(output, value));
        Ok(())
    }
}

impl<T: Outcome, E: Into<UserError>> Outcome for Result<T, E> {
    type Answer = T::Answer;
    const OUTPUTS: usize = T::OUTPUTS;

    #[inline]
    fn store(self, store: impl FnMut(usize, f64)) -> Result<(), UserError> {
        self.map_err(Into::into)?.store(store)
    }

    fn conclude(estimates: Estimates) -> Result<Estimates, Error> {
        T::conclude(estimates)
    }
}

/// What a run returns: an [`Estimate`] or [`Estimates`].
pub trait Answer: Sized {
    /// From the estimates of all outputs, or `None` if their number does not fit.
    fn from_estimates(estimates: Estimates) -> Option<Self>;
}

impl Answer for Estimate {
    fn from_estimates(estimates: Estimates) -> Option<Self> {
        if let [only] = &*estimates { Some(only.clone()) } else { None }
    }
}

impl Answer for Estimates {
    fn from_estimates(estimates: Estimates) -> Option<Self> {
        Some(estimates)
    }
}

pub(crate) fn with_controls(estimates: Estimates, exact: &[f64]) -> Result<Estimates, Error> {
    if exact.is_empty() { Ok(estimates) } else { estimates.controlled(exact) }
}

pub(crate) fn answer<A: Answer>(estimates: Estimates) -> Result<A, Error> {
    let is_finite = |part: &Estimate| part.value().is_finite() && part.std_error().is_finite();
    if estimates.iter().all(is_finite) {
        answer_of_any_size(estimates)
    } else {
        Err(Error::Overflow)
    }
}

pub(crate) fn answer_of_any_size<A: Answer>(estimates: Estimates) -> Result<A, Error> {
    let got = estimates.len();
    A::from_estimates(estimates).ok_or(Error::Size {
        name: "the number of outputs",
        expected: 1,
        got,
    })
}
