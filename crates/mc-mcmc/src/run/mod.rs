//! How samplers, populations, annealing and spins run: as independent jobs that advance in
//! parallel.
//!
//! A kind of run implements [`Jobs`], which says how one job starts and takes steps. The [`Runner`]
//! owns the jobs and advances them in rounds. Between two rounds it reports progress, looks for a
//! cancellation, saves a checkpoint and talks to other ranks. Each job has its own random stream,
//! so where the rounds end changes no result.
//!
//! A builder holds [`LongRunOptions`], and calls `options.with_runner(|runner| runner.run(..))`.
//! With the feature `serde`, the kind must also say how a job is saved, in [`SavedJobs`]. The
//! shortest example is `optimisation/anneal`, with `jobs.rs` and `checkpoint.rs`.

mod options;
mod pace;
mod progress;
mod rounds;
mod runner;
#[cfg(feature = "serde")]
pub(crate) mod saving;

use std::ops::Range;

use crate::Error;
pub(crate) use options::LongRunOptions;
pub(crate) use pace::Pace;
pub use progress::Progress;
pub(crate) use rounds::{Finished, Watcher};
pub(crate) use runner::Runner;
#[cfg(feature = "serde")]
use saving::SavedJobs;

/// Independent jobs that each take the same number of steps.
pub(crate) trait Jobs {
    /// The state of one job, with references to all that it needs in order to take a step.
    type Job: Send;
    /// What the user's progress callback is given.
    type Progress;

    fn count(&self) -> usize;

    /// The number of steps that each job takes, unless it [ends early](Self::is_finished).
    fn steps(&self) -> u64;

    /// Makes a job. It should draw from `seed.child(index)`, so that it depends on no other.
    fn start(&mut self, index: usize) -> Result<Self::Job, Error>;

    /// Takes these steps of one job. It runs on any thread.
    fn advance(job: &mut Self::Job, steps: Range<u64>) -> Result<(), Error>;

    /// Whether a job has ended early. The run ends when all have.
    fn is_finished(_job: &Self::Job) -> bool {
        false
    }

    /// Describes the run after `done` steps, or returns `None` to skip the callback. Other ranks'
    /// jobs are `None`.
    fn progress(&self, done: u64, jobs: &[Option<Self::Job>]) -> Option<Self::Progress>;

    /// The number of steps that will be done at the end of the next round.
    fn round_end(&self, done: u64, pace: &mut Pace) -> u64 {
        pace.round_end(done, 0..self.steps())
    }
}

/// Without the feature `serde` nothing is saved.
#[cfg(not(feature = "serde"))]
pub(crate) trait SavedJobs: Jobs {}
#[cfg(not(feature = "serde"))]
impl<J: Jobs> SavedJobs for J {}
