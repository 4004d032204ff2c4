//! How much work a run may do.

use std::num::NonZeroU64;
use std::ops::{ControlFlow, Range};

use mc_rng::{Blocks, InvalidParameter, Rule};

use crate::{Error, Seed, Stream, Tally};

/// The numbers that a batch of points may hold and still sit in the first-level cache.
const BATCH_COORDINATES: usize = 2_048;

/// How much work a [`Method`](crate::Method) may do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    evaluations: u64,
}

impl Budget {
    pub(crate) const DEFAULT_EVALUATIONS: u64 = 100_000;

    pub(crate) fn new(evaluations: u64) -> Result<Self, InvalidParameter> {
        Rule::AtLeast(2.0).check("evaluations", evaluations as f64)?;
        Ok(Self { evaluations })
    }

    /// The most evaluations that the method may make.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Spends the budget on independent trials, in parallel, with the same bits on any number of threads.
    ///
    /// `start` is called for each block of trials, and returns the function that runs them a batch
    /// at a time. That gets the block's stream and the numbers of the batch's trials, and fills the
    /// values as [`Tally::add`] takes them. A batch is sized for trials of `dimension` numbers each.
    ///
    /// # Errors
    ///
    /// The first that a batch returns, or if a value is not finite.
    pub fn spend<Batch>(
        &self,
        seed: Seed,
        dimension: usize,
        outputs: usize,
        start: impl Fn() -> Batch + Sync,
    ) -> Result<Tally, Error>
    where
        Batch: FnMut(&mut Stream, Range<u64>, &mut [f64]) -> Result<(), Error>,
    {
        // Small runs get small blocks, so that a few costly trials still fill the cores.
        let length =
            NonZeroU64::new((self.evaluations / 256).clamp(16, 1 << 14).next_power_of_two());
        let batch = (BATCH_COORDINATES / dimension.max(1)).clamp(64, 1_024);
        let mut total = Tally::new(outputs);
        let run_block = |block: mc_rng::Block| {
            let (mut rng, mut run, mut tally) = (block.rng(seed), start(), Tally::new(outputs));
            let mut values = Vec::new();
            for first in block.items().step_by(batch) {
                let trials = first..first.saturating_add(batch as u64).min(block.items().end);
                values.resize((trials.end - first) as usize * outputs, 0.0);
                run(&mut rng, trials, &mut values)?;
                tally.add(&values)?;
            }
            Ok(tally)
        };
        let blocks = Blocks::of(length.unwrap_or(NonZeroU64::MIN));
        let failure = blocks.merge(self.evaluations, run_block, |tally: Result<Tally, Error>| {
            tally
                .and_then(|tally| total.merge(&tally))
                .map_or_else(ControlFlow::Break, ControlFlow::Continue)
        });
        failure.break_value().map_or(Ok(total), Err)
    }
}
