//! An integration with checkpoints or ranks.
//!
//! A method does its work in sets of blocks, and [stores](Budget::store) its state before each. A
//! checkpoint is that state with the blocks of the set that are done. A resumed method goes back
//! into the same set, even if that is complete. So a finished run is no special case: it ends again
//! at once, or goes on if its limits have grown.

mod assignment;
mod observers;
mod version_1;
mod waves;

use std::ops::ControlFlow;

use super::budget::Callback;
use super::{Limits, Task};
use crate::long_run::{Identity, LongRun, Packed, Resumed};
use crate::saved::{SavedIntegration, SavedProgress, SavedSet, StatePart, StateParts};
use crate::{Budget, Error, Estimates, Problem, Seed};
pub(crate) use observers::PointObserver;
pub(super) use observers::TrialObserver;
use observers::WatchedBatches;

/// The revision of the seeded output of all methods. Raise it when any of them changes.
const REVISION: u32 = 2;

/// The state that a run with checkpoints or ranks has in addition to its budget.
pub(super) struct ResumableIntegration<'a> {
    run: LongRun,
    problem: Option<&'a Problem<'a>>,
    trials: TrialObserver,
    /// The state that the method has stored.
    parts: StateParts,
    /// What the next checkpoint will hold. `None` before the first set of blocks.
    progress: Option<SavedProgress>,
    phase: Phase,
    /// How often the run has had to take fresh random numbers, because another revision had saved
    /// it.
    stream: u64,
    /// Whether the user has asked to cancel. Ranks can stop only together, before a wave.
    wants_to_cancel: bool,
    /// The evaluations per second that this rank made in its last wave.
    speed: f64,
    /// The evaluations that this rank has made, and its share of those in the checkpoint.
    own_evaluations: u64,
}

enum Phase {
    /// The method has not come back to the checkpoint's set of blocks yet.
    Resuming,
    Running,
    /// The method is to work out its first block and stop. That block is left in `progress`.
    FirstBlockOnly,
}

impl<'a> ResumableIntegration<'a> {
    fn new(run: LongRun, problem: Option<&'a Problem<'a>>, trials: TrialObserver) -> Self {
        Self {
            run,
            problem,
            trials,
            parts: StateParts::default(),
            progress: None,
            phase: Phase::Running,
            stream: 0,
            wants_to_cancel: false,
            speed: 0.0,
            own_evaluations: 0,
        }
    }

    /// Calls the progress callback. It returns `Break` if the run is to be cancelled at once, which
    /// only a single process can do.
    pub fn report(&mut self, callback: impl FnOnce() -> ControlFlow<()>) -> ControlFlow<()> {
        self.wants_to_cancel = self.wants_to_cancel || callback().is_break();
        if self.wants_to_cancel && self.run.ranks() == 1 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn restore(&mut self, task: &Task<'a>, resumed: &Resumed) -> Result<(), Error> {
        let is_revised = resumed.revision() != REVISION;
        if resumed.version() == 1 {
            self.progress = version_1::migrate(resumed, task, &self.trials)?;
        } else {
            let saved: SavedIntegration = resumed.state().unpack()?;
            (self.progress, self.stream) = (saved.progress, saved.stream);
            self.problem.inspect(|problem| problem.observer().restore(saved.points));
            // Points can be evaluated again under any revision, but trials draw their own random
            // numbers.
            if !is_revised {
                self.trials.restore(saved.trials);
            }
        }
        self.stream += u64::from(is_revised);
        if let Some(progress) = &self.progress {
            self.parts = progress.parts.clone();
            self.phase = Phase::Resuming;
        }
        Ok(())
    }

    fn saved(&self) -> SavedIntegration {
        SavedIntegration {
            progress: self.progress.clone(),
            stream: self.stream,
            points: self.problem.map(|problem| problem.observer().saved()).unwrap_or_default(),
            trials: self.trials.saved(),
        }
    }
}

/// Runs the task if it has checkpoints or ranks.
pub(super) fn run<'a>(task: &Task<'a>, callback: &'a mut Callback<'a>) -> Result<Estimates, Error> {
    let run = LongRun::new(task.options.checkpoints.as_ref(), task.options.ranks.as_ref())?;
    let mut budget = Budget::new(task.limits, task.conclude, callback);
    budget.long = Some(ResumableIntegration::new(run, task.problem, TrialObserver::default()));
    let outcome = budget.open(task).and_then(|()| {
        let estimates = (task.method)(&mut budget);
        budget.close(estimates)
    });
    budget.long.expect("it was set above").run.finish(outcome)
}

fn identity(task: &Task<'_>, descriptions: &[(&str, crate::Description)]) -> Identity {
    let Limits { rel_tol, abs_tol, .. } = task.limits;
    let text = |tolerance: Option<f64>| tolerance.map_or("not set".into(), |x| format!("{x:e}"));
    let mut identity = Identity::new("integration", task.seed)
        .with_revision(REVISION)
        .with_length("number of evaluations", task.limits.most())
        .with_length("rel_tol", text(rel_tol))
        .with_length("abs_tol", text(abs_tol))
        .with_label(task.options.label.as_deref());
    for (role, description) in descriptions {
        identity = identity.with_description(role, description);
    }
    match task.problem.and_then(Problem::trial_of_distribution) {
        Some(numbers) => identity.with_trial("the distribution", numbers),
        None => identity,
    }
}

fn method_has_changed() -> Error {
    Error::CheckpointMismatch { reason: "the method has changed".into() }
}

impl<'a> Budget<'a> {
    fn long(&mut self) -> &mut ResumableIntegration<'a> {
        self.long.as_mut().expect("only a run with checkpoints or ranks comes here")
    }

    fn open(&mut self, task: &Task<'a>) -> Result<(), Error> {
        task.limits.check()?;
        let (long, descriptions) = (self.long(), (task.describe)());
        let is_opaque =
            |(role, one): &(&str, crate::Description)| *role == "method" && !one.is_complete();
        long.trials = TrialObserver::new(match task.problem {
            None => WatchedBatches::All,
            Some(_) if descriptions.iter().any(is_opaque) => WatchedBatches::First,
            Some(_) => WatchedBatches::None,
        });
        task.problem.inspect(|problem| problem.observer().start(problem, &long.run));
        match long.run.resume(identity(task, &descriptions))? {
            Some(resumed) => long.restore(task, &resumed),
            None => Ok(()),
        }
    }

    /// Saves the last checkpoint, unless the method has failed.
    fn close(&mut self, outcome: Result<Estimates, Error>) -> Result<Estimates, Error> {
        if outcome.is_err()
            && !matches!(outcome, Err(Error::NoEstimate { .. } | Error::NoWeight { .. }))
        {
            return outcome;
        }
        let is_cancelled = self.is_cancelled();
        let long = self.long();
        if matches!(long.phase, Phase::Resuming) && !is_cancelled {
            return Err(method_has_changed());
        }
        let warnings = long.run.close(&long.saved())?;
        let estimates = outcome.map_err(|error| long.run.take_unsaved().unwrap_or(error))?;
        Ok(self.with_history(estimates)?.with_each(|_, part| part.with_warnings(warnings.clone())))
    }

    /// Keeps a part of the method's state for the checkpoints of the sets of blocks that follow.
    pub(crate) fn store<P: StatePart>(
        &mut self,
        part: impl FnOnce(&Self) -> P,
    ) -> Result<(), Error> {
        let is_wanted = |long: &ResumableIntegration<'_>| {
            long.run.is_saving() || matches!(long.phase, Phase::FirstBlockOnly)
        };
        if self.long.as_ref().is_some_and(is_wanted) {
            let part = part(self);
            self.long().parts.insert(&part)?;
        }
        Ok(())
    }

    pub(crate) fn remove_stored<P: StatePart>(&mut self) {
        self.long.iter_mut().for_each(|long| long.parts.remove::<P>());
    }

    /// Returns a part of the state in the checkpoint, if the run is resuming from one that has it.
    pub(crate) fn load<P: StatePart>(&mut self) -> Result<Option<P>, Error> {
        if self.is_resuming() { self.long().parts.get() } else { Ok(None) }
    }

    /// Works as [`load`](Self::load) does, for a part that every checkpoint of this method has. A
    /// checkpoint without it is of another method, which is an error.
    pub(crate) fn load_required<P: StatePart>(&mut self) -> Result<Option<P>, Error> {
        match self.load()? {
            None if self.is_resuming() => Err(method_has_changed()),
            part => Ok(part),
        }
    }

    /// Whether there is a checkpoint whose set of blocks the method has yet to come back to.
    pub(crate) fn is_resuming(&self) -> bool {
        self.long.as_ref().is_some_and(|long| matches!(long.phase, Phase::Resuming))
    }

    /// Returns the seed that new work draws from. After resuming from another revision it is a
    /// fresh one, since it is not known which numbers that revision has used.
    pub(crate) fn stream(&self, seed: Seed) -> Seed {
        match self.long.as_ref().map_or(0, |long| long.stream) {
            0 => seed,
            stream => seed.child(u64::MAX - stream),
        }
    }

    pub(super) fn restore_spent(&mut self) -> Result<(), Error> {
        let Some(progress) = &self.long().progress else { return Ok(()) };
        let (spent, begun) =
            (progress.spent, progress.set.as_ref().map_or(0, SavedSet::evaluations));
        self.spent = spent;
        self.must_allow(spent.saturating_add(begun))
    }

    pub(super) fn trial_observer(&self) -> TrialObserver {
        self.long.as_ref().map(|long| long.trials.clone()).unwrap_or_default()
    }
}

impl StateParts {
    fn insert<P: StatePart>(&mut self, part: &P) -> Result<(), Error> {
        self.0.insert(P::NAME.to_owned(), Packed::new(part)?);
        Ok(())
    }

    fn remove<P: StatePart>(&mut self) {
        self.0.remove(P::NAME);
    }

    fn get<P: StatePart>(&self) -> Result<Option<P>, Error> {
        self.0.get(P::NAME).map(Packed::unpack).transpose()
    }
}
