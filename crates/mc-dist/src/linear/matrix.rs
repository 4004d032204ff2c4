//! A blocked matrix product.
//!
//! The matrix is packed in panels of a few rows, and the sums of one panel and one tile stay in
//! registers, as in Goto and van de Geijn (2008), "Anatomy of high-performance matrix
//! multiplication", <https://doi.org/10.1145/1356052.1356053>. Unlike there, no sum is ever split,
//! so each is a plain chain of fused multiply-adds from the first column on.

use mc_rng::SimdLevel;
use mc_rng::fearless_simd::prelude::*;
use nalgebra::DMatrix;
use ndarray::{Array2, ArrayView2};

use super::{LinearMap, Row, Rows};
use crate::vector::lanes::{Fused, Vector, dispatch_fused};

/// The rows of a panel. With AVX2, their sums take 12 of the 16 registers.
const PANEL: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matrix {
    height: usize,
    width: usize,
    panels: Vec<Panel>,
}

#[derive(Clone, Debug, PartialEq)]
struct Panel {
    /// The last panel repeats a row if it has too few.
    rows: [usize; PANEL],
    /// The entries of these rows, up to the last column in which one is not 0.
    columns: Vec<[f64; PANEL]>,
}

impl Matrix {
    pub(crate) fn new(matrix: ArrayView2<'_, f64>) -> Self {
        // Rows of about the same length share a panel. So a triangular matrix takes half the work,
        // even if its rows are out of order.
        let length = |row: ndarray::ArrayView1<'_, f64>| {
            row.iter().rposition(|&x| x != 0.0).map_or(0, |last| last + 1)
        };
        let mut order: Vec<_> = matrix.rows().into_iter().map(length).zip(0..).collect();
        order.sort_unstable();
        let panel = |members: &[(usize, usize)]| {
            let rows = std::array::from_fn(|i| members[i.min(members.len() - 1)].1);
            let length = members[members.len() - 1].0;
            Panel { rows, columns: (0..length).map(|j| rows.map(|i| matrix[[i, j]])).collect() }
        };
        let panels = order.chunks(PANEL).map(panel).collect();
        Self { height: matrix.nrows(), width: matrix.ncols(), panels }
    }

    /// Multiplies each tile of `input` by the matrix.
    pub(crate) fn multiply(&self, input: &[Row], output: &mut [Row]) {
        // With AVX-512 a row is one register, and it takes the sums of two tiles to keep the
        // multipliers busy.
        let is_paired = SimdLevel::current() == SimdLevel::Avx512;
        let paired = if is_paired { output.len() / (2 * self.height) * 2 } else { 0 };
        let (pairs, singles) = output.split_at_mut(paired * self.height);
        dispatch_fused!(simd => for panel in &self.panels {
            for (pair, output) in pairs.chunks_exact_mut(2 * self.height).enumerate() {
                let inputs = [2 * pair, 2 * pair + 1].map(|tile| &input[tile * self.width..]);
                panel.multiply(simd, inputs, output);
            }
            for (tile, output) in (paired..).zip(singles.chunks_exact_mut(self.height)) {
                panel.multiply(simd, [&input[tile * self.width..]], output);
            }
        });
    }
}

impl Panel {
    #[inline(always)]
    fn multiply<S: Simd, const TILES: usize>(
        &self,
        simd: S,
        inputs: [&[Row]; TILES],
        outputs: &mut [Row],
    ) {
        let (length, height) = (self.columns.len(), outputs.len() / TILES);
        let (mut inputs, mut sums) = (inputs, [[Vector::splat(simd, 0.0); PANEL]; TILES]);
        inputs.iter_mut().for_each(|input| *input = &input[..length]);
        for (column, entries) in self.columns.iter().enumerate() {
            for tile in 0..TILES {
                let row = Vector::load_array_ref(simd, &inputs[tile][column]);
                for i in 0..PANEL {
                    sums[tile][i] = row.fma(entries[i], sums[tile][i]);
                }
            }
        }
        for tile in 0..TILES {
            for i in 0..PANEL {
                sums[tile][i].store_array(&mut outputs[tile * height + self.rows[i]]);
            }
        }
    }
}

impl LinearMap for Matrix {
    fn inputs(&self) -> usize {
        self.width
    }

    fn outputs(&self) -> usize {
        self.height
    }

    fn apply(&self, input: &mut [Row], output: &mut [Row], _: &mut Rows) {
        self.multiply(input, output);
    }
}

/// Rotates a factor of a covariance matrix, so that its columns are the principal components, each
/// times its standard deviation, largest first.
///
/// A rotation leaves the covariance as it is, however inexact the eigenvectors are. Taking them
/// from the covariance itself would lose a coordinate whose variance is far below the others'.
pub(crate) fn principal_factor(factor: ArrayView2<'_, f64>) -> Array2<f64> {
    let (unit, rank) = (factor.fold(0.0, |largest, x| x.abs().max(largest)), factor.ncols());
    if unit == 0.0 {
        return factor.to_owned();
    }
    let mut gram = Array2::<f64>::zeros((rank, rank));
    for row in factor.rows() {
        let row = &row / unit;
        gram.outer_iter_mut().zip(&row).for_each(|(mut sums, &x)| sums.scaled_add(x, &row));
    }
    // The matrix is finite and symmetric, for which the QR iteration always converges.
    let eigen = DMatrix::from_fn(rank, rank, |i, j| gram[[i, j]]).symmetric_eigen();
    let mut order: Vec<usize> = (0..rank).collect();
    order.sort_by(|&i, &j| eigen.eigenvalues[j].total_cmp(&eigen.eigenvalues[i]));
    let rotation = Array2::from_shape_fn((rank, rank), |(i, j)| eigen.eigenvectors[(i, order[j])]);
    let mut rotated = Array2::<f64>::zeros(factor.dim());
    for (mut sums, row) in rotated.outer_iter_mut().zip(factor.rows()) {
        row.iter().zip(rotation.rows()).for_each(|(&x, axis)| sums.scaled_add(x, &axis));
    }
    // The entry of the greatest size in each column is made positive.
    for mut column in rotated.columns_mut() {
        let largest = column.fold(0.0, |best: f64, &x| if x.abs() > best.abs() { x } else { best });
        column *= largest.signum();
    }
    rotated
}
