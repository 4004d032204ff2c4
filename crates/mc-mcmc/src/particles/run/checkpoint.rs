//! Populations that are saved, or sent to other ranks.

use std::borrow::Cow;

use mc_integrate::long_run::{Closures, Fingerprint, Identity, Packed};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::{End, PopulationRun, Populations};
use crate::particles::moves::{Record, Tuning};
use crate::particles::population::{Level, Particles, Population};
use crate::run::saving::{SavedJobs, must_fit};
use crate::{Description, Error, Stream, UserError};

/// The revision of the seeded output of populations. Raise it when it changes.
const REVISION: u32 = 0;
/// The fingerprint has this many particles of each of this many populations: from the prior, and
/// from the latest level.
const OBSERVED: usize = 4;

#[derive(Serialize, Deserialize)]
struct SavedCourse<'a> {
    positions: Cow<'a, [f64]>,
    ln_priors: Cow<'a, [f64]>,
    scores: Cow<'a, [f64]>,
    threshold: Option<f64>,
    inverse_temperature: f64,
    ln_mass: f64,
    ideal_variance: f64,
    moves: [SavedMove; 5],
    planned_costs: [f64; 2],
    /// The Cholesky factor of each half's latest proposal, by columns.
    shapes: [Option<Cow<'a, [f64]>>; 2],
    worst_correlation: f64,
    rng: Stream,
    evaluations: u64,
    kept_positions: Cow<'a, [f64]>,
    kept_ln_weights: Cow<'a, [f64]>,
    ln_total: f64,
    peak: Option<f64>,
    pilot_scores: Cow<'a, [f64]>,
    end: Option<SavedEnd>,
}

#[derive(Serialize, Deserialize)]
struct SavedMove {
    efficiency: f64,
    cost_of_sweep: f64,
    wait: f64,
    scale: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedEnd {
    Complete,
    BelowPeak(f64),
    ShortOfEvent(f64),
}

impl Closures for Populations<'_> {
    fn values(&self, input: &Packed) -> Result<Vec<f64>, UserError> {
        let (position, model): (Vec<f64>, _) = (input.unpack()?, self.context.problem.model);
        must_fit("its dimension", model.dimension(), position.len())?;
        let (mut ln_prior, mut score) = ([0.0], [0.0]);
        model.ln_priors(&position, &mut ln_prior);
        if ln_prior[0].is_finite() {
            model.ln_likelihoods(&position, &mut score)?;
        }
        Ok(vec![score[0], ln_prior[0]])
    }

    fn name(&self, input: &Packed, index: usize) -> String {
        let problem = self.context.problem;
        let name = if index == 0 { problem.role.name() } else { "log prior density" };
        let position =
            input.unpack::<Vec<f64>>().ok().filter(|own| own.len() == problem.dimension());
        format!("the {name} at {:?}", position.map_or(Vec::new(), |own| problem.point(&own)))
    }
}

impl SavedJobs for Populations<'_> {
    fn identity(&self) -> Result<Identity, Error> {
        let kernel = self.context.kernel.map(|kernel| kernel.description());
        Ok(Identity::new("a run of populations of particles", self.seed)
            .with_revision(REVISION)
            .with("dimension", self.context.problem.dimension())
            .with("number of populations", self.count)
            .with("number of particles", self.particles)
            .with_description("method", &self.algorithm.describe())
            .with_description("problem", &self.context.problem.model.describe_settings())
            .with_description("kernel", &kernel.unwrap_or(Description::new("the built-in moves"))))
    }

    fn pack(&self, job: &Self::Job, _: u64) -> Result<Packed, Error> {
        let PopulationRun { population, positions, ln_weights, ln_total, peak, pilot_scores, end } =
            &job.run;
        let Population {
            particles,
            level,
            ln_mass,
            ideal_variance,
            tuning,
            shapes,
            rng,
            evaluations,
        } = population;
        Ok(Packed::new(&SavedCourse {
            positions: (&particles.positions).into(),
            ln_priors: (&particles.ln_priors).into(),
            scores: (&particles.scores).into(),
            threshold: level.floor,
            inverse_temperature: level.power,
            ln_mass: *ln_mass,
            ideal_variance: *ideal_variance,
            moves: tuning.records.map(|Record { efficiency, cost_of_sweep, wait, scale }| {
                SavedMove { efficiency, cost_of_sweep, wait, scale }
            }),
            planned_costs: tuning.planned_costs,
            shapes: shapes
                .each_ref()
                .map(|shape| shape.as_ref().map(|shape| shape.as_slice().into())),
            worst_correlation: tuning.worst_correlation,
            rng: rng.clone(),
            evaluations: *evaluations,
            kept_positions: positions.into(),
            kept_ln_weights: ln_weights.into(),
            ln_total: *ln_total,
            peak: *peak,
            pilot_scores: pilot_scores.into(),
            end: end.map(|end| match end {
                End::Complete => SavedEnd::Complete,
                End::BelowPeak { excess } => SavedEnd::BelowPeak(excess),
                End::ShortOfEvent { ln_bound } => SavedEnd::ShortOfEvent(ln_bound),
            }),
        })?)
    }

    fn unpack(&mut self, _: usize, packed: &Packed) -> Result<Self::Job, Error> {
        let (saved, dimension): (SavedCourse<'_>, _) =
            (packed.unpack()?, self.context.problem.dimension());
        must_fit("its number of coordinates", self.particles * dimension, saved.positions.len())?;
        must_fit("its number of prior densities", self.particles, saved.ln_priors.len())?;
        must_fit("its number of scores", self.particles, saved.scores.len())?;
        let kept = saved.kept_ln_weights.len() * dimension;
        must_fit("its number of kept coordinates", kept, saved.kept_positions.len())?;
        for shape in saved.shapes.iter().flatten() {
            must_fit("the size of its proposal", dimension * dimension, shape.len())?;
        }
        let matrix =
            |shape: Cow<'_, [f64]>| DMatrix::from_column_slice(dimension, dimension, &shape);
        let particles = Particles {
            dimension,
            positions: saved.positions.into_owned(),
            ln_priors: saved.ln_priors.into_owned(),
            scores: saved.scores.into_owned(),
        };
        let records = saved.moves.map(|SavedMove { efficiency, cost_of_sweep, wait, scale }| {
            Record { efficiency, cost_of_sweep, wait, scale }
        });
        Ok(self.job(PopulationRun {
            population: Population {
                particles,
                level: Level { floor: saved.threshold, power: saved.inverse_temperature },
                ln_mass: saved.ln_mass,
                ideal_variance: saved.ideal_variance,
                tuning: Tuning {
                    records,
                    planned_costs: saved.planned_costs,
                    worst_correlation: saved.worst_correlation,
                },
                shapes: saved.shapes.map(|shape| shape.map(matrix)),
                rng: saved.rng,
                evaluations: saved.evaluations,
            },
            positions: saved.kept_positions.into_owned(),
            ln_weights: saved.kept_ln_weights.into_owned(),
            ln_total: saved.ln_total,
            peak: saved.peak,
            pilot_scores: saved.pilot_scores.into_owned(),
            end: saved.end.map(|end| match end {
                SavedEnd::Complete => End::Complete,
                SavedEnd::BelowPeak(excess) => End::BelowPeak { excess },
                SavedEnd::ShortOfEvent(ln_bound) => End::ShortOfEvent { ln_bound },
            }),
        }))
    }

    fn closures(&self) -> Option<&dyn Closures> {
        Some(self)
    }

    fn observe(
        &self,
        jobs: &[Option<Self::Job>],
        fingerprint: &mut Fingerprint,
        done: u64,
    ) -> Result<(), Error> {
        let held = jobs.iter().take(OBSERVED).enumerate().filter(|_| done > 0);
        for (index, job) in held.filter_map(|(index, job)| Some((index, job.as_ref()?))) {
            for k in 0..OBSERVED {
                let position = Packed::new(
                    job.run.population.particles.position(k * self.particles / OBSERVED),
                )?;
                let part = 2 * (index * OBSERVED + k) as u64;
                fingerprint.observe_latest_of(part, done, position.clone(), 1);
                // Counting the steps backwards keeps the earliest.
                fingerprint.observe_latest_of(part + 1, super::MAX_STEPS - done, position, 1);
            }
        }
        Ok(())
    }
}
