//! Chains of spins as jobs. Each goes through the temperatures in turn, and starts afresh at each.

use std::ops::{ControlFlow, Range};

#[cfg(feature = "serde")]
use mc_integrate::long_run::{Identity, Packed};

use super::model::Reading;
#[cfg(feature = "serde")]
use super::walker::SavedSpins;
use crate::jobs::{Jobs, in_parallel};
use crate::{Error, Progress, Seed, SpinSampler, SpinWalker};

/// About the spin updates of each chain between two calls of the progress callback.
const ROUND: usize = 1 << 23;

pub(super) struct Chain {
    walker: SpinWalker,
    /// For each temperature so far.
    pub readings: Vec<Vec<Reading>>,
}

pub(super) struct Chains<'a> {
    pub sampler: &'a SpinSampler,
    /// Each inverse temperature, with its seed.
    pub points: &'a [(f64, Seed)],
    pub all: Vec<Option<Chain>>,
    pub watch: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

impl Chains<'_> {
    /// The sweeps at each temperature.
    fn length(&self) -> u64 {
        (self.sampler.warmup_sweeps() as u64).saturating_add(self.sampler.sweeps as u64)
    }

    /// At the latest temperature.
    pub(super) fn progress(&self, done: u64) -> Progress {
        let done = done.checked_sub(1).map_or(0, |last| last % self.length() + 1);
        Progress::new(done, [self.sampler.warmup_sweeps(), self.sampler.sweeps, 1])
    }
}

fn walker(
    sampler: &SpinSampler,
    (beta, seed): (f64, Seed),
    chain: usize,
) -> Result<SpinWalker, Error> {
    sampler.walker(beta, seed.child(chain as u64))
}

impl Jobs for Chains<'_> {
    fn count(&self) -> usize {
        self.all.len()
    }

    fn steps(&self) -> u64 {
        self.length().saturating_mul(self.points.len() as u64)
    }

    fn launch(&mut self, chain: usize) -> Result<(), Error> {
        let walker = walker(self.sampler, self.points[0], chain)?;
        self.all[chain] = Some(Chain { walker, readings: vec![vec![]] });
        Ok(())
    }

    fn round_end(&mut self, done: u64) -> u64 {
        let round = ROUND.div_ceil(self.sampler.model.site_count().max(256)).max(4) as u64;
        // Those of a kept run grow from one sweep, as a large model's may take long.
        let round = if self.sampler.venue.is_kept() { round.min(done.max(1)) } else { round };
        done.saturating_add(round.min(self.length() - done % self.length()))
    }

    fn advance(&mut self, sweeps: Range<u64>) -> Result<(), Error> {
        let (point, first) =
            ((sweeps.start / self.length()) as usize, sweeps.start % self.length());
        let (sampler, points) = (self.sampler, self.points);
        let (warmup, thin) = (sampler.warmup_sweeps() as u64, sampler.thin as u64);
        in_parallel(&mut self.all, |index, chain| {
            if chain.readings.len() <= point {
                chain.walker = walker(sampler, points[point], index)?;
                chain.readings.resize(point + 1, vec![]);
            }
            for sweep in first..first + (sweeps.end - sweeps.start) {
                chain.walker.sweep();
                if sweep >= warmup && (sweep - warmup + 1).is_multiple_of(thin) {
                    chain.readings[point].push(chain.walker.reading());
                }
            }
            Ok(())
        })
    }

    fn watch(&mut self, done: u64) -> ControlFlow<()> {
        let progress = self.progress(done);
        (self.watch)(progress)
    }

    #[cfg(feature = "serde")]
    fn identity(&self) -> Identity {
        let betas: Vec<_> = self.points.iter().map(|point| point.0.to_string()).collect();
        Identity::new("a run of spins", self.points[0].1)
            .with("beta", betas.join(", "))
            .with("number of sites", self.sampler.model.site_count())
            .with("number of chains", self.count())
            .with("warm-up", self.sampler.warmup_sweeps())
            .with("number of sweeps", self.sampler.sweeps)
            .with("thinning", self.sampler.thin)
    }

    #[cfg(feature = "serde")]
    fn sample(&self) -> Result<(&'static str, Packed), Error> {
        let mut walker = walker(self.sampler, self.points[0], 0)?;
        (0..2).for_each(|_| walker.sweep());
        let sample = Packed::new(&(walker.reading(), walker.saved()))?;
        Ok(("the model, the update or the start", sample))
    }

    #[cfg(feature = "serde")]
    fn pack(&self, chain: usize, _: u64) -> Result<Packed, Error> {
        let chain = self.all[chain].as_ref().expect("a rank packs the chains that it holds");
        Ok(Packed::new(&(chain.walker.saved(), &chain.readings))?)
    }

    #[cfg(feature = "serde")]
    fn unpack(&mut self, chain: usize, packed: &Packed) -> Result<(), Error> {
        let (saved, readings): (SavedSpins, Vec<Vec<Reading>>) = packed.unpack()?;
        let begun = readings.len().clamp(1, self.points.len());
        crate::jobs::must_fit("its number of temperatures", begun, readings.len())?;
        let mut walker = walker(self.sampler, self.points[begun - 1], chain)?;
        walker.restore(saved)?;
        self.all[chain] = Some(Chain { walker, readings });
        Ok(())
    }
}
