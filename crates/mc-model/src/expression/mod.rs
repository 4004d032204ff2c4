//! Expressions, which record a graph as they are combined.

mod arithmetic;
mod functions;
mod matrix;
pub(crate) mod recorder;
mod vectors;

use std::fmt;

use crate::Mistake;
use crate::graph::{Binary, Id, Node, Range, Unary};
pub use matrix::Matrix;
pub(crate) use matrix::wrong_size;
use recorder::record;

/// A scalar or a vector that may depend on a model's parameters.
///
/// Operations work on each element, and a scalar, or a vector of one element, goes with a vector of
/// any length. An `f64` converts to an expression, and scalars can be collected into a vector.
///
/// An expression has no value while the model is stated, so it cannot be compared or converted to a
/// number. In place of a branch, use [`select`](Self::select), [`min`](Self::min),
/// [`max`](Self::max) or [`abs`](Self::abs).
///
/// ```compile_fail
/// # use mc_model::prelude::*;
/// Model::new(|m| {
///     let x = m.parameter("x", normal(0.0, 1.0));
///     let size = if x < 0.0 { -x } else { x };
/// });
/// ```
///
/// No operation panics. The first mistake is kept, and [`Model::new`](crate::Model::new) returns
/// it.
#[derive(Clone, Copy)]
pub struct Expr(Content);

#[derive(Clone, Copy)]
enum Content {
    Number(f64),
    Node {
        model: u32,
        id: Id,
        length: u32,
    },
    /// The result of a mistake, or of an operation where no model is being stated.
    Invalid,
}

impl From<f64> for Expr {
    fn from(number: f64) -> Self {
        Self(Content::Number(number))
    }
}

impl From<&f64> for Expr {
    fn from(number: &f64) -> Self {
        Self(Content::Number(*number))
    }
}

impl From<&Self> for Expr {
    fn from(expression: &Self) -> Self {
        *expression
    }
}

impl Expr {
    pub(crate) const INVALID: Self = Self(Content::Invalid);

    /// The number of elements, which is 1 for a scalar.
    #[allow(clippy::len_without_is_empty, reason = "no expression is empty")]
    pub fn len(self) -> usize {
        if let Content::Node { length, .. } = self.0 { length as usize } else { 1 }
    }

    pub(crate) fn is_invalid(self) -> bool {
        matches!(self.0, Content::Invalid)
    }

    pub(crate) fn valid(self) -> Option<Self> {
        (!self.is_invalid()).then_some(self)
    }

    pub(crate) fn as_number(self) -> Option<f64> {
        if let Content::Number(number) = self.0 { Some(number) } else { None }
    }

    /// The node, if the expression has one in this model.
    pub(crate) fn node_in(self, own: u32) -> Option<Id> {
        if let Content::Node { model, id, .. } = self.0 {
            (model == own).then_some(id)
        } else {
            None
        }
    }

    /// Records a mistake.
    pub(crate) fn mistaken(mistake: Mistake) -> Self {
        record(|recorder| recorder.fail(mistake))
    }

    /// A vector of constants.
    pub(crate) fn of_values(values: impl IntoIterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.into_iter().collect();
        record(|recorder| {
            recorder.check_length(values.len())?;
            Some(recorder.graph.data(values))
        })
    }

    /// Its values, if they depend on no parameter.
    pub(crate) fn constants(self) -> Option<Vec<f64>> {
        match self.0 {
            Content::Number(number) => Some(vec![number]),
            _ => recorder::with(|recorder| {
                let id = recorder.id(self)?;
                recorder.graph.constant(id).map(<[f64]>::to_vec)
            }),
        }
    }

    /// The argument, if the expression is this function of one. A parameter is not looked into,
    /// since a draw from its prior replaces its value and not its coordinates.
    pub(crate) fn argument_of(self, function: Unary) -> Option<Self> {
        let argument =
            record(|recorder| match *recorder.graph.node(self.node_in(recorder.model)?) {
                Node::Unary(operator, argument) if operator == function => Some(argument),
                _ => None,
            });
        argument.valid().filter(|_| !self.is_parameter())
    }

    fn is_parameter(self) -> bool {
        recorder::with(|recorder| {
            Some(recorder.parameters.contains(&self.node_in(recorder.model)?))
        }) == Some(true)
    }

    /// Whether data may make it infinite, as the logarithm of an exposure of 0 does.
    pub(crate) fn may_be_infinite(self) -> bool {
        self.len() > 1
            && recorder::with(|recorder| Some(recorder.graph.has_infinite_data())) == Some(true)
    }

    pub(crate) fn range(self) -> Range {
        let of_node =
            || recorder::with(|recorder| recorder.id(self).map(|id| recorder.graph.range(id)));
        self.as_number().map(Range::of_number).or_else(of_node).unwrap_or(Range::Any)
    }

    pub(crate) fn unary(self, operator: Unary) -> Self {
        match self.0 {
            Content::Number(x) => operator.apply(x).0.into(),
            _ => record(|recorder| recorder.id(self).map(|a| recorder.graph.unary(operator, a))),
        }
    }

    pub(crate) fn binary(self, operator: Binary, other: impl Into<Self>) -> Self {
        let other = other.into();
        if let (Content::Number(a), Content::Number(b)) = (self.0, other.0) {
            // A NaN that the operator passes over is still a mistake.
            return if a.is_nan() || b.is_nan() { f64::NAN } else { operator.apply(a, b).0 }.into();
        }
        record(|recorder| {
            let (a, b) = (recorder.id(self)?, recorder.id(other)?);
            if self.len() != other.len() && self.len().min(other.len()) > 1 {
                return recorder.lengths_differ([a, b]);
            }
            Some(recorder.graph.binary(operator, a, b))
        })
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Content::Number(number) => f.debug_tuple("Expr").field(&number).finish(),
            Content::Node { length, .. } => {
                f.debug_struct("Expr").field("len", &length).finish_non_exhaustive()
            }
            Content::Invalid => f.write_str("Expr(invalid)"),
        }
    }
}
