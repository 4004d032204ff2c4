//! The standard normal quantile of whole slices.
//!
//! It uses the pieces of [`tabulated`](crate::tabulated), but at half the width, which makes them
//! as accurate as the scalar quantile. All but the far tails are fitted at once and lie in one
//! array, so that finding a piece is a shift and a subtraction.

use std::sync::LazyLock;

use mc_rng::fearless_simd::prelude::*;

use crate::bulk::LANES;
use crate::tabulated::piece::{Polynomial, Samples, Span, evaluate, key};
use crate::tabulated::{MonotoneTable, quantiles_from};
use crate::vector::lanes::{Fused, Vector, map_lanes, or_scalar, splat};
use crate::{Normal, Univariate};

/// The bits that vary within a piece, which leaves 32 pieces for each exponent.
const FREE_BITS: u32 = 47;
/// The array covers 16 exponents, and so the tail probabilities above `LEAST_TAIL`.
const PIECES: usize = 512;
const LEAST_TAIL: f64 = 0.5 / 65_536.0;

/// Each piece fills a cache line.
#[repr(align(64))]
struct Pieces([Polynomial; PIECES]);

/// The lower half of the quantile function. A piece's place is the low bits of its number.
static CENTRE: LazyLock<Box<Pieces>> = LazyLock::new(|| {
    let mut pieces = Box::new(Pieces([[0.0; 8]; PIECES]));
    for below in 0..PIECES as u64 {
        let span = Span { key: key(0.5) - (below << FREE_BITS), free_bits: FREE_BITS };
        pieces.0[place(span.key)] =
            Samples::new(span, &|p| Normal::STANDARD.quantile(p)).interpolate(7);
    }
    pieces
});
static FAR_TAILS: LazyLock<MonotoneTable> = LazyLock::new(MonotoneTable::default);

#[inline(always)]
fn place(key: u64) -> usize {
    (key >> FREE_BITS) as usize % PIECES
}

/// Replaces probabilities by the quantiles of the normal distribution with these parameters.
pub(super) fn quantiles(values: &mut [f64], mean: f64, std_dev: f64) {
    let pieces = &CENTRE.0;
    map_lanes!(values, |p| {
        // A NaN, or a probability outside [0, 1], fails the comparison with `LEAST_TAIL`.
        let tail = p.min(splat(p, 1.0) - p);
        let keys = tail.to_bits() - 1;
        let (lane_keys, mut polynomials) = (keys.to_array(), [&pieces[0]; LANES]);
        for lane in 0..LANES {
            polynomials[lane] = &pieces[place(lane_keys[lane])];
        }
        let position = (!keys << (64 - FREE_BITS) >> 12) | 1.0_f64.to_bits();
        let z = evaluate(polynomials, Vector::from_bits(position) - 1.0).copysign(p - 0.5);
        or_scalar(p, z, tail.simd_gt(LEAST_TAIL), far_quantile).fma(std_dev, mean)
    });
}

fn far_quantile(p: f64) -> f64 {
    let mut values = [p];
    quantiles_from(&FAR_TAILS, &Normal::STANDARD, &mut values);
    values[0]
}
