//! A grid of cells in the unit cube, and points within them.

use std::ops::Range;

use mc_dist::{Bulk, Uniform};

use crate::methods::BELOW_ONE;
use crate::run::batch_length;
use crate::{Error, Stream};

/// Cells of equal volume, numbered with the first axis running fastest.
#[derive(Clone, Debug)]
pub(crate) struct Strata {
    sides: Vec<u32>,
    within: Within,
}

/// How the points of one cell are spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Within {
    Independent,
    /// One in each of as many slices of the first axis.
    Sliced,
}

impl Strata {
    /// The sides must be at least 1, and their product must fit in `u32`.
    pub fn given(sides: &[usize]) -> Self {
        Self { sides: sides.iter().map(|&side| side as u32).collect(), within: Within::Independent }
    }

    /// As many cells as possible up to `most`, with sides that differ by one at most.
    pub fn up_to(most: u64, dimension: usize) -> Self {
        let root = libm::pow(most as f64, 1.0 / dimension as f64) as u32;
        let mut sides = vec![root.saturating_sub(1).max(1); dimension];
        let mut cells: u64 = sides.iter().map(|&side| u64::from(side)).product();
        for axis in (0..dimension).cycle() {
            let finer = cells / u64::from(sides[axis]) * u64::from(sides[axis] + 1);
            if finer > most {
                break;
            }
            (cells, sides[axis]) = (finer, sides[axis] + 1);
        }
        Self { sides, within: Within::Sliced }
    }

    /// The same cells, with points that show the whole spread of each.
    pub fn unsliced(&self) -> Self {
        Self { sides: self.sides.clone(), within: Within::Independent }
    }

    /// Whether the slices alone decide how finely the one axis is cut.
    pub fn is_sliced_line(&self) -> bool {
        self.within == Within::Sliced && self.sides.len() == 1
    }

    pub fn cells(&self) -> u64 {
        self.sides.iter().map(|&side| u64::from(side)).product()
    }

    /// Draws `counts[i]` points, at least one, in cell `first + i`. Hands them to `visit` a batch at a
    /// time, each with 1 over the count of its cell.
    pub fn draw(
        &self,
        first: u64,
        counts: &[u32],
        rng: &mut Stream,
        mut visit: impl FnMut(&mut [f64], &mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let dimension = self.sides.len();
        let cut = self.sides.iter().rposition(|&side| side > 1).map_or(1, |axis| axis + 1);
        let sides: Vec<f64> = self.sides[..cut].iter().map(|&side| side.into()).collect();
        let widths: Vec<f64> = sides.iter().map(|side| side.recip()).collect();
        let mut rest = first;
        let place = |&side: &u32| {
            let place = rest % u64::from(side);
            rest /= u64::from(side);
            place as f64
        };
        let mut corner: Vec<f64> = self.sides[..cut].iter().map(place).collect();

        let total: usize = counts.iter().map(|&count| count as usize).sum();
        let batch = batch_length(dimension).min(total);
        let (mut points, mut shares) = (vec![0.0; batch * dimension], vec![0.0; batch]);
        let (mut counts, mut slices): (_, Range<u32>) = (counts.iter(), 0..0);
        let (mut share, mut is_first) = (0.0, true);
        for start in (0..total).step_by(batch.max(1)) {
            let length = batch.min(total - start);
            let (points, shares) = (&mut points[..length * dimension], &mut shares[..length]);
            Uniform::STANDARD.fill(rng, points);
            for (point, slot) in points.chunks_exact_mut(dimension).zip(&mut *shares) {
                if slices.is_empty() {
                    slices = 0..counts.next().copied().unwrap_or(1);
                    share = f64::from(slices.end).recip();
                    if !std::mem::take(&mut is_first) {
                        advance(&mut corner, &sides);
                    }
                }
                if self.within == Within::Sliced {
                    point[0] = (f64::from(slices.start) + point[0]) * share;
                }
                slices.start += 1;
                *slot = share;
                for ((u, corner), width) in point.iter_mut().zip(&corner).zip(&widths) {
                    let x = (corner + *u) * width;
                    *u = if x < BELOW_ONE { x } else { BELOW_ONE };
                }
            }
            visit(points, shares)?;
        }
        Ok(())
    }
}

#[inline]
fn advance(corner: &mut [f64], sides: &[f64]) {
    for (place, &side) in corner.iter_mut().zip(sides) {
        *place += 1.0;
        if *place < side {
            return;
        }
        *place = 0.0;
    }
}
