//! Latin hypercube sampling.

use mc_dist::{Bulk, Uniform};
use rand::Rng;

use super::jitter::fewer_slices;
use super::sweeps::{self, Design, Plan, Planner, SweepTally, sweep_size};
use crate::points::BELOW_ONE;
use crate::run::batch_length;
use crate::saved::SavedHypercube;
use crate::{Budget, Description, Error, Estimates, Method, Problem, Seed, Stream};

/// The most slices in two or more dimensions, which is a choice. By then, so little is left of a
/// smooth main effect that the interactions decide the error.
pub(crate) const MAX_SLICES: u64 = 1 << 13;

/// Latin hypercubes: each axis is cut into as many slices as there are points, with one point in
/// each.
///
/// That removes the variance of the best sum of functions of one coordinate, in any dimension, and
/// is never much worse than plain sampling. The error comes from 32 or more independent hypercubes.
///
/// See McKay, Beckman and Conover (1979), <https://doi.org/10.1080/00401706.1979.10489755>. Unlike
/// there, the number of slices varies a little between the hypercubes, so that they cannot all miss
/// a jump next to the same boundary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("lhs"))]
pub struct LatinHypercube;

struct Hypercube {
    dimension: usize,
    size: u64,
}

impl Design for Hypercube {
    type Saved = SavedHypercube;

    fn saved(&self) -> SavedHypercube {
        SavedHypercube { size: self.size }
    }

    fn size(&self) -> u64 {
        self.size
    }

    fn sweep(&self, rng: &mut Stream, tally: &mut SweepTally<'_>) -> Result<(), Error> {
        let count = fewer_slices(self.size, rng) as usize;
        draw(count, self.dimension, rng, &mut |points| tally.add(points, None))
    }
}

type AddPoints<'a> = dyn FnMut(&mut [f64]) -> Result<(), Error> + 'a;

/// Draws a hypercube of `count` points, and hands them to `add` a batch at a time.
pub(crate) fn draw(
    count: usize,
    dimension: usize,
    rng: &mut Stream,
    add: &mut AddPoints<'_>,
) -> Result<(), Error> {
    // Each axis gets its own random order of the slices, by the inside-out form of the
    // Fisher-Yates shuffle.
    let mut slices = vec![0_u32; count * dimension];
    for point in 0..count {
        for axis in 0..dimension {
            // Multiply and shift, for a uniform index from 0 to `point`. The bias is below
            // 2⁻⁴⁵.
            let other = ((u128::from(rng.next_u64()) * (point as u128 + 1)) >> 64) as usize;
            slices[point * dimension + axis] = slices[other * dimension + axis];
            slices[other * dimension + axis] = point as u32;
        }
    }
    let (mut points, width) = (Vec::new(), 1.0 / count as f64);
    for slices in slices.chunks(batch_length(dimension) * dimension) {
        points.resize(slices.len(), 0.0);
        Uniform::STANDARD.fill(rng, &mut points);
        for (u, &slice) in points.iter_mut().zip(slices) {
            *u = ((f64::from(slice) + *u) * width).min(BELOW_ONE);
        }
        add(&mut points)?;
    }
    Ok(())
}

struct HypercubePlanner<'a>(&'a Problem<'a>);

impl Planner for HypercubePlanner<'_> {
    type Design = Hypercube;

    fn plan(
        &mut self,
        _: &mut Budget<'_>,
        plan: Plan,
        _: Seed,
    ) -> Result<Option<Hypercube>, Error> {
        let dimension = self.0.dimension();
        let most = if dimension == 1 { u64::MAX } else { MAX_SLICES };
        Ok(Some(Hypercube { dimension, size: sweep_size(self.0, plan.evaluations).min(most) }))
    }

    fn restore(&self, saved: SavedHypercube) -> Hypercube {
        Hypercube { dimension: self.0.dimension(), size: saved.size }
    }
}

impl Method for LatinHypercube {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        sweeps::integrate(problem, budget, seed, HypercubePlanner(problem))
    }

    fn describe_settings(&self) -> Description {
        Description::new("LatinHypercube")
    }
}
