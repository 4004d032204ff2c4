//! Cholesky factors, applied in vector registers with the same bits at every SIMD level.

use fearless_simd::{dispatch, f64x8, prelude::*};
use mc_rng::SimdLevel;
use nalgebra::{DMatrix, DVector};

/// Distances are computed for this many points at a time.
pub(super) const LANES: usize = 16;
/// One coordinate of that many points. A tile has one for each coordinate.
pub(super) type Row = [[f64; 8]; 2];
pub(super) const EMPTY_ROW: Row = [[0.0; 8]; 2];

/// The lower Cholesky factor of a scale matrix.
#[derive(Clone)]
pub(super) struct Factor {
    pub diagonal: Vec<f64>,
    /// The entries below the diagonal, column by column. It is empty for a diagonal matrix.
    pub below: Vec<f64>,
}

impl Factor {
    pub fn to_matrix(&self) -> DMatrix<f64> {
        let mut lower = DMatrix::from_diagonal(&DVector::from_column_slice(&self.diagonal));
        for j in 0..self.diagonal.len() {
            (j + 1..).zip(self.column(j)).for_each(|(i, &entry)| lower[(i, j)] = entry);
        }
        lower
    }

    pub fn of_matrix(lower: &DMatrix<f64>) -> Self {
        let column = |j: usize| (j + 1..lower.nrows()).map(move |i| lower[(i, j)]);
        Self {
            diagonal: lower.diagonal().as_slice().to_vec(),
            below: (0..lower.nrows()).flat_map(column).collect(),
        }
    }

    /// The part of a column that lies below the diagonal.
    #[inline(always)]
    pub fn column(&self, index: usize) -> &[f64] {
        let dimension = self.diagonal.len();
        let first = index * (2 * dimension - index - 1) / 2;
        self.below.get(first..first + dimension - index - 1).unwrap_or_default()
    }

    /// The squared lengths of a tile of points, less the centre, after the inverse of the factor.
    pub fn squared_distances(&self, centre: &[f64], tile: &[Row], rest: &mut [Row]) -> Row {
        dispatch!(SimdLevel::token(), simd => self.solve_tile(simd, centre, tile, rest))
    }

    /// This is forward substitution, a column at a time.
    #[inline(always)]
    fn solve_tile<S: Simd>(&self, simd: S, centre: &[f64], tile: &[Row], rest: &mut [Row]) -> Row {
        for ((rest, row), &centre) in rest.iter_mut().zip(tile).zip(centre) {
            for half in 0..2 {
                (f64x8::load_array_ref(simd, &row[half]) - centre).store_array(&mut rest[half]);
            }
        }
        let mut squares = [f64x8::splat(simd, 0.0); 2];
        for (index, pivot) in self.diagonal.iter().enumerate() {
            let [first, second] = &rest[index];
            let inverse = pivot.recip();
            let solved = [
                f64x8::load_array_ref(simd, first) * inverse,
                f64x8::load_array_ref(simd, second) * inverse,
            ];
            squares = [squares[0] + solved[0] * solved[0], squares[1] + solved[1] * solved[1]];
            for (row, &entry) in rest[index + 1..].iter_mut().zip(self.column(index)) {
                for half in 0..2 {
                    (f64x8::load_array_ref(simd, &row[half]) - solved[half] * entry)
                        .store_array(&mut row[half]);
                }
            }
        }
        let mut result = EMPTY_ROW;
        squares[0].store_array(&mut result[0]);
        squares[1].store_array(&mut result[1]);
        result
    }

    /// The matrix in bands of eight rows, each of them column by column up to its last diagonal
    /// entry. It is empty if the matrix is diagonal, or too small to gain from vector registers.
    pub fn bands(&self) -> Vec<[f64; 8]> {
        let dimension = self.diagonal.len();
        if self.below.is_empty() || dimension < 6 {
            return Vec::new();
        }
        let lower = &self.to_matrix();
        let band = |first: usize| {
            let entries = move |j| {
                std::array::from_fn(
                    |i| if first + i < dimension { lower[(first + i, j)] } else { 0.0 },
                )
            };
            (0..dimension.min(first + 8)).map(entries)
        };
        (0..dimension).step_by(8).flat_map(band).collect()
    }
}

/// Multiplies a vector by `spread` and by a matrix in [bands](Factor::bands), the last band first.
#[inline(always)]
pub(super) fn multiply_by_bands<S: Simd>(
    simd: S,
    mut bands: &[[f64; 8]],
    vector: &mut [f64],
    spread: f64,
) {
    for first in (0..vector.len()).step_by(8).rev() {
        let end = vector.len().min(first + 8);
        let (earlier, band) = bands.split_at(bands.len() - end);
        let mut sum = f64x8::splat(simd, 0.0);
        for (column, &value) in band.iter().zip(&*vector) {
            sum += f64x8::load_array_ref(simd, column) * value;
        }
        let mut result = [0.0; 8];
        (sum * spread).store_array(&mut result);
        vector[first..end].iter_mut().zip(result).for_each(|(x, value)| *x = value);
        bands = earlier;
    }
}

/// Fills a tile with up to [`LANES`] points, and returns their number.
pub(super) fn load(points: &[f64], tile: &mut [Row]) -> usize {
    for (lane, point) in (0..LANES).zip(points.chunks_exact(tile.len())) {
        tile.iter_mut().zip(point).for_each(|(row, &x)| row.as_flattened_mut()[lane] = x);
    }
    points.len() / tile.len()
}
