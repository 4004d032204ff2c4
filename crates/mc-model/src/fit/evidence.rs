//! A model's evidence: by populations of particles, or from a fit by bridge sampling.

use mc_mcmc::{Estimate, Evidence, PriorAndLikelihood, Seed, Stream, UserError};

use crate::compile::compile_sum;
use crate::distribution::{Arrangement, Values};
use crate::graph::Evaluation;
use crate::program::Program;
use crate::{Error, Fit, Model};

/// A model with its prior and its likelihood compiled apart.
struct Parts {
    model: Model,
    /// It includes the Jacobian.
    prior: Program,
    likelihood: Program,
}

impl Model {
    /// Prepares a run for the model's evidence, or marginal likelihood. Its moves use the model's
    /// gradient, and its draws are the parameters and the kept values, by name.
    ///
    /// ```
    /// use mc_model::{mcmc::Nested, prelude::*};
    ///
    /// let model = Model::new(|m| {
    ///     let chance = m.parameter("chance", beta(1.0, 1.0));
    ///     m.observe("heads", &[45.0], binomial(100.0, chance));
    /// })?;
    /// let posterior = model.evidence()?.method(Nested::default()).run(Seed::new(1))?;
    /// assert!(posterior.ln_evidence().interval(0.999).contains(&-101_f64.ln()));
    /// # Ok::<(), mc_model::Error>(())
    /// ```
    ///
    /// Terms of `add_ln_density` count as likelihood. Where the log likelihood is NaN, because an
    /// argument is out of its range, the likelihood is 0, as it is for a sampler.
    ///
    /// # Errors
    ///
    /// If a prior is not normalised.
    #[doc(alias("marginal_likelihood", "sample_smc", "bayes_factor"))]
    pub fn evidence(&self) -> Result<Evidence<'static>, Error> {
        self.check_priors_are_normalised()?;
        let (graph, statement) = (self.graph(), self.statement());
        let ln_priors = statement.parameters.iter().map(|parameter| parameter.ln_prior);
        Ok(Evidence::new(Parts {
            model: self.clone(),
            prior: compile_sum(graph.clone(), ln_priors.chain(statement.jacobians())),
            likelihood: compile_sum(graph.clone(), statement.likelihood_terms()),
        }))
    }

    fn check_priors_are_normalised(&self) -> Result<(), Error> {
        for parameter in &self.statement().parameters {
            let is_ordered = parameter.prior.arrangement == Arrangement::Increasing;
            let reason = if !parameter.prior.has_family() {
                "it is flat; give it a proper prior, such as `uniform` or `dirichlet`"
            } else if is_ordered && !parameter.is_exchangeable {
                "it is ordered, and its elements have different priors"
            } else {
                continue;
            };
            return Err(Error::UnnormalisedPrior { name: parameter.name.clone(), reason });
        }
        Ok(())
    }
}

impl Fit {
    /// The logarithm of the model's evidence, from these draws by
    /// [bridge sampling](mc_mcmc::Draws::ln_evidence).
    ///
    /// # Errors
    ///
    /// If a prior is not normalised, or the chains are too short.
    #[doc(alias("bridge_sampler", "marginal_likelihood"))]
    pub fn ln_evidence(&self, seed: Seed) -> Result<Estimate, Error> {
        self.model.check_priors_are_normalised()?;
        let target = |position: &[f64]| zero_if_undefined(self.model.density().value(position));
        // The chains, their starts and the predictive draws have used other children of the seed.
        Ok(self.positions.ln_evidence(&target, seed.child(u64::MAX - 2))?)
    }
}

fn zero_if_undefined(ln_density: f64) -> f64 {
    if ln_density.is_nan() { f64::NEG_INFINITY } else { ln_density }
}

impl PriorAndLikelihood for Parts {
    fn dimension(&self) -> usize {
        self.model.dimension()
    }

    fn draw_prior(&self, rng: &mut Stream, positions: &mut [f64]) -> Result<(), UserError> {
        let (model, mut evaluation) = (&self.model, Evaluation::new(self.model.graph()));
        for position in positions.chunks_exact_mut(self.dimension()) {
            evaluation.restart();
            for parameter in &model.statement().parameters {
                evaluation.run_until(parameter.values.index(), position);
                let draw = model.draw_parameter(parameter, &evaluation, rng)?;
                let bounds = Values { evaluation: &evaluation, model: model.number(), index: 0 };
                let free = parameter.constraint.invert(&draw, &bounds).map_err(|error| {
                    let name = &parameter.name;
                    format!("a draw of `{name}` rounds onto the edge of its range ({error}); use a less extreme prior")
                })?;
                position[parameter.coordinates.clone()].copy_from_slice(&free);
                evaluation.set(parameter.values, &draw);
            }
        }
        Ok(())
    }

    fn ln_priors(&self, positions: &[f64], values: &mut [f64]) {
        for (position, value) in positions.chunks_exact(self.dimension()).zip(values) {
            *value = zero_if_undefined(self.prior.value(position));
        }
    }

    fn ln_likelihoods(&self, positions: &[f64], values: &mut [f64]) -> Result<(), UserError> {
        for (position, value) in positions.chunks_exact(self.dimension()).zip(values) {
            *value = zero_if_undefined(self.likelihood.value(position));
        }
        Ok(())
    }

    fn has_gradients(&self) -> bool {
        true
    }

    fn gradients(&self, position: &[f64], prior: &mut [f64], likelihood: &mut [f64]) -> [f64; 2] {
        [
            self.prior.value_and_gradient(position, prior),
            self.likelihood.value_and_gradient(position, likelihood),
        ]
    }

    fn names(&self) -> Vec<String> {
        self.model.names()
    }

    fn parameters(&self, positions: &[f64]) -> Result<Vec<f64>, UserError> {
        let each =
            positions.chunks_exact(self.dimension()).map(|position| self.model.values_at(position));
        Ok(each.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
