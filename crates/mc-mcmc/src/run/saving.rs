//! Running jobs with checkpoints or on several ranks. Job `i` belongs to rank `i % ranks`.

use std::iter::StepBy;
use std::ops::Range;

use mc_integrate::long_run::{Closures, Fingerprint, Identity, LongRun, Packed, Resumed};
use serde::{Deserialize, Serialize};

use super::rounds::Rounds;
use super::{Finished, Jobs, LongRunOptions};
use crate::{Error, Warning};

/// How [`Jobs`] are saved and sent to other ranks. The first three methods are required. A kind
/// that calls the user's closures also implements the next two, so that a changed closure is
/// noticed.
pub(crate) trait SavedJobs: Jobs {
    /// The settings of the run, by which a checkpoint or a rank with another problem is refused. It
    /// includes the kind's `REVISION`. A length that may grow is added by `with_length`, and
    /// `adapt` then calls [`must_not_shrink`].
    fn identity(&self) -> Result<Identity, Error>;

    /// Encodes a job after `done` steps, through a saved struct. If it holds types of the user's,
    /// the builder stores the functions that encode them, so that `run` needs no serde bounds.
    fn pack(&self, job: &Self::Job, done: u64) -> Result<Packed, Error>;

    /// Makes a job from what `pack` gave, in place of [`Jobs::start`].
    fn unpack(&mut self, index: usize, packed: &Packed) -> Result<Self::Job, Error>;

    /// The user's closures, if there are any. They are called again on the inputs in the
    /// fingerprint.
    fn closures(&self) -> Option<&dyn Closures> {
        None
    }

    /// Adds to the fingerprint some inputs of the closures that this rank's jobs have used.
    /// [`Fingerprint`] says which are worth keeping.
    fn observe(
        &self,
        _jobs: &[Option<Self::Job>],
        _fingerprint: &mut Fingerprint,
        _done: u64,
    ) -> Result<(), Error> {
        Ok(())
    }

    /// Fits a checkpoint to a run that may have grown, or be of a later revision, before its jobs
    /// are unpacked.
    fn adapt(&self, _resumed: &Resumed, _saved: &mut SavedRun) -> Result<Resumption, Error> {
        Ok(Resumption::Exact)
    }

    /// Checks a job from a checkpoint of format version 1, which has no fingerprint, against its
    /// own saved state.
    fn check_version_1(
        &self,
        _index: usize,
        _job: &Self::Job,
        _done: u64,
        _resumed: &Resumed,
    ) -> Result<(), Error> {
        Ok(())
    }
}

/// Whether a resumed run will have the bits of an unbroken one, as far as its jobs can tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resumption {
    Exact,
    Inexact,
}

/// The state in a checkpoint.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SavedRun {
    pub done: u64,
    pub jobs: Vec<Packed>,
    #[serde(default)]
    pub fingerprint: Fingerprint,
}

/// What each rank proposes before a round, and what they then agree on.
#[derive(Serialize, Deserialize)]
struct NextRound {
    end: u64,
    wants_to_save: bool,
    wants_to_cancel: bool,
    is_finished: bool,
}

/// A run with checkpoints or ranks. Its methods that encode messages are not generic, so that they
/// are compiled once and not again for each of a user's targets.
pub(super) struct SharedRun {
    run: LongRun,
    label: Option<String>,
    saved: SavedRun,
}

impl SharedRun {
    pub fn new(options: &LongRunOptions) -> Result<Self, Error> {
        let run = LongRun::new(options.checkpoints.as_ref(), options.ranks.as_ref())?;
        Ok(Self { run, label: options.label.clone(), saved: SavedRun::default() })
    }

    /// Runs the jobs, and leaves every rank with all of them.
    pub fn run<J: SavedJobs>(
        &mut self,
        kind: &mut J,
        mut rounds: Rounds<'_, J>,
    ) -> Result<Finished<J::Job>, Error> {
        self.start_or_resume(kind, &mut rounds)?;
        let mut wants_to_cancel = false;
        while rounds.done < kind.steps() {
            let (end, wants_to_save) =
                (kind.round_end(rounds.done, &mut rounds.pace), self.run.is_due());
            let is_finished = rounds.are_finished();
            let next =
                self.agree(NextRound { end, wants_to_save, wants_to_cancel, is_finished })?;
            if next.wants_to_cancel || next.is_finished {
                break;
            } else if next.wants_to_save {
                self.collect(kind, &rounds)?;
                self.save()?;
            }
            wants_to_cancel = rounds.advance(kind, next.end)?.is_break();
        }
        self.collect(kind, &rounds)?;
        let warnings = self.close()?;
        for (index, packed) in std::mem::take(&mut self.saved.jobs).into_iter().enumerate() {
            if rounds.jobs[index].is_none() {
                rounds.jobs[index] = Some(kind.unpack(index, &packed)?);
            }
        }
        Ok(rounds.finish(warnings))
    }

    pub fn finish<R>(mut self, outcome: Result<R, Error>) -> Result<R, Error> {
        // A run that was cancelled too soon for a result must still say that it is not saved.
        let outcome = outcome.map_err(|error| self.run.take_unsaved().map_or(error, Error::from));
        self.run.finish(outcome)
    }

    fn start_or_resume<J: SavedJobs>(
        &mut self,
        kind: &mut J,
        rounds: &mut Rounds<'_, J>,
    ) -> Result<(), Error> {
        let mut own = self.own_jobs(kind.count());
        let Some(resumed) = self.open(kind.identity()?, kind.count())? else {
            return own
                .try_for_each(|index| kind.start(index).map(|job| rounds.jobs[index] = Some(job)));
        };
        if kind.adapt(&resumed, &mut self.saved)? == Resumption::Inexact {
            self.run.mark_inexact();
        }
        rounds.done = self.saved.done;
        for index in own {
            let job = kind.unpack(index, &std::mem::take(&mut self.saved.jobs[index]))?;
            if resumed.version() == 1 {
                kind.check_version_1(index, &job, rounds.done, &resumed)?;
            }
            rounds.jobs[index] = Some(job);
        }
        self.saved.jobs.clear();
        self.compare(kind.closures(), kind.count())
    }

    /// Brings `saved` up to date, with the jobs of all ranks.
    fn collect<J: SavedJobs>(&mut self, kind: &J, rounds: &Rounds<'_, J>) -> Result<(), Error> {
        self.saved.done = rounds.done;
        kind.observe(&rounds.jobs, &mut self.saved.fingerprint, rounds.done)?;
        self.compare(kind.closures(), kind.count())?;
        let own = rounds.jobs.iter().flatten().map(|job| kind.pack(job, rounds.done));
        self.saved.jobs = own.collect::<Result<_, _>>()?;
        self.gather_jobs(kind.count())
    }

    fn own_jobs(&self, count: usize) -> StepBy<Range<usize>> {
        (self.run.rank()..count).step_by(self.run.ranks())
    }

    fn open(&mut self, identity: Identity, count: usize) -> Result<Option<Resumed>, Error> {
        let resumed = self.run.resume(identity.with_label(self.label.as_deref()))?;
        if let Some(resumed) = &resumed {
            self.saved = resumed.state().unpack()?;
            must_fit("its number of chains", count, self.saved.jobs.len())?;
        }
        Ok(resumed)
    }

    /// The round ends at the earliest proposal. Rank 0 decides on saving, and any rank may cancel.
    fn agree(&mut self, own: NextRound) -> Result<NextRound, Error> {
        let all = self.run.gather(&own)?;
        Ok(NextRound {
            end: all.iter().fold(own.end, |end, one| end.min(one.end)),
            wants_to_save: all[0].wants_to_save,
            wants_to_cancel: all.iter().any(|one| one.wants_to_cancel),
            is_finished: all.iter().all(|one| one.is_finished),
        })
    }

    fn compare(&mut self, closures: Option<&dyn Closures>, count: usize) -> Result<(), Error> {
        let Some(closures) = closures else { return Ok(()) };
        // A step takes one evaluation or more.
        let evaluations = self.saved.done.saturating_mul(count.div_ceil(self.run.ranks()) as u64);
        Ok(self.run.compare(&mut self.saved.fingerprint, closures, evaluations)?)
    }

    fn gather_jobs(&mut self, count: usize) -> Result<(), Error> {
        let (ranks, jobs) = (self.run.ranks(), &mut self.saved.jobs);
        if ranks > 1 {
            let mut each: Vec<_> = self.run.gather(jobs)?.into_iter().map(Vec::into_iter).collect();
            *jobs = (0..count).filter_map(|index| each[index % ranks].next()).collect();
        }
        must_fit("its number of chains", count, jobs.len())
    }

    fn save(&mut self) -> Result<(), Error> {
        self.run.save_if_possible(&self.saved)?;
        self.saved.jobs.clear();
        Ok(())
    }

    fn close(&mut self) -> Result<Vec<Warning>, Error> {
        Ok(self.run.close(&self.saved)?)
    }
}

pub(crate) fn mismatch(reason: impl ToString) -> Error {
    mc_integrate::Error::CheckpointMismatch { reason: reason.to_string() }.into()
}

/// Refuses a saved state that has another size than this run's, although the settings are the same.
pub(crate) fn must_fit(name: &str, expected: usize, got: usize) -> Result<(), Error> {
    if expected == got {
        return Ok(());
    }
    Err(mismatch(format_args!("{name} is {got}, and this run's is {expected}")))
}

/// Refuses a checkpoint that already has more of `what` than the run asks for.
pub(crate) fn must_not_shrink(what: &str, saved: u64, asked: u64) -> Result<(), Error> {
    if saved <= asked {
        return Ok(());
    }
    Err(mismatch(format_args!(
        "it has {saved} {what}, and this run asks for only {asked}; a run can grow, but not shrink"
    )))
}

/// Whether a number in a checkpoint of format version 1 equals one that is computed now, up to
/// rounding.
pub(crate) fn is_close(saved: f64, now: f64) -> bool {
    (saved - now).abs() <= 1e-9 * (1.0 + saved.abs())
}
