//! What is known of a node's values before any is computed. It saves checks in each gradient.

use super::{Binary, Graph, Node, Reduction, Unary};

/// The ranges are ordered from the widest to the narrowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Range {
    Any,
    NonNegative,
    /// From 0 to 1.
    Probability,
}

impl Range {
    pub fn of_number(x: f64) -> Self {
        match x {
            0.0..=1.0 => Self::Probability,
            1.0.. => Self::NonNegative,
            _ => Self::Any,
        }
    }

    pub(super) fn of(graph: &Graph, node: &Node) -> Self {
        use {Binary as B, Unary as U};
        let least = |a, b| graph.range(a).min(graph.range(b));
        match *node {
            Node::Number(ref x) => Self::of_number(x.0[0]),
            Node::Data(ref values) => {
                values.0.iter().map(|&x| Self::of_number(x)).min().unwrap_or(Self::Any)
            }
            Node::Unary(U::Logistic | U::NormalCdf | U::CheckProbability, _) => Self::Probability,
            Node::Unary(U::Exp | U::Abs | U::Softplus | U::CheckNonNegative, _) => {
                Self::NonNegative
            }
            Node::Unary(U::Square | U::Sqrt, a) => graph.range(a).max(Self::NonNegative),
            Node::Unary(U::Recip, a) | Node::Reduce(Reduction::Sum, a) => {
                graph.range(a).min(Self::NonNegative)
            }
            Node::Binary(B::Multiply | B::Min | B::Max, a, b) => least(a, b),
            Node::Binary(B::Add | B::Divide, a, b) => least(a, b).min(Self::NonNegative),
            Node::Binary(B::Subtract, a, b)
                if graph.as_number(a) == Some(1.0) && graph.range(b) == Self::Probability =>
            {
                Self::Probability
            }
            Node::Element(a, _) | Node::Gather(a, _) => graph.range(a),
            Node::Stack(ref parts) => {
                parts.iter().map(|&part| graph.range(part)).min().unwrap_or(Self::Any)
            }
            _ => Self::Any,
        }
    }
}
