//! Runs and temperature scans.

use std::ops::ControlFlow;

use mc_rng::Blocks;

use super::model::{Reading, check_beta};
use crate::{Error, Observables, Rule, Seed, SpinModel, SpinUpdate, SpinWalker, Stop};

/// About the spin updates of each chain between two calls of the progress callback.
const ROUND: usize = 1 << 23;
const MAX_CHAINS: f64 = 1e4;
/// The most readings in a run, which take 24 bytes each.
const MAX_READINGS: f64 = 1e8;

/// Where each chain begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SpinStart {
    /// With every bond met, where that is possible. Order melts quickly, so this suits any temperature.
    #[default]
    Ordered,
    /// At random. Below a critical point, single-spin updates may take very long to remove the domains.
    Random,
}

/// Measures a [`SpinModel`], with parallel chains.
///
/// Metropolis and Gibbs sweeps of two-state spins on a periodic lattice with even sides take a fast path:
/// one bit a spin, in vector registers, and on several threads from about a million spins.
///
/// ```
/// use mc_mcmc::{Onsager, Seed, SpinModel, SpinSampler};
///
/// let sampler = SpinSampler::new(SpinModel::square(32)?).sweeps(1_000);
/// let found = sampler.run(0.5, Seed::new(1))?;
/// assert!(found.energy().interval(0.999).contains(&Onsager::at(0.5)?.energy()));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SpinSampler {
    model: SpinModel,
    update: SpinUpdate,
    start: SpinStart,
    chains: usize,
    warmup: Option<usize>,
    sweeps: usize,
    thin: usize,
}

impl SpinSampler {
    /// With the defaults below.
    pub fn new(model: SpinModel) -> Self {
        let (update, start) = Default::default();
        Self { model, update, start, chains: 4, warmup: None, sweeps: 10_000, thin: 1 }
    }

    /// How spins are changed: [`SpinUpdate::Metropolis`] if left out.
    pub fn update(self, update: SpinUpdate) -> Self {
        Self { update, ..self }
    }

    /// Where each chain begins: [`SpinStart::Ordered`] if left out.
    pub fn start(self, start: SpinStart) -> Self {
        Self { start, ..self }
    }

    /// The number of chains: 4 if left out.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// The sweeps of each chain that are not measured: a fifth of the others, and at least 100, if left out.
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup: Some(warmup), ..self }
    }

    /// The sweeps of each chain after those: 10,000 if left out.
    pub fn sweeps(self, sweeps: usize) -> Self {
        Self { sweeps, ..self }
    }

    /// The sweeps from one measurement to the next: 1 if left out.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin, ..self }
    }

    /// Measures at one inverse temperature. Chain `i` uses `seed.child(i)`.
    ///
    /// # Errors
    ///
    /// If `beta` is not from 0 to 1e30, or a chain would have under four measurements, or all over 1e8.
    pub fn run(&self, beta: f64, seed: Seed) -> Result<Observables, Error> {
        self.run_with_progress(beta, seed, |_| ControlFlow::Continue(()))
    }

    /// As [`run`](Self::run), with the same result. `watch` gets the share that is done. If it breaks, the
    /// measurements so far are used.
    ///
    /// # Errors
    ///
    /// As for `run`, or if it breaks before the fourth measurement.
    pub fn run_with_progress(
        &self,
        beta: f64,
        seed: Seed,
        mut watch: impl FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Observables, Error> {
        self.measure(beta, seed, &mut watch)
    }

    /// Measures at each inverse temperature afresh, the `i`th with `seed.child(i)`.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn scan(
        &self,
        betas: impl IntoIterator<Item = f64>,
        seed: Seed,
    ) -> Result<Vec<Observables>, Error> {
        let betas = betas.into_iter().map(check_beta).collect::<Result<Vec<_>, _>>()?;
        (0..).zip(betas).map(|(index, beta)| self.run(beta, seed.child(index))).collect()
    }

    /// One chain, before its warm-up. That of `seed.child(i)` is chain `i` of the run with `seed`.
    ///
    /// # Errors
    ///
    /// If `beta` is not from 0 to 1e30.
    pub fn walker(&self, beta: f64, seed: Seed) -> Result<SpinWalker, Error> {
        Ok(SpinWalker::new(
            self.model.kernel(beta, self.update)?,
            self.start,
            self.warmup_sweeps(),
            seed,
        ))
    }

    fn warmup_sweeps(&self) -> usize {
        self.warmup.unwrap_or((self.sweeps / 5).max(100))
    }

    fn measure(
        &self,
        beta: f64,
        seed: Seed,
        watch: &mut dyn FnMut(f64) -> ControlFlow<()>,
    ) -> Result<Observables, Error> {
        Rule::AtMost(MAX_CHAINS)
            .check("chains", Rule::AtLeast(1.0).check("chains", self.chains as f64)?)?;
        let thin = Rule::AtLeast(1.0).check("thin", self.thin as f64)?;
        let readings = Rule::AtLeast(4.0 * thin).check("sweeps", self.sweeps as f64)? / thin;
        Rule::AtMost(MAX_READINGS)
            .check("the number of measurements", readings * self.chains as f64)?;
        let launch = |chain| Ok((self.walker(beta, seed.child(chain))?, Vec::<Reading>::new()));
        let mut chains = (0..self.chains as u64).map(launch).collect::<Result<Vec<_>, Error>>()?;

        let (warmup, round) =
            (self.warmup_sweeps(), ROUND.div_ceil(self.model.sites().max(256)).max(4));
        let (total, mut done) = (warmup.saturating_add(self.sweeps), 0);
        while done < total {
            let end = total.min(done.saturating_add(round));
            Blocks::SINGLE.map_mut(&mut chains, |_, one| {
                let (walker, readings) = &mut one[0];
                for sweep in done..end {
                    walker.sweep();
                    if sweep >= warmup && (sweep - warmup + 1).is_multiple_of(self.thin) {
                        readings.push(walker.reading());
                    }
                }
            });
            done = end;
            if watch(done as f64 / total as f64).is_break() {
                break;
            }
        }
        let readings: Vec<_> = chains.into_iter().map(|(_, readings)| readings).collect();
        if readings[0].len() < 4 {
            return Err(Error::Cancelled { steps: done });
        }
        let stop = if done < total { Stop::Cancelled } else { Stop::Budget };
        Observables::estimate(beta, self.model.sites(), &readings, stop)
    }
}
