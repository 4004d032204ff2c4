//! The ways to sample a propagation's inputs.

use mc_dist::{Density, Multivariate};
use mc_rng::Block;

use super::sample::Sink;
use crate::error::same_size;
use crate::methods::latin_hypercube;
use crate::run::batch_length;
use crate::tally::Replicates;
use crate::weighted::ln_ratio;
use crate::{
    Error, Halton, HaltonPoints, Importance, LatinHypercube, Lattice, LatticePoints, Plain,
    PointSet, Problem, Seed, Sobol, SobolPoints, Stream,
};

/// A way to sample the inputs of a [`Propagation`](crate::Propagation).
///
/// ```
/// use mc_integrate::dist::{Normal, Uniform, prelude::*};
/// use mc_integrate::{Error, Propagation, SampledPoints, Sampling};
///
/// /// A randomly shifted grid on one input.
/// struct Systematic;
///
/// impl Sampling for Systematic {
///     fn replicate_length(&self, evaluations: u64) -> Option<u64> {
///         Some(evaluations / 32)
///     }
///
///     fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints) -> Result<(), Error> {
///         let shift = Uniform::STANDARD.sample(&mut seed.rng());
///         points.add_from_cube(&mut Vec::from_iter((0..count).map(|i| (i as f64 + shift) / count as f64)))
///     }
/// }
///
/// let z = Propagation::under(|z: &[f64]| z[0], Normal::STANDARD).method(Systematic).run(Seed::new(1))?;
/// assert!(z.quantile(0.975)?.interval(0.999).contains(&1.959_964));
/// # Ok::<(), Error>(())
/// ```
pub trait Sampling: Sync {
    /// The number of points in each replicate, if the points depend on each other. As many
    /// replicates run as the evaluations allow, and their spread gives the errors. The default,
    /// `None`, says that all points are independent.
    fn replicate_length(&self, _evaluations: u64) -> Option<u64> {
        None
    }

    /// Adds `count` points that depend on the seed alone: one replicate, or a block of independent
    /// points.
    ///
    /// # Errors
    ///
    /// Those of adding points, and any of its own.
    fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints<'_>) -> Result<(), Error>;
}

/// Takes the points of a [`Sampling`], one after another in a slice, and evaluates the function at
/// them.
pub struct SampledPoints<'a> {
    problem: &'a Problem<'a>,
    sink: &'a mut dyn Sink,
    /// The number of the block or the replicate.
    block: u64,
    added: usize,
    values: Vec<f64>,
}

impl<'a> SampledPoints<'a> {
    /// Has a method sample one block or replicate.
    pub(super) fn fill(
        problem: &'a Problem<'a>,
        method: &dyn Sampling,
        block: Block,
        seed: Seed,
        sink: &'a mut dyn Sink,
    ) -> Result<(), Error> {
        let count = block.items().end - block.items().start;
        let mut points = Self { problem, sink, block: block.index(), added: 0, values: Vec::new() };
        method.sample(count, seed.child(block.index()), &mut points)?;
        same_size("the number of points that the method adds", count as usize, points.added)
    }

    fn pass_on(&mut self, weights: Option<&[f64]>) -> Result<(), Error> {
        self.added += self.values.len() / self.problem.outputs();
        self.sink.add(&self.values, weights)
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.problem.dimension()
    }

    /// Adds points of the open unit cube, which it overwrites with the inputs that they map to.
    ///
    /// # Errors
    ///
    /// If the inputs have no such map, or the function fails or is not finite.
    pub fn add_from_cube(&mut self, points: &mut [f64]) -> Result<(), Error> {
        for points in points.chunks_mut(self.batch() * self.problem.dimension()) {
            self.values.resize(points.len() / self.dimension() * self.problem.outputs(), 0.0);
            self.problem.evaluate_on_cube(points, &mut self.values)?;
            self.pass_on(None)?;
        }
        Ok(())
    }

    /// Adds draws from another distribution, with its log density at each. They are weighted by the
    /// inputs' density over that one.
    ///
    /// # Errors
    ///
    /// If the sizes differ, a weight is not finite, or the function fails or is not finite.
    pub fn add_weighted(&mut self, points: &[f64], ln_densities: &[f64]) -> Result<(), Error> {
        let (dimension, count) = (self.dimension(), ln_densities.len());
        same_size("the number of coordinates", count * dimension, points.len())?;
        let (mut ln_targets, mut weights, mut inside) = (vec![0.0; count], Vec::new(), Vec::new());
        self.problem.ln_densities(points, &mut ln_targets);
        for ((point, ln_target), &ln_density) in
            points.chunks(dimension).zip(ln_targets).zip(ln_densities)
        {
            if ln_target != f64::NEG_INFINITY {
                weights.push(ln_ratio(ln_target, ln_density, point)?);
                inside.extend_from_slice(point);
            }
        }
        mc_dist::vector::exp(&mut weights);
        self.values.resize(weights.len() * self.problem.outputs(), 0.0);
        self.problem.evaluate(&inside, &mut self.values)?;
        self.pass_on(Some(&weights))?;
        // The function is not called outside the inputs' support, where a point has no weight.
        let outside = count - weights.len();
        self.values = vec![0.0; outside * self.problem.outputs()];
        self.pass_on(Some(&vec![0.0; outside]))
    }

    fn add_random(&mut self, rng: &mut Stream, points: &mut [f64]) -> Result<(), Error> {
        self.values.resize(points.len() / self.dimension() * self.problem.outputs(), 0.0);
        self.problem.evaluate_at_random(rng, points, &mut self.values)?;
        self.pass_on(None)
    }

    fn batch(&self) -> usize {
        batch_length(self.dimension())
    }

    /// Calls `add` with the number of each batch's first point, and with room for its points.
    fn in_batches(
        &mut self,
        count: u64,
        mut add: impl FnMut(&mut Self, u64, &mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut points = Vec::new();
        (0..count).step_by(self.batch()).try_for_each(|first| {
            points.resize(self.batch().min((count - first) as usize) * self.dimension(), 0.0);
            add(self, first, &mut points)
        })
    }
}

debug_by_name!(SampledPoints<'a> { problem });

impl Sampling for Plain {
    fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints<'_>) -> Result<(), Error> {
        let mut rng = seed.rng();
        points.in_batches(count, |points, _, batch| points.add_random(&mut rng, batch))
    }
}

/// The greatest power of 2 of which enough replicates fit in a number of points.
pub(crate) fn length_of_net(points: u64) -> u64 {
    1 << (points / Replicates::COUNT).clamp(1, 1 << 32).ilog2()
}

macro_rules! by_point_sets {
    ($($method:ident: $set:ident),*) => {$(
        impl Sampling for $method {
            fn replicate_length(&self, evaluations: u64) -> Option<u64> {
                Some(length_of_net(evaluations))
            }

            fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints<'_>) -> Result<(), Error> {
                let set = $set::new(points.dimension())?.scrambled(seed);
                points.in_batches(count, |points, first, batch| {
                    set.fill(first, batch)?;
                    points.add_from_cube(batch)
                })
            }
        }
    )*};
}

by_point_sets!(Sobol: SobolPoints, Lattice: LatticePoints, Halton: HaltonPoints);

impl Sampling for LatinHypercube {
    fn replicate_length(&self, evaluations: u64) -> Option<u64> {
        Some((evaluations / Replicates::COUNT).clamp(1, latin_hypercube::MAX_SLICES))
    }

    fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints<'_>) -> Result<(), Error> {
        let (dimension, rng) = (points.dimension(), &mut seed.rng());
        latin_hypercube::draw(count as usize, dimension, rng, &mut |batch| {
            points.add_from_cube(batch)
        })
    }
}

impl<P: Multivariate + Density<[f64]> + Sync> Sampling for Importance<P> {
    fn sample(&self, count: u64, seed: Seed, points: &mut SampledPoints<'_>) -> Result<(), Error> {
        same_size("the proposal's dimension", points.dimension(), self.proposal.dimension())?;
        if points.block == 0 {
            self.check_support(points.problem, seed.child(0), u64::MAX)?;
        }
        let (mut rng, mut ln_densities) = (seed.rng(), Vec::new());
        points.in_batches(count, |points, _, batch| {
            self.proposal.fill_points(&mut rng, batch);
            ln_densities.resize(batch.len() / points.dimension(), 0.0);
            self.proposal.ln_densities(batch, &mut ln_densities);
            points.add_weighted(batch, &ln_densities)
        })
    }
}
