//! The linear complexity test on one long sequence.

use rand_core::Rng;

use super::{Bits, berlekamp_massey};
use crate::error::within;
use crate::{Error, RandomnessTest, TestResult};

/// Whether the linear complexity of one long sequence keeps growing. It sees any exclusive-or
/// recurrence with a state of up to nearly half the length, the Mersenne Twister's included.
///
/// The statistic is the number of jumps in complexity, standardised (Carter 1989). Time grows with the
/// square of the length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ComplexityProfile {
    bits: Bits,
    length: u32,
}

impl ComplexityProfile {
    /// On a sequence of `length` bits.
    ///
    /// # Errors
    ///
    /// If the length is under 10,000 or over 2^24.
    pub fn new(bits: Bits, length: u32) -> Result<Self, Error> {
        Ok(Self { bits, length: within("length", length, 10_000..=1 << 24)? })
    }
}

impl RandomnessTest for ComplexityProfile {
    fn name(&self) -> String {
        format!("linear complexity profile, {}", self.bits)
    }

    fn run(&self, rng: &mut dyn Rng) -> Result<TestResult, Error> {
        let sequence = self.bits.reader(rng).packed(self.length.into()).collect();
        let jumps = berlekamp_massey::profile(sequence, self.length as usize).jumps as f64;
        let length = f64::from(self.length);
        let mean = length / 4.0 + f64::from(4 + self.length % 2) / 12.0;
        TestResult::normal((jumps - mean) / (length / 8.0).sqrt())
    }
}
