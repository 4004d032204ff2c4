//! The hash that chooses the scrambling of each digit.

use mc_rng::fearless_simd::{prelude::*, u64x8};

pub(super) const LOW_HALF: u64 = u32::MAX as u64;
/// The fractional parts of the golden ratio and of √3.
const FACTORS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xbb67_ae85_84ca_a73b];

/// Hashes each word, by twice taking a product of 128 bits and the XOR of its halves.
#[inline(always)]
pub(super) fn hash_each<S: Simd>(simd: S, words: &mut [[u64; 8]]) {
    // Vector units have no such product. Four products of 32 by 32 bits replace it, which pays only
    // with four lanes or more.
    if S::u64s::LEN >= 4 {
        for factor in FACTORS {
            for slots in &mut *words {
                let keyed = u64x8::from_slice(simd, slots) ^ factor.rotate_left(17);
                folded_products(keyed, factor).store_slice(slots);
            }
        }
    } else {
        for word in words.as_flattened_mut() {
            for factor in FACTORS {
                let product = u128::from(*word ^ factor.rotate_left(17)) * u128::from(factor);
                *word = product as u64 ^ (product >> 64) as u64;
            }
        }
    }
}

#[inline(always)]
fn folded_products<S: Simd>(words: u64x8<S>, factor: u64) -> u64x8<S> {
    let (low, high) = (words & LOW_HALF, words >> 32);
    let (factor_low, factor_high) = (factor & LOW_HALF, factor >> 32);
    let least = low * factor_low;
    let carried = high * factor_low + (least >> 32);
    let middle = low * factor_high + (carried & LOW_HALF);
    let upper = high * factor_high + (carried >> 32) + (middle >> 32);
    upper ^ (middle << 32 | (least & LOW_HALF))
}
