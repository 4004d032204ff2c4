//! A monotone function as a table of polynomials, each of which is fitted when it is first needed.
//!
//! The sign, the exponent and the leading bits of the argument select a piece, so the pieces shrink
//! geometrically towards 0, and nothing is searched. A piece that no polynomial fits is split into
//! eight. Each piece depends on the function alone, so no result depends on what was asked before,
//! or on which thread.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use mc_rng::fearless_simd::prelude::*;

use super::piece::{Polynomial, Samples, Span, evaluate, is_nearly_linear, key};
use crate::bulk::LANES;
use crate::vector::lanes::{Vector, map_lanes};

/// The bits that vary within the largest pieces: there are 16 of those for each exponent.
const WIDEST: u32 = 48;
/// A piece of this many bits is not split again. It still has room for the 64ths of its nodes.
const NARROWEST: u32 = 9;
/// The relative error that a piece may have at its nodes: a tenth of the error that is promised.
const TOLERANCE: f64 = 1e-14;
/// Splitting divides the error of a smooth function by 8⁸. If it does not gain even this factor,
/// the error is the function's own rounding, or the piece holds a kink.
const LEAST_GAIN: f64 = 1e3;
/// An error that splitting does not reduce is taken for rounding, if it is within this multiple of
/// the tolerance. Far tails are computed from their logarithms, and are that noisy.
const NOISE_FACTOR: f64 = 100.0;

type Lazy<T, const N: usize> = Box<[OnceLock<T>; N]>;

enum Piece {
    Polynomial(Polynomial),
    /// Its eighths, and its own error.
    Split(Lazy<Piece, 8>, f64),
    /// The function itself is called: at 0, subnormal numbers and NaN, and next to a jump or an
    /// overflow.
    Direct,
}

#[derive(Default)]
pub(crate) struct MonotoneTable {
    /// Two levels for the sign and the exponent, and one for the pieces.
    root: OnceLock<Lazy<Lazy<Lazy<Piece, 16>, 64>, 64>>,
    /// The count to which this table adds the memory that it takes.
    bytes: Option<&'static AtomicUsize>,
}

debug_by_name!(MonotoneTable);

impl MonotoneTable {
    pub(super) fn counted_in(bytes: &'static AtomicUsize) -> Self {
        Self { root: OnceLock::new(), bytes: Some(bytes) }
    }

    /// Replaces each value by the function of it. It must be the same function at every call, and
    /// be monotone on each side of 0.
    pub(crate) fn apply(&self, values: &mut [f64], function: &dyn Fn(f64) -> f64) {
        let root = self.root.get_or_init(|| self.allocate());
        map_lanes!(values, |x| {
            let (mut polynomials, mut positions) = ([&[0.0; 8]; LANES], [1.0; LANES]);
            let (arguments, mut direct_lanes) = (x.to_array(), 0_u8);
            for lane in 0..LANES {
                match self.find(root, key(arguments[lane]), function) {
                    Some((polynomial, span)) => {
                        (polynomials[lane], positions[lane]) =
                            (polynomial, span.one_plus_position())
                    }
                    None => direct_lanes |= 1 << lane,
                }
            }
            let result = evaluate(polynomials, Vector::load_array(x.simd, positions) - 1.0);
            if direct_lanes == 0 {
                return result;
            }
            let mut results = result.to_array();
            for lane in (0..LANES).filter(|lane| direct_lanes >> lane & 1 == 1) {
                results[lane] = function(arguments[lane]);
            }
            Vector::load_array(x.simd, results)
        });
    }

    #[inline(always)]
    fn find<'a>(
        &self,
        root: &'a Lazy<Lazy<Lazy<Piece, 16>, 64>, 64>,
        key: u64,
        function: &dyn Fn(f64) -> f64,
    ) -> Option<(&'a Polynomial, Span)> {
        let exponents = root[(key >> 58) as usize].get_or_init(|| self.allocate());
        let pieces = exponents[(key >> 52) as usize % 64].get_or_init(|| self.allocate());
        let (mut slot, mut span) =
            (&pieces[(key >> WIDEST) as usize % 16], Span { key, free_bits: WIDEST });
        let mut parent_error = f64::INFINITY;
        loop {
            match slot.get().unwrap_or_else(|| self.fill(slot, span, parent_error, function)) {
                Piece::Polynomial(polynomial) => return Some((polynomial, span)),
                Piece::Split(eighths, error) => {
                    span.free_bits -= 3;
                    (slot, parent_error) = (&eighths[(key >> span.free_bits) as usize % 8], *error);
                }
                Piece::Direct => return None,
            }
        }
    }

    #[cold]
    fn fill<'a>(
        &self,
        slot: &'a OnceLock<Piece>,
        span: Span,
        parent_error: f64,
        function: &dyn Fn(f64) -> f64,
    ) -> &'a Piece {
        // The function runs outside the lock, since it may be the user's, and use other threads.
        let piece = self.fit(span, parent_error, function);
        slot.get_or_init(|| piece)
    }

    fn fit(&self, span: Span, parent_error: f64, function: &dyn Fn(f64) -> f64) -> Piece {
        if !f64::from_bits(span.key).is_normal() {
            return Piece::Direct;
        }
        let samples = Samples::new(span, function);
        let [start, end] = samples.ends();
        if start == end {
            return Piece::Polynomial([start, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        }
        // To the relative tolerance, add what two units in the argument's last place would change,
        // and a few of the smallest numbers. The first matters where the function is steep or
        // crosses 0, and the second where it underflows.
        let step = (end - start).abs() / (1_u64 << span.free_bits) as f64;
        let allowed = TOLERANCE * start.abs().min(end.abs()) + 2.0 * step + 1e-322;
        let least_error = samples.error_of(&samples.interpolate(7));
        let is_noise = least_error * LEAST_GAIN > parent_error;
        let allowed = if is_noise { NOISE_FACTOR * allowed } else { allowed };
        // Where the function hardly changes, rounding swamps the terms of a high degree.
        let fits = |terms: &Polynomial| {
            allowed.is_finite() && is_nearly_linear(terms) && samples.error_of(terms) <= allowed
        };
        match [7, 3, 1].into_iter().map(|degree| samples.interpolate(degree)).find(fits) {
            Some(terms) => Piece::Polynomial(terms),
            None if span.free_bits > NARROWEST && !(start.is_nan() && end.is_nan()) => {
                Piece::Split(self.allocate(), least_error)
            }
            None => Piece::Direct,
        }
    }

    #[cold]
    fn allocate<T, const N: usize>(&self) -> Lazy<T, N> {
        if let Some(bytes) = self.bytes {
            bytes.fetch_add(size_of::<[OnceLock<T>; N]>(), Ordering::Relaxed);
        }
        Box::new([const { OnceLock::new() }; N])
    }
}
