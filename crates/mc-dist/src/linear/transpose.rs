//! Transposing a block of numbers.

use mc_rng::SimdLevel;
use mc_rng::fearless_simd::{dispatch, prelude::*};

use crate::bulk::LANES;
use crate::vector::lanes::columns;

/// A matrix in a slice, whose rows start `stride` apart.
pub(crate) struct Strided<T> {
    pub values: T,
    pub stride: usize,
}

/// Copies a matrix of this shape, so that its rows become columns.
pub(crate) fn transpose(shape: [usize; 2], source: Strided<&[f64]>, target: Strided<&mut [f64]>) {
    let [height, width] = shape;
    if height.min(width) >= LANES {
        dispatch!(SimdLevel::token(), simd => in_squares(simd, shape, source, target));
    } else if height < width {
        for (i, row) in source.values.chunks(source.stride).take(height).enumerate() {
            let slots = target.values[i..].iter_mut().step_by(target.stride);
            slots.zip(&row[..width]).for_each(|(slot, &x)| *slot = x);
        }
    } else {
        for (j, row) in target.values.chunks_mut(target.stride.max(1)).take(width).enumerate() {
            let column = source.values[j..].iter().step_by(source.stride);
            row[..height].iter_mut().zip(column).for_each(|(slot, &x)| *slot = x);
        }
    }
}

/// Transposes squares of eight by eight. The last square of a row or a column overlaps the one
/// before.
#[inline(always)]
fn in_squares<S: Simd>(
    simd: S,
    [height, width]: [usize; 2],
    source: Strided<&[f64]>,
    target: Strided<&mut [f64]>,
) {
    for top in (0..height).step_by(LANES).map(|top| top.min(height - LANES)) {
        let mut whole_rows = [source.values; LANES];
        for (i, row) in whole_rows.iter_mut().enumerate() {
            *row = &source.values[(top + i) * source.stride..][..width];
        }
        for left in (0..width).step_by(LANES).map(|left| left.min(width - LANES)) {
            let mut rows = [&[0.0; LANES]; LANES];
            for i in 0..LANES {
                rows[i] = whole_rows[i][left..].first_chunk().expect("it is eight before the end");
            }
            let (columns, mut place) = (columns(simd, rows), left * target.stride + top);
            for column in &columns {
                column.store_slice(&mut target.values[place..place + LANES]);
                place += target.stride;
            }
        }
    }
}
