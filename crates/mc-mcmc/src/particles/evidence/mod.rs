//! The evidence of a model, and weighted draws from its posterior.

mod bridge;
mod nested;
mod posterior;
mod smc;

use std::ops::ControlFlow;

use mc_dist::{Density, Multivariate};
use mc_integrate::Integrand;

use super::problem::{Coordinates, Problem, Role, Under};
use super::run::{Algorithm, Settings, Task, population_settings};
use crate::run::{Runner, Watcher};
use crate::{Error, Estimate, PopulationProgress, PriorAndLikelihood, Seed};
pub use nested::Nested;
pub use posterior::Posterior;
pub use smc::Smc;

const DEFAULT_POPULATIONS: usize = 8;

/// Estimates a model's evidence, or marginal likelihood, `Z`: the mean of the likelihood under the
/// prior. The same run gives weighted draws from the posterior, with no starts and no gradient.
///
/// ```
/// use mc_mcmc::{Evidence, Nested, Seed, dist::Normal};
///
/// // One observation of 3, with a standard normal error and a prior of standard deviation 10.
/// let ln_likelihood = |x: &[f64]| -0.5 * (3.0 - x[0]).powi(2) - 0.5 * std::f64::consts::TAU.ln();
/// let evidence = Evidence::under(ln_likelihood, Normal::new(0.0, 10.0)?);
/// let posterior = evidence.method(Nested::default()).run(Seed::new(1))?;
/// assert!(posterior.ln_evidence().interval(0.999).contains(&-3.271_053));
/// assert!(posterior.expectation(|x| x[0])?.interval(0.999).contains(&(300.0 / 101.0)));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
///
/// By default there are 8 populations, each of 32 particles for each dimension, but from 1,024 to
/// 4,096.
#[must_use]
#[doc(alias("marginal_likelihood", "logz", "bayes_factor"))]
pub struct Evidence<'a> {
    source: Source<'a>,
    method: EvidenceMethod,
    settings: Settings<'a>,
}

enum Source<'a> {
    Under(Under<'a>),
    Own(Box<dyn PriorAndLikelihood + 'a>),
}

/// A way from the prior to the posterior. [`Evidence::method`] takes either one as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum EvidenceMethod {
    /// Raising the likelihood's power.
    Smc(Smc),
    /// Raising a threshold on the likelihood.
    Nested(Nested),
}

impl From<Smc> for EvidenceMethod {
    fn from(method: Smc) -> Self {
        Self::Smc(method)
    }
}

impl From<Nested> for EvidenceMethod {
    fn from(method: Nested) -> Self {
        Self::Nested(method)
    }
}

impl<'a> Evidence<'a> {
    /// Takes the log likelihood, with its constants, and the prior.
    ///
    /// The closure may return `-inf`, or a `Result`. To evaluate many points at once, wrap it in
    /// [`Batched`](mc_integrate::Batched).
    pub fn under(
        ln_likelihood: impl Integrand<Answer = Estimate> + 'a,
        prior: impl Multivariate + Density<[f64]> + Sync + 'a,
    ) -> Self {
        Self::of(Source::Under(Under::new(ln_likelihood, prior)))
    }

    /// Takes a prior and a likelihood in one, which may have gradients.
    pub fn new(model: impl PriorAndLikelihood + 'a) -> Self {
        Self::of(Source::Own(Box::new(model)))
    }

    fn of(source: Source<'a>) -> Self {
        Self { source, method: Smc::default().into(), settings: Settings::default() }
    }

    /// Chooses [`Smc`], which is the default, or [`Nested`].
    pub fn method(self, method: impl Into<EvidenceMethod>) -> Self {
        Self { method: method.into(), ..self }
    }

    population_settings!('a);

    /// Searches for modes, and runs the populations. Population `i` uses `seed.child(i)`.
    ///
    /// # Errors
    ///
    /// If a setting is wrong, or the log likelihood fails, is NaN or `+inf` at some point, or is
    /// `-inf` at all the points that are drawn from the prior, or the posterior lies beyond the
    /// reach of the prior's quantiles.
    pub fn run(&self, seed: Seed) -> Result<Posterior, Error> {
        self.settings.options.with_runner(|runner| self.estimate(runner, seed, None))
    }

    /// Runs as [`run`](Self::run) does, and shows the progress to a callback, which may cancel the
    /// run.
    ///
    /// # Errors
    ///
    /// As for `run`, or if it is cancelled. Its checkpoint is saved then.
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut watch: impl FnMut(PopulationProgress) -> ControlFlow<()>,
    ) -> Result<Posterior, Error> {
        self.settings.options.with_runner(|runner| self.estimate(runner, seed, Some(&mut watch)))
    }

    fn estimate(
        &self,
        runner: &mut Runner,
        seed: Seed,
        watcher: Watcher<'_, PopulationProgress>,
    ) -> Result<Posterior, Error> {
        let (role, mut transformed) = (Role::LnLikelihood, None);
        let problem = match &self.source {
            Source::Own(model) => {
                Problem { model: &**model, role, coordinates: Coordinates::Original, uniform: &[] }
            }
            Source::Under(under) => {
                let wanted = self.settings.coordinates(Coordinates::NormalOrUniform);
                transformed.insert(under.in_coordinates(wanted)).problem(role)
            }
        };
        let algorithm: &dyn Algorithm = match &self.method {
            EvidenceMethod::Smc(smc) => smc.checked()?,
            EvidenceMethod::Nested(nested) => nested.checked()?,
        };
        let default_particles = problem.dimension().saturating_mul(32).clamp(1_024, 4_096);
        let task = Task {
            problem,
            algorithm,
            default_particles,
            default_populations: DEFAULT_POPULATIONS,
        };
        let outcome = self.settings.run(runner, task, seed, watcher)?;
        let Some(totals) = outcome.totals() else {
            let point = problem.point(outcome.runs[0].population.particles.position(0));
            return Err(Error::NoLikelihood { points: outcome.evaluations(), point });
        };
        let last = outcome.runs.iter().map(|run| &run.population.particles.positions);
        let mut positions = last.flat_map(|all| all.chunks_exact(problem.dimension()));
        if let Some(position) = positions.find(|position| problem.coordinates.is_at_limit(position))
        {
            return Err(Error::BeyondPrior { point: problem.point(position) });
        }
        let ln_evidence = outcome.judge(totals.ln_estimate()?, &totals);
        Ok(Posterior { ln_evidence, draws: outcome.into_draws(problem, &totals)? })
    }
}

debug_by_name!(Evidence<'a> { method });
