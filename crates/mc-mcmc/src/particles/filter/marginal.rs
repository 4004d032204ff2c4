//! Particle marginal Metropolis-Hastings.
//!
//! Unlike in the paper, a filter's seed is a hash of the parameters, so that the estimated
//! likelihood is an ordinary target. A continuous proposal never repeats a point, so each still
//! gets new random numbers, and the present point keeps its estimate. That is all that the paper's
//! argument needs.

use super::generation::{Fate, Generation};
use crate::{Error, Point, RandomWalk, Rule, Sampler, Seed, StateSpace, Stream, Target, UserError};

/// The number of particles that the search for a good one starts from, and its limit.
const PARTICLES: [usize; 2] = [32, 1 << 16];
/// The number of filters on which the noise of the log likelihood is measured.
const TRIALS: u64 = 48;
/// The variance of the log likelihood that the number of particles aims for. The best is between 1
/// and 3, by Doucet, Pitt, Deligiannidis and Kohn (2015), <https://doi.org/10.1093/biomet/asu075>.
/// Chains stick if it is higher elsewhere in the posterior, so this is at the low end.
const TARGET_VARIANCE: f64 = 1.0;

/// The posterior distribution of a state-space model's parameters, with the likelihood from a
/// particle filter. Its [`sampler`](Self::sampler) is particle marginal Metropolis-Hastings, whose
/// draws follow the exact posterior with any number of particles.
///
/// ```
/// use mc_mcmc::dist::{Normal, prelude::*};
/// use mc_mcmc::{ParticleMarginal, state_space};
///
/// // A random walk with an unknown drift, which has a standard normal prior.
/// let model = |parameters: &[f64]| {
///     let drift = parameters[0];
///     state_space(
///         |_| 0.0,
///         move |x: &mut f64, _, rng| *x += drift + Normal::STANDARD.sample(rng),
///         |x, y: &f64, _| Normal::STANDARD.ln_pdf(y - x),
///     )
/// };
/// let posterior = ParticleMarginal::new(|x: &[f64]| -0.5 * x[0] * x[0], model, &[None, Some(7.0)]);
/// let draws = posterior.sampler([2.0])?.run(Seed::new(1))?;
/// assert!(draws.expectation(|x| x[0])?.interval(0.999).contains(&2.0));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
///
/// The method is that of Andrieu, Doucet and Holenstein (2010),
/// <https://doi.org/10.1111/j.1467-9868.2009.00736.x>. A filter's random numbers are derived from
/// the bits of the parameters, so every proposal gets its own and the chain's point keeps its
/// estimate. **All the parameters must therefore be continuous.**
#[must_use]
#[doc(alias("pmmh", "PMMH", "particle_mcmc", "pseudo_marginal"))]
pub struct ParticleMarginal<'a, P, F, Y> {
    ln_prior: P,
    model: F,
    observations: Vec<Option<&'a Y>>,
    particles: Option<usize>,
}

impl<'a, P: Target, F, M, Y: Sync> ParticleMarginal<'a, P, F, Y>
where
    F: Fn(&[f64]) -> M + Sync,
    M: StateSpace<Observation = Y>,
{
    /// Takes the log prior density, a closure from the parameters to a model, and the observations.
    /// The closure is called only where the prior density is positive.
    pub fn new(
        ln_prior: P,
        model: F,
        observations: impl IntoIterator<Item = impl Into<Option<&'a Y>>>,
    ) -> Self {
        Self {
            ln_prior,
            model,
            observations: observations.into_iter().map(Into::into).collect(),
            particles: None,
        }
    }

    /// The number of particles in each filter. If left out, [`sampler`](Self::sampler) chooses it.
    pub fn particles(self, particles: usize) -> Self {
        Self { particles: Some(particles), ..self }
    }

    /// Makes a sampler whose chains start here, with a random walk that allows for the noise.
    ///
    /// Unless the number of particles is set, it is chosen so that the log likelihood at the start
    /// has a variance of about 1. So start where the model fits the observations.
    ///
    /// # Errors
    ///
    /// If the prior is 0 at the start, a filter fails there, or 65,536 particles are too few.
    pub fn sampler(self, start: impl AsRef<[f64]>) -> Result<Sampler<Self, RandomWalk>, Error> {
        let start = Point::new(&self.ln_prior, start.as_ref())?;
        let particles = match self.particles {
            Some(particles) => particles,
            None => self.enough_particles(&(self.model)(start.position()))?,
        };
        Ok(Sampler::new(self.particles(particles), RandomWalk::for_noisy_target())
            .start(start.position()))
    }

    fn enough_particles(&self, model: &M) -> Result<usize, Error> {
        let mut particles = PARTICLES[0];
        loop {
            let trials = mc_rng::Blocks::SINGLE.map(TRIALS, |trial| {
                self.ln_likelihood(model, particles, &mut trial.rng(Seed::new(particles as u64)))
            });
            let trials: Result<Vec<f64>, Error> = trials.into_iter().collect();
            let variance = match trials {
                Err(Error::NoParticleLeft { .. }) if particles < PARTICLES[1] => f64::INFINITY,
                trials => ndarray::Array1::from(trials?).var(1.0),
            };
            // Near the target, the variance is in inverse proportion to the number of particles.
            if variance <= 2.0 * TARGET_VARIANCE {
                return Ok(
                    ((particles as f64 * variance / TARGET_VARIANCE) as usize).max(PARTICLES[0])
                );
            } else if particles >= PARTICLES[1] {
                return Err(Error::NoisyLikelihood { particles, std_dev: variance.sqrt() });
            }
            particles = (particles * if variance > 8.0 * TARGET_VARIANCE { 4 } else { 2 })
                .min(PARTICLES[1]);
        }
    }

    /// The logarithm of one filter's unbiased estimate of the likelihood.
    fn ln_likelihood(&self, model: &M, particles: usize, rng: &mut Stream) -> Result<f64, Error> {
        let mut present = Generation::initial(model, particles, rng)?;
        let (mut next, mut ln_likelihood) = (present.clone(), 0.0);
        for (time, &observation) in self.observations.iter().enumerate() {
            if present.step_into(&mut next, model, (time, observation), rng)? == Fate::Extinct {
                return Err(Error::NoParticleLeft { time, particles });
            }
            std::mem::swap(&mut present, &mut next);
            ln_likelihood += present.weights.ln_mean();
        }
        Ok(ln_likelihood)
    }
}

/// Without a number of particles, it uses 1,024.
impl<P: Target, F, M, Y: Sync> Target for ParticleMarginal<'_, P, F, Y>
where
    F: Fn(&[f64]) -> M + Sync,
    M: StateSpace<Observation = Y>,
{
    fn ln_density(&self, parameters: &[f64]) -> Result<f64, UserError> {
        let (ln_prior, particles) =
            (self.ln_prior.ln_density(parameters)?, self.particles.unwrap_or(1_024));
        Rule::AtMost(1e8)
            .check("particles", Rule::AtLeast(1.0).check("particles", particles as f64)?)?;
        if !ln_prior.is_finite() {
            return Ok(ln_prior);
        }
        let seed = parameters.iter().fold(Seed::new(0), |seed, x| seed.child(x.to_bits()));
        match self.ln_likelihood(&(self.model)(parameters), particles, &mut seed.rng()) {
            Err(Error::NoParticleLeft { .. }) => Ok(f64::NEG_INFINITY),
            // A chain rejects a NaN, counts it and warns.
            Err(Error::FilterValue { value, .. }) if value.is_nan() => Ok(f64::NAN),
            ln_likelihood => Ok(ln_prior + ln_likelihood?),
        }
    }
}

debug_by_name!(ParticleMarginal<'a, P, F, Y> { particles });
