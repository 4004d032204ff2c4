//! The random indices of a resample.

use mc_rng::vectorised;
use rand::Rng;

use crate::Stream;

/// Random indices below a size, by a multiplication and a shift.
pub(super) struct Places {
    size: u32,
    words: Vec<[u8; 4]>,
    indices: Vec<u32>,
}

impl Places {
    /// Up to this size, a word of 32 bits gives each index its probability to 1 part in 65,536.
    /// Beyond it, an index takes two words.
    const MAX_FOR_ONE_WORD: u32 = 1 << 16;

    pub fn new(size: usize, count: usize) -> Self {
        let words = if size as u32 <= Self::MAX_FOR_ONE_WORD { count } else { 2 * count };
        Self { size: size as u32, words: vec![[0; 4]; words], indices: vec![0; count] }
    }

    pub fn draw(&mut self, rng: &mut Stream) -> &[u32] {
        rng.fill_bytes(self.words.as_flattened_mut());
        let (size, (high, low)) = (u64::from(self.size), self.words.split_at(self.indices.len()));
        let scaled = |word: &[u8; 4]| u64::from(u32::from_le_bytes(*word)) * size;
        let each = self.indices.iter_mut().zip(high);
        vectorised(
            #[inline(always)]
            || match low {
                [] => each.for_each(|(index, high)| *index = (scaled(high) >> 32) as u32),
                _ => each.zip(low).for_each(|((index, high), low)| {
                    *index = ((scaled(high) + (scaled(low) >> 32)) >> 32) as u32;
                }),
            },
        );
        &self.indices
    }
}
