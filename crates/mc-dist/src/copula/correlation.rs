//! Checking a correlation matrix, and mending one.

use mc_rng::Rule;
use nalgebra::{DMatrix, Dyn, SymmetricEigen};
use ndarray::{Array1, Array2, ArrayView2, CowArray, Ix2};

use crate::error::{check_matrices, same_size};
use crate::{Error, MultivariateNormal};

/// An entry may be this far from its valid values, as for a covariance.
const TOLERANCE: f64 = 1e-8;
/// The least eigenvalue of a mended matrix, which gives its copula a density.
const LEAST_EIGENVALUE: f64 = 1e-8;
/// The projections usually settle in a few dozen iterations. The result is valid in any case.
const MAX_ITERATIONS: usize = 1_000;
/// An error names at most this many variables.
const MAX_NAMED: usize = 6;

/// Checks all that can be seen in single entries.
pub(super) fn check_entries(matrix: ArrayView2<'_, f64>) -> Result<(), Error> {
    check_square(matrix)?;
    for ((row, column), &value) in matrix.indexed_iter() {
        let rule = match () {
            _ if row == column && (value - 1.0).abs() > TOLERANCE => "1 on the diagonal",
            _ if value.abs() > 1.0 + TOLERANCE => "from -1 to 1",
            _ if (value - matrix[[column, row]]).abs() > TOLERANCE => {
                "the same on both sides of the diagonal"
            }
            _ => continue,
        };
        return Err(Error::CorrelationEntry { rule, row, column, value });
    }
    Ok(())
}

fn check_square(matrix: ArrayView2<'_, f64>) -> Result<(), Error> {
    if matrix.is_empty() {
        return Err(Error::Empty { name: "correlation" });
    }
    same_size("the number of columns", matrix.nrows(), matrix.ncols())?;
    check_matrices(6, matrix.nrows())?;
    Ok(Rule::Finite.check_each("correlation", matrix)?)
}

/// The standard normal distribution with this correlation matrix.
pub(super) fn normal(matrix: ArrayView2<'_, f64>) -> Result<MultivariateNormal, Error> {
    check_entries(matrix)?;
    MultivariateNormal::new(Array1::zeros(matrix.nrows()), matrix).map_err(|error| match error {
        Error::Covariance { .. } => contradiction(matrix).unwrap_or(error),
        other => other,
    })
}

/// Names the variables that weigh most in the combination whose variance would be most negative.
fn contradiction(matrix: ArrayView2<'_, f64>) -> Option<Error> {
    let eigen = decompose(symmetric_part(matrix))?;
    let (index, least_eigenvalue) = eigen.eigenvalues.argmin();
    let weights = eigen.eigenvectors.column(index).abs();
    let mut variables: Vec<usize> =
        (0..weights.len()).filter(|&i| weights[i] > 0.2 * weights.max()).collect();
    variables.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    variables.truncate(MAX_NAMED);
    variables.sort_unstable();
    Some(Error::ContradictoryCorrelations { variables, least_eigenvalue })
}

fn symmetric_part(matrix: ArrayView2<'_, f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.nrows(), |i, j| matrix[[i, j]].midpoint(matrix[[j, i]]))
}

fn decompose(matrix: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    let limit = 100 * matrix.nrows();
    matrix.try_symmetric_eigen(f64::EPSILON, limit)
}

/// Returns the correlation matrix that is nearest to a matrix, by the sum of the squared changes.
/// Correlations that were judged or measured one pair at a time often need that. Its eigenvalues
/// are about 1e-8 or more, so its copulas have densities.
///
/// ```
/// use mc_dist::{Copula, nearest_correlation, ndarray::array};
///
/// let judged = array![[1.0, 1.0, 0.0], [1.0, 1.0, 1.0], [0.0, 1.0, 1.0]];
/// assert!(Copula::gaussian(&judged).is_err());
/// let mended = nearest_correlation(&judged)?;
/// assert!((mended[[0, 1]] - 0.7607).abs() < 1e-4 && Copula::gaussian(&mended).is_ok());
/// # Ok::<(), mc_dist::Error>(())
/// ```
///
/// The method is the alternating projections of Higham (2002),
/// <https://doi.org/10.1093/imanum/22.3.329>. Each takes an eigendecomposition.
///
/// # Errors
///
/// If the matrix is empty or not square, or an entry is not within ±2.
#[doc(alias("nearPD", "corr_nearest", "nearcorr"))]
pub fn nearest_correlation<'a>(
    matrix: impl Into<CowArray<'a, f64, Ix2>>,
) -> Result<Array2<f64>, Error> {
    let matrix = matrix.into();
    check_square(matrix.view())?;
    Rule::AtLeast(-2.0).check_each("correlation", &matrix)?;
    Rule::AtMost(2.0).check_each("correlation", &matrix)?;
    // With Dykstra's correction, the matrix that is projected changes only on its diagonal.
    let mut shifted = symmetric_part(matrix.view());
    shifted.fill_diagonal(1.0);
    let mut definite = DMatrix::identity(matrix.nrows(), matrix.nrows());
    for _ in 0..MAX_ITERATIONS {
        let Some(eigen) = decompose(shifted.clone()) else { break };
        definite.copy_from(&shifted);
        for (vector, &value) in eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues) {
            if value < LEAST_EIGENVALUE {
                definite.ger(LEAST_EIGENVALUE - value, &vector, &vector, 1.0);
            }
        }
        let shortfalls = definite.diagonal().map(|entry| 1.0 - entry);
        if shortfalls.amax() < 1e-11 {
            break;
        }
        shifted.set_diagonal(&(shifted.diagonal() + shortfalls));
    }
    // Scaling the diagonal to 1 keeps the matrix definite.
    Ok(Array2::from_shape_fn(matrix.dim(), |(i, j)| {
        let scale = (definite[(i, i)] * definite[(j, j)]).sqrt();
        if i == j { 1.0 } else { definite[(i.max(j), i.min(j))] / scale }
    }))
}
