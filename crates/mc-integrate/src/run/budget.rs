//! The work that a run may do, and its account.

use std::fmt;
use std::ops::ControlFlow;

use mc_rng::{Block, Blocks};

use super::limits::{Judge, Limits, Verdict};
#[cfg(feature = "serde")]
use super::waves::Waves;
use super::{Portable, Venue};
use crate::{Error, Estimates, Progress, Seed, Stop, TracePoint, Warning};

/// The evaluations of the first stage.
const FIRST_GOAL: u64 = 1 << 10;

type Conclude<'a> = dyn Fn(Estimates) -> Result<Estimates, Error> + 'a;
type Callback<'a> = dyn FnMut(Progress<'_>) -> ControlFlow<()> + 'a;

/// The work that a [`Method`](crate::Method) may do.
///
/// A method that works through [`spend`](Self::spend) or [`in_stages`](Self::in_stages) gets
/// tolerances, a trace, progress and cancelling with no code of its own. Through `spend` it gets checkpoints
/// and ranks too; other work is done again on resuming, and by every rank.
pub struct Budget<'a> {
    limits: Limits,
    /// From the method's estimates to the user's.
    conclude: &'a Conclude<'a>,
    callback: &'a mut Callback<'a>,
    spent: u64,
    stop: Option<Stop>,
    latest: Option<Estimates>,
    traces: Vec<Vec<TracePoint>>,
    #[cfg(feature = "serde")]
    pub(super) waves: Option<Waves>,
}

impl<'a> Budget<'a> {
    /// Runs a method, and returns the user's estimates with the course of the run.
    #[cfg_attr(not(feature = "serde"), expect(unused_variables))]
    pub(crate) fn run(
        (limits, venue, seed): (Limits, &Venue, Seed),
        conclude: &'a Conclude<'a>,
        callback: &'a mut Callback<'a>,
        method: &dyn Fn(&mut Self) -> Result<Estimates, Error>,
    ) -> Result<Estimates, Error> {
        let mut budget = Self {
            limits,
            conclude,
            callback,
            spent: 0,
            stop: None,
            latest: None,
            traces: vec![],
            #[cfg(feature = "serde")]
            waves: Waves::at(venue)?,
        };
        let outcome = limits.check().map_err(Error::from).and_then(|()| {
            #[cfg(feature = "serde")]
            budget.waves.iter_mut().try_for_each(|waves| waves.open(&limits, seed))?;
            let estimates = method(&mut budget);
            #[cfg(feature = "serde")]
            if estimates.is_ok() || matches!(estimates, Err(Error::NoEstimate { .. })) {
                budget.waves.iter_mut().try_for_each(Waves::close)?;
            }
            budget.with_course(estimates?)
        });
        #[cfg(feature = "serde")]
        if let Some(waves) = budget.waves {
            return waves.run.finish(outcome);
        }
        outcome
    }

    fn with_course(&mut self, estimates: Estimates) -> Result<Estimates, Error> {
        let (limits, stop) = (self.limits, self.stop.unwrap_or(Stop::Budget));
        Ok(self.concluded(estimates)?.with_each(|i, part| {
            let is_missed =
                limits.has_tolerance() && stop == Stop::Budget && limits.excess(&part) > 1.0;
            let trace = self.traces.get_mut(i).map(std::mem::take).unwrap_or_default();
            part.with_run(stop, trace).doubted(is_missed.then_some(Warning::ToleranceMissed))
        }))
    }

    fn concluded(&self, estimates: Estimates) -> Result<Estimates, Error> {
        (self.conclude)(estimates.with_each(|_, part| {
            let evaluations = part.evaluations().max(self.spent);
            part.with_evaluations(evaluations)
        }))
    }

    /// The most evaluations that the method may make.
    pub fn evaluations(&self) -> u64 {
        self.limits.most()
    }

    /// The evaluations that have been [charged](Self::charge).
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The evaluations that are left.
    pub fn left(&self) -> u64 {
        self.evaluations().saturating_sub(self.spent)
    }

    /// Whether the run may end early. If not, a method can plan for all the evaluations.
    pub fn has_tolerance(&self) -> bool {
        self.limits.has_tolerance()
    }

    /// Whether the user has broken off.
    pub fn is_cancelled(&self) -> bool {
        self.stop == Some(Stop::Cancelled)
    }

    /// Counts evaluations and reports the progress. On `Break` the user has cancelled, and the stage
    /// should return what it has.
    pub fn charge(&mut self, evaluations: u64) -> ControlFlow<()> {
        self.spent = self.spent.saturating_add(evaluations);
        if !self.is_cancelled() && self.report().is_break() {
            self.cancel();
        }
        // The first stage is short, and is finished so that there is something to keep.
        let is_over =
            self.is_cancelled() && (self.latest.is_some() || self.spent > 64 * FIRST_GOAL);
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn report(&mut self) -> ControlFlow<()> {
        let (evaluations, limit) = (self.spent, self.evaluations());
        let progress = Progress { evaluations, limit, estimates: self.latest.as_ref() };
        #[cfg(feature = "serde")]
        if let Some(waves) = &mut self.waves {
            return waves.report(|| (self.callback)(progress));
        }
        (self.callback)(progress)
    }

    pub(super) fn cancel(&mut self) {
        self.stop = Some(Stop::Cancelled);
    }

    /// Runs blocks in parallel, and has `merge` add their results to the total in order and return the
    /// evaluations to charge. Breaks if the run was cancelled before the last.
    pub(crate) fn in_blocks<A: Portable, T: Portable + Send>(
        &mut self,
        (blocks, items): (Blocks, u64),
        total: &mut A,
        work: impl Fn(Block) -> Result<T, Error> + Sync,
        merge: impl Fn(&mut A, Block, T) -> Result<u64, Error>,
    ) -> Result<ControlFlow<()>, Error> {
        #[cfg(feature = "serde")]
        if self.waves.is_some() {
            return self.in_waves((blocks, items), total, &work, &merge);
        }
        let ending = blocks.merge(
            items,
            |block| (block, work(block)),
            |(block, result)| match result
                .and_then(|result| merge(total, block, result))
                .map(|made| self.charge(made))
            {
                Err(error) => ControlFlow::Break(Err(error)),
                Ok(ControlFlow::Break(())) if block.items().end < items => {
                    ControlFlow::Break(Ok(()))
                }
                Ok(_) => ControlFlow::Continue(()),
            },
        );
        match ending {
            ControlFlow::Break(result) => result.map(ControlFlow::Break),
            ControlFlow::Continue(()) => Ok(ControlFlow::Continue(())),
        }
    }

    /// Calls `advance` with growing goals until the run is over, and returns its last estimates.
    ///
    /// `advance` brings the evaluations that it has [charged](Self::charge) near the goal, and never
    /// past the limit. It returns the estimates from all its work so far, or `None` if it has nothing
    /// new. The goals depend only on those estimates.
    ///
    /// # Errors
    ///
    /// The first that `advance` returns, or if it never has an estimate.
    pub fn in_stages(
        &mut self,
        mut advance: impl FnMut(&mut Self, u64) -> Result<Option<Estimates>, Error>,
    ) -> Result<Estimates, Error> {
        let (limit, mut judge, mut last) = (self.evaluations(), Judge::default(), None);
        let mut goal = FIRST_GOAL;
        while self.stop.is_none() {
            // A last stage of a few evaluations is not worth its own point in the trace.
            goal = if goal > limit - limit / 8 { limit } else { goal };
            let before = self.spent;
            if let Some(estimates) = advance(self, goal)? {
                match self.concluded(estimates.clone()) {
                    Ok(concluded) => self.record(concluded),
                    Err(Error::TooManyControls { .. }) => self.latest = None,
                    Err(error) => return Err(error),
                }
                last = Some(estimates);
            }
            match judge.verdict(&self.limits, self.latest.as_ref(), self.spent.max(1)) {
                Verdict::Met => self.stop = Some(Stop::Tolerance),
                Verdict::GiveUp => self.stop = Some(Stop::Budget),
                Verdict::GrowBy(_) if self.is_cancelled() => {}
                Verdict::GrowBy(growth) => {
                    let is_stuck = self.spent == before;
                    let is_short = self.has_tolerance() && self.left() > limit / 8;
                    if goal == limit && (is_stuck || !is_short) {
                        self.stop = Some(Stop::Budget);
                    } else {
                        let _ = self.charge(0);
                        #[cfg(feature = "serde")]
                        self.confer(0)?;
                    }
                    let reached = if is_stuck || !self.has_tolerance() { goal } else { 0 };
                    goal = (reached.max(self.spent) as f64 * growth).ceil() as u64;
                }
            }
        }
        last.ok_or(Error::NoEstimate { evaluations: self.spent, limit })
    }

    fn record(&mut self, estimates: Estimates) {
        self.traces.resize(estimates.len(), Vec::new());
        for (trace, part) in self.traces.iter_mut().zip(estimates.iter()) {
            trace.push(TracePoint::of(part));
        }
        self.latest = Some(estimates);
    }
}

impl fmt::Debug for Budget<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Budget");
        fields.field("limits", &self.limits).field("spent", &self.spent).finish_non_exhaustive()
    }
}
