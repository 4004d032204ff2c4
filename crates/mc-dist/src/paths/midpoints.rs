//! Brownian motion in the middle of each step, for eight paths side by side.

use ndarray::ArrayView2;

use crate::bulk::LANES;
use crate::linear::Row;

/// The noise is `±√3` with probability 1/6 each, and otherwise 0.
const SIXTH: u32 = u32::MAX / 6;
/// The standard deviation of a midpoint is that of a half step over `√2`. This is `√3` times that.
const SIZE: f64 = 1.224_744_871_391_589;

pub(super) struct Midpoints<const NOISES: usize> {
    /// A factor of the components' correlation matrix.
    factor: [[f64; NOISES]; NOISES],
    /// A counter for each path, which starts from a hash of it.
    counters: [u32; LANES],
}

/// The finaliser of Appleby's MurmurHash3.
#[inline(always)]
fn hash(word: u32) -> u32 {
    let word = (word ^ word >> 16).wrapping_mul(0x85eb_ca6b);
    let word = (word ^ word >> 13).wrapping_mul(0xc2b2_ae35);
    word ^ word >> 16
}

impl<const NOISES: usize> Midpoints<NOISES> {
    pub fn new(factor: ArrayView2<'_, f64>, paths: &[[Row; NOISES]]) -> Self {
        let rows = paths.as_flattened();
        let key = |lane: usize| {
            let bits =
                rows[0][lane].to_bits() ^ rows[rows.len() - 1][lane].to_bits().rotate_left(21);
            hash(bits as u32 ^ hash((bits >> 32) as u32))
        };
        let entry = |i, j| factor.get([i, j]).copied().unwrap_or(0.0);
        Self {
            factor: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
            counters: std::array::from_fn(key),
        }
    }

    /// Returns the motion half way from `start` to `end`, given the root of half the time between
    /// them.
    #[inline(always)]
    pub fn next(
        &mut self,
        start: &[Row; NOISES],
        end: &[Row; NOISES],
        root_of_half: f64,
    ) -> [Row; NOISES] {
        let mut middle = *start;
        for (middle, end) in middle.iter_mut().zip(end) {
            (0..LANES).for_each(|lane| middle[lane] = 0.5 * (middle[lane] + end[lane]));
        }
        for source in 0..NOISES {
            let mut signs = [0.0; LANES];
            for (sign, counter) in signs.iter_mut().zip(&mut self.counters) {
                *counter = counter.wrapping_add(0x9e37_79b9);
                let word = hash(*counter);
                *sign = f64::from(i32::from(word < SIXTH) - i32::from(word > !SIXTH));
            }
            for (middle, weights) in middle.iter_mut().zip(&self.factor) {
                let size = SIZE * root_of_half * weights[source];
                (0..LANES).for_each(|lane| middle[lane] += size * signs[lane]);
            }
        }
        middle
    }
}
