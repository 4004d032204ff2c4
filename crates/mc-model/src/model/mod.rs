//! A compiled model.

mod builder;
mod simulation;
mod start;
pub(crate) mod statement;
mod transform;

use std::sync::{Arc, OnceLock};

use mc_mcmc::{Differentiable, Target, UserError};

use crate::Error;
use crate::compile::{compile, compile_sum};
use crate::error::same_size;
use crate::expression::recorder;
use crate::graph::Graph;
use crate::program::Program;
pub use builder::Builder;
pub(crate) use start::GivenStarts;
use statement::Statement;

/// A Bayesian model: named parameters with their priors, and observations.
///
/// ```
/// use mc_model::prelude::*;
///
/// let model = Model::new(|m| {
///     let chance = m.parameter("chance", beta(1.0, 1.0));
///     m.observe("heads", &[45.0], binomial(100.0, chance));
/// })?;
/// let fit = model.sample().run(Seed::new(1))?;
/// assert!(fit.mean("chance")?.interval(0.999).contains(&(46.0 / 102.0)));
/// # Ok::<(), mc_model::Error>(())
/// ```
///
/// A model is also a [`Target`] with a gradient, for any kernel of `mc-mcmc`. Its positions are
/// **unconstrained** coordinates, in the order of the parameters, and its density includes the
/// Jacobian and all constants. [`values_at`](Self::values_at) gives the parameters at a position.
///
/// Cloning is cheap.
#[derive(Clone)]
pub struct Model(Arc<Compiled>);

struct Compiled {
    graph: Graph,
    /// The number by which its expressions are known.
    number: u32,
    statement: Statement,
    density: Program,
    reported: OnceLock<Program>,
}

impl Model {
    /// Runs the closure once, records what it does, and compiles that.
    ///
    /// # Errors
    ///
    /// If the statement has a [`Mistake`](crate::Mistake). The error names the variable and the
    /// index.
    pub fn new(state: impl FnOnce(&Builder)) -> Result<Self, Error> {
        let builder = Builder::new();
        let recorder = recorder::run(|| state(&builder))?;
        let (graph, statement) = (recorder.graph, builder.into_statement());
        statement.check_uses(&graph)?;
        let density = compile_sum(graph.clone(), statement.terms().chain(statement.jacobians()));
        Ok(Self(Arc::new(Compiled {
            graph,
            number: recorder.model,
            statement,
            density,
            reported: OnceLock::new(),
        })))
    }

    /// The number of unconstrained coordinates.
    pub fn dimension(&self) -> usize {
        self.statement().dimension()
    }

    /// The names of the parameters and the kept values, element by element, in the order of their
    /// declaration.
    pub fn names(&self) -> Vec<String> {
        let variables = self.statement().reported.iter();
        variables
            .flat_map(|variable| {
                variable.labels.names(&variable.name, self.graph().len(variable.values))
            })
            .collect()
    }

    /// The values that go with those [names](Self::names), at an unconstrained position.
    ///
    /// # Errors
    ///
    /// If the position has the wrong dimension.
    #[doc(alias("constrain", "param_constrain"))]
    pub fn values_at(&self, position: &[f64]) -> Result<Vec<f64>, Error> {
        self.check_dimension(position)?;
        let roots = || self.statement().reported.iter().map(|variable| variable.values).collect();
        let mut values = Vec::new();
        self.0
            .reported
            .get_or_init(|| compile(self.graph().clone(), roots()))
            .append_outputs(position, &mut values);
        Ok(values)
    }

    pub(crate) fn check_dimension(&self, position: &[f64]) -> Result<(), Error> {
        same_size("the number of unconstrained coordinates", self.dimension(), position.len())
    }

    pub(crate) fn number(&self) -> u32 {
        self.0.number
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.0.graph
    }

    pub(crate) fn statement(&self) -> &Statement {
        &self.0.statement
    }

    pub(crate) fn density(&self) -> &Program {
        &self.0.density
    }
}

macro_rules! target {
    ($($model:ty),*) => {$(
        impl Target for $model {
            fn ln_density(&self, position: &[f64]) -> Result<f64, UserError> {
                self.check_dimension(position)?;
                Ok(self.density().value(position))
            }
        }

        impl Differentiable for $model {
            fn ln_density_and_gradient(&self, position: &[f64], gradient: &mut [f64]) -> Result<f64, UserError> {
                self.check_dimension(position)?;
                same_size("the length of the gradient", position.len(), gradient.len())?;
                Ok(self.density().value_and_gradient(position, gradient))
            }
        }
    )*};
}

target!(Model, &Model);

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parameters: Vec<_> =
            self.statement().parameters.iter().map(|parameter| &parameter.name).collect();
        f.debug_struct("Model").field("parameters", &parameters).finish_non_exhaustive()
    }
}
