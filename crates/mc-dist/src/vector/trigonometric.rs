//! `sin`, `cos` and `tan`.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4};

use mc_rng::fearless_simd::prelude::*;

use super::lanes::{self, Fused, Vector, splat};
use super::{ROUNDER, polynomial};

/// The largest angle for the fast path. Up to here the number of quarter turns has 20 bits.
pub(super) const MAX_ANGLE: f64 = 1e6;
/// `π / 2` as three parts of 33 bits and a remainder. The product of such a part and a 20-bit
/// number of quarter turns is exact.
const QUARTER_TURN: [f64; 4] =
    [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
/// The Chebyshev fits to `(sin(r) / r - 1) / r²` and `(cos(r) - 1 + r² / 2) / r⁴` in `r²`, for
/// `|r| <= π / 4`.
const SINE: [f64; 6] = [
    -0.16666666666666666,
    0.008333333333330946,
    -0.0001984126983675497,
    2.755731610068303e-06,
    -2.5051131455427946e-08,
    1.591810123027412e-10,
];
const COSINE: [f64; 6] = [
    0.041666666666666664,
    -0.0013888888888887395,
    2.4801587298763433e-05,
    -2.7557317270560326e-07,
    2.0876146024689747e-09,
    -1.1382614868556325e-11,
];

/// The numerator and the denominator of the minimax fit to `tan(π x) (1/4 - x²) / x` in `x²`, for
/// `|x| <= 1/2`. The first term is π / 4.
const TANGENT: ([f64; 5], [f64; 4]) = (
    [
        FRAC_PI_4,
        -1.0651096195079286,
        0.3015003087875643,
        -0.02201365129362582,
        2.248049663200704e-4,
    ],
    [1.0, -0.646007820731767, 0.09672510676715938, -0.0031729055603246775],
);

/// The sine and cosine of angles up to `MAX_ANGLE`.
#[inline(always)]
pub(super) fn sin_cos<S: Simd>(angle: Vector<S>) -> (Vector<S>, Vector<S>) {
    let rounded = angle.fma(FRAC_2_PI, ROUNDER);
    let (quarters, bits) = (rounded - ROUNDER, rounded.to_bits());
    // What each subtraction rounds away is recovered, and put back at the end.
    let first = quarters.fma(-QUARTER_TURN[0], angle);
    let second = quarters.fma(-QUARTER_TURN[1], first);
    let third = quarters.fma(-QUARTER_TURN[2], second);
    let lost = quarters.fma(-QUARTER_TURN[1], first - second)
        + quarters.fma(-QUARTER_TURN[2], second - third);
    let r = third + quarters.fma(-QUARTER_TURN[3], lost);

    let square = r * r;
    let sine = (r * square).fma(lanes::polynomial(square, SINE), r);
    let cosine = square.fma(square.fma(lanes::polynomial(square, COSINE), -0.5), 1.0);
    // An odd number of quarter turns exchanges the two, and every second one changes a sign.
    let is_even = (bits & 1).simd_eq(0);
    let (sine, cosine) = (is_even.select(sine, cosine), is_even.select(cosine, sine));
    let sine = Vector::from_bits(sine.to_bits() ^ ((bits & 2) << 62));
    let cosine = Vector::from_bits(cosine.to_bits() ^ (((bits + 1) & 2) << 62));
    (angle.simd_eq(0.0).select(angle, sine), cosine)
}

/// `tan(π (u - 1/2))`, for a `u` in `(0, 1)` from which 1/2 and 1 can be subtracted exactly.
#[inline(always)]
pub(crate) fn tan_from_unit<S: Simd>(u: Vector<S>) -> Vector<S> {
    let x = u - 0.5;
    let square = x * x;
    x * lanes::polynomial(square, TANGENT.0)
        / (u * (splat(u, 1.0) - u) * lanes::polynomial(square, TANGENT.1))
}

/// The sine and cosine of `2π turns`. The argument reduction is exact, since it needs no `π`.
#[inline(always)]
pub(crate) fn sin_cos_turns(turns: f64) -> (f64, f64) {
    let rounded = 4.0 * turns + ROUNDER;
    sin_cos_reduced((4.0 * turns - (rounded - ROUNDER)) * FRAC_PI_2, rounded.to_bits())
}

/// The sine and cosine of `r + quarters π / 2`, for `|r| <= π / 4`. Only the two low bits of
/// `quarters` matter.
#[inline(always)]
fn sin_cos_reduced(r: f64, quarters: u64) -> (f64, f64) {
    let square = r * r;
    let sine = r + r * square * polynomial(square, SINE);
    let cosine = 1.0 - square * (0.5 - square * polynomial(square, COSINE));
    let (sine, cosine) = if quarters & 1 == 0 { (sine, cosine) } else { (cosine, sine) };
    let signed = |x: f64, quarters: u64| f64::from_bits(x.to_bits() ^ (quarters & 2) << 62);
    (signed(sine, quarters), signed(cosine, quarters.wrapping_add(1)))
}

/// [`sin_cos`] of one angle without fusing, for [`format_1`](crate::format_1).
pub(super) fn unfused_sin_cos(angle: f64) -> (f64, f64) {
    if angle.abs() > MAX_ANGLE {
        return libm::sincos(angle);
    }
    let rounded = angle * FRAC_2_PI + ROUNDER;
    let turns = QUARTER_TURN.map(|part| (rounded - ROUNDER) * part);
    let (first, second) = (angle - turns[0], angle - turns[0] - turns[1]);
    let third = second - turns[2];
    let lost = ((first - second) - turns[1]) + ((second - third) - turns[2]);
    let (sine, cosine) = sin_cos_reduced(third + (lost - turns[3]), rounded.to_bits());
    (if angle == 0.0 { angle } else { sine }, cosine)
}
