//! Spending a budget on independent sweeps of a design that covers the cube.

use mc_rng::{Block, Blocks};

use crate::tally::{Replicates, Summary};
use crate::{Budget, Error, Estimates, Problem, Seed, Stream};

/// A sweep is one block of work, and some designs hold all its points at once.
const MAX_POINTS: u64 = 1 << 18;
const MAX_NUMBERS: u64 = 1 << 22;
/// The fewest sweeps in a stage that starts a design.
const FIRST_SWEEPS: u64 = 4;

/// A way to cover the cube with points whose weighted mean is unbiased.
pub(super) trait Design: Sync {
    /// The most points in a sweep.
    fn size(&self) -> u64;

    /// Runs one sweep, and adds its values to `values`. If they are weighted, it adds them without their
    /// weights to `bare`. If not, although it has weights, it returns the weighted means.
    fn sweep(
        &self,
        problem: &Problem<'_>,
        rng: &mut Stream,
        values: &mut [Summary],
        bare: &mut [Summary],
    ) -> Result<Option<Vec<f64>>, Error>;

    /// For a design with unequal weights, the standard deviation of each output under plain sampling.
    fn plain(&self) -> Option<&[f64]> {
        None
    }
}

/// The most points that a sweep should have, out of these evaluations.
pub(super) fn sweep_size(problem: &Problem<'_>, evaluations: u64) -> u64 {
    let numbers = (problem.dimension() + problem.outputs()) as u64;
    (evaluations / Replicates::COUNT).min(MAX_POINTS).min(MAX_NUMBERS / numbers).max(1)
}

/// Runs sweeps of the designs that `plan` makes for a number of evaluations, of which it may spend a
/// third itself. It returns `None` if it was cancelled.
///
/// Only the last design's sweeps count. Their points had no say in the design, so they are unbiased.
pub(super) fn integrate<D: Design>(
    problem: &Problem<'_>,
    budget: &mut Budget<'_>,
    seed: Seed,
    mut plan: impl FnMut(&mut Budget<'_>, u64, Seed) -> Result<Option<D>, Error>,
) -> Result<Estimates, Error> {
    let mut current: Option<(D, Replicates, u64)> = None;
    let mut stages = (0..).map(|stage| seed.child(stage));
    budget.in_stages(|budget, goal| {
        let seed = stages.next().unwrap_or(seed);
        // A long run starts with a small design, to have something to show and to cancel with.
        let is_long = current.is_none() && budget.left() >= 64 * goal;
        let is_whole = !budget.has_tolerance() && !is_long;
        let room = if is_whole { budget.left() } else { goal.saturating_sub(budget.spent()) };
        let is_outgrown = |(_, sweeps, planned): &(D, Replicates, u64)| {
            room / 2 >= sweeps.values[0].count().max(*planned)
                && sweep_size(problem, room) > sweep_size(problem, *planned)
        };
        if current.as_ref().is_none_or(is_outgrown) {
            let Some(design) = plan(budget, room, seed.child(0))? else { return Ok(None) };
            current = Some((design, Replicates::new(problem.outputs()), room));
        }
        let Some((design, sweeps, _)) = &mut current else { return Ok(None) };

        let done = sweeps.count();
        // A sweep may have fewer points than its size, which leaves room for another round.
        for round in 1.. {
            let wanted = goal.saturating_sub(budget.spent()) / design.size();
            let least = FIRST_SWEEPS.saturating_sub(sweeps.count());
            let count = wanted.max(least).min(budget.left() / design.size());
            let empty = sweeps.fork();
            let work = |block: Block| {
                let mut values = empty.clone();
                let (own, bare) = values.split_at_mut(problem.outputs());
                let means = design.sweep(problem, &mut block.rng(seed.child(round)), own, bare)?;
                Ok((values, means))
            };
            let ending = budget.in_blocks(
                (Blocks::SINGLE, count),
                sweeps,
                work,
                |sweeps, _, (values, means)| {
                    sweeps.add(&values, means.as_deref()).map(|()| values[0].count())
                },
            )?;
            if count == 0 || ending.is_break() || budget.is_cancelled() {
                break;
            }
        }
        let enough = if budget.is_cancelled() { FIRST_SWEEPS.min(budget.evaluations()) } else { 2 };
        if sweeps.count() < enough.max(done + 1) {
            return Ok(None);
        }
        let means = sweeps.estimates(design.plain())?;
        Ok(Some(problem.integral_from(means)))
    })
}
