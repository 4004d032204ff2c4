//! Whole paths of the hidden state, given all the observations.

use mc_dist::Exponential;
use mc_dist::prelude::*;
use mc_rng::Blocks;
use rand::seq::SliceRandom;

use super::generation::Generation;
use crate::particles::results::Replicated;
use crate::{Error, Estimate, ParticleFilter, Rule, Seed, StateSpace, Stream};

/// The Metropolis-Hastings steps that choose each earlier state of a path.
const BACKWARD_STEPS: usize = 2;

/// Equally weighted paths of the hidden state, from [`ParticleFilter::smooth`].
#[derive(Clone)]
pub struct Smoothed<S> {
    /// The states by population, time step and path.
    states: Vec<Vec<Vec<S>>>,
    sample: Replicated,
    ln_likelihood: Estimate,
}

impl<M: StateSpace> ParticleFilter<M> {
    /// Filters a whole series, and then draws a path of the state for each particle, from the last
    /// time step back to the first. It keeps every particle of every time step.
    ///
    /// Without a [transition density](StateSpace::with_transition_density), a path follows its
    /// particle's ancestors. Those are few in the distant past, where the errors are therefore
    /// large. With one, this is the backward sampling of Bunch and Godsill (2013),
    /// <https://doi.org/10.1109/TSP.2012.2229277>, whose cost is in proportion to the number of
    /// particles.
    ///
    /// # Errors
    ///
    /// As for [`Filtering::observe`](crate::Filtering::observe), or if there is no observation, the
    /// particles do not fit in memory, or the transition density is NaN.
    #[doc(alias("backward_sampling", "ffbs", "smoother"))]
    pub fn smooth<'a>(
        &self,
        observations: impl IntoIterator<Item = impl Into<Option<&'a M::Observation>>>,
        seed: Seed,
    ) -> Result<Smoothed<M::State>, Error>
    where
        M::Observation: 'a,
    {
        let observations: Vec<_> = observations.into_iter().map(Into::into).collect();
        Rule::AtLeast(1.0).check("the number of observations", observations.len() as f64)?;
        self.check_memory(observations.len() + 2)?;
        let Self { ref model, particles, populations } = *self;
        let mut filter = ParticleFilter { model, particles, populations }.start(seed)?;
        let mut histories = vec![Vec::new(); populations];
        for observation in observations {
            filter.observe(observation)?;
            for i in 0..populations {
                // A population that has died takes over another's past with its particles.
                if let Some(donor) = filter.populations[i].donor {
                    histories[i] = histories[donor][..filter.time() - 1].to_vec();
                }
                histories[i].push(filter.populations[i].present.clone());
            }
        }
        let mut jobs: Vec<_> = histories
            .into_iter()
            .zip(filter.populations.iter().map(|own| own.rng.clone()))
            .collect();
        let states = Blocks::SINGLE.map_mut(&mut jobs, |_, one| {
            let (history, rng) = &mut one[0];
            draw_paths(model, std::mem::take(history), rng)
        });
        let (warnings, evaluations) =
            (filter.warnings_with(filter.strain.of_paths()), filter.evaluations());
        let mut sample = Replicated { warnings, evaluations, ..Replicated::default() };
        let equal = vec![1.0 / particles as f64; particles];
        (0..populations).for_each(|_| sample.push(1.0 / populations as f64, &equal));
        Ok(Smoothed {
            states: states.into_iter().collect::<Result<_, _>>()?,
            sample,
            ln_likelihood: filter.ln_likelihood()?,
        })
    }
}

/// Returns the states of one population's paths, by time step.
fn draw_paths<M: StateSpace>(
    model: &M,
    mut history: Vec<Generation<M::State>>,
    rng: &mut Stream,
) -> Result<Vec<Vec<M::State>>, Error> {
    let mut chosen = vec![0; history[0].states.len()];
    let (mut candidates, mut paths) = (chosen.clone(), Vec::<Vec<M::State>>::new());
    while let Some(generation) = history.pop() {
        let time = history.len() + 1;
        let ln_density = |from: usize, to: &M::State| match model.ln_transition_density(
            &generation.states[from],
            to,
            time,
        ) {
            Some(value) if value.is_nan() => {
                Err(Error::FilterValue { name: "log transition density", time, value })
            }
            known => Ok(known),
        };
        match paths.last() {
            None => generation.weights.resample_into(rng, &mut chosen),
            Some(later) if ln_density(chosen[0], &later[0])?.is_some() => {
                // Each chain starts at the particle's own parent, and proposes by the filter's
                // weights.
                for _ in 0..BACKWARD_STEPS {
                    generation.weights.resample_into(rng, &mut candidates);
                    candidates.shuffle(rng);
                    for ((own, &candidate), next) in chosen.iter_mut().zip(&candidates).zip(later) {
                        let densities = ln_density(*own, next)?.zip(ln_density(candidate, next)?);
                        if densities
                            .is_some_and(|(old, new)| old - new < Exponential::STANDARD.sample(rng))
                        {
                            *own = candidate;
                        }
                    }
                }
            }
            Some(_) => {}
        }
        paths.push(chosen.iter().map(|&i| generation.states[i].clone()).collect());
        chosen.iter_mut().for_each(|i| *i = generation.parents[*i]);
    }
    paths.reverse();
    Ok(paths)
}

impl<S> Smoothed<S> {
    /// The mean of a function of the state at a time step, given all the observations.
    ///
    /// # Errors
    ///
    /// If there is no such time step, or the function is not finite on a path.
    pub fn expectation(
        &self,
        time: usize,
        function: impl FnMut(&S) -> f64,
    ) -> Result<Estimate, Error> {
        self.sample.mean(&self.sample.values_of(self.states_at(time)?, function))
    }

    /// A quantile of a function of the state at a time step, given all the observations.
    ///
    /// # Errors
    ///
    /// As for [`expectation`](Self::expectation), or if `p` is not strictly between 0 and 1.
    pub fn quantile(
        &self,
        time: usize,
        function: impl FnMut(&S) -> f64,
        p: f64,
    ) -> Result<Estimate, Error> {
        self.sample.quantile(&self.sample.values_of(self.states_at(time)?, function), p)
    }

    /// The paths, each with a state for every time step. Those of one population depend on each
    /// other.
    pub fn paths(&self) -> impl Iterator<Item = impl Iterator<Item = &S>> {
        self.states.iter().flat_map(|by_time| {
            (0..by_time[0].len()).map(move |path| by_time.iter().map(move |states| &states[path]))
        })
    }

    /// The log likelihood of all the observations.
    pub fn ln_likelihood(&self) -> Estimate {
        self.ln_likelihood.clone()
    }

    fn states_at(&self, time: usize) -> Result<impl Iterator<Item = &S>, Error> {
        Rule::Below(self.states[0].len() as f64).check("time", time as f64)?;
        Ok(self.states.iter().flat_map(move |by_time| &by_time[time]))
    }
}

debug_by_name!(Smoothed<S> { ln_likelihood });
