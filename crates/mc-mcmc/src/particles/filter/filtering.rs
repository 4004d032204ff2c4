//! A particle filter that takes one observation at a time.

use mc_rng::Blocks;

use super::generation::{Fate, Generation};
use super::likelihood::Likelihood;
use super::strain::Strain;
use crate::particles::results::Replicated;
use crate::{Error, Estimate, ParticleFilter, Seed, StateSpace, Stream, Warning};

/// A running [`ParticleFilter`]. Its memory does not grow with the number of observations.
#[derive(Clone)]
pub struct Filtering<M: StateSpace> {
    pub(super) settings: ParticleFilter<M>,
    pub(super) populations: Vec<Population<M::State>>,
    likelihood: Likelihood,
    time: usize,
    pub(super) strain: Strain,
}

#[derive(Clone)]
pub(super) struct Population<S> {
    pub present: Generation<S>,
    /// The next generation is built here, so that a step that fails changes nothing.
    spare: Generation<S>,
    pub rng: Stream,
    /// The population whose particles it took over at the latest time step, when its own had died.
    pub donor: Option<usize>,
}

impl<M: StateSpace> Filtering<M> {
    pub(super) fn new(settings: ParticleFilter<M>, seed: Seed) -> Result<Self, Error> {
        let populations = Blocks::SINGLE.map(settings.populations as u64, |block| {
            let mut rng = block.rng(seed);
            let present = Generation::initial(&settings.model, settings.particles, &mut rng)?;
            Ok(Population { spare: present.clone(), present, rng, donor: None })
        });
        let populations = populations.into_iter().collect::<Result<_, Error>>()?;
        let likelihood = Likelihood::new(settings.populations);
        let strain = Strain::new(settings.populations);
        Ok(Self { settings, populations, likelihood, time: 0, strain })
    }

    /// Takes the state through one transition, and weighs the particles by an observation. Pass
    /// `None` for one that is missing.
    ///
    /// # Errors
    ///
    /// If the observation is impossible for every particle, or a log weight is NaN or `+inf`. The
    /// particles are then as they were, so the filter can go on with `None` in its place.
    #[doc(alias("update", "step"))]
    pub fn observe<'a>(
        &mut self,
        observation: impl Into<Option<&'a M::Observation>>,
    ) -> Result<(), Error>
    where
        M::Observation: 'a,
    {
        let (model, time, observation) = (&self.settings.model, self.time, observation.into());
        let fates = Blocks::SINGLE.map_mut(&mut self.populations, |_, one| {
            let Population { present, spare, rng, .. } = &mut one[0];
            present.step_into(spare, model, (time, observation), rng)
        });
        let fates = fates.into_iter().collect::<Result<Vec<_>, _>>()?;
        let survivors: Vec<usize> = (0..fates.len()).filter(|&i| fates[i] == Fate::Alive).collect();
        if survivors.is_empty() {
            return Err(Error::NoParticleLeft {
                time,
                particles: fates.len() * self.settings.particles,
            });
        }
        let (mut ln_densities, mut effective_size) = (vec![f64::NEG_INFINITY; fates.len()], 0.0);
        for &i in &survivors {
            let Population { present, spare, donor, .. } = &mut self.populations[i];
            std::mem::swap(present, spare);
            *donor = None;
            ln_densities[i] = present.weights.ln_mean();
            effective_size += present.effective_size;
        }
        // A population that has died counts as 0 in the likelihood, and starts again from another.
        let extinct = (0..fates.len()).filter(|&i| fates[i] == Fate::Extinct);
        for (i, &donor) in extinct.zip(survivors.iter().cycle()) {
            self.populations[i].present = self.populations[donor].present.clone();
            self.populations[i].donor = Some(donor);
        }
        self.strain.add(time, &ln_densities, effective_size / fates.len() as f64);
        self.likelihood.add(&ln_densities);
        self.time += 1;
        Ok(())
    }

    /// The number of observations so far, the missing ones included.
    pub fn time(&self) -> usize {
        self.time
    }

    /// The latest states of all the particles, each with its weight. The weights add up to 1.
    pub fn particles(&self) -> impl Iterator<Item = (&M::State, f64)> {
        self.states().zip(self.sample().weights)
    }

    /// The mean of a function of the latest state, given the observations so far.
    ///
    /// # Errors
    ///
    /// If the function is not finite for a particle that has weight.
    #[doc(alias("filtered_mean", "mean"))]
    pub fn expectation(&self, function: impl FnMut(&M::State) -> f64) -> Result<Estimate, Error> {
        let sample = self.sample();
        sample.mean(&sample.values_of(self.states(), function))
    }

    /// A quantile of a function of the latest state, given the observations so far.
    ///
    /// # Errors
    ///
    /// As for [`expectation`](Self::expectation), or if `p` is not strictly between 0 and 1.
    pub fn quantile(
        &self,
        function: impl FnMut(&M::State) -> f64,
        p: f64,
    ) -> Result<Estimate, Error> {
        let sample = self.sample();
        sample.quantile(&sample.values_of(self.states(), function), p)
    }

    /// The log likelihood of the observations so far.
    ///
    /// # Errors
    ///
    /// If it is beyond the range of `f64`.
    #[doc(alias("logLt", "ln_evidence"))]
    pub fn ln_likelihood(&self) -> Result<Estimate, Error> {
        let estimate = self.likelihood.ln_estimate()?.with_evaluations(self.evaluations());
        let variance = estimate.std_error() * estimate.std_error() * self.populations.len() as f64;
        Ok(self
            .warnings_with(self.strain.of_likelihood(variance))
            .into_iter()
            .fold(estimate, Estimate::with_warning))
    }

    /// The logarithm of an exactly unbiased estimate of the likelihood, for pseudo-marginal
    /// methods. It is the value of [`ln_likelihood`](Self::ln_likelihood) while the populations
    /// agree closely. Over a long series it is the noisier of the two.
    pub fn ln_unbiased_likelihood(&self) -> f64 {
        self.likelihood.ln_of_unbiased()
    }

    fn states(&self) -> impl Iterator<Item = &M::State> {
        self.populations.iter().flat_map(|population| &population.present.states)
    }

    pub(super) fn evaluations(&self) -> u64 {
        (self.time * self.populations.len()) as u64 * self.settings.particles as u64
    }

    pub(super) fn warnings_with(&self, of_strain: Option<Warning>) -> Vec<Warning> {
        of_strain.into_iter().chain(self.likelihood.persistent_disagreement()).collect()
    }

    fn sample(&self) -> Replicated {
        let warnings = self.warnings_with(self.strain.of_state(self.time));
        let mut sample =
            Replicated { warnings, evaluations: self.evaluations(), ..Replicated::default() };
        for (population, &share) in self.populations.iter().zip(self.likelihood.block().shares()) {
            sample.push(share, population.present.weights.normalised());
        }
        sample
    }
}

debug_by_name!(Filtering<M> { settings, time } where M: StateSpace);
