//! The complementary error function, and the normal CDF.
//!
//! Both are `exp(-x²)` times a rational function, as in Cody (1969), "Rational Chebyshev
//! approximations for the error function", <https://doi.org/10.1090/S0025-5718-1969-0247736-4>.
//! Unlike his three, one fit covers the whole range, so that all lanes do the same work.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use mc_rng::fearless_simd::prelude::*;

use super::exponential::exp_of_sum;
use super::lanes::{Fused, Vector, polynomial, splat};

/// Beyond this, `erfc` underflows to 0.
const LIMIT: f64 = 27.3;
/// The minimax fit to `erfc(x) exp(x²)` from 0 to `LIMIT`. No term is negative, so nothing cancels.
const NUMERATOR: [f64; 10] = [
    1.0,
    2.1909237461622415,
    2.374647969187465,
    1.6351608487107423,
    0.7806104858417474,
    0.2668322183305407,
    0.06530143437275134,
    0.011070803070905787,
    0.0011887862512479084,
    6.249907939636197e-05,
];
const DENOMINATOR: [f64; 11] = [
    1.0,
    3.31930291325774,
    5.120080225787575,
    4.845502574141903,
    3.1250492566601547,
    1.4404143493142487,
    0.4827036517992789,
    0.11679731307844081,
    0.019677875905901948,
    0.002107068768877924,
    0.00011077673395447457,
];

#[inline(always)]
pub(super) fn erfc<S: Simd>(x: Vector<S>) -> Vector<S> {
    let distance = distance_up_to(x, LIMIT);
    let tail = gaussian(distance, -distance) * scaled_erfc(distance);
    x.simd_lt(0.0).select(splat(x, 2.0) - tail, tail)
}

/// The standard normal CDF. It squares `z` itself, since rounding `z / √2` first would cost three
/// digits in the far tail.
#[inline(always)]
pub(crate) fn normal_cdf<S: Simd>(z: Vector<S>) -> Vector<S> {
    let distance = distance_up_to(z, LIMIT * SQRT_2);
    let tail = gaussian(distance, distance * -0.5) * (scaled_erfc(distance * FRAC_1_SQRT_2) * 0.5);
    z.simd_lt(0.0).select(tail, splat(z, 1.0) - tail)
}

/// `min(|x|, limit)`, or NaN for NaN.
#[inline(always)]
fn distance_up_to<S: Simd>(x: Vector<S>, limit: f64) -> Vector<S> {
    x.abs().simd_gt(limit).select(splat(x, limit), x.abs())
}

/// `exp(x y)`, without the rounding of the product.
#[inline(always)]
fn gaussian<S: Simd>(x: Vector<S>, y: Vector<S>) -> Vector<S> {
    let product = x * y;
    exp_of_sum(product, x.fma(y, -product))
}

#[inline(always)]
fn scaled_erfc<S: Simd>(x: Vector<S>) -> Vector<S> {
    polynomial(x, NUMERATOR) / polynomial(x, DENOMINATOR)
}
