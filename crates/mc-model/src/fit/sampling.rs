//! The settings of a run.

use std::ops::ControlFlow;

use mc_mcmc::{Kernel, Nuts, Progress, Sampler, Seed};
use mc_rng::Rule;

use crate::model::GivenStarts;
use crate::{Error, Fit, Model};

const DEFAULT_CHAINS: usize = 4;
/// A limit that catches a mistaken argument before the search for starts does.
const MAX_CHAINS: f64 = 1e6;

/// Changes one setting of a sampler. It is applied at the start of a run, when the starts are
/// known.
type Setting<K> = Box<dyn Fn(Sampler<Model, K>) -> Sampler<Model, K> + Send + Sync>;

/// A run of chains on a model, from [`Model::sample`]. Every setting has a default.
#[must_use]
pub struct Sampling<K: Kernel<Model> = Nuts> {
    model: Model,
    kernel: K,
    chains: usize,
    given: GivenStarts,
    settings: Vec<Setting<K>>,
}

impl Model {
    /// Samples the posterior distribution by NUTS, in four chains from random starts.
    pub fn sample(&self) -> Sampling {
        self.sample_with(Nuts::default())
    }

    /// Samples with another kernel, or with NUTS of other settings. It moves in the unconstrained
    /// coordinates.
    pub fn sample_with<K: Kernel<Self>>(&self, kernel: K) -> Sampling<K> {
        Sampling {
            model: self.clone(),
            kernel,
            chains: DEFAULT_CHAINS,
            given: Vec::new(),
            settings: Vec::new(),
        }
    }
}

impl Sampling {
    /// The acceptance rate that the step size is tuned to. Raise it towards 1 if trajectories
    /// diverge.
    #[doc(alias("adapt_delta", "target_accept"))]
    pub fn target_acceptance(self, acceptance: f64) -> Self {
        Self { kernel: self.kernel.target_acceptance(acceptance), ..self }
    }

    /// The most times that a trajectory is doubled.
    #[doc(alias = "max_treedepth")]
    pub fn max_depth(self, depth: u32) -> Self {
        Self { kernel: self.kernel.max_depth(depth), ..self }
    }
}

impl<K: Kernel<Model, Position = [f64]> + Clone> Sampling<K> {
    fn with(
        mut self,
        setting: impl Fn(Sampler<Model, K>) -> Sampler<Model, K> + Send + Sync + 'static,
    ) -> Self {
        self.settings.push(Box::new(setting));
        self
    }

    /// The number of chains: 4 if left out.
    pub fn chains(self, chains: usize) -> Self {
        Self { chains, ..self }
    }

    /// The number of steps that each chain spends on tuning, which are not kept. If left out, the
    /// kernel [chooses](Kernel::run_length).
    #[doc(alias = "tune")]
    pub fn warmup(self, warmup: usize) -> Self {
        self.with(move |sampler| sampler.warmup(warmup))
    }

    /// The number of draws to keep from each chain. If left out, the kernel chooses: 2,000 for
    /// NUTS.
    pub fn draws(self, draws: usize) -> Self {
        self.with(move |sampler| sampler.draws(draws))
    }

    /// The number of steps from one draw to the next: 1 if left out.
    pub fn thin(self, thin: usize) -> Self {
        self.with(move |sampler| sampler.thin(thin))
    }

    /// Starts a parameter at these values in every chain. One value serves for all elements. The
    /// other parameters start at random.
    #[doc(alias("init", "initvals"))]
    pub fn start(mut self, name: &str, values: &[f64]) -> Self {
        self.given.push((name.to_owned(), values.to_vec()));
        self
    }

    /// Runs the chains.
    ///
    /// # Errors
    ///
    /// If a setting is wrong, no start can be found, or the sampler fails.
    pub fn run(&self, seed: Seed) -> Result<Fit, Error> {
        self.model.fit_of(self.sampler(seed)?.run(seed)?)
    }

    /// Runs as [`run`](Self::run) does, and shows the [`Progress`] to a callback, which may cancel
    /// the run and keep the draws so far.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        seed: Seed,
        watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Fit, Error> {
        self.model.fit_of(self.sampler(seed)?.run_with_progress(seed, watch)?)
    }

    fn sampler(&self, seed: Seed) -> Result<Sampler<Model, K>, Error> {
        Rule::AtMost(MAX_CHAINS)
            .check("chains", Rule::AtLeast(1.0).check("chains", self.chains as f64)?)?;
        let starts = self.model.starts(&self.given, self.chains, seed)?;
        let sampler = Sampler::new(self.model.clone(), self.kernel.clone())
            .starts(starts)
            .chains(self.chains);
        Ok(self.settings.iter().fold(sampler, |sampler, setting| setting(sampler)))
    }
}

#[cfg(feature = "serde")]
impl<K> Sampling<K>
where
    K: Kernel<Model, Position = [f64]> + Clone,
    K::State: serde::Serialize + serde::de::DeserializeOwned,
{
    /// Saves the run as it goes, and resumes it from what was saved. A checkpoint of another model,
    /// or of other data, is refused.
    pub fn checkpoints(self, checkpoints: crate::Checkpoints) -> Self {
        self.with(move |sampler| sampler.checkpoints(checkpoints.clone()))
    }

    /// Shares the chains among these ranks. Each gets the draws of all.
    pub fn ranks(self, ranks: &crate::Ranks) -> Self {
        let ranks = ranks.clone();
        self.with(move |sampler| sampler.ranks(&ranks))
    }
}

impl<K: Kernel<Model>> std::fmt::Debug for Sampling<K> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sampling")
            .field("model", &self.model)
            .field("chains", &self.chains)
            .finish_non_exhaustive()
    }
}
