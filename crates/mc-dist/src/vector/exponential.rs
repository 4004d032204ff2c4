//! `exp` and `exp_m1`.

use std::f64::consts::LOG2_E;

use mc_rng::fearless_simd::{prelude::*, u64x8};

use super::lanes::{self, Fused, Vector, or_scalar, splat};
use super::{LN_2, ROUNDER, polynomial};

/// The Chebyshev fit to `(exp(r) - 1 - r) / r²` for `|r| <= ln(2) / 2`.
const FIT: [f64; 10] = [
    0.5000000000000001,
    0.16666666666666669,
    0.04166666666662413,
    0.008333333333330062,
    0.0013888888917213717,
    0.00019841269863053618,
    2.4801521295954376e-05,
    2.7557268459997064e-06,
    2.7620088445409746e-07,
    2.510038549551032e-08,
];

/// Within this distance of 0, `exp` is a normal number.
const NORMAL_RANGE: f64 = 708.0;
/// Beyond this distance from 0, `exp` is 0 or infinite.
const FULL_RANGE: f64 = 750.0;

/// `exp` of one number, without branches and without fusing.
#[inline(always)]
pub(crate) fn exp_lane(x: f64) -> f64 {
    let x = x.clamp(-FULL_RANGE, FULL_RANGE);
    // Write x as power ln 2 + r, with an integer power and |r| <= ln(2) / 2.
    let rounded = x * LOG2_E + ROUNDER;
    let power = rounded - ROUNDER;
    let r = x - power * LN_2[0] - power * LN_2[1];
    let near_one = 1.0 + (r + r * r * polynomial(r, FIT));
    // The power of two is applied in halves, so that the result may overflow or be subnormal.
    let biased = rounded.to_bits().wrapping_add(2 * 1023);
    near_one
        * f64::from_bits(biased >> 1 << 52)
        * f64::from_bits(biased.wrapping_sub(biased >> 1) << 52)
}

#[inline(always)]
pub(crate) fn exp<S: Simd>(x: Vector<S>) -> Vector<S> {
    exp_of_sum(x, splat(x, -0.0))
}

/// `exp(x + correction)`, for a correction that is far below 1.
#[inline(always)]
pub(super) fn exp_of_sum<S: Simd>(x: Vector<S>, correction: Vector<S>) -> Vector<S> {
    if x.abs().simd_lt(NORMAL_RANGE).all_true() {
        let Reduced { power, high, low } = Reduced::of(x, correction);
        return Vector::from_bits((high + low + 1.0).to_bits() + (power << 52));
    }
    let is_far = x.abs().simd_gt(FULL_RANGE);
    let Reduced { power, high, low } = Reduced::of(
        is_far.select(splat(x, FULL_RANGE).copysign(x), x),
        is_far.select(splat(x, 0.0), correction),
    );
    // The power of two is applied in halves, so that the result may overflow or be subnormal.
    let biased = power + 2 * 1023;
    let half = biased >> 1;
    (high + low + 1.0) * Vector::from_bits(half << 52) * Vector::from_bits((biased - half) << 52)
}

#[inline(always)]
pub(crate) fn exp_m1<S: Simd>(x: Vector<S>) -> Vector<S> {
    // Below -40 the result rounds to -1.
    let Reduced { power, high, low } =
        Reduced::of(x.simd_lt(-40.0).select(splat(x, -40.0), x), splat(x, -0.0));
    let scale = Vector::from_bits((power + 1023) << 52);
    // The sign of a zero is kept.
    let result = low.fma(scale, high.fma(scale, scale - 1.0)).copysign(x);
    or_scalar(x, result, x.simd_lt(NORMAL_RANGE), libm::expm1)
}

/// An exponential as `2^power (1 + high + low)`.
struct Reduced<S: Simd> {
    /// Only the low bits hold the power.
    power: u64x8<S>,
    /// The exact part, which carries nearly all of the sum.
    high: Vector<S>,
    low: Vector<S>,
}

impl<S: Simd> Reduced<S> {
    #[inline(always)]
    fn of(x: Vector<S>, correction: Vector<S>) -> Self {
        // Write x as power ln 2 + r. The first part of r is exact, and is added last.
        let rounded = x.fma(LOG2_E, ROUNDER);
        let power = rounded - ROUNDER;
        let (high, low) = (power.fma(-LN_2[0], x), power.fma(-LN_2[1], correction));
        let r = high + low;
        Self { power: rounded.to_bits(), high, low: (r * r).fma(lanes::polynomial(r, FIT), low) }
    }
}
