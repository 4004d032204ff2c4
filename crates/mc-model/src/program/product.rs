//! The product of a constant matrix and a vector, and of its transpose.

use mc_rng::fearless_simd::prelude::*;

use super::rows::{LANES, Row, Vector, sum_of_lanes};
use super::workspace::Buffer;
use crate::graph::Columns;

/// The tiles that are worked on together. Their sums stay in registers, and do not wait for each
/// other.
const TOGETHER: usize = 4;

/// A matrix in tiles of eight rows. A tile has one [`Row`] of numbers for each column, so both
/// products read the matrix from its start to its end.
pub(super) struct Tiles {
    entries: Buffer,
    pub width: usize,
}

impl Tiles {
    pub fn new(matrix: &Columns) -> Self {
        let (height, width) = (matrix.height, matrix.iter().len());
        let mut entries = Buffer::new(height.next_multiple_of(LANES) * width);
        for (tile, rows) in
            entries.numbers().as_chunks_mut::<LANES>().0.chunks_mut(width).enumerate()
        {
            for (row, column) in rows.iter_mut().zip(matrix.iter()) {
                *row = std::array::from_fn(|lane| column[(tile * LANES + lane).min(height - 1)]);
            }
        }
        Self { entries, width }
    }

    #[inline(always)]
    pub fn multiply<S: Simd>(&self, simd: S, vector: &[f64], result: &mut [Row]) {
        let (groups, rest) = result.as_chunks_mut::<TOGETHER>();
        let (whole, last) = self.entries.rows().split_at(groups.len() * TOGETHER * self.width);
        for (tiles, result) in whole.chunks_exact(TOGETHER * self.width).zip(groups) {
            multiply(simd, tiles, vector, result);
        }
        for (tile, result) in last.chunks_exact(self.width).zip(rest) {
            multiply(simd, tile, vector, std::array::from_mut(result));
        }
    }

    /// Adds the product of the transpose and `source` to `target`. `sums` has a row for each
    /// column.
    #[inline(always)]
    pub fn add_transposed<S: Simd>(
        &self,
        simd: S,
        source: &[Row],
        sums: &mut [Row],
        target: &mut [f64],
    ) {
        let ((groups, rest), sums) = (source.as_chunks::<TOGETHER>(), &mut sums[..self.width]);
        let (whole, last) = self.entries.rows().split_at(groups.len() * TOGETHER * self.width);
        for (tiles, source) in whole.chunks_exact(TOGETHER * self.width).zip(groups) {
            accumulate(simd, tiles, source, sums);
        }
        for (tile, source) in last.chunks_exact(self.width).zip(rest) {
            accumulate(simd, tile, std::array::from_ref(source), sums);
        }
        // The sums are left at 0 for the next product.
        for (target, sum) in target.iter_mut().zip(sums) {
            *target += sum_of_lanes(Vector::load_array_ref(simd, sum));
            *sum = [0.0; LANES];
        }
    }
}

/// Splits some rows into tiles of this width.
#[inline(always)]
fn split<const COUNT: usize>(rows: &[Row], width: usize) -> [&[Row]; COUNT] {
    let mut tiles = [rows; COUNT];
    for (index, tile) in tiles.iter_mut().enumerate() {
        *tile = &rows[index * width..][..width];
    }
    tiles
}

#[inline(always)]
fn multiply<S: Simd, const COUNT: usize>(
    simd: S,
    tiles: &[Row],
    vector: &[f64],
    result: &mut [Row; COUNT],
) {
    let (tiles, mut sums) =
        (split::<COUNT>(tiles, vector.len()), [Vector::splat(simd, 0.0); COUNT]);
    for (column, &x) in vector.iter().enumerate() {
        for tile in 0..COUNT {
            sums[tile] += Vector::load_array_ref(simd, &tiles[tile][column]) * x;
        }
    }
    for tile in 0..COUNT {
        sums[tile].store_array(&mut result[tile]);
    }
}

#[inline(always)]
fn accumulate<S: Simd, const COUNT: usize>(
    simd: S,
    tiles: &[Row],
    source: &[Row; COUNT],
    sums: &mut [Row],
) {
    let (tiles, source) = (split::<COUNT>(tiles, sums.len()), *source);
    for (column, sum) in sums.iter_mut().enumerate() {
        let mut part = Vector::load_array_ref(simd, &tiles[0][column])
            * Vector::load_array_ref(simd, &source[0]);
        for tile in 1..COUNT {
            part += Vector::load_array_ref(simd, &tiles[tile][column])
                * Vector::load_array_ref(simd, &source[tile]);
        }
        (Vector::load_array_ref(simd, sum) + part).store_array(sum);
    }
}
