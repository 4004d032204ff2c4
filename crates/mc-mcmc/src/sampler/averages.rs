//! Runs that keep only averages.

use std::ops::{ControlFlow, Range};

use mc_dist::{StudentT, Univariate};
use mc_integrate::BatchMeans;
#[cfg(feature = "serde")]
use mc_integrate::long_run::Packed;

use super::rounds::{Purpose, Sink, Watcher};
use crate::draws::Tally;
use crate::error::same_size;
use crate::jobs::Run;
use crate::{
    Error, Estimate, Kernel, Progress, Sampler, Seed, Stop, SummaryWarning, Target, Walker, Warning,
};

/// Chains disagree if chance would put one so far out less often than this.
const SIGNIFICANCE: f64 = 1e-3;

/// What [`Sampler::stream`] found.
#[derive(Clone, Debug, PartialEq)]
pub struct Averages {
    estimates: Vec<Estimate>,
    tallies: Vec<Tally>,
    stop: Stop,
}

impl Averages {
    /// The mean of each value of the function, over all chains. It warns if they disagree.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// The share of proposals that each chain accepted.
    pub fn acceptance_rates(&self) -> Vec<f64> {
        self.tallies.iter().map(Tally::acceptance_rate).collect()
    }

    /// What went wrong in the steps themselves.
    pub fn warnings(&self) -> Vec<SummaryWarning> {
        SummaryWarning::about_steps(&self.tallies)
    }

    /// What ended the run.
    pub fn stop(&self) -> Stop {
        self.stop
    }
}

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K> {
    /// Runs the chains in constant memory, and averages the values of a function of their draws.
    ///
    /// ```
    /// use mc_mcmc::{RandomWalk, Sampler, Seed};
    ///
    /// let sampler = Sampler::new(|x: &[f64]| -x[0].abs(), RandomWalk::default()).start([0.0]);
    /// let averages = sampler.draws(20_000).stream(|x| [x[0], x[0] * x[0]], Seed::new(1))?;
    /// assert!(averages.estimates()[1].interval(0.999).contains(&2.0));
    /// # Ok::<(), mc_mcmc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or if there are under four draws, or a value is not finite.
    pub fn stream<V: AsRef<[f64]>>(
        &self,
        function: impl Fn(&K::Position) -> V + Sync,
        seed: Seed,
    ) -> Result<Averages, Error> {
        self.venue.host(|run| self.average(run, function, seed, None))
    }

    /// As [`stream`](Self::stream). If `watch` breaks, the averages so far are returned.
    ///
    /// # Errors
    ///
    /// As for `stream`.
    pub fn stream_with_progress<V: AsRef<[f64]>>(
        &self,
        function: impl Fn(&K::Position) -> V + Sync,
        seed: Seed,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Averages, Error> {
        self.venue.host(|run| self.average(run, function, seed, Some(&mut watch)))
    }

    fn average<V: AsRef<[f64]>>(
        &self,
        run: &mut Run<'_>,
        function: impl Fn(&K::Position) -> V + Sync,
        seed: Seed,
        watcher: Watcher<'_>,
    ) -> Result<Averages, Error> {
        let plan = self.plan()?;
        let sinks = (0..plan.chains).map(|chain| Sums { chain, ..Sums::default() }).collect();
        let take = |walker: &mut Walker<'_, T, K>, sums: &mut Sums, mut part: Range<usize>| {
            part.try_for_each(|draw| {
                sums.tally.add(walker.advance()?);
                sums.add(draw, function(walker.point().position()).as_ref())
            })
        };
        let read = |position: &K::Position| function(position).as_ref().to_vec();
        let purpose = Purpose { sinks, take: &take, read: &read };
        let (sinks, progress) = self.drive(run, (plan, seed), purpose, watcher)?;
        finish(&sinks, progress.stop())
    }
}

#[derive(Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Sums {
    chain: usize,
    series: Vec<BatchMeans>,
    tally: Tally,
}

impl Sink for Sums {
    #[cfg(feature = "serde")]
    const KIND: &'static str = "MCMC that keeps averages";

    #[cfg(feature = "serde")]
    fn pack(&self, _: super::Plan, _: usize) -> Result<Packed, Error> {
        Ok(Packed::new(self)?)
    }

    #[cfg(feature = "serde")]
    fn unpack(&mut self, packed: &Packed) -> Result<(), Error> {
        Ok(packed.unpack().map(|sums| *self = sums)?)
    }
}

impl Sums {
    fn add(&mut self, draw: usize, values: &[f64]) -> Result<(), Error> {
        if draw == 0 {
            self.series.resize_with(values.len(), BatchMeans::default);
        }
        same_size("the number of the function's values", self.series.len(), values.len())?;
        self.series.iter_mut().zip(values).try_for_each(|(series, &value)| {
            let undefined = crate::Undefined::NotFinite { chain: self.chain, draw, value };
            series.add(&[value]).map_err(|_| mc_integrate::Error::from(undefined).into())
        })
    }
}

fn finish(chains: &[Sums], stop: Stop) -> Result<Averages, Error> {
    let (tallies, count): (Vec<_>, _) =
        (chains.iter().map(|sums| sums.tally).collect(), chains[0].series.len());
    chains.iter().try_for_each(|sums| {
        same_size("the number of the function's values", count, sums.series.len())
    })?;
    let estimate = |index: usize| {
        let each = chains
            .iter()
            .map(|sums| sums.series[index].estimate())
            .collect::<Result<Vec<_>, _>>()?;
        Ok(Tally::doubt(&tallies, pool(&each)?))
    };
    Ok(Averages {
        estimates: (0..count).map(estimate).collect::<Result<_, Error>>()?,
        tallies,
        stop,
    })
}

/// The mean of equally long chains. If they disagree, the error is that of their spread.
fn pool(chains: &[Estimate]) -> Result<Estimate, Error> {
    let count = chains.len() as f64;
    let mean: f64 = chains.iter().map(|chain| chain.value() / count).sum();
    let length = |part: &dyn Fn(&Estimate) -> f64| chains.iter().map(part).fold(0.0, libm::hypot);
    let (within, between) =
        (length(&Estimate::std_error) / count, length(&|chain| chain.value() - mean));
    let freedom: f64 = chains.iter().map(|chain| chain.degrees_of_freedom().unwrap_or(1.0)).sum();
    let limit = -StudentT::new(freedom)?.quantile(0.5 * SIGNIFICANCE / count)
        * within
        * (count - 1.0).sqrt();
    let is_apart = |chain: &Estimate| (chain.value() - mean).abs() > limit + 1e-14 * mean.abs();
    let estimate = if chains.iter().any(is_apart) {
        let estimate = Estimate::new(mean, between / (count * (count - 1.0)).sqrt())?;
        estimate.with_degrees_of_freedom(count - 1.0)?.with_warning(Warning::Disagreement)
    } else {
        // Third cumulants add.
        let cumulant = |chain: &Estimate| {
            let weight = if within > 0.0 { chain.std_error() / count / within } else { 0.0 };
            weight * weight * weight * chain.skewness()
        };
        Estimate::new(mean, within)?.with_error_shape(freedom, chains.iter().map(cumulant).sum())?
    };
    let estimate = estimate.with_evaluations(chains.iter().map(Estimate::evaluations).sum());
    // One chain of many may look short by chance.
    let doubters = chains.iter().filter(|chain| !chain.warnings().is_empty());
    let is_doubted = 2 * doubters.clone().count() >= chains.len();
    let warnings = doubters.flat_map(Estimate::warnings).filter(|_| is_doubted);
    Ok(warnings.copied().fold(estimate, Estimate::with_warning))
}
