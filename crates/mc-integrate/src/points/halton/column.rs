//! One coordinate of consecutive Halton points, digit by digit and eight points at a time.
//!
//! After `k` digits, the state of a point depends only on its index modulo `base^k`. So each digit
//! is worked out for one period of the points, and repeated for the rest.
//!
//! # The scrambling
//!
//! A digit becomes `(shift + slope · digit) mod base`, where the shift and the slope depend on the
//! digits before it. Every index ends in infinitely many zeros, which must be scrambled too. So
//! each digit other than 0 draws a random fraction, whose digits in this base are the shifts of the
//! digits that follow, up to the next that is not 0.

use std::ops::Range;

use mc_rng::fearless_simd::{f64x8, prelude::*, u64x8};

use super::digits::{Place, to_floats, to_words};
use super::hash::{LOW_HALF, hash_each};
use crate::points::BELOW_ONE;

const LANES: usize = 8;
/// Spreads a digit over a word before it is hashed. It is the fractional part of √2.
const DIGIT_FACTOR: u64 = 0x6a09_e667_f3bc_c909;

/// The working space for one coordinate of some points, padded to whole vectors.
pub(super) struct Column {
    /// The digits of the coordinate so far, as a whole number. It is below 2⁵³, and so exact.
    numbers: Vec<f64>,
    /// The random fraction after those digits, in units of `2^-64`.
    fractions: Vec<u64>,
    /// The digit of the index that is being scrambled.
    digits: Vec<f64>,
    hashes: Vec<u64>,
}

impl Column {
    pub fn new(most_points: usize) -> Self {
        let length = most_points.next_multiple_of(LANES);
        let (floats, words) = (vec![0.0; length], vec![0; length]);
        Self { numbers: floats.clone(), fractions: words.clone(), digits: floats, hashes: words }
    }

    /// Writes the radical inverses of the indices.
    #[inline(always)]
    pub fn fill<S: Simd>(&mut self, simd: S, base: u32, indices: Range<u64>, values: &mut [f64]) {
        let (mut known, mut denominator) = (1, 1.0);
        self.numbers[0] = 0.0;
        for place in Place::all(base, indices.clone()) {
            let mut indices = eight_from(simd, indices.start);
            for slots in repeat(&mut self.numbers, known, place.period) {
                let numbers = f64x8::from_slice(simd, slots);
                (numbers * place.base.value + place.digits(indices)).store_slice(slots);
                indices += LANES as f64;
            }
            (known, denominator) = (place.period, denominator * place.base.value);
        }
        // Both numbers are exact, so the quotient is correctly rounded.
        for (value, number) in values.iter_mut().zip(&self.numbers) {
            *value = number / denominator;
        }
    }

    /// Writes the same coordinates under the scrambling that has this key.
    #[inline(always)]
    pub fn fill_scrambled<S: Simd>(
        &mut self,
        simd: S,
        base: u32,
        key: u64,
        indices: Range<u64>,
        values: &mut [f64],
    ) {
        let (mut known, mut unit) = (1, 1.0);
        (self.numbers[0], self.fractions[0]) = (0.0, key);
        // This is the value for the index 0, which has no leading digit.
        values[0] = coordinate(0.0, key, unit);
        for place in Place::all(base, indices.clone()) {
            if place.is_zero {
                self.append_zeros(simd, &place, known);
            } else {
                self.append_digits(simd, &place, known, indices.start);
            }
            (known, unit) = (place.period, unit * place.base.reciprocal);
            let ended = place.leading;
            if !ended.is_empty() {
                let states = self.numbers[ended.clone()].iter().zip(&self.fractions[ended.clone()]);
                for (value, (&number, &fraction)) in values[ended].iter_mut().zip(states) {
                    *value = coordinate(number, fraction, unit);
                }
            }
        }
    }

    /// Appends a place whose digits are all 0, which needs no hash. The states of the first `known`
    /// points must be up to date.
    #[inline(always)]
    fn append_zeros<S: Simd>(&mut self, simd: S, place: &Place, known: usize) {
        let numbers = repeat(&mut self.numbers, known, place.period);
        let fractions = repeat(&mut self.fractions, known, place.period);
        for (numbers, fractions) in numbers.iter_mut().zip(fractions) {
            let (shifts, rest) = split_digit(u64x8::from_slice(simd, fractions), place);
            (f64x8::from_slice(simd, numbers) * place.base.value + shifts).store_slice(numbers);
            rest.store_slice(fractions);
        }
    }

    /// As [`append_zeros`](Self::append_zeros), for any digits. It makes several short passes,
    /// since the processor could not overlap the iterations of one long one.
    #[inline(always)]
    fn append_digits<S: Simd>(&mut self, simd: S, place: &Place, known: usize, first: u64) {
        // The slopes come from these hashes. Base 2 has only one slope, whatever they are.
        let slope_count = u64::from(place.base.value as u32 - 1);
        if slope_count > 1 {
            self.hashes[..known].copy_from_slice(&self.fractions[..known]);
            hash_each(simd, vectors(&mut self.hashes, known));
        }
        let numbers = repeat(&mut self.numbers, known, place.period);
        let fractions = repeat(&mut self.fractions, known, place.period);
        let hashes = repeat(&mut self.hashes, known, place.period);
        let digits = vectors(&mut self.digits, place.period);

        let mut indices = eight_from(simd, first);
        for slots in &mut *digits {
            place.digits(indices).store_slice(slots);
            indices += LANES as f64;
        }
        for i in 0..digits.len() {
            let own_digits = f64x8::from_slice(simd, &digits[i]);
            let before = u64x8::from_slice(simd, &fractions[i]);
            let (shifts, rest) = split_digit(before, place);
            // The slope is uniform from 1 to `base - 1`.
            let random = u64x8::from_slice(simd, &hashes[i]) >> 32;
            let slopes = to_floats((random * slope_count) >> 32) + 1.0;
            let scrambled = place.base.remainders(shifts + slopes * own_digits);
            let earlier = f64x8::from_slice(simd, &numbers[i]);
            (earlier * place.base.value + scrambled).store_slice(&mut numbers[i]);
            rest.store_slice(&mut fractions[i]);
            (before ^ (to_words(own_digits) * DIGIT_FACTOR)).store_slice(&mut hashes[i]);
        }
        // Each digit other than 0 draws a new fraction.
        hash_each(simd, hashes);
        for ((fractions, hashes), digits) in fractions.iter_mut().zip(&*hashes).zip(&*digits) {
            let is_zero = f64x8::from_slice(simd, digits).simd_eq(0.0);
            let (rest, new) = (u64x8::from_slice(simd, fractions), u64x8::from_slice(simd, hashes));
            is_zero.select(rest, new).store_slice(fractions);
        }
    }
}

/// Returns the leading digit of each fraction, and the fraction that follows it.
#[inline(always)]
fn split_digit<S: Simd>(fractions: u64x8<S>, place: &Place) -> (f64x8<S>, u64x8<S>) {
    let base = u64::from(place.base.value as u32);
    let low = (fractions & LOW_HALF) * base;
    let high = (fractions >> 32) * base + (low >> 32);
    (to_floats(high >> 32), high << 32 | (low & LOW_HALF))
}

/// Joins the scrambled digits, the last of which is worth `unit`, and the fraction after them.
#[inline(always)]
fn coordinate(number: f64, fraction: u64, unit: f64) -> f64 {
    // This is the middle of one of 2⁵² equal cells.
    let fraction = f64::from_bits(fraction >> 12 | 1_f64.to_bits()) - BELOW_ONE;
    ((number + fraction) * unit).clamp(1.0 - BELOW_ONE, BELOW_ONE)
}

#[inline(always)]
fn eight_from<S: Simd>(simd: S, first: u64) -> f64x8<S> {
    f64x8::from_fn(simd, |lane| lane as f64) + first as f64
}

/// The vectors that hold the first `count` states.
#[inline(always)]
fn vectors<T>(states: &mut [T], count: usize) -> &mut [[T; LANES]] {
    &mut states.as_chunks_mut().0[..count.div_ceil(LANES)]
}

/// Repeats the first `known` states until there are `wanted`, and returns the vectors that hold
/// them.
#[inline(always)]
fn repeat<T: Copy>(states: &mut [T], mut known: usize, wanted: usize) -> &mut [[T; LANES]] {
    if known == 1 {
        let only = states[0];
        vectors(states, wanted).fill([only; LANES]);
        known = wanted;
    }
    while known < wanted {
        let copied = known.min(wanted - known);
        states.copy_within(..copied, known);
        known += copied;
    }
    vectors(states, wanted)
}
