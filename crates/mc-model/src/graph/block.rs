//! Operations that take a whole vector at once, and bring their own derivatives.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{TailFamily, linear_algebra as algebra};

/// A function of your own, from a vector to a vector, with its derivative. Use it through
/// [`Expr::apply`](crate::Expr::apply). For a function of one number there is
/// [`Expr::map`](crate::Expr::map).
///
/// It must give the same result whenever it has the same inputs. Where it is undefined, return NaN.
///
/// ```
/// use mc_model::{Operation, prelude::*};
///
/// struct Length;
///
/// impl Operation for Length {
///     fn outputs(&self, _inputs: usize) -> usize {
///         1
///     }
///
///     fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
///         outputs[0] = inputs[0].hypot(inputs[1]);
///     }
///
///     fn pull_back(&self, inputs: &[f64], outputs: &[f64], by_outputs: &[f64], by_inputs: &mut [f64]) {
///         for i in 0..2 {
///             by_inputs[i] += by_outputs[0] * inputs[i] / outputs[0];
///         }
///     }
/// }
///
/// let model = Model::new(|m| {
///     let place = m.parameters("place", 2, normal(0.0, 5.0));
///     m.observe("distance", &[3.0], normal(place.apply(Length), 1.0));
/// })?;
/// assert!(mc_model::mcmc::GradientCheck::at(&model, &[1.0, 2.0])?.passed());
/// # Ok::<(), mc_model::Error>(())
/// ```
#[doc(alias("custom_vjp", "Op"))]
pub trait Operation: Send + Sync + 'static {
    /// The number of outputs for this number of inputs.
    fn outputs(&self, inputs: usize) -> usize;

    /// Writes every output.
    fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]);

    /// The chain rule, or vector-Jacobian product. Given the derivatives of the log density in the
    /// outputs, it adds to `by_inputs` those in the inputs.
    fn pull_back(&self, inputs: &[f64], outputs: &[f64], by_outputs: &[f64], by_inputs: &mut [f64]);
}

/// A value that is compared by its address.
pub(crate) struct Shared<T: ?Sized>(pub Arc<T>);

impl<T: ?Sized> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> PartialEq for Shared<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T: ?Sized> Eq for Shared<T> {}

impl<T: ?Sized> Hash for Shared<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).cast::<()>().hash(state);
    }
}

/// Matrices are stored row by row, and several operands one after another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Block {
    CumulativeSum,
    /// The greatest element.
    Greatest,
    Cholesky {
        size: usize,
    },
    /// The product of a `height` by `inner` matrix and an `inner` by `width` one.
    MatrixProduct {
        height: usize,
        inner: usize,
        width: usize,
    },
    /// Takes a lower triangular matrix `L` and some vectors `b`, and solves `L x = b` for each.
    Solve {
        size: usize,
    },
    /// Takes `count` points and as many values of each shape. Gives the logarithms of the CDF at
    /// all points, and then of the survival function. `varying` says which of the three need
    /// derivatives.
    Tails {
        family: TailFamily,
        count: usize,
        varying: [bool; 3],
    },
    Own(Shared<dyn Operation>),
}

impl Block {
    pub fn outputs(&self, inputs: usize) -> usize {
        match *self {
            Self::CumulativeSum | Self::Cholesky { .. } => inputs,
            Self::Greatest => 1,
            Self::MatrixProduct { height, width, .. } => height * width,
            Self::Solve { size } => inputs - size * size,
            Self::Tails { count, .. } => 2 * count,
            Self::Own(ref operation) => operation.0.outputs(inputs),
        }
    }

    pub fn evaluate(&self, inputs: &[f64], outputs: &mut [f64]) {
        match *self {
            Self::CumulativeSum => {
                let mut total = 0.0;
                for (output, input) in outputs.iter_mut().zip(inputs) {
                    total += input;
                    *output = total;
                }
            }
            Self::Greatest => outputs[0] = inputs.iter().copied().fold(f64::NEG_INFINITY, f64::max),
            Self::Cholesky { size } => algebra::cholesky(size, inputs, outputs),
            Self::MatrixProduct { height, inner, .. } => {
                let (left, right) = inputs.split_at(height * inner);
                algebra::product(inner, left, right, outputs);
            }
            Self::Solve { size } => algebra::solve(size, inputs, outputs),
            Self::Tails { family, count, .. } => family.evaluate(count, inputs, outputs),
            Self::Own(ref operation) => operation.0.evaluate(inputs, outputs),
        }
    }

    /// Works as [`Operation::pull_back`] does, but may overwrite `by_outputs`.
    pub fn pull_back(
        &self,
        inputs: &[f64],
        outputs: &[f64],
        by_outputs: &mut [f64],
        by_inputs: &mut [f64],
    ) {
        match *self {
            Self::CumulativeSum => {
                let mut later = 0.0;
                for (by_input, by_output) in by_inputs.iter_mut().zip(by_outputs).rev() {
                    later += *by_output;
                    *by_input += later;
                }
            }
            Self::Greatest => {
                if let Some(index) = inputs.iter().position(|&x| x == outputs[0]) {
                    by_inputs[index] += by_outputs[0];
                }
            }
            Self::Cholesky { size } => {
                algebra::pull_back_cholesky(size, outputs, by_outputs, by_inputs)
            }
            Self::MatrixProduct { height, inner, .. } => {
                algebra::pull_back_product([height, inner], inputs, by_outputs, by_inputs);
            }
            Self::Solve { size } => {
                algebra::pull_back_solve(size, inputs, outputs, by_outputs, by_inputs)
            }
            Self::Tails { family, varying, .. } => {
                family.pull_back(varying, inputs, outputs, by_outputs, by_inputs)
            }
            Self::Own(ref operation) => {
                operation.0.pull_back(inputs, outputs, by_outputs, by_inputs)
            }
        }
    }
}
