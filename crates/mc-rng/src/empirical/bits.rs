//! The part of each word that a test looks at.

use std::fmt;
use std::ops::RangeInclusive;

use rand_core::Rng;

use crate::error::{Error, within};

/// A field of neighbouring bits in a 64-bit word. Bit 0 is the lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    lowest: u32,
    width: u32,
}

impl Bits {
    /// The whole word.
    pub const ALL: Self = Self { lowest: 0, width: 64 };

    /// The bits at these positions, such as `56..=63` for the top byte.
    ///
    /// # Errors
    ///
    /// If the range is empty or goes past 63.
    pub fn new(positions: RangeInclusive<u32>) -> Result<Self, Error> {
        let lowest = within("the lowest bit", *positions.start(), 0..=63)?;
        let highest = within("the highest bit", *positions.end(), lowest.into()..=63)?;
        Ok(Self { lowest, width: highest - lowest + 1 })
    }

    pub(super) fn width(self) -> u32 {
        self.width
    }

    /// Returns the field if its width lies in `range`.
    pub(super) fn of_width(self, range: RangeInclusive<u128>) -> Result<Self, Error> {
        within("the number of bits", self.width, range).map(|_| self)
    }

    /// The field of the next word.
    #[inline]
    pub(super) fn draw(self, rng: &mut dyn Rng) -> u64 {
        rng.next_u64() >> self.lowest & u64::MAX >> (64 - self.width)
    }

    pub(super) fn reader(self, rng: &mut dyn Rng) -> BitReader<'_> {
        BitReader { bits: self, rng, held: 0, count: 0 }
    }
}

impl fmt::Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            64 => f.write_str("all bits"),
            1 => write!(f, "bit {}", self.lowest),
            width => write!(f, "bits {}-{}", self.lowest, self.lowest + width - 1),
        }
    }
}

/// The fields of successive words as one sequence of bits, highest first.
pub(super) struct BitReader<'a> {
    bits: Bits,
    rng: &'a mut dyn Rng,
    /// The low `count` bits are unread.
    held: u128,
    count: u32,
}

impl BitReader<'_> {
    /// The next 1 to 64 bits, the first of them highest.
    #[inline]
    pub(super) fn take(&mut self, count: u32) -> u64 {
        while self.count < count {
            self.held = self.held << self.bits.width | u128::from(self.bits.draw(self.rng));
            self.count += self.bits.width;
        }
        self.count -= count;
        (self.held >> self.count) as u64 & u64::MAX >> (64 - count)
    }

    /// The next `length` bits in pieces of up to 64, each with its length.
    pub(super) fn pieces(&mut self, length: u64) -> impl Iterator<Item = (u64, u32)> {
        (0..length.div_ceil(64)).map(move |piece| {
            let count = (length - 64 * piece).min(64) as u32;
            (self.take(count), count)
        })
    }

    /// The number of ones in the next `length` bits.
    pub(super) fn ones(&mut self, length: u64) -> u64 {
        self.pieces(length).map(|(piece, _)| u64::from(piece.count_ones())).sum()
    }

    /// The next `length` bits, with the first of them as bit 0 of word 0.
    pub(super) fn packed(&mut self, length: u64) -> impl Iterator<Item = u64> {
        self.pieces(length).map(|(piece, count)| piece.reverse_bits() >> (64 - count))
    }
}
