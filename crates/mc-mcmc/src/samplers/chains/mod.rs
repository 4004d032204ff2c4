//! Running independent Markov chains.
//!
//! `recording` keeps the draws and `averages` only their sums. Both hand the chains to the common
//! runner through `jobs`.

mod averages;
#[cfg(feature = "serde")]
mod checkpoint;
mod jobs;
mod memory;
mod recording;
#[cfg(feature = "serde")]
mod saved;
#[cfg(feature = "serde")]
mod sink;
#[cfg(feature = "serde")]
mod support_probes;
mod walker;

use std::borrow::{Borrow, BorrowMut};

use crate::error::same_size;
use crate::run::LongRunOptions;
use crate::{Error, Kernel, Point, Position, Progress, Rule, RunLength, Seed, Stream, Target};
pub use averages::Averages;
use walker::ChainState;
pub use walker::Walker;

/// A limit that catches a mistaken argument before it exhausts the memory.
const MAX_CHAINS: f64 = 1e6;
/// The number of random starts to try. The radius halves after every tenth, so the last are at the
/// rounding of `f64`.
const DISPERSAL_ATTEMPTS: u32 = 500;

/// Runs chains of a [`Kernel`] on a [`Target`], in parallel.
///
/// Chain `i` uses `seed.child(i)`, so its draws depend neither on the number of threads nor on the
/// other chains.
///
/// ```
/// use mc_mcmc::{RandomWalk, Sampler, Seed};
///
/// let gamma = |x: &[f64]| if x[0] > 0.0 { 2.0 * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
/// let sampler = Sampler::new(gamma, RandomWalk::default()).starts([[0.1], [1.0], [10.0]]);
/// let summary = sampler.names(["wait"]).run(Seed::new(1))?.summary();
/// assert!(summary.warnings().is_empty(), "{summary}");
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
#[must_use]
#[doc(alias("mcmc", "sample", "sampling"))]
pub struct Sampler<T, K: Kernel<T>> {
    target: T,
    kernel: K,
    starts: Vec<<K::Position as ToOwned>::Owned>,
    radius: Option<f64>,
    names: Option<Vec<String>>,
    chains: Option<usize>,
    warmup: Option<usize>,
    draws: Option<usize>,
    thin: usize,
    options: LongRunOptions,
    #[cfg(feature = "serde")]
    codec: Option<checkpoint::Codec<T, K>>,
}

/// The checked sizes of a run.
#[derive(Clone, Copy, Debug)]
struct Plan {
    chains: usize,
    parameters: usize,
    length: RunLength,
    thin: usize,
}

impl Plan {
    fn progress(self, done: u64) -> Progress {
        Progress::new(done, self.length, self.thin)
    }
}

impl<T: Target<K::Position>, K: Kernel<T>> Sampler<T, K> {
    /// A sampler that still needs a [`start`](Self::start).
    pub fn new(target: T, kernel: K) -> Self {
        Self {
            target,
            kernel,
            starts: Vec::new(),
            radius: None,
            names: None,
            chains: None,
            warmup: None,
            draws: None,
            thin: 1,
            options: LongRunOptions::default(),
            #[cfg(feature = "serde")]
            codec: None,
        }
    }

    /// Starts every chain here. For real parameters, that is an array, a `Vec`, a slice or an
    /// annealed state. Pass an `Array1` as `point.to_vec()`.
    #[doc(alias("init", "initvals", "x0"))]
    pub fn start(self, position: impl Borrow<K::Position>) -> Self {
        self.starts([position])
    }

    /// Starts each chain at a place of its own. Starts far apart let R-hat see a second mode.
    pub fn starts(self, positions: impl IntoIterator<Item = impl Borrow<K::Position>>) -> Self {
        let starts = positions.into_iter().map(|position| position.borrow().to_owned()).collect();
        Self { starts, ..self }
    }

    /// Shifts each chain's start at random, by up to `radius` in each real coordinate that the
    /// kernel tunes; under constraints, in each free one. Where the density is not finite it tries
    /// again, closer.
    #[doc(alias("jitter", "init_r"))]
    pub fn disperse(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Names the parameters, for the summary.
    pub fn names(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { names: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// The number of chains. If left out it is that of the starts, or 4 for a single start.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains: Some(chains), ..self }
    }

    /// The number of steps that each chain spends on tuning and on leaving its start, which are not
    /// kept. If left out, the kernel [chooses](Kernel::run_length).
    #[doc(alias("tune", "burn_in", "burnin", "num_warmup", "iter_warmup"))]
    pub fn warmup(self, warmup: usize) -> Self {
        Self { warmup: Some(warmup), ..self }
    }

    /// The number of draws to keep from each chain. If left out, the kernel
    /// [chooses](Kernel::run_length).
    #[doc(alias("num_samples", "iter_sampling"))]
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// The number of steps from one draw to the next: 1 if left out. Thinning saves memory, but
    /// never adds accuracy.
    pub fn thin(self, thin: usize) -> Self {
        Self { thin, ..self }
    }

    /// One chain of the run with this seed, to be taken a draw at a time.
    ///
    /// # Errors
    ///
    /// If a setting is wrong, there is no such chain, or the log density is not finite at its
    /// start.
    pub fn walker(&self, chain: usize, seed: Seed) -> Result<Walker<'_, T, K>, Error> {
        let plan = self.sizes()?;
        Rule::Below(plan.chains as f64).check("chain", chain as f64)?;
        self.start_chain(plan, chain, seed)
    }

    /// Checks the sizes of a run, and that the states of all its chains fit in memory.
    fn plan(&self) -> Result<Plan, Error> {
        let plan = self.sizes()?;
        self.check_memory(plan, 0).map(|()| plan)
    }

    fn sizes(&self) -> Result<Plan, Error> {
        let chains = match (self.starts.len(), self.chains) {
            (0, _) => return Err(Error::NoStart),
            (1, chains) => chains.unwrap_or(4),
            (starts, chains) => same_size("the number of starts", chains.unwrap_or(starts), starts)
                .map(|()| starts)?,
        };
        let mut counts = self.starts.iter().map(|start| start.borrow().parameters().count());
        let parameters = counts.next().unwrap_or(0);
        counts.try_for_each(|count| {
            same_size("the number of parameters in each start", parameters, count)
        })?;
        let names = self.names.as_ref().map_or(parameters, Vec::len);
        same_size("the number of names", parameters, names)?;
        let usual = self.kernel.run_length(parameters);
        let warmup = self.warmup.unwrap_or(usual.warmup());
        let length = usual.resized(warmup, self.draws.unwrap_or(usual.draws()));
        let counts = [("chains", chains), ("draws", length.draws()), ("thin", self.thin)];
        for (name, count) in counts.into_iter().chain([("the number of parameters", parameters)]) {
            Rule::AtLeast(1.0).check(name, count as f64)?;
        }
        Rule::AtMost(MAX_CHAINS).check("chains", chains as f64)?;
        Ok(Plan { chains, parameters, length, thin: self.thin })
    }

    fn start_chain(&self, plan: Plan, chain: usize, seed: Seed) -> Result<Walker<'_, T, K>, Error> {
        let mut rng = seed.child(chain as u64).rng();
        let mut point = Point::new(&self.target, self.starts[chain % self.starts.len()].borrow())?;
        let mut state = self.kernel.init(&self.target, &point, plan.length.warmup())?;
        if let Some(radius) = self.radius {
            (point, state) =
                self.dispersed(&point, Rule::Positive.check("radius", radius)?, plan, &mut rng)?;
        }
        let chain = ChainState { point, state, rng, warmup_left: plan.length.warmup() };
        Ok(Walker::new(&self.target, &self.kernel, chain, plan.thin))
    }

    fn dispersed(
        &self,
        centre: &Point<K::Position>,
        radius: f64,
        plan: Plan,
        rng: &mut Stream,
    ) -> Result<(Point<K::Position>, K::State), Error> {
        for attempt in 0..DISPERSAL_ATTEMPTS {
            let mut start = centre.position().to_owned();
            let narrowed = libm::scalbn(radius, -((attempt / 10) as i32));
            self.kernel.disperse(start.borrow_mut(), narrowed, rng);
            if start.borrow().parameters().eq(centre.position().parameters()) {
                break;
            }
            let started = Point::new(&self.target, start.borrow()).and_then(|point| {
                self.kernel
                    .init(&self.target, &point, plan.length.warmup())
                    .map(|state| (point, state))
            });
            if matches!(started, Ok(_) | Err(Error::Target { .. })) {
                return started;
            }
        }
        Err(Error::NotDispersed { radius })
    }
}

debug_by_name!(Sampler<T, K> { kernel, warmup, draws } where K: Kernel<T> + std::fmt::Debug);
