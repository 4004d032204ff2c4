//! The settings that evidence and rare events share, and the run that they make.

use super::{Algorithm, PopulationProgress, PopulationRun, Populations};
use crate::error::same_size;
use crate::particles::modes::Modes;
use crate::particles::moves::AnyKernel;
use crate::particles::population::StepContext;
use crate::particles::problem::{Coordinates, Problem, Role};
use crate::run::{LongRunOptions, Runner, Watcher};
use crate::{Error, Rule, Seed, Warning};

/// Half of a population must be enough to fit a proposal to.
const MIN_PARTICLES: f64 = 32.0;
/// A limit that catches a mistaken argument.
const MAX_POPULATIONS: f64 = 1e6;
/// A population needs memory for about this many copies of its particles, with those that nested
/// sampling keeps.
const COPIES: f64 = 64.0;

#[derive(Default)]
pub(in crate::particles) struct Settings<'a> {
    pub particles: Option<usize>,
    pub populations: Option<usize>,
    pub names: Option<Vec<String>>,
    pub kernel: Option<Box<dyn AnyKernel + 'a>>,
    pub options: LongRunOptions,
}

/// Populations that have all reached their ends.
pub(in crate::particles) struct Outcome {
    pub runs: Vec<PopulationRun>,
    pub names: Vec<String>,
    pub run_warnings: Vec<Warning>,
}

/// What a kind of run adds to the settings.
pub(in crate::particles) struct Task<'a> {
    pub problem: Problem<'a>,
    pub algorithm: &'a dyn Algorithm,
    pub default_particles: usize,
    pub default_populations: usize,
}

impl Settings<'_> {
    /// A kernel of the user's gets the coordinates that the user knows.
    pub fn coordinates(&self, for_built_in_moves: Coordinates) -> Coordinates {
        if self.kernel.is_some() { Coordinates::Original } else { for_built_in_moves }
    }

    pub fn run(
        &self,
        runner: &mut Runner,
        task: Task<'_>,
        seed: Seed,
        watcher: Watcher<'_, PopulationProgress>,
    ) -> Result<Outcome, Error> {
        let Task { problem, algorithm, .. } = task;
        let particles = self.particles.unwrap_or(task.default_particles);
        let count = self.populations.unwrap_or(task.default_populations);
        Rule::AtLeast(1.0).check("the dimension", problem.dimension() as f64)?;
        Rule::AtLeast(MIN_PARTICLES).check("particles", particles as f64)?;
        Rule::AtLeast(2.0).check("populations", count as f64)?;
        Rule::AtMost(MAX_POPULATIONS).check("populations", count as f64)?;
        let numbers = count as f64 * particles as f64 * (problem.dimension() + 2) as f64;
        if !mc_rng::memory::fits(8.0 * COPIES * numbers) {
            return Err(Error::TooManyParticles { populations: count, particles });
        }
        let own_names = problem.model.names();
        Rule::AtLeast(1.0).check("the number of names", own_names.len() as f64)?;
        let names = self.names.clone().unwrap_or_else(|| own_names.clone());
        same_size("the number of names", own_names.len(), names.len())?;

        // The search is repeated on each rank and after a checkpoint, and finds the same modes.
        let modes = if problem.role == Role::LnLikelihood && self.kernel.is_none() {
            Modes::search(problem, count * particles, seed.child(u64::MAX))?
        } else {
            Modes::default()
        };
        let context = StepContext { problem, kernel: self.kernel.as_deref(), modes: &modes };
        let mut populations = Populations { context, algorithm, count, particles, seed };
        let finished = runner.run(&mut populations, watcher)?;
        let runs: Vec<PopulationRun> = finished.jobs.into_iter().map(|job| job.run).collect();
        if runs.iter().all(|run| run.end.is_some()) {
            Ok(Outcome { runs, names, run_warnings: finished.warnings })
        } else if finished.done < super::MAX_STEPS {
            Err(Error::Cancelled { steps: finished.done as usize })
        } else {
            Err(Error::TooManyLevels { levels: finished.done })
        }
    }
}

/// Implements the builder's methods for a type with the field `settings`.
macro_rules! population_settings {
    ($lifetime:lifetime) => {
        /// The number of particles in each population, at least 32. More lower the error, and find
        /// smaller modes or regions.
        #[doc(alias("nlive", "live_points", "n_particles"))]
        pub fn particles(mut self, particles: usize) -> Self {
            self.settings.particles = Some(particles);
            self
        }

        /// The number of independent populations, at least 2. Their spread gives the error bars,
        /// and they run in parallel.
        pub fn populations(mut self, populations: usize) -> Self {
            self.settings.populations = Some(populations);
            self
        }

        /// Names the parameters, for the results.
        pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
            self.settings.names = Some(names.into_iter().map(Into::into).collect());
            self
        }

        /// Moves the particles by this kernel instead of the built-in moves. Under a distribution
        /// it sees the distribution's own coordinates. It is warmed up again at every level.
        pub fn kernel<K>(mut self, kernel: K) -> Self
        where
            K: for<'t> crate::Kernel<crate::parts::Intermediate<'t>, Position = [f64]> + $lifetime,
        {
            self.settings.kernel = Some(Box::new(kernel));
            self
        }

        /// Saves the run between levels, and resumes it if it has been saved before.
        #[cfg(feature = "serde")]
        pub fn checkpoints(mut self, checkpoints: crate::Checkpoints) -> Self {
            self.settings.options.checkpoints = Some(checkpoints);
            self
        }

        /// Shares the populations among these ranks. Each gets the whole result.
        #[cfg(feature = "serde")]
        pub fn ranks(mut self, ranks: &crate::Ranks) -> Self {
            self.settings.options.ranks = Some(ranks.clone());
            self
        }

        /// Names whatever the function depends on, such as the version of a data file. A checkpoint
        /// or a rank with another label is refused.
        #[cfg(feature = "serde")]
        pub fn label(mut self, label: impl Into<String>) -> Self {
            self.settings.options.label = Some(label.into());
            self
        }
    };
}
pub(in crate::particles) use population_settings;
