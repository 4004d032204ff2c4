//! A target in unconstrained coordinates.

use super::layout::Layout;
use crate::error::same_size;
use crate::target::scratch;
use crate::{Constraint, Differentiable, Error, Rule, Target, UserError};

/// The most parameters, which keeps a mistaken count from asking for all the memory.
const MAX_PARAMETERS: f64 = 1e9;

/// A target in unconstrained coordinates, with the Jacobian included. The kernel inside a
/// [`Constrained`](crate::Constrained) sees this target, and you can also give it to other
/// samplers.
#[derive(Debug)]
pub struct Unconstrained<'a, T> {
    target: &'a T,
    layout: Layout<'a>,
    count: usize,
    dimension: usize,
}

impl<'a, T: Target> Unconstrained<'a, T> {
    /// Transforms a target whose parameters meet these constraints, in order.
    ///
    /// # Errors
    ///
    /// If a constraint is empty, or its bounds are out of order.
    pub fn new(target: &'a T, constraints: &'a [Constraint]) -> Result<Self, Error> {
        let layout = Layout(constraints);
        layout.check()?;
        Rule::AtMost(MAX_PARAMETERS).check("the number of parameters", layout.count() as f64)?;
        Ok(Self::of_checked(target, layout))
    }

    pub(super) fn of_checked(target: &'a T, layout: Layout<'a>) -> Self {
        Self { target, layout, count: layout.count(), dimension: layout.dimension() }
    }

    pub(super) fn check_sizes(&self, free: &[f64], parameters: &[f64]) -> Result<(), Error> {
        same_size("the number of parameters", self.count, parameters.len())?;
        same_size("the number of free coordinates", self.dimension, free.len())
    }

    /// The number of unconstrained coordinates: one for each parameter, minus one for each simplex.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The constrained parameters at an unconstrained position.
    ///
    /// # Errors
    ///
    /// If the position has the wrong dimension.
    pub fn parameters(&self, position: &[f64]) -> Result<Vec<f64>, Error> {
        let mut parameters = vec![0.0; self.count];
        self.constrain(position, &mut parameters).map(|_| parameters)
    }

    /// The unconstrained position of some parameters.
    ///
    /// # Errors
    ///
    /// If there is the wrong number of them, or they break a constraint.
    pub fn position(&self, parameters: &[f64]) -> Result<Vec<f64>, Error> {
        self.layout.free(parameters)
    }

    /// Transforms `u` to `x`. Returns the log Jacobian, or `None` if rounding has put `x` on a
    /// boundary.
    fn constrain(&self, u: &[f64], x: &mut [f64]) -> Result<Option<f64>, Error> {
        same_size("the number of free coordinates", self.dimension, u.len())?;
        Ok(Some(self.layout.constrain(u, x)).filter(|_| self.layout.holds(x)))
    }
}

impl<T: Target> Target for Unconstrained<'_, T> {
    fn ln_density(&self, u: &[f64]) -> Result<f64, UserError> {
        scratch::with(self.count, |x| match self.constrain(u, x)? {
            Some(ln_jacobian) => Ok(self.target.ln_density(x)? + ln_jacobian),
            None => Ok(f64::NEG_INFINITY),
        })
    }

    fn inverse_temperature(&self) -> f64 {
        self.target.inverse_temperature()
    }

    fn is_conditional(&self) -> bool {
        self.target.is_conditional()
    }
}

impl<T: Differentiable> Differentiable for Unconstrained<'_, T> {
    fn ln_density_and_gradient(&self, u: &[f64], gradient: &mut [f64]) -> Result<f64, UserError> {
        same_size("the length of the gradient", u.len(), gradient.len())?;
        scratch::with(2 * self.count, |space| {
            let (x, grad_x) = space.split_at_mut(self.count);
            let Some(ln_jacobian) = self.constrain(u, x)? else {
                gradient.fill(0.0);
                return Ok(f64::NEG_INFINITY);
            };
            let ln_density = self.target.ln_density_and_gradient(x, grad_x)?;
            self.layout.chain_rule(u, x, grad_x, gradient);
            Ok(ln_density + ln_jacobian)
        })
    }
}
