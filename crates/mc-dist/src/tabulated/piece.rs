//! One polynomial piece of a monotone function, which stays monotone when it is rounded.
//!
//! A piece covers an aligned run of floating-point numbers, at most a sixteenth of those with one
//! exponent. Its variable `t` runs from 0 at the number of the greatest magnitude towards 1, and is
//! exact. The value is `c₀ + t p(t)`, with the last step fused.
//!
//! Neighbouring arguments differ by at least 2⁻⁴⁸ in `t`. If the linear term dominates, that moves
//! `t p(t)` by several times the rounding error of `p`, and the final rounding keeps the order. For
//! the same reason the piece stops short of its value at `t = 1`, which is `c₀` of the next piece.

use mc_rng::fearless_simd::prelude::*;

use crate::bulk::LANES;
use crate::vector::lanes::{Fused, Vector, columns};

/// The coefficients in `t`, lowest first.
pub(crate) type Polynomial = [f64; 8];

/// The points at which the function is evaluated, in 64ths of a piece, so that they are exact. The
/// first eight are close to the Chebyshev-Lobatto points, and are ordered so that the first two or
/// four suit a lower degree. The last two only measure the error.
const NODES: [u64; 10] = [0, 64, 12, 52, 25, 39, 3, 61, 32, 7];

/// The numbers whose [key](key) starts with some bits.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    /// The key of any number in it.
    pub key: u64,
    /// The number of bits that vary, from 6 to 48.
    pub free_bits: u32,
}

/// The bits by which a number is looked up. Subtracting 1 puts a power of two with the numbers
/// below it, so that the median of a quantile function is at `t = 0`, and keeps its relative
/// accuracy. Both zeros then fall among the NaNs.
#[inline(always)]
pub(crate) fn key(x: f64) -> u64 {
    x.to_bits().wrapping_sub(1)
}

impl Span {
    /// `1 + t` for the number with this key.
    #[inline(always)]
    pub fn one_plus_position(self) -> f64 {
        f64::from_bits(!self.key << (64 - self.free_bits) >> 12 | 1.0_f64.to_bits())
    }

    fn argument(self, node: u64) -> f64 {
        let start = (self.key | ((1 << self.free_bits) - 1)) + 1;
        f64::from_bits(start - (node << (self.free_bits - 6)))
    }
}

/// A function's values at the nodes of a span.
pub(crate) struct Samples([f64; NODES.len()]);

impl Samples {
    pub fn new(span: Span, function: &dyn Fn(f64) -> f64) -> Self {
        Self(NODES.map(|node| function(span.argument(node))))
    }

    /// The values at `t = 0` and at `t = 1`.
    pub fn ends(&self) -> [f64; 2] {
        [self.0[0], self.0[1]]
    }

    /// The polynomial through the first `degree + 1` nodes, by Newton's divided differences.
    pub fn interpolate(&self, degree: usize) -> Polynomial {
        let position = |i: usize| NODES[i] as f64 / 64.0;
        let rises = self.0.map(|value| value - self.0[0]);
        let mut differences = rises;
        for order in 1..=degree {
            for i in (order..=degree).rev() {
                differences[i] =
                    (differences[i] - differences[i - 1]) / (position(i) - position(i - order));
            }
        }
        // Multiply out Newton's form, from its innermost factor.
        let mut terms = [0.0; 8];
        for i in (0..=degree).rev() {
            for power in (0..terms.len()).rev() {
                let lower = power.checked_sub(1).map_or(differences[i], |below| terms[below]);
                terms[power] = lower - position(i) * terms[power];
            }
        }
        // Meet both ends, whatever the rounding above.
        terms[0] = self.0[0];
        terms[1] = rises[1] - terms[2..].iter().rev().sum::<f64>();
        terms
    }

    /// The greatest error of a polynomial at the nodes: infinite if anything is not finite.
    pub fn error_of(&self, terms: &Polynomial) -> f64 {
        NODES.iter().zip(self.0).fold(0.0, |greatest, (&node, value)| {
            let t = node as f64 / 64.0;
            let rise = t * terms[1..].iter().rev().fold(0.0, |sum, term| sum * t + term);
            let error = (rise - (value - terms[0])).abs();
            if error.is_nan() { f64::INFINITY } else { error.max(greatest) }
        })
    }
}

/// Whether the slope stays within half of its value at `t = 0`, which the module's argument needs.
pub(super) fn is_nearly_linear(terms: &Polynomial) -> bool {
    let bend: f64 = (2..terms.len()).map(|power| power as f64 * terms[power].abs()).sum();
    bend <= 0.5 * terms[1].abs()
}

/// Evaluates a polynomial in each lane, by Horner's rule.
#[inline(always)]
pub(crate) fn evaluate<S: Simd>(polynomials: [&Polynomial; LANES], t: Vector<S>) -> Vector<S> {
    let terms = columns(t.simd, polynomials);
    let mut sum = terms[7];
    for power in (0..7).rev() {
        sum = sum.fma(t, terms[power]);
    }
    sum
}
