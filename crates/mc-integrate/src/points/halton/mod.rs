//! Halton's sequence, with nested scrambling.

mod column;
mod digits;
mod hash;

use std::ops::Range;
use std::sync::Arc;

use mc_rng::fearless_simd::{dispatch, prelude::*};
use mc_rng::{Rule, SimdLevel};
use rand::Rng;

use super::{LENGTH, PointSet, check_request};
use crate::{Description, Error, Seed};
use column::Column;

/// The greatest base is then below 2²¹, so that arithmetic on digits is exact in `f64`.
const MAX_DIMENSION: usize = 100_000;
/// The number of points that are made at a time.
const PIECE: usize = 512;
/// The number of axes that are copied into the points together, which fill a cache line.
const AXES_AT_A_TIME: usize = 8;

/// Halton's sequence in up to 100,000 dimensions: coordinate `j` of point `i` has the digits of `i`
/// in the `j`th prime, reversed. It has 2³² points, from the origin.
///
/// [`scrambled`](PointSet::scrambled) is nested: each digit goes through a random affine map that
/// depends on the digits before it. Its variance is that of Owen's scrambling.
///
/// See Halton (1960), <https://doi.org/10.1007/BF01386213>. The affine maps of digits are those of
/// Matoušek (1998), <https://doi.org/10.1006/jcom.1998.0489>. Here a hash of the earlier digits
/// chooses each map.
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
    /// Creates the unscrambled sequence.
    ///
    /// # Errors
    ///
    /// If the dimension is 0 or above 100,000.
    pub fn new(dimension: usize) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtMost(MAX_DIMENSION as f64)
            .check("the dimension of Halton points", dimension as f64)?;
        let is_prime = |n: &u32| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
        Ok(Self { bases: (2..).filter(is_prime).take(dimension).collect(), keys: None })
    }

    #[inline(always)]
    fn fill_with_simd<S: Simd>(&self, simd: S, first: u64, coordinates: &mut [f64]) {
        let dimension = self.dimension();
        let most_points = PIECE.min(coordinates.len() / dimension);
        let mut column = Column::new(most_points);
        let mut columns = vec![0.0; most_points * dimension.min(AXES_AT_A_TIME)];
        let pieces = coordinates.chunks_mut(PIECE * dimension);
        for (first, points) in (first..).step_by(PIECE).zip(pieces) {
            let count = points.len() / dimension;
            for start in (0..dimension).step_by(AXES_AT_A_TIME) {
                let axes = start..dimension.min(start + AXES_AT_A_TIME);
                for (axis, values) in axes.clone().zip(columns.chunks_exact_mut(count)) {
                    let (base, indices) = (self.bases[axis], first..first + count as u64);
                    match &self.keys {
                        Some(keys) => {
                            column.fill_scrambled(simd, base, keys[axis], indices, values)
                        }
                        None => column.fill(simd, base, indices, values),
                    }
                }
                copy_into_points(&columns, points, dimension, axes);
            }
        }
    }
}

/// Copies one column to each of these axes of the points. It takes a few points at a time, whose
/// coordinates stay in the cache however far apart they are.
#[inline(always)]
fn copy_into_points(columns: &[f64], points: &mut [f64], dimension: usize, axes: Range<usize>) {
    const POINTS_AT_A_TIME: usize = 8;
    let count = points.len() / dimension;
    let groups = points.chunks_mut(POINTS_AT_A_TIME * dimension);
    for (first, group) in (0..).step_by(POINTS_AT_A_TIME).zip(groups) {
        for (i, axis) in axes.clone().enumerate() {
            let values = &columns[i * count + first..][..POINTS_AT_A_TIME.min(count - first)];
            for (point, &value) in values.iter().enumerate() {
                group[point * dimension + axis] = value;
            }
        }
    }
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
        Self {
            bases: Arc::clone(&self.bases),
            keys: Some(self.bases.iter().map(|_| rng.next_u64()).collect()),
        }
    }

    fn fill(&self, first: u64, coordinates: &mut [f64]) -> Result<(), Error> {
        check_request(first, self.dimension(), coordinates.len())?;
        dispatch!(SimdLevel::token(), simd => self.fill_with_simd(simd, first, coordinates));
        Ok(())
    }

    fn describe_settings(&self) -> Description {
        Description::new("HaltonPoints")
    }
}
