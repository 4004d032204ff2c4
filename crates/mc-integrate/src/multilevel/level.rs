//! The samples of one level.

use std::num::NonZeroU64;
use std::ops::ControlFlow;

use mc_rng::{Block, Blocks};

use super::coupling::Sampler;
use crate::numerics::sums::first_not_finite;
use crate::tally::Summary;
use crate::{Error, Seed};

/// The cost of a block of parallel work, unless its least number of samples costs more. Changing
/// either changes the seeded output.
const COST_OF_A_BLOCK: f64 = 65_536.0;
const MIN_SAMPLES_IN_A_BLOCK: f64 = 8.0;
/// Samples are made and tallied this many at a time, so that they stay in the cache.
const BATCH: u64 = 1_024;

pub(super) struct Level<'a> {
    number: u32,
    sampler: Sampler<'a>,
    seed: Seed,
    /// The cost of one sample.
    pub cost: f64,
    pub tallies: Tallies,
}

#[derive(Default)]
pub(super) struct Tallies {
    /// The fine values less the coarse ones. At level 0, the fine values.
    pub changes: Summary,
    pub fine: Summary,
    pub coarse: Summary,
}

/// The greatest distance of a value from the mean.
pub(super) fn greatest_deviation(values: &Summary) -> f64 {
    let [mean, greatest, least] = values.mean_and_extremes();
    (greatest - mean).max(mean - least)
}

impl<'a> Level<'a> {
    pub fn new(number: u32, sampler: Sampler<'a>, cost: f64, seed: Seed) -> Self {
        let tallies = Tallies { changes: Summary::with_tails(), ..Tallies::default() };
        Self { number, sampler, seed, cost, tallies }
    }

    pub fn samples(&self) -> u64 {
        self.tallies.changes.count()
    }

    /// Whether one change makes up a twentieth of the variance.
    pub fn rests_on_few(&self) -> bool {
        let whole = self.tallies.changes.std_dev(0) * (self.samples() as f64).sqrt();
        greatest_deviation(&self.tallies.changes) >= 0.05_f64.sqrt() * whole
    }

    pub fn add_samples(&mut self, count: u64) -> Result<(), Error> {
        let length = (COST_OF_A_BLOCK / self.cost).max(MIN_SAMPLES_IN_A_BLOCK) as u64;
        let blocks = Blocks::of(NonZeroU64::new(length).unwrap_or(NonZeroU64::MIN));
        let (done, empty) = (self.samples(), self.tallies.changes.fork());
        let mut all = std::mem::take(&mut self.tallies);
        let outcome = blocks.merge(
            count,
            |block| self.sample(block, done, empty.clone()),
            |tallies| match tallies {
                Ok(Tallies { changes, fine, coarse }) => {
                    all.changes.merge(&changes);
                    all.fine.merge(&fine);
                    all.coarse.merge(&coarse);
                    ControlFlow::Continue(())
                }
                Err(error) => ControlFlow::Break(error),
            },
        );
        self.tallies = all;
        let failure = |error| Err(Error::AtLevel { level: self.number, source: Box::new(error) });
        outcome.break_value().map_or(Ok(()), failure)
    }

    /// Samples a block of the round that follows `done` samples.
    fn sample(&self, block: Block, done: u64, changes: Summary) -> Result<Tallies, Error> {
        let (mut rng, mut values) = (block.rng(self.seed.child(done)), Vec::new());
        let mut tallies = Tallies { changes, ..Tallies::default() };
        for first in block.items().step_by(BATCH as usize) {
            let count = BATCH.min(block.items().end - first) as usize;
            values.resize(2 * count, 0.0);
            (self.sampler)(&mut rng, &mut values)?;
            if self.number == 0 {
                values[count..].fill(0.0);
            }
            if let Some(place) = first_not_finite(&values) {
                let trial = done + first + (place % count) as u64;
                return Err(Error::TrialNotFinite { trial, value: values[place] });
            }
            let (fine, coarse) = values.split_at_mut(count);
            tallies.fine.add(fine);
            tallies.coarse.add(coarse);
            fine.iter_mut().zip(coarse).for_each(|(fine, coarse)| *fine -= *coarse);
            first_not_finite(fine).map_or(Ok(()), |_| Err(Error::Overflow))?;
            tallies.changes.add(fine);
        }
        Ok(tallies)
    }
}
