//! Making points in groups, so that vectors are full in any dimension.

use mc_rng::fearless_simd::{prelude::*, u32x16};

/// A group has at least this many coordinates, and fewer than twice as many unless it is one point.
pub(super) const GROUP_COORDINATES: usize = 256;

/// A sequence that is cut into groups of `2^order` points.
#[derive(Clone, Copy)]
pub(super) struct Groups {
    pub dimension: usize,
    pub order: usize,
}

impl Groups {
    pub fn new(dimension: usize) -> Self {
        let order = GROUP_COORDINATES.div_ceil(dimension).next_power_of_two().ilog2() as usize;
        Self { dimension, order }
    }

    /// Fills in the points from `first` on. `write` gets the number of each group in turn, and
    /// slots for its coordinates, padded to a multiple of sixteen.
    #[inline(always)]
    pub fn fill(
        self,
        first: u64,
        mut coordinates: &mut [f64],
        mut write: impl FnMut(u64, &mut [f64]),
    ) {
        let (mut group, length) = (first >> self.order, self.dimension << self.order);
        let mut skipped = (first - (group << self.order)) as usize * self.dimension;
        let (padded, mut spare) = (length.next_multiple_of(16), vec![]);
        while !coordinates.is_empty() {
            // A group is written in place if it is whole, and its padding falls on the next.
            let count = coordinates.len().min(length - skipped);
            let is_in_place = skipped == 0 && coordinates.len() >= padded;
            if !is_in_place {
                spare.resize(padded, 0.0);
            }
            write(group, if is_in_place { &mut coordinates[..padded] } else { &mut spare });
            if !is_in_place {
                coordinates[..count].copy_from_slice(&spare[skipped..][..count]);
            }
            (coordinates, skipped, group) = (&mut coordinates[count..], 0, group + 1);
        }
    }
}

/// The words of sixteen coordinates. The first eight are the low halves of 64-bit lanes and the
/// others the high halves, so that each eight become floats with no shuffle.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Words(pub [u32; 16]);

impl Words {
    /// Packs the words sixteen at a time, and pads the last with zeros.
    pub fn all(words: &[u32]) -> Vec<Self> {
        let low = usize::from(cfg!(target_endian = "big"));
        let word =
            |words: &[u32], slot: usize| words.get(slot / 2 + 8 * ((slot % 2) ^ low)).copied();
        let line = |words| Self(std::array::from_fn(|slot| word(words, slot).unwrap_or(0)));
        words.chunks(16).map(line).collect()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> u32x16<S> {
        u32x16::from_slice(simd, &self.0)
    }
}
