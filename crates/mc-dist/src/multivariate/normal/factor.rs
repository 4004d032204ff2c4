//! The forms in which a covariance matrix is factorised.

use ndarray::{Array2, ArrayView2};

use super::factor_model::FactorModel;
use crate::Error;
use crate::error::check_matrices;
use crate::linear::{LinearMap, Matrix, principal_factor};
use crate::numerics::cholesky::Cholesky;

/// A column of a factor counts as 0 below this share of the longest. It is the square root of the
/// rounding in an eigenvalue.
const NEGLIGIBLE: f64 = 1e-7;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Factor {
    /// Draws come from `product`, which is the Cholesky factor or a rotation of it.
    Dense {
        cholesky: Cholesky,
        product: Matrix,
    },
    /// Fewer common factors than coordinates, and nothing else.
    LowRank {
        product: Matrix,
        rank: usize,
    },
    LowRankPlusDiagonal(Box<FactorModel>),
}

impl Factor {
    pub fn cholesky(cholesky: Cholesky) -> Self {
        Self::Dense { product: Matrix::new(cholesky.factor()), cholesky }
    }

    pub fn principal_components(cholesky: Cholesky) -> Result<Self, Error> {
        check_matrices(6, cholesky.dimension)?;
        let product = Matrix::new(principal_factor(cholesky.factor()).view());
        Ok(Self::Dense { cholesky, product })
    }

    /// Factorises `loadings loadingsᵀ + diag(variances)`, without forming it if that can be
    /// avoided.
    pub fn of_loadings(loadings: ArrayView2<'_, f64>, variances: &[f64]) -> Result<Self, Error> {
        check_matrices(4, loadings.ncols().min(loadings.nrows()))?;
        if loadings.ncols() < loadings.nrows() && variances.iter().all(|&variance| variance == 0.0)
        {
            // The rank is that of the correlations, so that it does not depend on the units.
            let mut standardised = loadings.to_owned();
            for mut row in standardised.rows_mut() {
                row /= row.fold(f64::MIN_POSITIVE, |length, &x| libm::hypot(length, x));
            }
            let axes = principal_factor(standardised.view());
            let length = |j| axes.column(j).fold(0.0, |length, &x| libm::hypot(length, x));
            let rank = (0..axes.ncols()).filter(|&j| length(j) > NEGLIGIBLE * length(0)).count();
            return Ok(Self::LowRank {
                product: Matrix::new(principal_factor(loadings).view()),
                rank,
            });
        }
        if let Some(model) = FactorModel::new(loadings, variances)? {
            return Ok(Self::LowRankPlusDiagonal(Box::new(model)));
        }
        check_matrices(6, variances.len())?;
        let covariance = covariance_of(loadings, variances);
        Self::principal_components(Cholesky::new("covariance", covariance.view())?)
    }

    pub fn map(&self) -> &dyn LinearMap {
        match self {
            Self::Dense { product, .. } | Self::LowRank { product, .. } => product,
            Self::LowRankPlusDiagonal(model) => &**model,
        }
    }

    pub fn rank(&self) -> usize {
        match self {
            Self::LowRank { rank, .. } => *rank,
            _ => self.map().inputs(),
        }
    }

    /// Half the log determinant of the covariance. It has a meaning only at full rank.
    pub fn half_ln_det(&self) -> f64 {
        match self {
            Self::Dense { cholesky, .. } => cholesky.ln_det(),
            Self::LowRank { .. } => 0.0,
            Self::LowRankPlusDiagonal(model) => model.half_ln_det(),
        }
    }

    /// The Mahalanobis length of an offset from the mean, which it overwrites. It has a meaning
    /// only at full rank.
    pub fn mahalanobis(&self, offset: &mut [f64]) -> f64 {
        match self {
            Self::Dense { cholesky, .. } => cholesky.forward_substitute(cholesky.rank(), offset),
            Self::LowRank { .. } => f64::INFINITY,
            Self::LowRankPlusDiagonal(model) => model.mahalanobis(offset),
        }
    }
}

/// `loadings loadingsᵀ + diag(variances)`.
pub(super) fn covariance_of(loadings: ArrayView2<'_, f64>, variances: &[f64]) -> Array2<f64> {
    Array2::from_shape_fn([variances.len(); 2], |(i, j)| {
        let common: f64 = loadings.row(i).iter().zip(loadings.row(j)).map(|(x, y)| x * y).sum();
        common + if i == j { variances[i] } else { 0.0 }
    })
}
