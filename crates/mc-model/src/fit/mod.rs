//! Fitting a model, and what follows from a fit.

mod evidence;
mod leave_one_out;
mod mode;
mod optimiser;
mod sampling;

use mc_mcmc::{Draws, Estimate, Seed, Summary};

use crate::compile::compile;
use crate::error::check_memory;
use crate::graph::Evaluation;
use crate::model::statement::Labels;
use crate::{Error, Model};
pub use leave_one_out::LeaveOneOut;
pub use mode::{LaplaceApproximation, Mode};
pub use sampling::Sampling;

/// Draws from a model's posterior distribution.
#[derive(Clone, Debug)]
#[doc(alias("posterior", "trace", "InferenceData"))]
pub struct Fit {
    model: Model,
    positions: Draws,
    draws: Draws,
}

impl Model {
    /// Makes a fit of draws of the unconstrained coordinates, from a [`Sampler`](mc_mcmc::Sampler)
    /// of your own that has this model as its target.
    ///
    /// # Errors
    ///
    /// If they have the wrong dimension, or the kept values do not fit in memory.
    pub fn fit_of(&self, positions: Draws) -> Result<Fit, Error> {
        let draws =
            map(&positions, self.names(), "the draws", |_, position| self.values_at(position))?;
        Ok(Fit { model: self.clone(), positions, draws })
    }
}

/// Applies a function to each draw and its number, and names the results.
fn map(
    positions: &Draws,
    names: Vec<String>,
    what: &str,
    mut function: impl FnMut(u64, &[f64]) -> Result<Vec<f64>, Error>,
) -> Result<Draws, Error> {
    if names.is_empty() {
        return Err(Error::NoObservations);
    }
    check_memory(positions.rows().len() as f64 * names.len() as f64, what)?;
    let (mut failure, mut numbers) = (None, 0..);
    let draws = positions.map(|position| {
        let number = numbers.next().filter(|_| failure.is_none());
        number
            .and_then(|number| {
                function(number, position).map_err(|error| failure = Some(error)).ok()
            })
            .unwrap_or_default()
    });
    failure.map_or_else(|| Ok(draws?.with_names(names)?), Err)
}

impl Fit {
    /// The draws of the parameters and the kept values, by name. They have the sampler's
    /// statistics, and can be [written](Draws::write_csv) as CmdStan's CSV.
    pub fn draws(&self) -> &Draws {
        &self.draws
    }

    /// The draws of the unconstrained coordinates. Save these to make the fit
    /// [again](Model::fit_of).
    pub fn positions(&self) -> &Draws {
        &self.positions
    }

    /// The table of the parameters and the kept values, with diagnostics and warnings. It leaves
    /// out the entries of a matrix that are always 0 or always 1.
    pub fn summary(&self) -> Summary {
        let names = self.draws.names();
        let is_fixed =
            |i: usize| [0.0, 1.0].iter().any(|&x| self.draws.rows().all(|row| row[i] == x));
        let is_entry =
            |name: &str| name.rsplit_once('[').is_some_and(|(_, indices)| indices.contains(','));
        let shown: Vec<usize> =
            (0..names.len()).filter(|&i| !(is_entry(&names[i]) && is_fixed(i))).collect();
        if shown.len() == names.len() {
            return self.draws.summary();
        }
        let columns = self.draws.map(|row| Vec::from_iter(shown.iter().map(|&i| row[i])));
        let named =
            columns.and_then(|columns| columns.with_names(shown.iter().map(|&i| &names[i])));
        named.as_ref().unwrap_or(&self.draws).summary()
    }

    /// The posterior mean of an element such as `"tau"` or `"theta[0]"`, with its Monte Carlo
    /// error.
    ///
    /// # Errors
    ///
    /// If there is no such name, or a draw of it is not finite.
    pub fn mean(&self, name: &str) -> Result<Estimate, Error> {
        let index = self.draws.index_of(name)?;
        Ok(self.draws.expectation(|values| values[index])?)
    }

    /// A posterior quantile of an element, with its Monte Carlo error.
    ///
    /// # Errors
    ///
    /// As for [`mean`](Self::mean), or if `p` is not strictly between 0 and 1.
    pub fn quantile(&self, name: &str, p: f64) -> Result<Estimate, Error> {
        Ok(self.draws.quantile(self.draws.index_of(name)?, p)?)
    }

    /// Draws new observations for each draw of the parameters, with the same predictors.
    ///
    /// # Errors
    ///
    /// If the model has no observations, one cannot be drawn, or the result does not fit in memory.
    #[doc(alias("sample_posterior_predictive", "y_rep"))]
    pub fn posterior_predictive(&self, seed: Seed) -> Result<Draws, Error> {
        let mut evaluation = Evaluation::new(self.model.graph());
        map(
            &self.positions,
            self.model.observation_names(),
            "the predictive draws",
            |number, position| {
                evaluation.run(position);
                // The chains and their starts have used the seed's first children, and its last.
                self.model.draw_observations(
                    &evaluation,
                    &mut seed.child(u64::MAX - 1).child(number).rng(),
                )
            },
        )
    }

    /// The log likelihood of each observation at each draw. A point of a multivariate distribution
    /// is one observation.
    ///
    /// # Errors
    ///
    /// If the model has no observations, or the result does not fit in memory.
    #[doc(alias("log_lik", "log_likelihood"))]
    pub fn pointwise_ln_likelihood(&self) -> Result<Draws, Error> {
        let observations = &self.model.statement().observations;
        let names = observations
            .iter()
            .flat_map(|own| Labels::of_length(own.points()).names(&own.name, own.points()));
        let program = compile(
            self.model.graph().clone(),
            observations.iter().map(|own| own.ln_likelihood).collect(),
        );
        map(&self.positions, names.collect(), "the pointwise log likelihood", |_, position| {
            let mut terms = Vec::new();
            program.append_outputs(position, &mut terms);
            Ok(terms)
        })
    }
}
