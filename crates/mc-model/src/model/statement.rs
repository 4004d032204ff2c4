//! What a model's closure has declared.

use crate::distribution::Distribution;
use crate::graph::{Graph, Id};
use crate::model::transform::Constraint;
use crate::{Error, Mistake};

/// The names and the nodes of a model, in the order of their declaration.
#[derive(Default)]
pub(crate) struct Statement {
    pub parameters: Vec<Parameter>,
    /// The parameters and the kept values, as a fit reports them.
    pub reported: Vec<Variable>,
    pub observations: Vec<Observation>,
    /// The terms of `add_ln_density`.
    pub extra_terms: Vec<Id>,
}

pub(crate) struct Parameter {
    pub name: String,
    /// The node of its values.
    pub values: Id,
    pub prior: Distribution,
    /// The number of values in one point of the prior.
    pub width: usize,
    /// Whether all elements have the same prior, as far as an ordered vector needs to know.
    pub is_exchangeable: bool,
    pub constraint: Constraint,
    /// The indices of its unconstrained coordinates.
    pub coordinates: std::ops::Range<usize>,
    pub ln_prior: Id,
    pub ln_jacobian: Id,
}

pub(crate) struct Variable {
    pub name: String,
    pub values: Id,
    pub labels: Labels,
}

pub(crate) struct Observation {
    pub name: String,
    pub distribution: Distribution,
    pub data: Id,
    /// The number of values, and of those in one point of the distribution.
    pub length: usize,
    pub width: usize,
    /// The log likelihood of each point.
    pub ln_likelihood: Id,
}

/// How the elements of a variable are named.
#[derive(Clone, Copy)]
pub(crate) enum Labels {
    Scalar,
    Vector,
    Matrix {
        columns: usize,
    },
    /// The Cholesky factor of a correlation matrix.
    Factor {
        columns: usize,
    },
}

impl Labels {
    pub fn of_length(length: usize) -> Self {
        if length == 1 { Self::Scalar } else { Self::Vector }
    }

    pub fn name(self, name: &str, index: usize) -> String {
        match self {
            Self::Scalar => name.to_owned(),
            Self::Vector => format!("{name}[{index}]"),
            Self::Matrix { columns } | Self::Factor { columns } => {
                format!("{name}[{},{}]", index / columns, index % columns)
            }
        }
    }

    pub fn names(self, name: &str, count: usize) -> impl Iterator<Item = String> {
        (0..count).map(move |index| self.name(name, index))
    }
}

impl Observation {
    pub fn points(&self) -> usize {
        self.length / self.width
    }
}

impl Statement {
    pub fn dimension(&self) -> usize {
        self.parameters.last().map_or(0, |last| last.coordinates.end)
    }

    /// The terms of the log posterior density of the parameters themselves.
    pub fn terms(&self) -> impl Iterator<Item = Id> {
        self.parameters.iter().map(|parameter| parameter.ln_prior).chain(self.likelihood_terms())
    }

    pub fn likelihood_terms(&self) -> impl Iterator<Item = Id> {
        self.observations
            .iter()
            .map(|observation| observation.ln_likelihood)
            .chain(self.extra_terms.iter().copied())
    }

    pub fn jacobians(&self) -> impl Iterator<Item = Id> {
        self.parameters.iter().map(|parameter| parameter.ln_jacobian)
    }

    /// Names a coordinate by its parameter.
    pub fn coordinate_name(&self, index: usize) -> String {
        let parameter =
            self.parameters.iter().find(|parameter| parameter.coordinates.contains(&index));
        parameter.map_or(String::new(), |Parameter { name, coordinates, constraint, .. }| {
            match constraint {
                Constraint::Interval { .. } => {
                    Labels::of_length(coordinates.len()).name(name, index - coordinates.start)
                }
                _ => name.clone(),
            }
        })
    }

    /// Checks that there are parameters, and that each is used. A model that has nothing but proper
    /// priors is a way to sample those, so its parameters need no use.
    pub fn check_uses(&self, graph: &Graph) -> Result<(), Error> {
        if self.dimension() == 0 {
            return Err(Error::Statement { variable: None, mistake: Mistake::NoParameters });
        }
        let mut is_needed = vec![false; graph.size()];
        mark(graph, self.likelihood_terms().collect(), &mut is_needed);
        let (mut is_shown, has_likelihood) =
            (vec![false; graph.size()], self.likelihood_terms().next().is_some());
        let names: std::collections::HashSet<&str> =
            self.parameters.iter().map(|parameter| &*parameter.name).collect();
        let kept = self.reported.iter().filter(|variable| !names.contains(&*variable.name));
        mark(graph, kept.map(|variable| variable.values).collect(), &mut is_shown);
        // A prior can depend only on earlier parameters.
        for Parameter { name, values, prior, ln_prior, ln_jacobian, coordinates, .. } in
            self.parameters.iter().rev()
        {
            let is_harmless = prior.is_proper() && (is_shown[values.index()] || !has_likelihood)
                || coordinates.is_empty();
            if !is_needed[values.index()] && !is_harmless {
                return Err(Error::Statement {
                    variable: Some(name.clone()),
                    mistake: Mistake::UnusedParameter,
                });
            }
            mark(graph, vec![*values, *ln_prior, *ln_jacobian], &mut is_needed);
        }
        Ok(())
    }
}

/// Marks these nodes, and all that they depend on.
fn mark(graph: &Graph, mut pending: Vec<Id>, is_marked: &mut [bool]) {
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_marked[id.index()], true) {
            graph.node(id).for_each_operand(|operand| pending.push(operand));
        }
    }
}
