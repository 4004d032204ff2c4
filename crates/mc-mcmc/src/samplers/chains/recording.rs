//! Runs that keep their draws.

use std::ops::{ControlFlow, Range};

#[cfg(feature = "serde")]
use mc_integrate::long_run::Packed;
use ndarray::Array3;

use super::Plan;
use super::jobs::{Chains, Output, Recorded};
#[cfg(feature = "serde")]
use super::sink::SavedSink;
use crate::diagnostics::draws::SampleStats;
use crate::error::same_size;
#[cfg(feature = "serde")]
use crate::run::saving::must_fit;
use crate::run::{Runner, Watcher};
use crate::{Draws, Error, Kernel, Position, Progress, Sampler, Seed, Target, Walker};

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K> {
    /// Runs the chains, and keeps their draws.
    ///
    /// # Errors
    ///
    /// Before the first step, if a setting is wrong or the log density is not finite at a start.
    /// Later, if the target fails, is `+inf`, or seems improper.
    pub fn run(&self, seed: Seed) -> Result<Draws, Error> {
        self.options.with_runner(|runner| self.record(runner, seed, None))
    }

    /// As [`run`](Self::run), with the same draws. If `watch` breaks, those so far are returned.
    ///
    /// # Errors
    ///
    /// As for `run`, or if it breaks before the first draw.
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Draws, Error> {
        self.options.with_runner(|runner| self.record(runner, seed, Some(&mut watch)))
    }

    fn record(
        &self,
        runner: &mut Runner,
        seed: Seed,
        watcher: Watcher<'_, Progress>,
    ) -> Result<Draws, Error> {
        let plan = self.plan()?;
        let (draws, width) = (plan.length.draws(), plan.parameters);
        self.check_memory(plan, draws)?;
        let mut values = vec![0.0; plan.chains * draws * width];
        let sink = |rows| Some(ChainDraws { rows, stats: SampleStats::new(draws) });
        let sinks = values.chunks_mut(draws * width).map(sink).collect();
        let record =
            |walker: &mut Walker<'_, T, K>, sink: &mut ChainDraws<'_>, part: Range<usize>| {
                let ChainDraws { rows, stats } = sink;
                for row in rows[part.start * width..part.end * width].chunks_exact_mut(width) {
                    if walker.is_unthinned() {
                        stats.add(walker.step()?, walker.point().ln_density());
                    } else {
                        stats.add(walker.advance()?, walker.point().ln_density());
                    }
                    write(walker.point().position(), row)?;
                }
                Ok(())
            };
        let output = Output { sinks, record: &record, averaged: None };
        let Recorded { sinks, progress, warnings } =
            Chains { sampler: self, plan, seed, output }.run(runner, watcher)?;
        let stats = sinks.into_iter().map(|sink| sink.stats).collect();
        let draws = Draws::from_array(array(values, plan, progress.draws()))?
            .with_walkers(plan.length.walkers)
            .with_run(stats, progress.stop())
            .with_run_warnings(warnings);
        match &self.names {
            Some(names) => draws.with_names(names),
            None => Ok(draws),
        }
    }
}

/// Where one chain's draws go: its part of the run's array, and the statistics of each draw.
struct ChainDraws<'a> {
    rows: &'a mut [f64],
    stats: SampleStats,
}

#[cfg(feature = "serde")]
impl SavedSink for ChainDraws<'_> {
    const KIND: &'static str = "MCMC that keeps its draws";
    const CLOSURES: &'static str = "the target, its gradient or a closure in the kernel";

    fn latest(&self) -> &[f64] {
        self.stats.last_ln_density()
    }

    fn pack(&self, plan: Plan, draws: usize) -> Result<Packed, Error> {
        Ok(Packed::new(&(&self.rows[..draws * plan.parameters], &self.stats))?)
    }

    fn unpack(&mut self, packed: &Packed) -> Result<(), Error> {
        let (rows, stats): (Vec<f64>, SampleStats) = packed.unpack()?;
        must_fit("its count of numbers", rows.len().min(self.rows.len()), rows.len())?;
        self.rows[..rows.len()].copy_from_slice(&rows);
        self.stats = stats;
        Ok(())
    }
}

#[inline(always)]
fn write(position: &(impl Position + ?Sized), row: &mut [f64]) -> Result<(), Error> {
    same_size("the number of parameters in each draw", row.len(), position.parameters().count())?;
    position.parameters().zip(row).for_each(|(value, slot)| *slot = value);
    Ok(())
}

/// Shapes the values as chains, draws and parameters, and closes the gaps that a cancelled run has
/// left.
fn array(
    mut values: Vec<f64>,
    Plan { chains, parameters, length, .. }: Plan,
    draws: usize,
) -> Array3<f64> {
    if draws < length.draws() {
        let (planned, kept) = (length.draws() * parameters, draws * parameters);
        (1..chains).for_each(|chain| {
            values.copy_within(chain * planned..chain * planned + kept, chain * kept)
        });
        values.truncate(chains * kept);
        values.shrink_to_fit();
    }
    Array3::from_shape_vec((chains, draws, parameters), values).expect("the sizes agree")
}
