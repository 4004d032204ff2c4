//! Declaring a model's variables.

use std::cell::RefCell;
use std::collections::HashSet;
use std::f64::consts::LN_2;

use ndarray::ArrayRef2;

use super::statement::{Labels, Observation, Parameter, Statement, Variable};
use super::transform::{Constraint, Transformed, correlation_factor};
use crate::distribution::{Arrangement, Distribution, Lkj, beta, require};
use crate::expression::recorder::{self, record};
use crate::expression::wrong_size;
use crate::graph::{Binary, Id, Node};
use crate::{Expr, Matrix, Mistake};

/// The largest correlation matrix. Its factor takes a scalar step for each entry.
const MAX_CORRELATIONS: usize = 1_000;

/// What the closure of [`Model::new`](crate::Model::new) declares its variables with.
///
/// No method fails or panics. The first mistake is kept, and `Model::new` returns it.
pub struct Builder {
    statement: RefCell<Statement>,
    names: RefCell<HashSet<String>>,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { statement: RefCell::default(), names: RefCell::default() }
    }

    pub(super) fn into_statement(self) -> Statement {
        self.statement.into_inner()
    }

    /// Declares a parameter with its prior. It is confined to the prior's support.
    pub fn parameter(&self, name: &str, prior: impl Into<Distribution>) -> Expr {
        self.declare(name, || {
            self.report(name, self.add_parameter(name, 1, prior.into())?, Labels::Scalar)
        })
    }

    /// Declares a vector of parameters, named `name[0]`, `name[1]` and so on. Under a univariate
    /// prior they are independent. Under a multivariate one they are one point, or several one
    /// after another.
    pub fn parameters(&self, name: &str, count: usize, prior: impl Into<Distribution>) -> Expr {
        self.declare(name, || {
            self.report(name, self.add_parameter(name, count, prior.into())?, Labels::Vector)
        })
    }

    /// Declares the lower triangular Cholesky factor `L` of a correlation matrix `L Lᵀ` with this
    /// many rows. A fit reports its entries as `name[0,0]`, `name[0,1]` and so on. Its
    /// [mode](crate::Model::mode) is that of the correlations.
    #[doc(alias("cholesky_factor_corr", "LKJCholeskyCov"))]
    pub fn correlation_factor(&self, name: &str, size: usize, prior: Lkj) -> Matrix {
        let entries = self.declare(name, || {
            if !(2..=MAX_CORRELATIONS).contains(&size) {
                return Some(wrong_size(
                    "the size",
                    format_args!("from 2 to {MAX_CORRELATIONS}"),
                    size,
                ));
            }
            // Under this prior the partial correlations are independent. On (-1, 1), those of
            // column j are beta distributed, with both shapes equal to the prior's plus (size - 2 -
            // j) / 2.
            let columns = (1..size).flat_map(|row| 0..row);
            let excess = Expr::of_values(columns.map(|column| 0.5 * (size - 2 - column) as f64));
            let shapes = prior.shape + excess;
            let shares = self.add_parameter(name, size * (size - 1) / 2, beta(shapes, shapes))?;
            // That excess is the Jacobian of the map to the correlations, so a mode leaves it out.
            let ln_jacobian = excess * (shares.ln() + (-shares).ln_1p() + 2.0 * LN_2) + LN_2;
            self.count_as_jacobian(node(ln_jacobian)?)?;
            self.report(
                name,
                correlation_factor(shares, size).entries(),
                Labels::Factor { columns: size },
            )
        });
        Matrix::new(entries, size, size)
    }

    /// A vector of data, such as a predictor.
    pub fn data(&self, values: &[f64]) -> Expr {
        values.into()
    }

    /// A number as an expression. It starts a variable that a loop goes on to change.
    pub fn constant(&self, value: f64) -> Expr {
        self.data(&[value])
    }

    /// A matrix of data, such as one with a row of predictors for each observation.
    pub fn matrix(&self, values: &ArrayRef2<f64>) -> Matrix {
        if let Some(((row, column), &value)) = values.indexed_iter().find(|(_, x)| !x.is_finite()) {
            let what = format!("the matrix at row {row}, column {column}");
            return Expr::mistaken(Mistake::Value {
                what,
                index: None,
                rule: "finite".into(),
                value,
            })
            .into();
        }
        Matrix::new(Expr::of_values(values.iter().copied()), values.nrows(), values.ncols())
    }

    /// States that these data follow a distribution. The observations of a discrete one are whole
    /// numbers, and those of a multivariate one are points, one after another.
    #[doc(alias("likelihood", "observed"))]
    pub fn observe(&self, name: &str, observations: &[f64], distribution: impl Into<Distribution>) {
        let distribution = distribution.into();
        self.declare(name, || {
            if distribution.arrangement != Arrangement::Independent {
                return Some(Expr::mistaken(Mistake::Unsupported(
                    "only parameters can be ordered or made a simplex",
                )));
            }
            let (x, width) =
                (Expr::of_values(observations.iter().copied()), distribution.support().width());
            let terms = distribution.ln_likelihood(observations, x);
            if terms.valid()?.len() * width != x.len() {
                return Some(wrong_size(
                    "the number of observations",
                    terms.len() * width,
                    x.len(),
                ));
            }
            let ln_likelihood = possible("the log likelihood", terms)?;
            let observation = Observation {
                name: name.into(),
                data: node(x)?,
                distribution,
                length: x.len(),
                width,
                ln_likelihood,
            };
            self.statement.borrow_mut().observations.push(observation);
            Some(terms)
        });
    }

    /// Adds a term, or all elements of a vector, to the log density. Such a term counts as a part
    /// of the likelihood, but is no observation: leave-one-out and predictive draws do not see it.
    #[doc(alias("target", "Potential", "factor"))]
    pub fn add_ln_density(&self, term: impl Into<Expr>) {
        match possible("the log density", term.into()) {
            Some(id) => self.statement.borrow_mut().extra_terms.push(id),
            None => blame(&format!(
                "add_ln_density, call {}",
                self.statement.borrow().extra_terms.len() + 1
            )),
        }
    }

    /// Has a fit report an expression beside the parameters, and returns it.
    #[doc(alias("Deterministic", "transformed_parameters", "generated_quantities"))]
    pub fn keep(&self, name: &str, value: impl Into<Expr>) -> Expr {
        let value = value.into();
        self.declare(name, || self.report(name, value, Labels::of_length(value.len())))
    }

    /// Has a fit report a matrix, as `name[0,0]`, `name[0,1]` and so on, and returns it.
    pub fn keep_matrix(&self, name: &str, matrix: Matrix) -> Matrix {
        let labels = Labels::Matrix { columns: matrix.ncols() };
        matrix.map(|entries| self.declare(name, || self.report(name, entries, labels)))
    }

    /// Takes a name, makes its variable, and names it in any mistake that it suffers from.
    fn declare(&self, name: &str, make: impl FnOnce() -> Option<Expr>) -> Expr {
        let result = if name.is_empty() || name.contains(['[', ']']) {
            Some(Expr::mistaken(Mistake::Unsupported(
                "a name must have a character, and no square brackets",
            )))
        } else if self.names.borrow_mut().insert(name.to_owned()) {
            make()
        } else {
            Some(Expr::mistaken(Mistake::NameUsedTwice))
        };
        result.and_then(Expr::valid).unwrap_or_else(|| {
            blame(name);
            Expr::INVALID
        })
    }

    fn report(&self, name: &str, values: Expr, labels: Labels) -> Option<Expr> {
        let id =
            recorder::with(|recorder| recorder.id(values).inspect(|&id| recorder.name(id, name)))?;
        self.statement.borrow_mut().reported.push(Variable {
            name: name.into(),
            values: id,
            labels,
        });
        Some(values)
    }

    /// Moves some terms from the last parameter's log prior to its log Jacobian.
    fn count_as_jacobian(&self, terms: Id) -> Option<()> {
        let mut statement = self.statement.borrow_mut();
        let last = statement.parameters.last_mut()?;
        recorder::with(|recorder| {
            last.ln_prior = recorder.graph.binary(Binary::Subtract, last.ln_prior, terms);
            last.ln_jacobian = recorder.graph.binary(Binary::Add, last.ln_jacobian, terms);
            Some(())
        })
    }

    fn add_parameter(&self, name: &str, count: usize, prior: Distribution) -> Option<Expr> {
        recorder::with(|recorder| recorder.check_length(count))?;
        let constraint = Constraint::of(&prior, count)?;
        let (first, dimension) = (self.statement.borrow().dimension(), constraint.dimension(count));
        if dimension == 0 {
            return wrong_size("the size of a simplex", "at least 2", count).valid();
        }
        let coordinates = record(|recorder| {
            let id = recorder
                .graph
                .add(Node::Coordinates { first: first as u32, count: dimension as u32 });
            recorder.name(id, name);
            Some(id)
        });
        let Transformed { values, ln_jacobian } = constraint.apply(coordinates);
        let mut ln_prior = prior.ln_density_within(values);
        if values.len() != count || ln_prior.len() * prior.support().width() != count {
            let got = values.len().max(ln_prior.len());
            ln_prior.valid()?;
            return wrong_size("the length of the prior's arguments and bounds", count, got)
                .valid();
        }
        if prior.arrangement == Arrangement::Increasing && prior.has_family() {
            ln_prior += libm::lgamma(count as f64 + 1.0) / count as f64;
        }
        let parameter = Parameter {
            name: name.into(),
            width: prior.support().width(),
            // The density of one value is a vector only if an argument is.
            is_exchangeable: prior.arrangement == Arrangement::Increasing
                && prior.ln_density_within(values.at(0)).len() == 1,
            values: node(values)?,
            ln_prior: possible("the log prior", ln_prior)?,
            ln_jacobian: node(ln_jacobian)?,
            prior,
            constraint,
            coordinates: first..first + dimension,
        };
        recorder::with(|recorder| Some(recorder.parameters.insert(parameter.values)));
        self.statement.borrow_mut().parameters.push(parameter);
        Some(values)
    }
}

fn node(expression: Expr) -> Option<Id> {
    recorder::with(|recorder| recorder.id(expression))
}

/// Returns the node of some terms of the log density, unless one is known not to be finite.
fn possible(what: &str, terms: Expr) -> Option<Id> {
    let constants = terms.constants().unwrap_or_default();
    node(
        require(what, "finite, which means that its value is possible", &constants, |_, x| {
            x.is_finite()
        })
        .unwrap_or(terms),
    )
}

fn blame(name: &str) {
    recorder::with(|recorder| {
        recorder.blame(name);
        Some(())
    });
}

debug_by_name!(Builder);
