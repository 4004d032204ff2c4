//! Loops over whole rows of eight numbers.

use mc_rng::fearless_simd::{f64x8, prelude::*};

use super::steps::Span;

pub(super) const LANES: usize = 8;

pub(super) type Row = [f64; LANES];
pub(super) type Vector<S> = f64x8<S>;

/// The rows of a vector.
#[inline(always)]
pub(super) fn rows(buffer: &[f64], span: Span) -> &[Row] {
    buffer[span.start..span.start + span.room()].as_chunks().0
}

#[inline(always)]
pub(super) fn rows_mut(buffer: &mut [f64], span: Span) -> &mut [Row] {
    buffer[span.start..span.start + span.room()].as_chunks_mut().0
}

/// An operand that is read row by row. A scalar is the same in every row and lane.
#[derive(Clone, Copy)]
pub(super) enum Operand<'a, S: Simd> {
    Scalar(Vector<S>),
    Rows(S, &'a [Row]),
}

impl<'a, S: Simd> Operand<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, values: &'a [f64], span: Span) -> Self {
        match span.length {
            1 => Self::Scalar(Vector::splat(simd, values[span.start])),
            _ => Self::Rows(simd, rows(values, span)),
        }
    }

    #[inline(always)]
    pub fn row(self, index: usize) -> Vector<S> {
        match self {
            Self::Scalar(x) => x,
            Self::Rows(simd, rows) => Vector::load_array_ref(simd, &rows[index]),
        }
    }
}

/// Overwrites each row by a function of its index and its values.
#[inline(always)]
pub(super) fn update<S: Simd>(
    simd: S,
    rows: &mut [Row],
    function: impl Fn(usize, Vector<S>) -> Vector<S>,
) {
    for (index, row) in rows.iter_mut().enumerate() {
        function(index, Vector::load_array_ref(simd, row)).store_array(row);
    }
}

/// Overwrites each row by a function of its values and of two operands. Each case has a loop of its
/// own, with no branch in it.
#[inline(always)]
pub(super) fn combine<S: Simd>(
    simd: S,
    rows: &mut [Row],
    operands: [Operand<'_, S>; 2],
    function: impl Fn(Vector<S>, Vector<S>, Vector<S>) -> Vector<S>,
) {
    match operands {
        [Operand::Rows(_, a), Operand::Rows(_, b)] => {
            for (row, (a, b)) in rows.iter_mut().zip(a.iter().zip(b)) {
                function(load(simd, row), load(simd, a), load(simd, b)).store_array(row);
            }
        }
        [Operand::Rows(_, a), Operand::Scalar(b)] => {
            for (row, a) in rows.iter_mut().zip(a) {
                function(load(simd, row), load(simd, a), b).store_array(row);
            }
        }
        [Operand::Scalar(a), Operand::Rows(_, b)] => {
            for (row, b) in rows.iter_mut().zip(b) {
                function(load(simd, row), a, load(simd, b)).store_array(row);
            }
        }
        [Operand::Scalar(a), Operand::Scalar(b)] => {
            for row in rows {
                function(load(simd, row), a, b).store_array(row);
            }
        }
    }
}

/// Replaces the spare lanes in the last row of a vector of this length.
#[inline(always)]
pub(super) fn with_spare_lanes<S: Simd>(row: Vector<S>, length: usize, spare: f64) -> Vector<S> {
    let lanes = Vector::load_array(row.simd, [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    lanes.simd_le(((length - 1) % LANES) as f64).select(row, Vector::splat(row.simd, spare))
}

#[inline(always)]
pub(super) fn sum_of_lanes<S: Simd>(row: Vector<S>) -> f64 {
    let (low, high) = row.split();
    let (low, high) = (low + high).split();
    let [even, odd] = (low + high).to_array();
    even + odd
}

/// Sums a vector of this length, given a function for its rows.
#[inline(always)]
pub(super) fn sum<S: Simd>(length: usize, row: impl Fn(usize) -> Vector<S>) -> f64 {
    let last = (length - 1) / LANES;
    let mut total = with_spare_lanes(row(last), length, 0.0);
    for index in 0..last {
        total += row(index);
    }
    sum_of_lanes(total)
}

/// Multiplies adjoints by slopes. A factor of 0 gives 0, whatever the other is. So no gradient
/// becomes NaN through the branch of a `select` that is not taken, a spare lane, or a datum of 0
/// under a root.
#[inline(always)]
pub(super) fn chain<S: Simd>(adjoints: Vector<S>, slopes: Vector<S>) -> Vector<S> {
    (adjoints.simd_eq(0.0) | slopes.simd_eq(0.0))
        .select(Vector::splat(slopes.simd, 0.0), adjoints * slopes)
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &Row) -> Vector<S> {
    Vector::load_array_ref(simd, row)
}
