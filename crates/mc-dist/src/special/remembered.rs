//! Normalising constants that each thread computes once.
//!
//! A distribution must stay cheap to build for a single draw, as in a Gibbs sampler, so its
//! constructor leaves out whatever needs a gamma function.

use std::cell::Cell;

/// The number of constants that a thread keeps. A new one replaces the one with the same hash.
const SLOTS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Constant {
    LnBeta,
    Gamma,
    StudentT,
}

#[derive(Clone, Copy)]
struct Entry {
    constant: Constant,
    parameters: [u64; 2],
    values: [f64; 2],
}

thread_local! {
    static ENTRIES: [Cell<Option<Entry>>; SLOTS] = const { [const { Cell::new(None) }; SLOTS] };
}

/// Returns what `compute` does, which must depend on the constant and its parameters alone.
#[inline]
pub(crate) fn remembered(
    constant: Constant,
    parameters: [f64; 2],
    compute: impl FnOnce() -> [f64; 2],
) -> [f64; 2] {
    let parameters = parameters.map(f64::to_bits);
    // Fibonacci hashing: the top bits of a product with 2⁶⁴ over the golden ratio.
    let mixed = parameters[0].swap_bytes() ^ parameters[1].swap_bytes().rotate_left(24);
    let hash = (mixed ^ constant as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ENTRIES.with(|entries| {
        let slot = &entries[(hash >> (64 - SLOTS.ilog2())) as usize];
        match slot.get() {
            Some(entry) if entry.constant == constant && entry.parameters == parameters => {
                entry.values
            }
            _ => {
                let values = compute();
                slot.set(Some(Entry { constant, parameters, values }));
                values
            }
        }
    })
}
