//! Migrating an integration's checkpoint from format version 1.
//!
//! That is a journal: for each set of blocks that the run had begun, the method's running total
//! after the blocks that were done. The state of version 2 is read off those totals, without going
//! through the run's stages again.
//!
//! A journal names neither the method nor the domain. It has a checksum of the very first block, so
//! that one block is worked out again under the old limits. This also shows which kind of state the
//! method keeps.

mod sweeps;

use std::ops::ControlFlow;

use mc_dist::format_1::with_its_kernels;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Phase, ResumableIntegration, TrialObserver};
use crate::long_run::{LongRun, Packed, Resumed};
use crate::methods::Sums;
use crate::run::{Limits, Task};
use crate::saved::{
    SavedMidpoint, SavedProgress, SavedQuasi, SavedQuasiBlocks, SavedSet, SavedStages,
    SavedSubtree, SavedSums, SavedTrials, StateParts,
};
use crate::tally::Summary;
use crate::{Budget, Error, Problem, Progress, Tally};

/// One set of blocks. Only the last of a journal can be unfinished.
#[derive(Deserialize)]
struct Entry {
    items: u64,
    blocks: u64,
    done: u64,
    evaluations: u64,
    /// The checksum of the first block's result.
    first: u32,
    total: Packed,
}

impl Entry {
    fn total<T: DeserializeOwned>(&self) -> Result<T, Error> {
        self.total.unpack().map_err(|_| changed())
    }

    /// Estimates the evaluations of the whole set.
    fn planned(&self) -> u64 {
        (u128::from(self.evaluations) * u128::from(self.blocks) / u128::from(self.done)) as u64
    }

    /// Converts the entry to a set with its `result` so far, where an item takes `cost`
    /// evaluations.
    fn as_set(&self, cost: u64, result: &impl Serialize) -> Result<SavedSet, Error> {
        let (blocks, block_length) = match self.done == self.blocks {
            true => (1, self.items),
            false => (self.done, self.evaluations / cost / self.done),
        };
        let done =
            SavedSubtree { blocks, evaluations: self.evaluations, result: Packed::new(result)? };
        Ok(SavedSet {
            items: self.items,
            block_length,
            most_evaluations: self.items * cost,
            subtrees: vec![done],
        })
    }
}

/// A journal with at least one entry, and what it is migrated into.
struct Migration {
    entries: Vec<Entry>,
    limits: Limits,
    /// The result of the first block, as it is worked out now.
    first_block: SavedSubtree,
    parts: StateParts,
    /// The evaluations of the whole journal.
    spent: u64,
}

fn changed() -> Error {
    Error::CheckpointMismatch {
        reason: "the function, its domain or the method has changed".into(),
    }
}

pub(super) fn migrate(
    resumed: &Resumed,
    task: &Task<'_>,
    trials: &TrialObserver,
) -> Result<Option<SavedProgress>, Error> {
    let mut entries: Vec<Entry> = resumed.state().unpack()?;
    entries.retain(|entry| entry.done > 0);
    let Some(first) = entries.first() else { return Ok(None) };
    let limits = Limits {
        evaluations: resumed.setting("number of evaluations"),
        rel_tol: resumed.setting("rel_tol"),
        abs_tol: resumed.setting("abs_tol"),
    };
    let SavedProgress { spent, parts, set } =
        with_its_kernels(|| first_block(task, limits, trials))?;
    let set = set.filter(|set| set.items == first.items).ok_or_else(changed)?;
    let first_block = set.subtrees.into_iter().next().ok_or_else(changed)?;
    let spent = spent + entries.iter().map(|entry| entry.evaluations).sum::<u64>();
    let mut migration = Migration { entries, limits, first_block, parts, spent };

    let goal = migration.spent - migration.last().evaluations + migration.last().planned();
    let (goal, set) = match task.problem {
        _ if migration.parts.get::<SavedTrials>()?.is_some() => (goal, migration.trials()?),
        _ if migration.parts.get::<SavedQuasi>()?.is_some() => (goal, migration.quasi()?),
        Some(problem) if migration.parts.get::<SavedMidpoint>()?.is_some() => {
            (goal, migration.midpoint(problem)?)
        }
        Some(problem) => migration.sweeps(problem, goal)?,
        None => return Err(changed()),
    };
    let Migration { mut parts, spent, .. } = migration;
    let spent =
        spent - set.iter().flat_map(|set| &set.subtrees).map(|one| one.evaluations).sum::<u64>();
    parts.insert(&SavedStages {
        goal: goal.min(limits.most()),
        spent,
        rel_tol: limits.rel_tol,
        abs_tol: limits.abs_tol,
        second_look: None,
        estimates: None,
        traces: Vec::new(),
    })?;
    Ok(Some(SavedProgress { spent, parts, set }))
}

/// Starts the method under these limits, and stops it after one block.
fn first_block(
    task: &Task<'_>,
    limits: Limits,
    trials: &TrialObserver,
) -> Result<SavedProgress, Error> {
    let mut callback = |_: Progress<'_>| ControlFlow::Continue(());
    let mut budget = Budget::new(limits, task.conclude, &mut callback);
    let long = ResumableIntegration::new(LongRun::new(None, None)?, task.problem, trials.clone());
    budget.long = Some(ResumableIntegration { phase: Phase::FirstBlockOnly, ..long });
    let outcome = (task.method)(&mut budget);
    budget.long().progress.take().ok_or_else(|| outcome.err().unwrap_or_else(changed))
}

impl Migration {
    fn last(&self) -> &Entry {
        &self.entries[self.entries.len() - 1]
    }

    fn has_first_block(&self, result: &impl Serialize) -> Result<bool, Error> {
        Ok(Packed::new(result)?.checksum() == self.entries[0].first)
    }

    /// Checks the first block, for a method whose results have the same form in both versions.
    fn check_first_block(&self) -> Result<(), Error> {
        (self.first_block.result.checksum() == self.entries[0].first)
            .then_some(())
            .ok_or_else(changed)
    }

    /// Migrates a method of independent trials. The last total is the tally of all trials.
    fn trials(&mut self) -> Result<Option<SavedSet>, Error> {
        let (tally, first): (Tally, Tally) =
            (self.last().total()?, self.first_block.result.unpack()?);
        if !self.has_first_block(&first.without_outliers().with_auxiliaries_of(&tally))? {
            return Err(changed());
        }
        self.parts.insert(&SavedTrials { stage: 0, tally })?;
        Ok(None)
    }

    /// Migrates quasi-Monte Carlo. The last total has the sums of every replicate, some of which
    /// may be behind the others.
    fn quasi(&mut self) -> Result<Option<SavedSet>, Error> {
        let SavedQuasiBlocks { values, replicates, .. } = self.first_block.result.unpack()?;
        let SavedSums { leans, .. } = Packed::new(&replicates[0].1)?.unpack()?;
        if !self.has_first_block(&SavedSums { values, leans })? {
            return Err(changed());
        }
        let (values, replicates): (Vec<Summary>, Vec<Sums>) = self.last().total()?;
        let length = replicates.iter().map(Sums::count).max().unwrap_or(1).next_power_of_two();
        let start: SavedQuasi = self.parts.get()?.ok_or_else(changed)?;
        self.parts.insert(&SavedQuasi { length, values, replicates, ..start })?;
        Ok(None)
    }

    /// Migrates the midpoint rule. The entries alternate between a coarse grid and a fine one.
    fn midpoint(&mut self, problem: &Problem<'_>) -> Result<Option<SavedSet>, Error> {
        self.check_first_block()?;
        let (last, count) = (self.last(), self.entries.len());
        let side = libm::pow(last.items as f64, 1.0 / problem.dimension() as f64).round() as u64;
        let state = if count.is_multiple_of(2) {
            let coarse: Vec<Summary> = self.entries[count - 2].total()?;
            SavedMidpoint { side, coarse: Some(coarse.iter().map(Summary::mean).collect()) }
        } else {
            SavedMidpoint { side: 2 * side, coarse: None }
        };
        let set = last.as_set(1, &last.total::<Vec<Summary>>()?)?;
        self.parts.insert(&state).map(|()| Some(set))
    }
}
