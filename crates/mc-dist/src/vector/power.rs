//! `pow`, as the exponential of a logarithm that is held in two parts.
//!
//! The product of the logarithm and the exponent may reach 745, which multiplies its relative
//! error. So the logarithm is computed to about 63 bits, by the exact sums and products of Dekker
//! (1971), "A floating-point technique for extending the available precision",
//! <https://doi.org/10.1007/BF01397083>.

use mc_rng::fearless_simd::prelude::*;

use super::LN_2;
use super::exponential::exp_of_sum;
use super::lanes::{Fused, Vector, or_scalar, polynomial, splat};
use super::logarithm::{Split, is_positive_normal};

/// The minimax fit to `(2 atanh(s) - 2 s - 2 s³ / 3) / s⁵` in `s²`, for `|s| <= 3 - 2√2`.
const FIT: [f64; 8] = [
    0.4,
    0.2857142857142937,
    0.22222222221654964,
    0.18181818335580927,
    0.15384594944238392,
    0.13334805605462952,
    0.11706213800291583,
    0.11723397522518066,
];
/// `2 / 3` in two parts.
const TWO_THIRDS: [f64; 2] = [2.0 / 3.0, 3.700743415417188e-17];

/// `x^exponent` for a finite exponent.
#[inline(always)]
pub(super) fn pow<S: Simd>(x: Vector<S>, exponent: f64) -> Vector<S> {
    let (high, low) = extended_ln(x);
    let product = high * exponent;
    let result = exp_of_sum(product, low.fma(exponent, high.fma(exponent, -product)));
    or_scalar(x, result, is_positive_normal(x), |x| libm::pow(x, exponent))
}

/// The logarithm of a positive normal number, as a rounded value and a correction.
#[inline(always)]
fn extended_ln<S: Simd>(x: Vector<S>) -> (Vector<S>, Vector<S>) {
    let Split { power, f } = Split::of(x);
    // ln(1 + f) is 2 atanh(s), for s = f / (2 + f). Each `_low` is what rounding took from its
    // value.
    let sum = f + 2.0;
    let (sum_low, inverse) = (f - (sum - 2.0), splat(x, 1.0) / sum);
    let s = f * inverse;
    let s_low = s.fma(-sum_low, s.fma(-sum, f)) * inverse;
    let square = s * s;
    let cube = s * square;
    let cube_low = s.fma(s.fma(s, -square), (square * 3.0).fma(s_low, s.fma(square, -cube)));
    // The series after its first term is s³ times this factor.
    let rest = square * polynomial(square, FIT);
    let factor = rest + TWO_THIRDS[0];
    let factor_low = (splat(x, TWO_THIRDS[0]) - factor) + rest + TWO_THIRDS[1];
    let series = cube * factor;
    let series_low = cube_low.fma(factor, cube.fma(factor_low, cube.fma(factor, -series)));
    // Add the three large terms, largest first, and collect what each addition loses.
    let (whole, twice) = (power * LN_2[0], s + s);
    let first = whole + twice;
    let high = first + series;
    let lost = ((whole - first) + twice) + ((first - high) + series);
    (high, power.fma(LN_2[1], lost + s_low.fma(2.0, series_low)))
}
