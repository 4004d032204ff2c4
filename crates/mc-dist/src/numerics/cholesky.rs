//! The Cholesky factor of a covariance matrix that may be singular.
//!
//! It uses complete pivoting, as in Higham (1990), "Analysis of the Cholesky decomposition of a
//! semi-definite matrix". Here the pivots are chosen on the correlation matrix.

use mc_rng::Rule;
use mc_rng::fearless_simd::prelude::*;
use ndarray::{Array2, ArrayView2};

use crate::Error;
use crate::error::{check_matrices, same_size};
use crate::linear::Row;
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// How far, in correlation, a matrix may be from symmetric and semidefinite. It is chosen near the
/// square root of the machine epsilon.
const TOLERANCE: f64 = 1e-8;

/// Columns whose outer products sum to the matrix, by Cholesky's method with pivoting. Each column
/// is 0 at the pivots of those before it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cholesky {
    pub(crate) dimension: usize,
    pub(crate) pivots: Vec<usize>,
    /// One column after another.
    columns: Vec<f64>,
}

impl Cholesky {
    pub(crate) fn new(name: &'static str, matrix: ArrayView2<'_, f64>) -> Result<Self, Error> {
        Self::pivoting_first_on(name, matrix, &[])
    }

    /// Factorises the matrix, taking pivots from `first` for as long as those have variance left.
    pub(crate) fn pivoting_first_on(
        name: &'static str,
        matrix: ArrayView2<'_, f64>,
        first: &[usize],
    ) -> Result<Self, Error> {
        let dimension = matrix.nrows();
        same_size("the number of columns", dimension, matrix.ncols())?;
        check_matrices(3, dimension)?;
        Rule::Finite.check_each(name, matrix)?;
        Rule::NonNegative.check_each("variance", matrix.diag())?;
        // Working with correlations makes the rank independent of each coordinate's unit.
        let scales = matrix.diag().mapv(f64::sqrt);
        let correlation = |i: usize, j: usize| {
            if matrix[[i, j]] == 0.0 { 0.0 } else { matrix[[i, j]] / scales[i] / scales[j] }
        };
        let mut rest = Array2::from_shape_fn((dimension, dimension), |(i, j)| {
            correlation(i, j).midpoint(correlation(j, i))
        });
        check("semidefinite", &rest.mapv(|entry| (entry.abs() - 1.0).max(0.0)))?;
        let asymmetry = |(i, j)| correlation(i, j) - correlation(j, i);
        check("symmetric", &Array2::from_shape_fn(rest.dim(), asymmetry))?;

        let rounding = 8.0 * f64::EPSILON * dimension as f64;
        let mut factor = Self { dimension, pivots: Vec::new(), columns: Vec::new() };
        loop {
            // The pivot is the coordinate with the most variance left, unless that is only
            // rounding.
            let best = |among: &mut dyn Iterator<Item = usize>| {
                among
                    .filter(|&i| rest[[i, i]] > rounding)
                    .reduce(|i, j| if rest[[j, j]] > rest[[i, i]] { j } else { i })
            };
            let Some(pivot) =
                best(&mut first.iter().copied()).or_else(|| best(&mut (0..dimension)))
            else {
                break;
            };
            // Take the pivot's column, and subtract its outer product from the rest.
            let column = &rest.row(pivot) / rest[[pivot, pivot]].sqrt();
            for (mut row, &entry) in
                rest.outer_iter_mut().zip(&column).filter(|(_, entry)| **entry != 0.0)
            {
                row.scaled_add(-entry, &column);
                row[pivot] = 0.0;
            }
            rest.row_mut(pivot).fill(0.0);
            factor.pivots.push(pivot);
            factor.columns.extend(column * &scales);
        }
        check("semidefinite", &rest)?;
        Ok(factor)
    }

    pub(crate) fn rank(&self) -> usize {
        self.pivots.len()
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.columns.chunks(self.dimension)
    }

    /// The factor as a matrix, with a row for each coordinate.
    pub(crate) fn factor(&self) -> ArrayView2<'_, f64> {
        let transposed = ArrayView2::from_shape((self.rank(), self.dimension), &self.columns);
        transposed.expect("there is a whole column for each pivot").reversed_axes()
    }

    /// Returns the squared Mahalanobis lengths of a tile of offsets, which it overwrites. The
    /// factor must have full rank.
    pub(crate) fn squared_lengths(&self, offsets: &mut [Row]) -> Row {
        dispatch_fused!(simd => {
            let mut squares = Vector::splat(simd, 0.0);
            for (done, (column, &pivot)) in self.columns().zip(&self.pivots).enumerate() {
                let weight = Vector::load_array_ref(simd, &offsets[pivot]) / column[pivot];
                squares = weight.fma(weight, squares);
                for &i in &self.pivots[done + 1..] {
                    let offset = Vector::load_array_ref(simd, &offsets[i]);
                    weight.fma(-column[i], offset).store_array(&mut offsets[i]);
                }
            }
            squares.to_array()
        })
    }

    /// Solves for the weights of the first `count` columns, and subtracts their product from
    /// `offset`. Returns the Euclidean norm of the weights.
    pub(crate) fn forward_substitute(&self, count: usize, offset: &mut [f64]) -> f64 {
        self.columns().zip(&self.pivots).take(count).fold(0.0, |length, (column, &pivot)| {
            let weight = offset[pivot] / column[pivot];
            offset.iter_mut().zip(column).for_each(|(x, entry)| *x -= weight * entry);
            libm::hypot(length, weight)
        })
    }

    /// The log determinant of the factor, which is half that of the matrix.
    pub(crate) fn ln_det(&self) -> f64 {
        self.columns().zip(&self.pivots).map(|(column, &pivot)| libm::log(column[pivot])).sum()
    }

    /// The factor of the coordinates that are kept, without the first `count` columns.
    pub(crate) fn restrict(&self, count: usize, kept: &[usize]) -> Self {
        let pivots =
            self.pivots[count..].iter().map(|pivot| kept.partition_point(|i| i < pivot)).collect();
        let columns =
            self.columns().skip(count).flat_map(|column| kept.iter().map(|&i| column[i])).collect();
        Self { dimension: kept.len(), pivots, columns }
    }

    pub(crate) fn matrix(&self) -> Array2<f64> {
        Array2::from_shape_fn([self.dimension; 2], |(i, j)| {
            self.columns().fold(0.0, |sum, column| sum + column[i] * column[j])
        })
    }
}

fn check(rule: &'static str, excesses: &Array2<f64>) -> Result<(), Error> {
    let wrong =
        excesses.indexed_iter().find(|(_, excess)| excess.is_nan() || excess.abs() > TOLERANCE);
    wrong.map_or(Ok(()), |((row, column), &excess)| {
        Err(Error::Covariance { rule, row, column, excess })
    })
}
