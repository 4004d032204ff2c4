//! Sobol's sequence, with Owen's scrambling.

use std::fmt;
use std::sync::Arc;

use mc_rng::{Rule, vectorised};
use rand::Rng;

use super::directions::{DIGITS, MAX_DIMENSION, directions};
use super::{LENGTH, PointSet, check_request};
use crate::{Error, Seed};

/// Points are made in groups of about this many coordinates, so that vectors are full in any dimension.
const GROUP_COORDINATES: usize = 256;

/// Sobol's sequence in up to 21,201 dimensions, with Joe and Kuo's direction numbers: 2³² points in Gray
/// code order, from the origin. Use a power of two of them, from the start.
///
/// [`scrambled`](PointSet::scrambled) is Owen's nested scrambling, by a keyed hash in which each digit
/// depends only on those before it, as proposed by Laine and Karras (2011). A scrambled
/// coordinate has 32 digits, and lies in the middle of the last.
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
    /// An odd factor and a term for each coordinate of a group.
    keys: Option<[Vec<u32>; 2]>,
}

/// Coordinates are words with their first digit lowest. Point `i` is a linear function of the bits of
/// `i`, so a group is the first group plus one word for each axis.
struct Table {
    dimension: usize,
    /// A group has `2^order` points.
    order: usize,
    first_group: Vec<u32>,
    /// For each `k`, what is added on going to a group whose number ends in `k` zeros.
    steps: Vec<u32>,
}

impl SobolPoints {
    /// The sequence as it is, unscrambled.
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above 21,201.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtMost(MAX_DIMENSION as f64)
            .check("the dimension of Sobol points", dimension as f64)?;
        let order = GROUP_COORDINATES.div_ceil(dimension).next_power_of_two().ilog2() as usize;
        let axes = directions(dimension);
        let mut first_group = vec![0; dimension];
        for i in 1..1_usize << order {
            for (axis, numbers) in axes.iter().enumerate() {
                first_group.push(
                    first_group[(i - 1) * dimension + axis] ^ numbers[i.trailing_zeros() as usize],
                );
            }
        }
        let mut steps = Vec::with_capacity((DIGITS - order) * first_group.len());
        for digit in order..DIGITS {
            let step = |axis: &[u32; DIGITS]| {
                axis[digit] ^ order.checked_sub(1).map_or(0, |last| axis[last])
            };
            steps.extend(axes.iter().map(step).collect::<Vec<_>>().repeat(1 << order));
        }
        Ok(Self { table: Arc::new(Table { dimension, order, first_group, steps }), keys: None })
    }
}

impl Table {
    #[inline(always)]
    fn step(&self, words: &mut [u32], zeros: u32) {
        let step = &self.steps[zeros as usize * words.len()..][..words.len()];
        words.iter_mut().zip(step).for_each(|(word, step)| *word ^= step);
    }

    /// Calls `convert` with the words of each group, their place in it, and their coordinates.
    #[inline(always)]
    fn walk(
        &self,
        first: u64,
        mut coordinates: &mut [f64],
        mut convert: impl FnMut(&[u32], usize, &mut [f64]),
    ) {
        let (mut group, mut words) = (first >> self.order, self.first_group.clone());
        let mut gray = group ^ group >> 1;
        while gray != 0 {
            self.step(&mut words, gray.trailing_zeros());
            gray &= gray - 1;
        }
        let mut skipped = (first - (group << self.order)) as usize * self.dimension;
        loop {
            let (now, later) =
                coordinates.split_at_mut(coordinates.len().min(words.len() - skipped));
            convert(&words[skipped..], skipped, now);
            if later.is_empty() {
                return;
            }
            (coordinates, skipped, group) = (later, 0, group + 1);
            self.step(&mut words, group.trailing_zeros());
        }
    }
}

/// A bijection in which no bit depends on a higher one. The random affine map in the middle gives any two
/// points the joint law that Owen's scrambling does, and so its variance. The fixed maps around it break
/// up the linear structure, without which errors would be far from normal.
#[inline(always)]
fn scramble(word: u32, odd_factor: u32, term: u32) -> u32 {
    let stir = |x: u32, even: u32| x ^ x.wrapping_mul(even);
    stir(stir(word, 0x9e37_79ba).wrapping_mul(odd_factor).wrapping_add(term), 0x6a09_e666)
}

/// The digits as a signed number: their value less 1/2, times 2³².
#[inline(always)]
fn centred(digits: u32) -> i32 {
    (digits ^ 1).reverse_bits().cast_signed()
}

impl PointSet for SobolPoints {
    fn dimension(&self) -> usize {
        self.table.dimension
    }

    fn length(&self) -> u64 {
        LENGTH
    }

    fn scrambled(&self, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let keys = [1, 0].map(|low_bit| {
            let keys: Vec<u32> =
                (0..self.table.dimension).map(|_| rng.next_u32() | low_bit).collect();
            keys.repeat(1 << self.table.order)
        });
        Self { table: Arc::clone(&self.table), keys: Some(keys) }
    }

    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error> {
        check_request(first, self.table.dimension, coordinates.len())?;
        let mut numbers = vec![0; self.table.first_group.len()];
        let middle = if self.keys.is_some() { 0.5 + 0.5 / LENGTH as f64 } else { 0.5 };
        vectorised(
            #[inline(always)]
            || {
                self.table.walk(
                    first,
                    coordinates,
                    #[inline(always)]
                    |words, skipped, slots| {
                        // In a loop of their own, the 32-bit numbers fill whole vectors.
                        let pairs = numbers.iter_mut().zip(&words[..slots.len()]);
                        if let Some([factors, terms]) = &self.keys {
                            let keys = factors[skipped..].iter().zip(&terms[skipped..]);
                            for ((number, &word), (&factor, &term)) in pairs.zip(keys) {
                                *number = centred(scramble(word, factor, term));
                            }
                        } else {
                            for (number, &word) in pairs {
                                *number = centred(word);
                            }
                        }
                        for (x, &number) in slots.iter_mut().zip(&numbers) {
                            *x = f64::from(number) / LENGTH as f64 + middle;
                        }
                    },
                );
            },
        );
        Ok(())
    }
}

impl fmt::Debug for SobolPoints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SobolPoints").field("dimension", &self.dimension()).finish_non_exhaustive()
    }
}
