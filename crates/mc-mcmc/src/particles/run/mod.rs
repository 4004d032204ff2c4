//! Independent populations as [`Jobs`]. A step takes each from one level to the next.

#[cfg(feature = "serde")]
mod checkpoint;
mod progress;
mod settings;

use std::ops::Range;

use mc_integrate::Weights;

use super::population::{Particles, Population, StepContext};
use crate::run::{Jobs, Pace};
use crate::{Description, Error, Seed};
pub use progress::PopulationProgress;
pub(super) use settings::{Outcome, Settings, Task, population_settings};

/// A population that has not finished after this many levels has its prior mass down to `e^-69000`.
const MAX_STEPS: u64 = 100_000;
/// The steps of a round that is not timed. An error in one population ends the others after it.
const UNTIMED_ROUND: u64 = 32;

/// A rule that leads a population through its levels.
pub(super) trait Algorithm: Sync {
    /// Takes the population to its next level, or sets the end of its run.
    fn step(&self, context: StepContext<'_>, run: &mut PopulationRun) -> Result<(), Error>;

    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only checkpoints ask"))]
    fn describe(&self) -> Description;
}

/// A population, with what it has found so far.
pub(super) struct PopulationRun {
    pub population: Population,
    /// Positions whose weights add up to the estimate, and the logarithms of those weights.
    pub positions: Vec<f64>,
    pub ln_weights: Vec<f64>,
    /// The logarithm of the estimate. It includes any weights too small to have been kept.
    pub ln_total: f64,
    /// The highest log likelihood that a search for the peak has met.
    pub peak: Option<f64>,
    /// The scores of an earlier sample of the level, from which the next level is chosen.
    pub pilot_scores: Vec<f64>,
    pub end: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    Complete,
    /// The log density has a peak this far above its mean over the particles.
    BelowPeak {
        excess: f64,
    },
    /// No particle reached the event. Its probability is about `exp(ln_bound)` or less.
    ShortOfEvent {
        ln_bound: f64,
    },
}

pub(super) struct Populations<'a> {
    pub context: StepContext<'a>,
    pub algorithm: &'a dyn Algorithm,
    pub count: usize,
    pub particles: usize,
    pub seed: Seed,
}

pub(super) struct PopulationJob<'a> {
    context: StepContext<'a>,
    algorithm: &'a dyn Algorithm,
    run: PopulationRun,
}

impl PopulationRun {
    /// Adds particles to the result. Each has the weight `exp(ln_share + power × score)`.
    pub fn keep(&mut self, particles: &Particles, ln_share: f64, power: f64) {
        let first = self.ln_weights.len();
        for (i, &score) in particles.scores.iter().enumerate() {
            let ln_weight = if power == 0.0 { ln_share } else { ln_share + power * score };
            if ln_weight > f64::NEG_INFINITY {
                self.positions.extend_from_slice(particles.position(i));
                self.ln_weights.push(ln_weight);
            }
        }
        let terms = [&self.ln_weights[first..], &[self.ln_total]].concat();
        if let Ok(weights) = Weights::from_ln(&terms) {
            self.ln_total = weights.ln_mean() + libm::log(terms.len() as f64);
        }
    }
}

impl<'a> Populations<'a> {
    fn job(&self, run: PopulationRun) -> PopulationJob<'a> {
        PopulationJob { context: self.context, algorithm: self.algorithm, run }
    }
}

impl<'a> Jobs for Populations<'a> {
    type Job = PopulationJob<'a>;
    type Progress = PopulationProgress;

    fn count(&self) -> usize {
        self.count
    }

    fn steps(&self) -> u64 {
        MAX_STEPS
    }

    /// The particles are drawn in the first step, which runs in parallel.
    fn start(&mut self, index: usize) -> Result<Self::Job, Error> {
        let (dimension, rng) =
            (self.context.problem.dimension(), self.seed.child(index as u64).rng());
        let mut population = Population::new(dimension, self.particles, rng);
        population.evaluations = if index == 0 { self.context.modes.evaluations } else { 0 };
        Ok(self.job(PopulationRun {
            population,
            positions: Vec::new(),
            ln_weights: Vec::new(),
            ln_total: f64::NEG_INFINITY,
            peak: None,
            pilot_scores: Vec::new(),
            end: None,
        }))
    }

    fn advance(job: &mut Self::Job, steps: Range<u64>) -> Result<(), Error> {
        for step in steps {
            match job.run.end {
                Some(_) => break,
                None if step == 0 => job.run.population.redraw(job.context)?,
                None => job.algorithm.step(job.context, &mut job.run)?,
            }
        }
        Ok(())
    }

    fn is_finished(job: &Self::Job) -> bool {
        job.run.end.is_some()
    }

    fn progress(&self, done: u64, jobs: &[Option<Self::Job>]) -> Option<PopulationProgress> {
        PopulationProgress::new(
            done,
            self.context.problem.role,
            jobs.iter().flatten().map(|job| &job.run),
        )
    }

    fn round_end(&self, done: u64, pace: &mut Pace) -> u64 {
        (done + if pace.is_timed { 1 } else { UNTIMED_ROUND }).min(MAX_STEPS)
    }
}
