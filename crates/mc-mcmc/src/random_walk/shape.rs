//! The law of a random walk's steps.

use nalgebra::{DMatrix, DVector};

/// A step is `length * factor * z`, for standard normal `z`.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub(super) length: f64,
    factor: Factor,
}

#[derive(Clone, Debug)]
enum Factor {
    Diagonal(Vec<f64>),
    Lower(DMatrix<f64>),
}

impl Shape {
    pub(super) fn diagonal(std_devs: Vec<f64>) -> Self {
        Self { length: 1.0, factor: Factor::Diagonal(std_devs) }
    }

    /// `None` unless the matrix is positive definite.
    pub(super) fn with_covariance(covariance: DMatrix<f64>) -> Option<Self> {
        let lower = covariance.cholesky()?.unpack();
        lower
            .iter()
            .all(|entry| entry.is_finite())
            .then_some(Self { length: 1.0, factor: Factor::Lower(lower) })
    }

    pub(super) fn covariance(&self) -> DMatrix<f64> {
        let factor = match &self.factor {
            Factor::Diagonal(std_devs) => {
                DMatrix::from_diagonal(&DVector::from_column_slice(std_devs))
            }
            Factor::Lower(lower) => lower.clone(),
        } * self.length;
        // A matrix product may get a kernel chosen by CPU, if another crate turns that on.
        let mut covariance = DMatrix::zeros(factor.nrows(), factor.nrows());
        factor.column_iter().for_each(|column| covariance.ger(1.0, &column, &column, 1.0));
        covariance
    }

    /// About the size of a step in this parameter.
    pub(super) fn step(&self, parameter: usize) -> f64 {
        self.length
            * match &self.factor {
                Factor::Diagonal(std_devs) => std_devs[parameter],
                Factor::Lower(lower) => lower.row(parameter).amax(),
            }
    }

    #[inline]
    pub(super) fn propose(&self, from: &[f64], normals: &[f64], to: &mut [f64]) {
        // The step is summed apart from the position, so that it rounds the same way in both directions.
        match &self.factor {
            Factor::Diagonal(std_devs) => {
                to.iter_mut()
                    .zip(std_devs)
                    .zip(normals)
                    .for_each(|((step, std_dev), normal)| *step = std_dev * normal);
            }
            Factor::Lower(lower) => {
                to.fill(0.0);
                for (column, normal) in lower.as_slice().chunks(normals.len()).zip(normals) {
                    to.iter_mut().zip(column).for_each(|(step, entry)| *step += entry * normal);
                }
            }
        }
        to.iter_mut().zip(from).for_each(|(to, from)| *to = from + self.length * *to);
    }
}
