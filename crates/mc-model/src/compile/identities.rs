//! Algebraic identities that save a step, or keep digits.

use super::rewrite;
use crate::graph::Binary::{Add, Divide, Multiply, Subtract};
use crate::graph::Unary::{Exp, Ln, Ln1p, Logistic, Negate, Recip, Softplus};
use crate::graph::{Binary, Graph, Id, Node, Unary};

pub(super) fn simplify(graph: &mut Graph, roots: &mut [Id]) {
    let uses = graph.uses(roots);
    rewrite(graph, roots, &uses, |graph, new, id| {
        let id = new.rebuild(graph, id);
        let simpler = match *graph.node(id) {
            Node::Unary(operator, a) => unary(graph, operator, a),
            Node::Binary(operator, a, b) => binary(graph, operator, a, b),
            _ => None,
        };
        simpler.unwrap_or(id)
    });
}

fn unary(graph: &mut Graph, operator: Unary, a: Id) -> Option<Id> {
    Some(match (operator, graph.node(a).clone()) {
        (Negate, Node::Unary(Negate, x)) | (Ln, Node::Unary(Exp, x)) => x,
        // These keep a probability that has rounded to 0 or 1 from making the density -inf.
        (Ln, Node::Unary(Logistic, x)) => {
            let opposite = negated(graph, x);
            negated_softplus(graph, opposite)
        }
        (Ln, Node::Unary(Unary::NormalCdf, x)) => graph.unary(Unary::LnNormalCdf, x),
        (Ln1p, Node::Unary(Negate, p)) => {
            let Node::Unary(Logistic, x) = *graph.node(p) else { return None };
            negated_softplus(graph, x)
        }
        // Apply the function before the values are repeated.
        (_, Node::Gather(source, indices)) if graph.len(source) < indices.len() => {
            let few =
                unary(graph, operator, source).unwrap_or_else(|| graph.unary(operator, source));
            graph.add(Node::Gather(few, indices))
        }
        _ => return None,
    })
}

fn binary(graph: &mut Graph, operator: Binary, a: Id, b: Id) -> Option<Id> {
    Some(match (operator, graph.as_number(a), graph.as_number(b)) {
        (Add | Subtract, _, Some(0.0)) | (Multiply | Divide, _, Some(1.0)) => a,
        (Add, Some(0.0), _) | (Multiply, Some(1.0), _) => b,
        (Subtract, Some(0.0), _) => negated(graph, b),
        (Subtract, Some(1.0), _) => {
            let Node::Unary(Logistic, x) = *graph.node(b) else { return None };
            let opposite = negated(graph, x);
            graph.unary(Logistic, opposite)
        }
        (Divide, ..) if graph.len(b) < graph.len(a) || graph.constant(b).is_some() => {
            let reciprocal = graph.unary(Recip, b);
            graph.binary(Multiply, a, reciprocal)
        }
        _ => return None,
    })
}

fn negated(graph: &mut Graph, a: Id) -> Id {
    if let Node::Unary(Negate, x) = *graph.node(a) { x } else { graph.unary(Negate, a) }
}

fn negated_softplus(graph: &mut Graph, a: Id) -> Id {
    let softplus = graph.unary(Softplus, a);
    graph.unary(Negate, softplus)
}
