//! The digits of consecutive indices in one base, by exact arithmetic on floats.

use std::ops::Range;

use mc_rng::fearless_simd::{f64x8, prelude::*, u64x8};

use super::hash::LOW_HALF;

/// Floats near this one are whole numbers, so adding it rounds, and leaves the result in the low
/// bits of the mantissa.
const CARRIER: f64 = (3_u64 << 51) as f64;

/// Converts whole numbers below 2⁵¹.
#[inline(always)]
pub(super) fn to_floats<S: Simd>(numbers: u64x8<S>) -> f64x8<S> {
    (numbers | CARRIER.to_bits()).bitcast::<f64x8<S>>() - CARRIER
}

/// Converts whole numbers below 2³².
#[inline(always)]
pub(super) fn to_words<S: Simd>(numbers: f64x8<S>) -> u64x8<S> {
    (numbers + CARRIER).bitcast::<u64x8<S>>() & LOW_HALF
}

/// Divides whole numbers below 2⁴³ exactly.
#[derive(Clone, Copy)]
pub(super) struct Divisor {
    pub value: f64,
    pub reciprocal: f64,
}

impl Divisor {
    #[inline(always)]
    fn new(value: u32) -> Self {
        Self { value: value.into(), reciprocal: f64::from(value).recip() }
    }

    /// The remainders are centred on 0 first. The nearest whole number is then the quotient, by a
    /// margin that rounding cannot cross.
    #[inline(always)]
    fn quotients<S: Simd>(self, numbers: f64x8<S>) -> f64x8<S> {
        (numbers - 0.5 * (self.value - 1.0)) * self.reciprocal + CARRIER - CARRIER
    }

    #[inline(always)]
    pub fn remainders<S: Simd>(self, numbers: f64x8<S>) -> f64x8<S> {
        numbers - self.quotients(numbers) * self.value
    }
}

/// One place in the digits of some consecutive indices.
pub(super) struct Place {
    pub base: Divisor,
    /// What a digit in this place is worth.
    power: Divisor,
    /// After so many of the indices, their digits up to this place repeat, or the indices end.
    pub period: usize,
    /// Where the indices are whose leading digit is in this place.
    pub leading: Range<usize>,
    /// Whether the digit is 0 in all the indices.
    pub is_zero: bool,
}

impl Place {
    /// The places that these indices need, from the lowest. There must be at least one index.
    #[inline(always)]
    pub fn all(base: u32, indices: Range<u64>) -> impl Iterator<Item = Self> {
        let (first, last) = (indices.start as u32, (indices.end - 1) as u32);
        let (divisor, count) = (Divisor::new(base), indices.end - indices.start);
        let powers = std::iter::successors(Some(1_u32), move |power| power.checked_mul(base));
        powers.take_while(move |&power| power <= last).map(move |power| {
            let next_power = u64::from(power) * u64::from(base);
            let position = |index: u64| index.saturating_sub(indices.start).min(count) as usize;
            Self {
                base: divisor,
                power: Divisor::new(power),
                period: next_power.min(count) as usize,
                leading: position(power.into())..position(next_power),
                is_zero: indices.start % next_power + u64::from(last - first) < power.into(),
            }
        })
    }

    #[inline(always)]
    pub fn digits<S: Simd>(&self, indices: f64x8<S>) -> f64x8<S> {
        self.base.remainders(self.power.quotients(indices))
    }
}
