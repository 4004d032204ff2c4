//! A covariance of the form `B Bᵀ + D`, with few columns in `B` and a positive diagonal `D`.
//!
//! The usual draw `B z + √D e` takes more normal variables than a point has coordinates, so it
//! gives no map from the unit cube. This one takes as many, at about the same cost. Let `H [R; 0]`
//! be the Householder QR factorisation of `D^(-1/2) B`. Then the covariance is `√D H diag(I + R Rᵀ,
//! I) Hᵀ √D`, and only the small block needs a factor. The first variables drive the common
//! factors.
//!
//! `H` is kept as `I - W Yᵀ`: see Bischof and Van Loan (1987), "The WY representation for products
//! of Householder matrices", <https://doi.org/10.1137/0908009>.

use mc_rng::fearless_simd::prelude::*;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::Error;
use crate::linear::{LinearMap, Matrix, Row, Rows, principal_factor};
use crate::numerics::cholesky::Cholesky;
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// The greatest ratio of a loading to its coordinate's specific standard deviation. The ratio
/// multiplies the rounding errors of the other coordinates, and its square those of the small
/// block.
const MAX_RATIO: f64 = 1e4;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct FactorModel {
    /// The diagonal of `√D`.
    scales: Vec<f64>,
    /// The factor of `I + R Rᵀ`, for the density, and its principal components, for draws.
    block: Cholesky,
    block_components: Matrix,
    /// `Yᵀ` and `Wᵀ`, for the density.
    reflectors: Array2<f64>,
    w_columns: Array2<f64>,
    /// `Yᵀ` and `-W`, for draws.
    project: Matrix,
    expand: Matrix,
}

fn dot(left: ArrayView1<'_, f64>, right: ArrayView1<'_, f64>) -> f64 {
    left.iter().zip(right).map(|(x, y)| x * y).sum()
}

impl FactorModel {
    /// `None` if the form does not suit these values, so that the whole covariance must be
    /// factorised.
    pub fn new(loadings: ArrayView2<'_, f64>, variances: &[f64]) -> Result<Option<Self>, Error> {
        let (dimension, rank) = loadings.dim();
        let scales: Vec<f64> = variances.iter().map(|variance| variance.sqrt()).collect();
        // Row j is column j of D^(-1/2) B, and the reflections turn it into column j of R.
        let mut columns =
            Array2::from_shape_fn((rank, dimension), |(j, i)| loadings[[i, j]] / scales[i]);
        if rank >= dimension || !columns.iter().all(|ratio| ratio.abs() <= MAX_RATIO) {
            return Ok(None);
        }
        let (mut reflectors, mut w_columns) =
            (Array2::zeros(columns.dim()), Array2::zeros(columns.dim()));
        for j in 0..rank {
            // The unit vector whose reflection clears column j below its diagonal. A column this
            // small adds nothing to the identity, and its square could underflow.
            let mut householder = columns.row(j).to_owned();
            householder.iter_mut().take(j).for_each(|x| *x = 0.0);
            let length = dot(householder.view(), householder.view()).sqrt();
            if length < 1e-100 {
                continue;
            }
            householder[j] += length.copysign(householder[j]);
            householder /= dot(householder.view(), householder.view()).sqrt();
            for mut column in columns.rows_mut().into_iter().skip(j) {
                let along = dot(column.view(), householder.view());
                column.scaled_add(-2.0 * along, &householder);
            }
            // The new column of W is twice the earlier reflections applied to that vector.
            let mut w_column = 2.0 * &householder;
            for i in 0..j {
                w_column.scaled_add(
                    -2.0 * dot(reflectors.row(i), householder.view()),
                    &w_columns.row(i),
                );
            }
            reflectors.row_mut(j).assign(&householder);
            w_columns.row_mut(j).assign(&w_column);
        }
        let covariance = Array2::from_shape_fn((rank, rank), |(i, j)| {
            f64::from(i == j) + dot(columns.column(i), columns.column(j))
        });
        let block = Cholesky::new("covariance", covariance.view())?;
        Ok((block.rank() == rank).then(|| Self {
            block_components: Matrix::new(principal_factor(block.factor()).view()),
            project: Matrix::new(reflectors.view()),
            expand: Matrix::new((-&w_columns).t()),
            scales,
            block,
            reflectors,
            w_columns,
        }))
    }

    /// Half the log determinant of the covariance.
    pub fn half_ln_det(&self) -> f64 {
        self.block.ln_det() + self.scales.iter().map(|&scale| libm::log(scale)).sum::<f64>()
    }

    /// The Mahalanobis length of an offset from the mean.
    pub fn mahalanobis(&self, offset: &[f64]) -> f64 {
        let scaled: Array1<f64> =
            offset.iter().zip(&self.scales).map(|(x, scale)| x / scale).collect();
        let mut reflected = scaled.clone();
        for (reflector, w_column) in self.reflectors.rows().into_iter().zip(self.w_columns.rows()) {
            reflected.scaled_add(-dot(w_column, scaled.view()), &reflector);
        }
        let (rank, mut all) = (self.block.rank(), reflected.to_vec());
        let common = self.block.forward_substitute(rank, &mut all[..rank]);
        all[rank..].iter().fold(common, |length, &x| libm::hypot(length, x))
    }
}

impl LinearMap for FactorModel {
    fn inputs(&self) -> usize {
        self.scales.len()
    }

    fn outputs(&self) -> usize {
        self.scales.len()
    }

    fn apply(&self, input: &mut [Row], output: &mut [Row], scratch: &mut Rows) {
        let (dimension, common) = (self.scales.len(), scratch.get(self.block.rank()));
        for (input, output) in input.chunks_mut(dimension).zip(output.chunks_mut(dimension)) {
            self.block_components.multiply(input, common);
            input[..common.len()].copy_from_slice(common);
            self.project.multiply(input, common);
            self.expand.multiply(common, output);
            dispatch_fused!(simd => for ((row, specific), &scale) in output.iter_mut().zip(&*input).zip(&self.scales) {
                let specific = Vector::load_array_ref(simd, specific) * scale;
                Vector::load_array_ref(simd, row).fma(scale, specific).store_array(row);
            });
        }
    }
}
