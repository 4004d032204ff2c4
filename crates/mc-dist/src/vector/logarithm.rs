//! `ln` without branches.

use std::f64::consts::FRAC_1_SQRT_2;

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

#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let (normal, bias) =
        if x < f64::MIN_POSITIVE { (x * TWO_TO_52, 1023.0 + 52.0) } else { (x, 1023.0) };
    // Split off a power of two, to leave 1 + f between √½ and √2.
    let shifted = normal.to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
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
