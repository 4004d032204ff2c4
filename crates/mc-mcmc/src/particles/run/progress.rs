//! How far populations have come.

use super::PopulationRun;
use crate::particles::problem::Role;

/// How far the populations of an [`Evidence`](crate::Evidence) or a
/// [`RareEvent`](crate::RareEvent) have come. A callback gets one after each level, on the calling
/// thread. Among several ranks, it describes this rank's populations.
#[derive(Clone, Copy, Debug)]
pub struct PopulationProgress {
    levels: u64,
    evaluations: u64,
    inverse_temperature: f64,
    threshold: Option<f64>,
}

impl PopulationProgress {
    pub(super) fn new<'a>(
        done: u64,
        role: Role,
        runs: impl Iterator<Item = &'a PopulationRun> + Clone,
    ) -> Option<Self> {
        let levels = runs.clone().map(|run| run.population.level);
        let floors = levels.clone().map(|level| level.floor.unwrap_or(f64::NEG_INFINITY));
        let lowest = floors.reduce(f64::min).filter(|floor| floor.is_finite());
        Some(Self {
            levels: done,
            evaluations: runs.map(|run| run.population.evaluations).sum(),
            inverse_temperature: levels.map(|level| level.power).reduce(f64::min)?,
            threshold: lowest.map(|floor| role.signed(floor)),
        })
    }

    /// The number of levels so far, counting the prior.
    pub fn levels(&self) -> u64 {
        self.levels
    }

    /// The number of evaluations of the likelihood or the score so far.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The power of the likelihood that the slowest population of [`Smc`](crate::Smc) has reached.
    /// It rises from 0 to 1.
    pub fn inverse_temperature(&self) -> f64 {
        self.inverse_temperature
    }

    /// The log likelihood or the score that all particles are beyond, under
    /// [`Nested`](crate::Nested) or for a rare event.
    pub fn threshold(&self) -> Option<f64> {
        self.threshold
    }
}
