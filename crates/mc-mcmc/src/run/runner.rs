//! The loop that advances jobs to their end.

use super::rounds::Rounds;
#[cfg(feature = "serde")]
use super::saving::SharedRun;
use super::{Finished, LongRunOptions, Pace, SavedJobs, Watcher};
use crate::Error;

/// Runs [`Jobs`](super::Jobs), with the checkpoints and the ranks that the user has given.
pub(crate) struct Runner {
    #[cfg(feature = "serde")]
    shared: Option<SharedRun>,
}

impl LongRunOptions {
    /// Lends `work` a runner. An error anywhere in `work`, even before the jobs start, reaches all
    /// ranks.
    pub fn with_runner<R>(
        &self,
        work: impl FnOnce(&mut Runner) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut runner = Runner {
            #[cfg(feature = "serde")]
            shared: self.has_checkpoints_or_ranks().then(|| SharedRun::new(self)).transpose()?,
        };
        let outcome = work(&mut runner);
        #[cfg(feature = "serde")]
        if let Some(shared) = runner.shared {
            return shared.finish(outcome);
        }
        outcome
    }
}

impl Runner {
    /// Runs the jobs to their end, or until the watcher cancels them.
    pub fn run<J: SavedJobs>(
        &mut self,
        kind: &mut J,
        watcher: Watcher<'_, J::Progress>,
    ) -> Result<Finished<J::Job>, Error> {
        let mut rounds = Rounds {
            jobs: (0..kind.count()).map(|_| None).collect(),
            done: 0,
            pace: Pace { is_timed: watcher.is_some(), last: None },
            watcher,
        };
        #[cfg(feature = "serde")]
        if let Some(shared) = &mut self.shared {
            rounds.pace.is_timed = true;
            return shared.run(kind, rounds);
        }
        rounds.jobs =
            (0..kind.count()).map(|index| kind.start(index).map(Some)).collect::<Result<_, _>>()?;
        while rounds.done < kind.steps() && !rounds.are_finished() {
            let end = kind.round_end(rounds.done, &mut rounds.pace);
            if rounds.advance(kind, end)?.is_break() {
                break;
            }
        }
        Ok(rounds.finish(Vec::new()))
    }
}
