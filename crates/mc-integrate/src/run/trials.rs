//! Spending a budget on independent trials.

use std::num::NonZeroU64;
use std::ops::Range;

use mc_rng::{Block, Blocks};

use crate::{Budget, Error, Estimates, Seed, Stream, Tally};

/// The numbers that a batch of points may hold and still sit in the first-level cache.
const BATCH_COORDINATES: usize = 2_048;
/// The most evaluations in a block.
const MAX_BLOCK: u64 = 1 << 14;
/// The trials of the first stage, however costly they are.
const FIRST_TRIALS: u64 = 128;

/// How many points of this dimension to evaluate at a time: a power of two.
pub(crate) fn batch_length(dimension: usize) -> usize {
    let least = if dimension > 1_024 { 8 } else { 64 };
    1 << (BATCH_COORDINATES / dimension.max(1)).clamp(least, 512).ilog2()
}

/// What one trial takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TrialSize {
    pub dimension: usize,
    pub evaluations: u64,
}

/// The trials to run, and the room for their results.
#[derive(Debug)]
pub(crate) struct Batch<'a> {
    pub trials: Range<u64>,
    /// As [`Tally::add`] takes them.
    pub values: &'a mut [f64],
    /// Each output may be in units of a power of two.
    pub exponents: &'a mut [i64],
}

type RunBatch<'a> = dyn FnMut(&mut Stream, Batch<'_>) -> Result<(), Error> + 'a;
/// Lends a block the function that runs its batches.
type WithRun<'a> =
    dyn Fn(&mut dyn FnMut(&mut RunBatch<'_>) -> Result<(), Error>) -> Result<(), Error> + Sync + 'a;

impl Budget<'_> {
    /// Spends the budget on independent trials of one evaluation each, in parallel, with the same bits
    /// on any number of threads.
    ///
    /// `start` is called for each block of trials, and returns the function that runs them a batch
    /// at a time. That gets the block's stream and the numbers of the batch's trials, and fills the
    /// values as [`Tally::add`] takes them. A batch is sized for trials of `dimension` numbers each.
    /// `read` turns the tally into estimates after each stage.
    ///
    /// # Errors
    ///
    /// The first that a batch or `read` returns, or if a value is not finite.
    pub fn spend<Run>(
        &mut self,
        seed: Seed,
        dimension: usize,
        outputs: usize,
        start: impl Fn() -> Run + Sync,
        read: impl Fn(&Tally) -> Result<Estimates, Error>,
    ) -> Result<Estimates, Error>
    where
        Run: FnMut(&mut Stream, Range<u64>, &mut [f64]) -> Result<(), Error>,
    {
        let start = || {
            let mut run = start();
            move |rng: &mut Stream, batch: Batch<'_>| run(rng, batch.trials, batch.values)
        };
        let size = TrialSize { dimension, evaluations: 1 };
        self.tally(seed, size, Tally::new(outputs), start, |tally| read(tally).map(Some))
    }

    /// As [`spend`](Self::spend), with any size of trial, and asides.
    pub(crate) fn tally<Run>(
        &mut self,
        seed: Seed,
        size: TrialSize,
        total: Tally,
        start: impl Fn() -> Run + Sync,
        read: impl Fn(&Tally) -> Result<Option<Estimates>, Error>,
    ) -> Result<Estimates, Error>
    where
        Run: FnMut(&mut Stream, Batch<'_>) -> Result<(), Error>,
    {
        let with_run =
            |block: &mut dyn FnMut(&mut RunBatch<'_>) -> Result<(), Error>| block(&mut start());
        self.tally_blocks(seed, size, total, &with_run, &read)
    }

    /// Not generic, so that it is compiled once, and not again for each of a user's functions.
    fn tally_blocks(
        &mut self,
        seed: Seed,
        size: TrialSize,
        mut total: Tally,
        with_run: &WithRun<'_>,
        read: &dyn Fn(&Tally) -> Result<Option<Estimates>, Error>,
    ) -> Result<Estimates, Error> {
        let (cost, width) = (size.evaluations, total.summaries().len());
        let batch = (batch_length(size.dimension.max(width)) as u64 / cost).max(1);
        let mut stages = (0..).map(|stage| seed.child(stage));
        self.in_stages(|budget, goal| {
            let (done, seed) = (total.count(), stages.next().unwrap_or(seed));
            let wanted =
                (goal.saturating_sub(budget.spent()) / cost).max(FIRST_TRIALS.saturating_sub(done));
            let trials = wanted.min(budget.left() / cost);
            // Small runs get small blocks, so that a few costly trials still fill the cores.
            let planned = if budget.has_tolerance() { goal } else { budget.evaluations() };
            let length = (planned / 128)
                .clamp((planned / 16).clamp(1, 128), MAX_BLOCK)
                .div_ceil(cost)
                .min(trials / 4);
            let length = NonZeroU64::new(length.next_power_of_two()).unwrap_or(NonZeroU64::MIN);

            let empty = total.fork();
            let work = |block: Block| {
                let (mut rng, mut tally) = (block.rng(seed), empty.clone());
                let (mut values, mut exponents) = (Vec::new(), vec![0; width]);
                let end = done + block.items().end;
                with_run(&mut |run| {
                    for first in (done + block.items().start..end).step_by(batch as usize) {
                        let trials = first..first.saturating_add(batch).min(end);
                        values.resize((trials.end - first) as usize * width, 0.0);
                        run(
                            &mut rng,
                            Batch { trials, values: &mut values, exponents: &mut exponents },
                        )?;
                        tally.add_shifted(&values, &exponents)?;
                    }
                    Ok(())
                })?;
                Ok(tally)
            };
            let _ = budget.in_blocks(
                (Blocks::of(length), trials),
                &mut total,
                work,
                |total, _, tally| total.merge(&tally).map(|()| tally.count() * cost),
            )?;
            if total.count() > done.max(1) { read(&total) } else { Ok(None) }
        })
    }
}
