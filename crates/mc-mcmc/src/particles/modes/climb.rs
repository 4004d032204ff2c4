//! Climbing to a peak of the posterior density.
//!
//! It is the (1+1) evolution strategy with the one-fifth rule, as in Kern and others (2004),
//! <https://doi.org/10.1023/B:NACO.0000023416.59689.4e>. It shrinks the volume around a peak by a
//! factor of `e` every five evaluations or so, where a population takes thousands.

use mc_dist::Normal;
use mc_dist::prelude::*;

use crate::particles::mixture::{Component, Mixture, WeightedPoints};
use crate::particles::population::{Particles, Population, StepContext};
use crate::particles::problem::Problem;
use crate::{Error, Stream};

/// A position with its log prior density and its score.
#[derive(Clone)]
pub(in crate::particles) struct Evaluated {
    pub position: Vec<f64>,
    pub ln_prior: f64,
    pub score: f64,
}

/// Evaluates single positions, and counts them.
pub(in crate::particles) struct Climber<'a> {
    pub(super) problem: Problem<'a>,
    pub(super) evaluations: u64,
}

impl Evaluated {
    pub(super) fn of_particle(particles: &Particles, index: usize) -> Self {
        let position = particles.position(index).to_vec();
        Self { position, ln_prior: particles.ln_priors[index], score: particles.scores[index] }
    }

    pub fn ln_density(&self) -> f64 {
        self.ln_prior + self.score
    }
}

impl Climber<'_> {
    /// Climbs from the best particle of a population, in steps that have the shape of its cluster.
    pub fn from_best(
        context: StepContext<'_>,
        population: &mut Population,
    ) -> Result<Evaluated, Error> {
        let Population { particles, rng, evaluations, .. } = population;
        let ln_density = |i: usize| particles.ln_priors[i] + particles.scores[i];
        let best = (0..particles.count()).max_by(|&a, &b| ln_density(a).total_cmp(&ln_density(b)));
        let start = Evaluated::of_particle(particles, best.unwrap_or(0));
        let points = WeightedPoints::new(&particles.positions, particles.dimension);
        let mixture = Mixture::fit(&points, context.max_dense(), None);
        let (shape, _) = mixture.source_of(0, &mixture.densities(&start.position), rng);
        let mut climber = Climber { problem: context.problem, evaluations: 0 };
        let peak = climber.ascend(start, shape, 1.0, rng)?;
        *evaluations += climber.evaluations;
        Ok(peak)
    }

    /// The score is `-inf` outside the prior's support.
    pub(super) fn evaluate(&mut self, position: Vec<f64>) -> Result<Evaluated, Error> {
        let (mut ln_prior, mut score) = ([0.0], [f64::NEG_INFINITY]);
        self.problem.model.ln_priors(&position, &mut ln_prior);
        if !ln_prior[0].is_finite() {
            return Ok(Evaluated { position, ln_prior: f64::NEG_INFINITY, score: score[0] });
        }
        self.problem.score(&position, &mut score)?;
        self.evaluations += 1;
        Ok(Evaluated { position, ln_prior: ln_prior[0], score: score[0] })
    }

    /// The first steps are about `length` standard deviations of `shape` long.
    pub(super) fn ascend(
        &mut self,
        mut best: Evaluated,
        shape: &Component,
        length: f64,
        rng: &mut Stream,
    ) -> Result<Evaluated, Error> {
        let dimension = best.position.len();
        let mut step_size = length / (dimension as f64).sqrt();
        for _ in 0..100 + 40 * dimension {
            let mut position = vec![0.0; dimension];
            Normal::STANDARD.fill(rng, &mut position);
            shape.correlate(&mut position, step_size);
            position.iter_mut().zip(&best.position).for_each(|(x, from)| *x += from);
            let candidate = self.evaluate(position)?;
            if candidate.ln_density() > best.ln_density() {
                (best, step_size) = (candidate, 1.5 * step_size);
            } else {
                // Four failures undo one success.
                step_size *= 0.9036;
            }
        }
        Ok(best)
    }
}
