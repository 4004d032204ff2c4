//! The jobs of a run, and one round of their steps.

use std::ops::ControlFlow;

use mc_rng::Blocks;

use super::{Jobs, Pace};
use crate::{Error, Warning};

/// The user's progress callback, if there is one.
pub(crate) type Watcher<'a, P> = Option<&'a mut dyn FnMut(P) -> ControlFlow<()>>;

/// The jobs of a run that has ended or was cancelled.
pub(crate) struct Finished<Job> {
    /// All jobs in their order, those of other ranks included.
    pub jobs: Vec<Job>,
    /// The number of steps that each has taken.
    pub done: u64,
    /// Warnings about the run itself, which belong on its result.
    pub warnings: Vec<Warning>,
}

/// A run between two rounds.
pub(super) struct Rounds<'w, J: Jobs> {
    /// Those of other ranks are `None`.
    pub jobs: Vec<Option<J::Job>>,
    pub done: u64,
    pub pace: Pace,
    pub watcher: Watcher<'w, J::Progress>,
}

impl<J: Jobs> Rounds<'_, J> {
    /// Advances this rank's jobs in parallel until `end` steps are done. Returns the watcher's
    /// answer.
    pub fn advance(&mut self, kind: &J, end: u64) -> Result<ControlFlow<()>, Error> {
        let start = std::mem::replace(&mut self.done, end);
        let mut held: Vec<_> = self.jobs.iter_mut().flatten().collect();
        let outcomes = Blocks::SINGLE.map_mut(&mut held, |_, one| J::advance(one[0], start..end));
        outcomes.into_iter().collect::<Result<(), _>>()?;
        let answer =
            self.watcher.as_mut().and_then(|watch| kind.progress(end, &self.jobs).map(watch));
        Ok(answer.unwrap_or(ControlFlow::Continue(())))
    }

    /// Whether all of this rank's jobs have ended early.
    pub fn are_finished(&self) -> bool {
        self.jobs.iter().flatten().all(J::is_finished)
    }

    pub fn finish(self, warnings: Vec<Warning>) -> Finished<J::Job> {
        Finished { jobs: self.jobs.into_iter().flatten().collect(), done: self.done, warnings }
    }
}
