//! `ln` and `ln_1p`.

use std::f64::consts::FRAC_1_SQRT_2;

use mc_rng::fearless_simd::{mask64x8, prelude::*, u64x8};

use super::lanes::{self, Fused, Vector, or_scalar, splat};
use super::{LN_2, polynomial};

/// The Chebyshev fit to `(2 atanh(s) / s - 2) / s²` in `s²`, for `|s| <= 3 - 2√2`.
const FIT: [f64; 7] = [
    0.666666666666667,
    0.39999999999899505,
    0.28571428625975487,
    0.2222221113479508,
    0.18182889125261723,
    0.15331721600556042,
    0.14616449685043406,
];
const TWO_TO_52: f64 = (1_u64 << 52) as f64;
/// Adding this to a number's bits raises its exponent if its significand is at least √2.
const CARRY: u64 = 1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits();

/// `ln` of one number, without branches and without fusing.
#[inline(always)]
pub(crate) fn ln_lane(x: f64) -> f64 {
    let (normal, bias) =
        if x < f64::MIN_POSITIVE { (x * TWO_TO_52, 1023.0 + 52.0) } else { (x, 1023.0) };
    // Split off a power of two, to leave 1 + f between √½ and √2.
    let shifted = normal.to_bits().wrapping_add(CARRY);
    let power = f64::from_bits(shifted >> 52 | TWO_TO_52.to_bits()) - (TWO_TO_52 + bias);
    let f = f64::from_bits((shifted & u64::MAX >> 12).wrapping_add(FRAC_1_SQRT_2.to_bits())) - 1.0;
    // ln(1 + f) is 2 atanh(s), and 2 s is f - s f: the exact f carries nearly all of it.
    let s = f / (2.0 + f);
    let small = s * (f - s * s * polynomial(s * s, FIT)) - power * LN_2[1];
    let logarithm = power * LN_2[0] + (f - small);

    let edge = if x == 0.0 {
        f64::NEG_INFINITY
    } else if x > 0.0 {
        x
    } else {
        f64::NAN
    };
    if x > 0.0 && x < f64::INFINITY { logarithm } else { edge }
}

#[inline(always)]
pub(crate) fn ln<S: Simd>(x: Vector<S>) -> Vector<S> {
    if is_positive_normal(x).all_true() {
        return Split::of(x).ln();
    }
    let is_tiny = x.simd_lt(f64::MIN_POSITIVE);
    let Split { power, f } = Split::of(is_tiny.select(x * TWO_TO_52, x));
    let logarithm = Split { power: is_tiny.select(power - 52.0, power), f }.ln();
    let edge = x.simd_eq(0.0).select(splat(x, f64::NEG_INFINITY), splat(x, f64::NAN));
    x.simd_gt(0.0).select(x.simd_lt(f64::INFINITY).select(logarithm, x), edge)
}

/// The logarithm of a positive normal number, and NaN for any other. It suits a formula that leaves
/// such cases to scalar code.
#[inline(always)]
pub(crate) fn ln_or_nan<S: Simd>(x: Vector<S>) -> Vector<S> {
    is_positive_normal(x).select(Split::of(x).ln(), splat(x, f64::NAN))
}

/// `ln(x / reference)`, or NaN as for [`ln_or_nan`]. Near the reference it takes its digits from
/// `difference`, which is `x - reference`.
#[inline(always)]
pub(crate) fn ln_ratio_or_nan<S: Simd>(
    x: Vector<S>,
    difference: Vector<S>,
    reference: f64,
) -> Vector<S> {
    let (ratio, excess) = (x * reference.recip(), difference * reference.recip());
    let lost = excess.abs().simd_lt(0.25).select(excess - (ratio - 1.0), splat(x, 0.0));
    ln_or_nan(ratio) + lost
}

#[inline(always)]
pub(crate) fn ln_1p<S: Simd>(x: Vector<S>) -> Vector<S> {
    // The rounded sum gives only the power of two. The rest is computed from x itself.
    let exponent = ((x + 1.0).to_bits() + CARRY) >> 52;
    let scale = Vector::from_bits((u64x8::splat(x.simd, 2 * 1023) - exponent) << 52);
    let result = Split { power: unbiased(exponent), f: x.fma(scale, scale - 1.0) }.ln();
    // The sign of a zero is kept. Above 1e300, `scale` could be subnormal.
    or_scalar(x, result.copysign(x), x.simd_gt(-1.0) & x.simd_lt(1e300), libm::log1p)
}

#[inline(always)]
pub(super) fn is_positive_normal<S: Simd>(x: Vector<S>) -> mask64x8<S> {
    x.simd_ge(f64::MIN_POSITIVE) & x.simd_lt(f64::INFINITY)
}

/// A number as `2^power (1 + f)`, with `1 + f` between √½ and √2.
pub(super) struct Split<S: Simd> {
    pub power: Vector<S>,
    pub f: Vector<S>,
}

impl<S: Simd> Split<S> {
    /// Splits a positive normal number.
    #[inline(always)]
    pub fn of(x: Vector<S>) -> Self {
        let shifted = x.to_bits() + CARRY;
        let f = Vector::from_bits((shifted & (u64::MAX >> 12)) + FRAC_1_SQRT_2.to_bits()) - 1.0;
        Self { power: unbiased(shifted >> 52), f }
    }

    #[inline(always)]
    fn ln(self) -> Vector<S> {
        let Self { power, f } = self;
        // ln(1 + f) is 2 atanh(s), and 2 s is f - s f: the exact f carries nearly all of it.
        let s = f / (f + 2.0);
        let square = s * s;
        let rest = square.fma(lanes::polynomial(square, FIT), -f);
        // Add the two large terms, and recover what that rounds away.
        let high = power.fma(LN_2[0], f);
        let lost = power.fma(LN_2[0], -high) + f;
        high + s.fma(rest, power.fma(LN_2[1], lost))
    }
}

/// The power of two that a biased exponent stands for.
#[inline(always)]
fn unbiased<S: Simd>(exponent: u64x8<S>) -> Vector<S> {
    Vector::from_bits(exponent | TWO_TO_52.to_bits()) - (TWO_TO_52 + 1023.0)
}
