//! Elementary functions on slices, in vector registers.
//!
//! They give the same bits on every machine, and wherever a value stands in its slice. Use them in
//! a function that takes a batch of points.
//!
//! | Function | Greatest error, in units in the last place |
//! | --- | --- |
//! | [`exp`], [`ln`] | 1 |
//! | [`exp_m1`], [`ln_1p`], [`pow`], [`sin_cos`] | 2 |
//! | [`erfc`] | 8 |
//!
//! They use fused multiply-adds. An x86 CPU without AVX2 emulates those, and is far slower.
//!
//! They reduce the argument with constants that are split into parts, as in Cody and Waite (1980),
//! *Software Manual for the Elementary Functions*, and then evaluate a polynomial. The polynomials
//! are Chebyshev and minimax fits, not the book's approximations.
//!
//! ```
//! let mut values = [0.0, 2_f64.ln(), f64::NEG_INFINITY];
//! mc_dist::vector::exp(&mut values);
//! assert_eq!(values, [1.0, 2.0, 0.0]);
//! ```

mod error_function;
pub(crate) mod exponential;
pub(crate) mod lanes;
pub(crate) mod logarithm;
mod power;
mod trigonometric;

use mc_rng::fearless_simd::prelude::*;

use crate::bulk::LANES;
use crate::error::same_size;
use crate::{Error, format_1};
pub(crate) use error_function::normal_cdf;
// The `_lane` functions take one number and have no branches. Single draws use them. The scalar
// densities and quantiles use `libm`.
pub(crate) use exponential::exp_lane;
use lanes::{Vector, dispatch_fused, map_lanes, or_scalar};
pub(crate) use logarithm::ln_lane;
pub(crate) use trigonometric::{sin_cos_turns, tan_from_unit};

/// Replaces each value by its exponential.
pub fn exp(values: &mut [f64]) {
    if !format_1::map_if_active(values, exp_lane) {
        map_lanes!(values, |x| exponential::exp(x));
    }
}

/// Replaces each value `x` by `exp(x) - 1`, which stays accurate near 0.
#[doc(alias = "expm1")]
pub fn exp_m1(values: &mut [f64]) {
    map_lanes!(values, |x| exponential::exp_m1(x));
}

/// Replaces each value by its natural logarithm: `-inf` for 0, and NaN below that, as `f64::ln`.
#[doc(alias = "log")]
pub fn ln(values: &mut [f64]) {
    if !format_1::map_if_active(values, ln_lane) {
        map_lanes!(values, |x| logarithm::ln(x));
    }
}

/// Replaces each value `x` by `ln(1 + x)`, which stays accurate near 0: `-inf` for -1, and NaN
/// below that, as `f64::ln_1p`.
#[doc(alias = "log1p")]
pub fn ln_1p(values: &mut [f64]) {
    map_lanes!(values, |x| logarithm::ln_1p(x));
}

/// Raises each value to the power `exponent`, with the special cases of `f64::powf`. Values that
/// are not positive take a slower path.
#[doc(alias = "powf")]
pub fn pow(values: &mut [f64], exponent: f64) {
    if exponent.is_finite() {
        map_lanes!(values, |x| power::pow(x, exponent));
    } else {
        values.iter_mut().for_each(|x| *x = libm::pow(*x, exponent));
    }
}

/// Replaces each value by its complementary error function, `1 - erf(x)`, which keeps its relative
/// accuracy until it underflows near 27.
pub fn erfc(values: &mut [f64]) {
    map_lanes!(values, |x| error_function::erfc(x));
}

/// The sine and cosine of each angle, in radians: NaN for an infinite one, as `f64::sin_cos`.
/// Angles beyond a million take a slower path.
///
/// # Errors
///
/// If the slices differ in length.
pub fn sin_cos(angles: &[f64], sines: &mut [f64], cosines: &mut [f64]) -> Result<(), Error> {
    same_size("the number of sines", angles.len(), sines.len())?;
    same_size("the number of cosines", angles.len(), cosines.len())?;
    if format_1::is_active() {
        (0..angles.len())
            .for_each(|i| (sines[i], cosines[i]) = trigonometric::unfused_sin_cos(angles[i]));
        return Ok(());
    }
    let (whole, rest) = angles.as_chunks::<LANES>();
    let (sines, last_sines) = sines.as_chunks_mut();
    let (cosines, last_cosines) = cosines.as_chunks_mut();
    sin_cos_of_vectors(whole, sines, cosines);
    if !rest.is_empty() {
        let [mut padded, mut sine, mut cosine] = [[[0.0; LANES]]; 3];
        padded[0][..rest.len()].copy_from_slice(rest);
        sin_cos_of_vectors(&padded, &mut sine, &mut cosine);
        last_sines.copy_from_slice(&sine[0][..rest.len()]);
        last_cosines.copy_from_slice(&cosine[0][..rest.len()]);
    }
    Ok(())
}

fn sin_cos_of_vectors(
    angles: &[[f64; LANES]],
    sines: &mut [[f64; LANES]],
    cosines: &mut [[f64; LANES]],
) {
    dispatch_fused!(simd => for ((angles, sines), cosines) in angles.iter().zip(sines).zip(cosines) {
        let angle = Vector::load_array_ref(simd, angles);
        let (sine, cosine) = trigonometric::sin_cos(angle);
        let is_small = angle.abs().simd_le(trigonometric::MAX_ANGLE);
        or_scalar(angle, sine, is_small, libm::sin).store_array(sines);
        or_scalar(angle, cosine, is_small, libm::cos).store_array(cosines);
    });
}

/// Adding 1.5 × 2^52 rounds a small number to an integer, which is then in the low bits of the sum.
const ROUNDER: f64 = (3_u64 << 51) as f64;
/// `ln 2` in two parts. The first times any exponent is exact.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];

/// Evaluates the polynomial with these coefficients, lowest first. Its even and odd terms are
/// summed separately, which halves the latency.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: [f64; N]) -> f64 {
    let mut sums = [0.0; 2];
    for i in (0..N).rev() {
        sums[i % 2] =
            if i + 2 >= N { coefficients[i] } else { sums[i % 2] * (x * x) + coefficients[i] };
    }
    sums[0] + x * sums[1]
}
