//! Sobol's sequence, with Owen's scrambling.

use std::fmt;
use std::sync::Arc;

use mc_rng::fearless_simd::{dispatch, f64x8, prelude::*, u32x16, u64x8};
use mc_rng::{Rule, SimdLevel};
use rand::Rng;

use super::directions::{DIGITS, MAX_DIMENSION, directions};
use super::groups::{GROUP_COORDINATES, Groups, Words};
use super::{LENGTH, PointSet, check_request};
use crate::{Description, Error, Seed};

/// Sobol's sequence in up to 21,201 dimensions: 2³² points in Gray code order, starting at the
/// origin. Use a power of two of them, from the start. See Sobol' (1967),
/// <https://doi.org/10.1016/0041-5553(67)90144-9>. The direction numbers are those of Joe and Kuo
/// (2008), <https://doi.org/10.1137/070709359>.
///
/// [`scrambled`](PointSet::scrambled) is the nested scrambling of Owen (1995),
/// <https://doi.org/10.1007/978-1-4612-2552-2_19>. In place of his random permutations it uses a
/// keyed hash in which each digit depends only on those before it, as proposed by Laine and Karras
/// (2011), "Stratified sampling for stochastic transparency". A scrambled coordinate has 32 binary
/// digits, and lies in the middle of the interval that they leave.
///
/// ```
/// use mc_integrate::{PointSet, SobolPoints};
///
/// let mut points = [0.0; 8];
/// SobolPoints::new(2)?.fill(0, &mut points)?;
/// assert_eq!(points, [0.0, 0.0, 0.5, 0.5, 0.75, 0.25, 0.25, 0.75]);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
pub struct SobolPoints {
    table: Arc<Table>,
    /// The keys of the scrambling: an odd factor and an added term for each coordinate of a group.
    keys: Option<[Vec<Words>; 2]>,
}

/// The unscrambled sequence, as words with their first digit in the lowest bit. Point `i` is linear
/// over GF(2) in the bits of `i`, so any group is the first group XOR one word for each axis.
struct Table {
    groups: Groups,
    first_group: Vec<Words>,
    /// For each `k`, the words to XOR in on going to a group whose index ends in `k` zero bits.
    steps: Vec<Words>,
}

impl SobolPoints {
    /// Creates the unscrambled sequence.
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above 21,201.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtMost(MAX_DIMENSION as f64)
            .check("the dimension of Sobol points", dimension as f64)?;
        let groups @ Groups { order, .. } = Groups::new(dimension);
        let axes = directions(dimension);
        let mut first_group = vec![0; dimension];
        // In Gray code order, point `i` is point `i - 1` XOR one direction number.
        for i in 1..1_usize << order {
            for (axis, numbers) in axes.iter().enumerate() {
                first_group.push(
                    first_group[(i - 1) * dimension + axis] ^ numbers[i.trailing_zeros() as usize],
                );
            }
        }
        let (first_group, mut steps) = (Words::all(&first_group), Vec::new());
        for digit in order..DIGITS {
            let step = |axis: &[u32; DIGITS]| {
                axis[digit] ^ order.checked_sub(1).map_or(0, |last| axis[last])
            };
            steps.extend(Words::all(&axes.iter().map(step).collect::<Vec<_>>().repeat(1 << order)));
        }
        Ok(Self { table: Arc::new(Table { groups, first_group, steps }), keys: None })
    }
}

impl Table {
    #[inline(always)]
    fn step(&self, zeros: u32) -> &[Words] {
        // The last group has none after it.
        let (row, length) =
            ((zeros as usize).min(DIGITS - self.groups.order - 1), self.first_group.len());
        &self.steps[row * length..][..length]
    }
}

impl SobolPoints {
    #[inline(always)]
    fn fill_with_simd<S: Simd>(&self, simd: S, first: u64, coordinates: &mut [f64]) {
        let table = &*self.table;
        // The words stay on the stack if they fit, since an allocation would be a tenth of the cost
        // of a batch.
        let (mut few, mut many) = ([Words([0; 16]); GROUP_COORDINATES / 8], Vec::new());
        let words = few.get_mut(..table.first_group.len()).unwrap_or_else(|| {
            many.resize(table.first_group.len(), Words([0; 16]));
            &mut many
        });
        words.copy_from_slice(&table.first_group);
        // Jump to the group of point `first`: each bit of its Gray code contributes one step.
        let group = first >> table.groups.order;
        let mut gray = group ^ group >> 1;
        while gray != 0 {
            for (line, step) in words.iter_mut().zip(table.step(gray.trailing_zeros())) {
                (line.load(simd) ^ step.load(simd)).store_slice(&mut line.0);
            }
            gray &= gray - 1;
        }
        table.groups.fill(
            first,
            coordinates,
            #[inline(always)]
            |group, slots| {
                self.write_group(simd, words, table.step((group + 1).trailing_zeros()), slots);
            },
        );
    }

    /// Writes the coordinates of one group, and moves the words on to the next group.
    #[inline(always)]
    fn write_group<S: Simd>(&self, simd: S, words: &mut [Words], step: &[Words], out: &mut [f64]) {
        let lines = words.iter_mut().zip(step).zip(out.as_chunks_mut().0);
        if let Some([factors, terms]) = &self.keys {
            for (((line, step), slots), (factor, term)) in lines.zip(factors.iter().zip(terms)) {
                let words = line.load(simd);
                (words ^ step.load(simd)).store_slice(&mut line.0);
                write(
                    scramble(words, factor.load(simd), term.load(simd)),
                    0.5 / LENGTH as f64,
                    slots,
                );
            }
        } else {
            for ((line, step), slots) in lines {
                let words = line.load(simd);
                (words ^ step.load(simd)).store_slice(&mut line.0);
                write(words, 0.0, slots);
            }
        }
    }
}

/// A bijection in which no bit depends on a higher one. The random affine map in the middle gives
/// any two points the joint distribution that Owen's scrambling does, and so its variance. The
/// fixed maps around it break up the linear structure, without which errors would be far from
/// normal.
#[inline(always)]
fn scramble<S: Simd>(words: u32x16<S>, odd_factors: u32x16<S>, terms: u32x16<S>) -> u32x16<S> {
    let affine = (words ^ (words * 0x9e37_79ba)) * odd_factors + terms;
    affine ^ (affine * 0x6a09_e666)
}

/// Converts the words to the fractions that have their digits, and adds `shift`.
#[inline(always)]
fn write<S: Simd>(digits: u32x16<S>, shift: f64, slots: &mut [f64; 16]) {
    /// The last 32 bits of this number's mantissa are the digits just after the binary point.
    const CARRIER: f64 = (1 << 20) as f64;
    // In this order the compiler swaps the bytes once, not for each half of a byte.
    let pairs: u64x8<S> = digits.swap_bytes().to_bytes().reverse_bits().bitcast();
    let low: f64x8<S> = (pairs & 0xffff_ffff | CARRIER.to_bits()).bitcast();
    let high: f64x8<S> = (pairs >> 32 | CARRIER.to_bits()).bitcast();
    (low - (CARRIER - shift)).store_slice(&mut slots[..8]);
    (high - (CARRIER - shift)).store_slice(&mut slots[8..]);
}

impl PointSet for SobolPoints {
    fn dimension(&self) -> usize {
        self.table.groups.dimension
    }

    fn length(&self) -> u64 {
        LENGTH
    }

    fn scrambled(&self, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let keys = [1, 0].map(|low_bit| {
            let keys: Vec<u32> =
                (0..self.table.groups.dimension).map(|_| rng.next_u32() | low_bit).collect();
            Words::all(&keys.repeat(1 << self.table.groups.order))
        });
        Self { table: Arc::clone(&self.table), keys: Some(keys) }
    }

    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error> {
        check_request(first, self.table.groups.dimension, coordinates.len())?;
        dispatch!(SimdLevel::token(), simd => self.fill_with_simd(simd, first, coordinates));
        Ok(())
    }

    fn describe_settings(&self) -> Description {
        Description::new("SobolPoints")
    }
}

impl fmt::Debug for SobolPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SobolPoints").field("dimension", &self.dimension()).finish_non_exhaustive()
    }
}
