//! The building blocks of the vectorised `fill` methods.
//!
//! A simple kernel is a plain loop without branches, which [`vectorised`] compiles once for each
//! SIMD level. Nothing in it is fused or reordered, so every level gives the bits of the scalar
//! code. Kernels with elementary functions are written with [`lanes`](crate::vector::lanes)
//! instead.

mod accepted;
mod derived;
mod words;

use mc_rng::vectorised;

pub(crate) use accepted::{Accepted, LANES};
pub(crate) use derived::{Derived, fill_mapped, fill_transformed, fill_zipped, saturate};
pub(crate) use words::{BLOCK, fill_from_words, for_each_block, one_to_two, open_unit, uniform};

/// Replaces each value `x` by `function(x)`. Mark `function` `#[inline(always)]`.
#[inline(always)]
pub(crate) fn map_in_place(values: &mut [f64], function: impl Fn(f64) -> f64) {
    // A vector that straddles two cache lines costs double.
    let (head, aligned) = values.split_at_mut(values.as_ptr().align_offset(64).min(values.len()));
    head.iter_mut().for_each(|value| *value = function(*value));
    vectorised(
        #[inline(always)]
        move || {
            for value in aligned {
                *value = function(*value)
            }
        },
    );
}

/// The limit on the trials of a rejection loop that accepts about half the time or more, and so
/// uses them up with a probability near 2^-200. In practice only a broken generator does, and the
/// loop then returns some point of the support.
pub(crate) const MAX_TRIALS: usize = 200;
