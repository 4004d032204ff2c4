//! Independent chains or restarts, moved on together a round at a time. Where the rounds end changes no result.

#[cfg(feature = "serde")]
mod kept;
mod progress;

use std::ops::{ControlFlow, Range};

#[cfg(feature = "serde")]
use mc_integrate::long_run::{Identity, LongRun, Packed};
use mc_rng::Blocks;

use crate::Error;
pub use progress::Progress;

/// Runs jobs to their end, or until they are cancelled, and returns the steps that each has taken.
pub(crate) type Run<'a> = dyn FnMut(&mut dyn Jobs) -> Result<u64, Error> + 'a;

/// Jobs of equally many steps. A rank holds only those that it has launched or unpacked.
pub(crate) trait Jobs {
    fn count(&self) -> usize;

    fn steps(&self) -> u64;

    fn launch(&mut self, index: usize) -> Result<(), Error>;

    /// The step before which the next round ends.
    fn round_end(&mut self, done: u64) -> u64;

    fn advance(&mut self, steps: Range<u64>) -> Result<(), Error>;

    fn watch(&mut self, done: u64) -> ControlFlow<()>;

    /// The settings of the run.
    #[cfg(feature = "serde")]
    fn identity(&self) -> Identity;

    /// What a few steps give, which shows whether the functions are those of a checkpoint, and what they are.
    #[cfg(feature = "serde")]
    fn sample(&self) -> Result<(&'static str, Packed), Error>;

    #[cfg(feature = "serde")]
    fn pack(&self, index: usize, done: u64) -> Result<Packed, Error>;

    #[cfg(feature = "serde")]
    fn unpack(&mut self, index: usize, packed: &Packed) -> Result<(), Error>;
}

/// The checkpoints and the ranks of a run, if the crate is built to have any.
#[derive(Clone, Debug, Default)]
pub(crate) struct Venue {
    #[cfg(feature = "serde")]
    pub checkpoints: Option<crate::Checkpoints>,
    #[cfg(feature = "serde")]
    pub ranks: Option<crate::Ranks>,
}

impl Venue {
    /// Whether it has either.
    pub(crate) fn is_kept(&self) -> bool {
        #[cfg(feature = "serde")]
        return self.checkpoints.is_some() || self.ranks.is_some();
        #[cfg(not(feature = "serde"))]
        return false;
    }

    /// An error anywhere in `work` reaches all ranks.
    pub(crate) fn host<R>(
        &self,
        work: impl FnOnce(&mut Run<'_>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        #[cfg(feature = "serde")]
        let mut kept = (self.is_kept())
            .then(|| LongRun::new(self.checkpoints.as_ref(), self.ranks.as_ref()))
            .transpose()?;
        let outcome = work(&mut |jobs| {
            #[cfg(feature = "serde")]
            if let Some(run) = &mut kept {
                return kept::run(jobs, run);
            }
            run(jobs)
        });
        #[cfg(feature = "serde")]
        if let Some(run) = kept {
            return run.finish(outcome);
        }
        outcome
    }
}

fn run(jobs: &mut dyn Jobs) -> Result<u64, Error> {
    (0..jobs.count()).try_for_each(|index| jobs.launch(index))?;
    let mut done = 0;
    while done < jobs.steps() {
        let end = jobs.round_end(done);
        jobs.advance(std::mem::replace(&mut done, end)..end)?;
        if jobs.watch(done).is_break() {
            break;
        }
    }
    Ok(done)
}

/// Works on each job that this rank holds, in parallel.
pub(crate) fn in_parallel<J: Send>(
    jobs: &mut [Option<J>],
    work: impl Fn(usize, &mut J) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let held = jobs.iter_mut().enumerate().filter_map(|(index, job)| Some((index, job.as_mut()?)));
    let mut held: Vec<_> = held.collect();
    Blocks::SINGLE.map_mut(&mut held, |_, one| work(one[0].0, one[0].1)).into_iter().collect()
}

/// A saved state does not fit the run, although the settings do.
#[cfg(feature = "serde")]
pub(crate) fn must_fit(name: &str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got {
        return Ok(());
    }
    let reason = format!("{name} is {got}, and this run's is {expected}");
    Err(mc_integrate::Error::CheckpointMismatch { reason }.into())
}
