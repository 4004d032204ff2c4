//! Markov moves that leave a level invariant, and separate the copies that resampling made.
//!
//! A sweep applies one kind of move to every particle of a group, so that the likelihood is
//! evaluated in batches. The [`schedule`] chooses the kind of each sweep, and when to stop.

mod correlation;
mod elliptical;
mod hamiltonian;
mod independence;
mod kernel;
mod prior_slice;
mod schedule;

use mc_dist::Exponential;
use mc_dist::prelude::*;

use super::mixture::Mixture;
use super::population::{Level, Particles};
use super::problem::Problem;
use crate::{Error, Stream};
pub(super) use kernel::AnyKernel;
pub use kernel::Intermediate;
#[cfg(feature = "serde")]
pub(super) use schedule::Record;
pub(super) use schedule::Tuning;

/// The cost of a candidate and of each of its coordinates, where an evaluation of the score costs
/// 1.
const CANDIDATE_COST: [f64; 2] = [0.2, 0.02];

/// Particles that move with one proposal, which is fitted to others.
pub(super) struct Group<'a> {
    pub particles: Particles,
    /// Fits the proposal when it is first called, since some moves need none.
    pub fitted: &'a dyn Fn() -> &'a Mixture,
    /// The position of one of those others, from which a kernel of the user's warms up.
    pub warmup_start: &'a [f64],
    /// Whether many of the level's scores are equal.
    pub has_plateau: bool,
    /// Whether the proposal has components for modes that only independence moves can fill.
    pub has_scarce_modes: bool,
    /// The square of the dimension over the number of particles if the proposal has correlations,
    /// and otherwise 0. The noise of the fit grows with it.
    pub fit_noise: f64,
    /// For each particle, an estimate of the correlation between its position and its first one.
    pub correlations: Vec<f64>,
}

/// Makes moves at one level, and counts their cost.
pub(super) struct Mover<'a> {
    problem: Problem<'a>,
    level: Level,
    rng: &'a mut Stream,
    evaluations: u64,
    /// Those of a kernel's warm-up, which are no cost of its sweeps.
    warmup_evaluations: u64,
    /// The number of candidates, some of which are refused without an evaluation.
    candidates: u64,
}

/// Candidates for some particles of a group.
struct Candidates<'a> {
    particles: &'a [usize],
    positions: &'a mut [f64],
}

impl<'a> Group<'a> {
    fn proposal(&self) -> &'a Mixture {
        (self.fitted)()
    }
}

impl<'a> Mover<'a> {
    pub fn new(problem: Problem<'a>, level: Level, rng: &'a mut Stream) -> Self {
        Self { problem, level, rng, evaluations: 0, warmup_evaluations: 0, candidates: 0 }
    }

    pub fn total_evaluations(&self) -> u64 {
        self.evaluations + self.warmup_evaluations
    }

    fn cost(&self) -> f64 {
        let each = CANDIDATE_COST[0] + CANDIDATE_COST[1] * self.problem.dimension().min(100) as f64;
        self.evaluations as f64 + each * self.candidates as f64
    }

    /// For each particle, draws the logarithm of a uniform height below the ratio of the level's
    /// density to that of a reference distribution. Accepting a candidate whose ratio is above the
    /// height is the Metropolis-Hastings rule, and also that of slice sampling.
    fn draw_heights(&mut self, particles: &Particles, ln_references: &[f64]) -> Vec<f64> {
        let mut heights = vec![0.0; particles.count()];
        Exponential::STANDARD.fill(self.rng, &mut heights);
        for (i, height) in heights.iter_mut().enumerate() {
            let ln_density = particles.ln_priors[i] + self.level.ln_factor(particles.scores[i]);
            *height = ln_density - ln_references[i] - *height;
        }
        heights
    }

    /// Moves each particle to its candidate, if the ratio there is above its height. Returns the
    /// index of each candidate that is accepted, with the reference's log density there.
    fn accept_above(
        &mut self,
        heights: &[f64],
        reference: &Mixture,
        candidates: Candidates<'_>,
        particles: &mut Particles,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let Candidates { particles: owners, positions } = candidates;
        let dimension = particles.dimension;
        self.candidates += owners.len() as u64;
        let mut ln_priors = vec![0.0; owners.len()];
        self.problem.model.ln_priors(positions, &mut ln_priors);
        let mut undecided: Vec<(usize, f64)> = (0..owners.len()).map(|k| (k, 0.0)).collect();
        let kept = keep(&mut undecided, positions, dimension, |&(k, _)| ln_priors[k].is_finite());
        let ln_references = reference.densities(kept).ln_totals;
        undecided
            .iter_mut()
            .zip(ln_references)
            .for_each(|(one, ln_reference)| one.1 = ln_reference);
        let margin =
            |&(k, ln_reference): &(usize, f64)| ln_priors[k] - ln_reference - heights[owners[k]];
        // Without a power, the score cannot make up for a margin that is already negative.
        let least = if self.level.power == 0.0 { 0.0 } else { f64::NEG_INFINITY };
        let kept = keep(&mut undecided, positions, dimension, |one| margin(one) > least);
        let mut scores = vec![0.0; undecided.len()];
        self.problem.score(kept, &mut scores)?;
        self.evaluations += undecided.len() as u64;
        let mut evaluated = kept.chunks_exact(dimension).zip(scores);
        undecided.retain(|one| {
            let accepted = evaluated
                .next()
                .filter(|&(_, score)| margin(one) + self.level.ln_factor(score) > 0.0);
            accepted
                .map(|(position, score)| {
                    particles.set(owners[one.0], position, ln_priors[one.0], score)
                })
                .is_some()
        });
        Ok(undecided)
    }
}

/// Keeps the wanted items of a list, and moves their positions to the front. Returns those.
fn keep<'p, T: Copy>(
    items: &mut Vec<T>,
    positions: &'p mut [f64],
    dimension: usize,
    is_wanted: impl Fn(&T) -> bool,
) -> &'p [f64] {
    let mut count = 0;
    for index in 0..items.len() {
        if is_wanted(&items[index]) {
            if count < index {
                items[count] = items[index];
                positions
                    .copy_within(index * dimension..(index + 1) * dimension, count * dimension);
            }
            count += 1;
        }
    }
    items.truncate(count);
    &positions[..count * dimension]
}
