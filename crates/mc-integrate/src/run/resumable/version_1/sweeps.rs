//! Migrating the journal of `Stratified`, `LatinHypercube` or `Vegas`.
//!
//! It has the cell samples and the sweeps of each design in turn, but not the designs. The grid is
//! trained again on the saved samples, and the method then makes the last design again from its
//! saved pilot. That design may differ a little from the old one. The old sweeps still count with
//! the new: all are independent and unbiased, which is all that their standard error needs.

use serde::Deserialize;

use super::{Entry, Migration, changed};
use crate::long_run::Packed;
use crate::methods::{CellSample, Grid, Pilot, Schedule, Training};
use crate::run::FIRST_GOAL;
use crate::saved::{SavedGrid, SavedHypercube, SavedPlan, SavedReplicates, SavedSet, SavedSweeps};
use crate::tally::{Replicates, Summary};
use crate::{Error, Problem};

#[derive(Deserialize)]
struct OldCellSample {
    each: usize,
    places: Vec<u8>,
    jacobians: Vec<f64>,
    values: Vec<Vec<f64>>,
}

/// Returns the first `points` of the entry's sample.
fn cell_sample(entry: &Entry, points: u64) -> Result<CellSample, Error> {
    let OldCellSample { each, mut places, mut jacobians, mut values } = entry.total()?;
    places.truncate(places.len() / jacobians.len() * points as usize);
    values.iter_mut().chain([&mut jacobians]).for_each(|row| row.truncate(points as usize));
    Ok(CellSample { points_in_each_cell: each, places, jacobians, values })
}

/// The entries of one design.
#[derive(Default)]
struct OldDesign<'a> {
    /// The number of evaluations before this design.
    start: u64,
    /// Its training rounds and its pilot run, each with the number of points in a cell.
    samples: Vec<(&'a Entry, u64)>,
    /// Its first set of sweeps, and all its sweeps.
    sweeps: Option<(&'a Entry, Replicates)>,
}

fn designs(entries: &[Entry]) -> Result<Vec<OldDesign<'_>>, Error> {
    let (mut designs, mut start) = (Vec::<OldDesign<'_>>::new(), 0);
    for entry in entries {
        let sweeps = entry.total::<Replicates>().ok();
        // A design is over when its sweeps are followed by a cell sample, or by a total that has
        // started afresh.
        let is_new = sweeps.as_ref().is_none_or(|sweeps| sweeps.count() == entry.done);
        if designs.last().is_none_or(|last| last.sweeps.is_some() && is_new) {
            designs.push(OldDesign { start, ..OldDesign::default() });
        }
        let design = designs.last_mut().expect("there is one by now");
        match sweeps {
            Some(all) => {
                design.sweeps = Some((design.sweeps.take().map_or(entry, |old| old.0), all))
            }
            None => design.samples.push((entry, entry.total::<OldCellSample>()?.each as u64)),
        }
        start += entry.evaluations;
    }
    Ok(designs)
}

impl OldDesign<'_> {
    /// Returns how many of its samples trained a grid. Those have one size, and the pilot run has
    /// another.
    fn rounds_done(&self) -> usize {
        let size = |&(entry, each): &(&Entry, u64)| (entry.items, each);
        let has_pilot = self.sweeps.is_some()
            || self.samples.first().map(size) != self.samples.last().map(size);
        self.samples.len().saturating_sub(has_pilot.into())
    }

    /// Returns the evaluations that the design was made for. With a tolerance, they must be
    /// inferred from its size.
    fn planned(&self, problem: &Problem<'_>, migration: &Migration, has_grid: bool) -> u64 {
        let left = migration.limits.most().saturating_sub(self.start);
        let sizes: Vec<u64> = self.samples.iter().map(|(entry, each)| entry.items * each).collect();
        let planned = match &self.sweeps {
            _ if !migration.limits.has_tolerance() => {
                if self.start == 0 && left >= 64 * FIRST_GOAL { FIRST_GOAL } else { left }
            }
            Some((first, _)) => sizes.iter().sum::<u64>() + first.planned(),
            None if has_grid => {
                // Training takes a seventh, in equal rounds whose number grows with it.
                let fits =
                    |&rounds: &u64| Schedule::new(problem, 7 * rounds * sizes[0]).rounds >= rounds;
                7 * (1..=10).rev().find(fits).unwrap_or(1) * sizes[0]
            }
            None => 10 * sizes[0],
        };
        planned.min(left)
    }
}

impl Migration {
    /// Migrates a method of sweeps. Returns the goal of the stage and its unfinished sample.
    pub(super) fn sweeps(
        &mut self,
        problem: &Problem<'_>,
        goal: u64,
    ) -> Result<(u64, Option<SavedSet>), Error> {
        let mut parts = self.parts.clone();
        let mut grid = parts.get::<SavedGrid>()?.map(Grid::from);
        let designs = designs(&self.entries)?;
        self.check_first_sweep_or_sample(&designs[0])?;

        let (mut planned, mut plan, mut set) = (0, None, None);
        for (index, design) in designs.iter().enumerate() {
            planned = design.planned(problem, self, grid.is_some());
            let Schedule { rounds, bins, .. } = Schedule::new(problem, planned);
            let done = if grid.is_some() { design.rounds_done() as u64 } else { 0 };
            // The rounds are all known once the pilot has begun.
            let rounds = if done < design.samples.len() as u64 { done } else { rounds.max(done) };
            // The grid already has the bins of the first design.
            grid.iter_mut().filter(|_| index > 0).for_each(|grid| grid.resize(bins));
            (plan, set) = (None, None);
            let mut trained = 0;
            for (round, &(entry, each)) in (0..).zip(&design.samples) {
                let points = cell_sample(entry, entry.evaluations)?;
                if index + 1 == designs.len() && round + 1 == design.samples.len() as u64 {
                    // The method resumes in this sample.
                    let (cells, points_in_each_cell) = (entry.items, each);
                    plan = Some(SavedPlan { trained, rounds, round, cells, points_in_each_cell });
                    set = Some(match round < rounds {
                        true => entry.as_set(each, &Training::from(points))?,
                        false => entry.as_set(each, &Pilot::from(points))?,
                    });
                } else if let Some(grid) = grid.as_mut().filter(|_| round < rounds) {
                    Training::from(points).train(grid, round, rounds);
                    trained += entry.evaluations;
                }
            }
        }

        let last = &designs[designs.len() - 1];
        let (goal, sweeps) = match &last.sweeps {
            Some((_, sweeps)) => (goal, sweeps.clone()),
            None => (last.start + planned, Replicates::new(problem.outputs())),
        };
        // All kinds of design are saved under the same name, so this removes any of them.
        parts.remove::<SavedHypercube>();
        parts.remove::<SavedPlan>();
        parts.insert(&SavedSweeps { stage: 0, round: 0, planned, sweeps })?;
        plan.map_or(Ok(()), |plan| parts.insert(&plan))?;
        grid.map_or(Ok(()), |grid| parts.insert(&grid.saved()))?;
        self.parts = parts;
        Ok((goal, set))
    }

    fn check_first_sweep_or_sample(&self, first: &OldDesign<'_>) -> Result<(), Error> {
        let block = &self.first_block;
        let is_same = if let Some(&(entry, _)) = first.samples.first() {
            let points = cell_sample(entry, block.evaluations)?;
            let forms =
                [Packed::new(&Training::from(points.clone()))?, Packed::new(&Pilot::from(points))?];
            forms.contains(&block.result)
        } else {
            // A sweep's result was its values, with its means if those were weighted.
            let SavedReplicates { means, values, .. } =
                block.result.unpack().map_err(|_| changed())?;
            let means: Vec<f64> = means.summaries().iter().map(Summary::mean).collect();
            self.has_first_block(&(&values, Some(means)))?
                || self.has_first_block(&(&values, None::<()>))?
        };
        is_same.then_some(()).ok_or_else(changed)
    }
}
