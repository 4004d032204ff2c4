//! Halton's sequence, with nested scrambling.

use std::sync::Arc;

use mc_rng::Rule;
use rand::Rng;

use super::{LENGTH, PointSet, check_request};
use crate::methods::BELOW_ONE;
use crate::{Error, Seed};

const MAX_DIMENSION: usize = 100_000;

/// Halton's sequence in up to 100,000 dimensions: coordinate `j` of point `i` has the digits of `i` in the
/// `j`th prime, reversed. It has 2³² points, from the origin.
///
/// [`scrambled`](PointSet::scrambled) is nested: each digit goes through a random affine map that
/// depends on the digits before it. Its variance is that of Owen's scrambling.
///
/// ```
/// use mc_integrate::{HaltonPoints, PointSet};
///
/// let mut point = [0.0; 2];
/// HaltonPoints::new(2)?.fill(1, &mut point)?;
/// assert_eq!(point, [1.0 / 2.0, 1.0 / 3.0]);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct HaltonPoints {
    bases: Arc<[u32]>,
    keys: Option<Vec<u64>>,
}

impl HaltonPoints {
    /// The sequence as it is, unscrambled.
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above 100,000.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtMost(MAX_DIMENSION as f64).check("the dimension of Halton points", dimension as f64)?;
        let is_prime = |n: &u32| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
        Ok(Self { bases: (2..).filter(is_prime).take(dimension).collect(), keys: None })
    }
}

fn radical_inverse(mut index: u32, base: u32) -> f64 {
    let (mut reversed, mut power, base_wide) = (0, 1, u64::from(base));
    while index > 0 {
        (reversed, power) = (reversed * base_wide + u64::from(index % base), power * base_wide);
        index /= base;
    }
    reversed as f64 / power as f64
}

/// A hash of 64 bits, by two wide products.
#[inline]
fn mix(word: u64) -> u64 {
    [0x9e37_79b9_7f4a_7c15_u64, 0xbb67_ae85_84ca_a73b].into_iter().fold(word, |word, factor| {
        let product = u128::from(word ^ factor.rotate_left(17)) * u128::from(factor);
        product as u64 ^ (product >> 64) as u64
    })
}

/// A coordinate whose first digits are settled.
#[derive(Clone, Copy)]
struct Prefix {
    /// The scrambled digits so far, as a whole number.
    digits: u64,
    /// The fraction that follows them if every later digit of the index is 0.
    rest: u64,
}

impl Prefix {
    /// After one more digit of the index.
    #[inline]
    fn then(self, digit: u32, base: u32) -> Self {
        let (wide, product) = (u64::from(base), u128::from(self.rest) * u128::from(base));
        let (shift, rest) = ((product >> 64) as u64, product as u64);
        if digit == 0 {
            return Self { digits: self.digits * wide + shift, rest };
        }
        let slope = 1 + ((mix(self.rest) >> 32) * (wide - 1) >> 32);
        let rest = mix(self.rest ^ u64::from(digit).wrapping_mul(0x6a09_e667_f3bc_c909));
        Self { digits: self.digits * wide + (shift + slope * u64::from(digit)) % wide, rest }
    }
}

fn scrambled_inverse(mut index: u32, base: u32, key: u64) -> f64 {
    let (mut prefix, mut power) = (Prefix { digits: 0, rest: key }, 1.0);
    while index > 0 {
        (prefix, power) = (prefix.then(index % base, base), power * f64::from(base));
        index /= base;
    }
    let rest = ((prefix.rest >> 12) as f64 + 0.5) * f64::EPSILON;
    ((prefix.digits as f64 + rest) / power).clamp(1.0 - BELOW_ONE, BELOW_ONE)
}

impl PointSet for HaltonPoints {
    fn dimension(&self) -> usize {
        self.bases.len()
    }

    fn length(&self) -> u64 {
        LENGTH
    }

    fn scrambled(&self, seed: Seed) -> Self {
        let mut rng = seed.rng();
        Self { bases: Arc::clone(&self.bases), keys: Some(self.bases.iter().map(|_| rng.next_u64()).collect()) }
    }

    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error> {
        check_request(first, self.dimension(), coordinates.len())?;
        for (axis, &base) in self.bases.iter().enumerate() {
            let slots = coordinates.iter_mut().skip(axis).step_by(self.dimension());
            for (slot, index) in slots.zip(first..) {
                *slot = match &self.keys {
                    Some(keys) => scrambled_inverse(index as u32, base, keys[axis]),
                    None => radical_inverse(index as u32, base),
                };
            }
        }
        Ok(())
    }
}
