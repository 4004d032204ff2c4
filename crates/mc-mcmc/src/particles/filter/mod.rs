//! Particle filters for state-space models, and what is built on them.

mod filtering;
mod generation;
mod likelihood;
mod marginal;
mod model;
mod smoothing;
mod strain;

use crate::{Error, Rule, Seed};
pub use filtering::Filtering;
pub use marginal::ParticleMarginal;
pub use model::{StateSpace, state_space};
pub use smoothing::Smoothed;

/// A particle filter: it tracks the hidden state of a [`StateSpace`] model through a series of
/// observations, and estimates their likelihood.
///
/// ```
/// use mc_mcmc::dist::{Normal, prelude::*};
/// use mc_mcmc::{ParticleFilter, state_space};
///
/// // A random walk from 0, which is observed with noise. All variances are 1.
/// let walk = state_space(
///     |_| 0.0,
///     |x: &mut f64, _, rng| *x += Normal::STANDARD.sample(rng),
///     |x, y: &f64, _| Normal::STANDARD.ln_pdf(y - x),
/// );
/// let mut filter = ParticleFilter::new(walk).start(Seed::new(1))?;
/// filter.observe(None)?; // a missing observation
/// filter.observe(&3.0)?;
/// assert!(filter.expectation(|&x| x)?.interval(0.999).contains(&2.0));
/// assert!(filter.ln_likelihood()?.interval(0.999).contains(&Normal::new(0.0, 3_f64.sqrt())?.ln_pdf(3.0)));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
///
/// It is the bootstrap filter of Gordon, Salmond and Smith (1993),
/// <https://doi.org/10.1049/ip-f-2.1993.0015>, unless the model is [guided](StateSpace::guided). A
/// population is resampled systematically when its effective size falls below half. The error bars
/// come from independent populations.
#[derive(Clone, Copy)]
#[must_use]
#[doc(alias("bootstrap_filter", "sequential_importance_resampling", "kalman"))]
pub struct ParticleFilter<M> {
    model: M,
    particles: usize,
    populations: usize,
}

impl<M: StateSpace> ParticleFilter<M> {
    /// A filter with 8 populations of 1,024 particles.
    pub fn new(model: M) -> Self {
        Self { model, particles: 1_024, populations: 8 }
    }

    /// The number of particles in each population, at least 2.
    pub fn particles(self, particles: usize) -> Self {
        Self { particles, ..self }
    }

    /// The number of independent populations, at least 2. Their spread gives the error bars, and
    /// they run in parallel.
    pub fn populations(self, populations: usize) -> Self {
        Self { populations, ..self }
    }

    /// Draws the initial states. Population `i` uses `seed.child(i)`.
    ///
    /// # Errors
    ///
    /// If a setting is wrong, or the particles do not fit in memory.
    pub fn start(self, seed: Seed) -> Result<Filtering<M>, Error> {
        Rule::AtLeast(2.0).check("particles", self.particles as f64)?;
        Rule::AtLeast(2.0).check("populations", self.populations as f64)?;
        self.check_memory(2)?;
        Filtering::new(self, seed)
    }

    /// Checks that this many generations of all the populations fit in memory.
    fn check_memory(&self, generations: usize) -> Result<(), Error> {
        // A particle also has a parent and two weights, and a population a stream.
        let each = self.particles as f64 * (size_of::<M::State>() + 24) as f64 + 2e3;
        if mc_rng::memory::fits(generations as f64 * self.populations as f64 * each) {
            return Ok(());
        }
        Err(Error::TooManyParticles { populations: self.populations, particles: self.particles })
    }
}

debug_by_name!(ParticleFilter<M> { particles, populations });
