//! Vectors of eight numbers, with a multiply-add that is always fused.
//!
//! A fused multiply-add is rounded once, so it has the same bits on every CPU. It is one
//! instruction with AVX2, AVX-512 and Neon. Elsewhere it is emulated exactly, which is slow. Single
//! draws therefore do not fuse: they are compiled without knowing the CPU.

use mc_rng::fearless_simd::{SimdInto, f64x4, f64x8, mask64x8, prelude::*};

use crate::bulk::LANES;

pub(crate) type Vector<S> = f64x8<S>;

/// Runs a kernel that fuses, at the current SIMD level.
macro_rules! dispatch_fused {
    ($simd:pat => $kernel:expr) => {
        mc_rng::fearless_simd::dispatch!(mc_rng::SimdLevel::token(), $simd => $kernel)
    };
}
pub(crate) use dispatch_fused;

/// Replaces the values of a slice by an expression in a [`Vector`] of them. Each lane of the result
/// must depend on that lane of the argument alone.
macro_rules! map_lanes {
    ($values:expr, |$x:ident| $body:expr) => {
        crate::vector::lanes::dispatch_fused!(simd => crate::vector::lanes::map_vectors(
            simd,
            $values,
            #[inline(always)]
            |$x: crate::vector::lanes::Vector<_>| $body,
        ))
    };
}
pub(crate) use map_lanes;

#[inline(always)]
pub(crate) fn map_vectors<S: Simd>(
    simd: S,
    values: &mut [f64],
    function: impl Fn(Vector<S>) -> Vector<S>,
) {
    // The last few values are padded to a vector, so that no result depends on its position.
    let (whole, rest) = values.as_chunks_mut::<LANES>();
    let mut padded = [rest.first().copied().unwrap_or_default(); LANES];
    padded.iter_mut().zip(&*rest).for_each(|(slot, &x)| *slot = x);
    let last = &mut std::slice::from_mut(&mut padded)[..usize::from(!rest.is_empty())];
    for part in [whole, last] {
        for chunk in part {
            function(Vector::load_array_ref(simd, chunk)).store_array(chunk);
        }
    }
    rest.iter_mut().zip(padded).for_each(|(slot, x)| *slot = x);
}

pub(crate) trait Fused<S: Simd>: Sized {
    /// `self * factor + term`, rounded once.
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self;
}

impl<S: Simd> Fused<S> for Vector<S> {
    #[inline(always)]
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self {
        let (factor, term) = (factor.simd_into(self.simd), term.simd_into(self.simd));
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if self.simd.level().as_avx2().is_none() {
            return emulated_fma(self, factor, term);
        }
        self.mul_add_precise(factor, term)
    }
}

/// Kept out of line, since the emulation is some hundreds of instructions.
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
#[inline(never)]
fn emulated_fma<S: Simd>(x: Vector<S>, factor: Vector<S>, term: Vector<S>) -> Vector<S> {
    x.simd.vectorize(
        #[inline(always)]
        || x.mul_add_precise(factor, term),
    )
}

/// A vector with `value` in every lane, at the SIMD level of `like`.
#[inline(always)]
pub(crate) fn splat<S: Simd>(like: Vector<S>, value: f64) -> Vector<S> {
    Vector::splat(like.simd, value)
}

/// Evaluates the polynomial with these coefficients, lowest first. Its even and odd terms are
/// summed separately, which halves the latency.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize>(x: Vector<S>, terms: [f64; N]) -> Vector<S> {
    let (square, mut sums) = (x * x, [x; 2]);
    for i in (0..N).rev() {
        sums[i % 2] =
            if i + 2 >= N { splat(x, terms[i]) } else { sums[i % 2].fma(square, terms[i]) };
    }
    sums[1].fma(x, sums[0])
}

/// Takes the lanes of `result` that are `valid`, and computes the others from `x` by `scalar`.
#[inline(always)]
pub(crate) fn or_scalar<S: Simd>(
    x: Vector<S>,
    result: Vector<S>,
    valid: mask64x8<S>,
    scalar: impl Fn(f64) -> f64,
) -> Vector<S> {
    #[cold]
    #[inline(never)]
    fn redo(x: [f64; LANES], all: &mut [f64; LANES], valid: u64, scalar: &dyn Fn(f64) -> f64) {
        (0..LANES).filter(|lane| valid >> lane & 1 == 0).for_each(|i| all[i] = scalar(x[i]));
    }
    if valid.all_true() {
        return result;
    }
    let mut all = result.to_array();
    redo(x.to_array(), &mut all, valid.to_bitmask(), &scalar);
    Vector::load_array(x.simd, all)
}

/// Takes the lanes of `result` that are finite, and computes the others from `x` by `scalar`.
#[inline(always)]
pub(crate) fn finite_or<S: Simd>(
    x: Vector<S>,
    result: Vector<S>,
    scalar: impl Fn(f64) -> f64,
) -> Vector<S> {
    or_scalar(x, result, result.abs().simd_lt(f64::INFINITY), scalar)
}

/// Returns the columns of the 8 x 8 matrix with these rows.
#[inline(always)]
pub(crate) fn columns<S: Simd>(simd: S, rows: [&[f64; LANES]; LANES]) -> [Vector<S>; LANES] {
    let mut columns = [Vector::splat(simd, 0.0); LANES];
    for pair in 0..LANES / 2 {
        let [first_low, second_low] = two_columns(simd, &rows[..4], 2 * pair);
        let [first_high, second_high] = two_columns(simd, &rows[4..], 2 * pair);
        columns[2 * pair] = first_low.combine(first_high);
        columns[2 * pair + 1] = second_low.combine(second_high);
    }
    columns
}

/// Returns columns `first` and `first + 1` of four rows. The loads put the pairs in the right
/// halves of two registers, so that no shuffle has to cross between halves.
#[inline(always)]
fn two_columns<S: Simd>(simd: S, rows: &[&[f64; LANES]], first: usize) -> [f64x4<S>; 2] {
    use mc_rng::fearless_simd::f64x2;
    let even = f64x2::from_slice(simd, &rows[0][first..first + 2])
        .combine(f64x2::from_slice(simd, &rows[2][first..first + 2]));
    let odd = f64x2::from_slice(simd, &rows[1][first..first + 2])
        .combine(f64x2::from_slice(simd, &rows[3][first..first + 2]));
    // The compiler reduces each result to one instruction that works within halves.
    let (low, high) = even.interleave(odd);
    let ((a, b), (c, d)) = (low.split(), high.split());
    [a.combine(c), b.combine(d)]
}
