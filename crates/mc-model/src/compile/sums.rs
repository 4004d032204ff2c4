//! Moving sums inwards.
//!
//! A sum is linear, so a factor or a term that all its elements share comes out of it. What is left
//! is often a sum of data alone, which is a constant. So the usual sufficient statistics appear by
//! themselves, for a distribution of the user's own too.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{least_squares, linear, rewrite};
use crate::graph::Binary::{Add, Multiply, Subtract};
use crate::graph::{Graph, Id, Node, Reduction, Unary};

/// A sum is moved through at most this many steps, which bounds the recursion.
const MAX_STEPS: u32 = 40;
/// Up to this many terms are added one by one, and more as a vector.
const MAX_SCALAR_TERMS: usize = 24;

pub(super) fn move_inwards(graph: &mut Graph, roots: &mut [Id]) {
    let uses = graph.uses(roots);
    // A node that something else needs too is computed anyway, and is summed as it is.
    let mut is_shared = Vec::new();
    rewrite(graph, roots, &uses, |graph, new, old| {
        let mut id = new.rebuild(graph, old);
        if let Node::Reduce(Reduction::Sum, a) = *graph.node(id) {
            id = Sums { graph, is_shared: &is_shared }.sum(a, MAX_STEPS);
        }
        is_shared.resize(graph.size(), false);
        is_shared[id.index()] |= uses[old.index()] > 1;
        id
    });
}

/// Scalars, each with its coefficient.
type Combination = IndexMap<Id, f64, FxBuildHasher>;

struct Sums<'a> {
    graph: &'a mut Graph,
    is_shared: &'a [bool],
}

impl Sums<'_> {
    /// Returns the sum of the elements of a node.
    fn sum(&mut self, a: Id, steps: u32) -> Id {
        let mut terms = Combination::default();
        self.collect(a, 1.0, steps, &mut terms);
        let graph = &mut *self.graph;
        let constant: f64 =
            terms.iter().filter_map(|(&id, weight)| Some(weight * graph.as_number(id)?)).sum();
        terms.retain(|&id, _| graph.as_number(id).is_none());
        let constant = graph.number(constant);
        if terms.len() > MAX_SCALAR_TERMS {
            let weights = graph.data(Vec::from_iter(terms.values().copied()));
            let stack = graph.add(Node::Stack(terms.keys().copied().collect()));
            let dot = graph.add(Node::Dot(weights, stack));
            return graph.binary(Add, constant, dot);
        }
        terms.into_iter().fold(constant, |total, (id, weight)| {
            let size = graph.number(weight.abs());
            let term = graph.binary(Multiply, size, id);
            graph.binary(if weight < 0.0 { Subtract } else { Add }, total, term)
        })
    }

    /// Adds `weight` times the sum of a node's elements to the terms.
    fn collect(&mut self, id: Id, weight: f64, steps: u32, terms: &mut Combination) {
        let (length, is_shared) =
            (self.graph.len(id), self.is_shared.get(id.index()) == Some(&true));
        let Some(steps) = steps.checked_sub(1).filter(|_| !is_shared) else {
            return *terms.entry(self.graph.sum(id)).or_default() += weight;
        };
        let term = match self.graph.node(id).clone() {
            Node::Binary(operator @ (Add | Subtract), a, b) => {
                for (part, sign) in [(a, 1.0), (b, if operator == Add { 1.0 } else { -1.0 })] {
                    let copies = (length / self.graph.len(part)) as f64;
                    self.collect(part, sign * copies * weight, steps, terms);
                }
                return;
            }
            Node::Unary(Unary::Negate, a) => return self.collect(a, -weight, steps, terms),
            Node::Stack(parts) => {
                return parts.iter().for_each(|&part| self.collect(part, weight, steps, terms));
            }
            Node::Binary(Multiply, a, b) => {
                let is_factor =
                    |id| self.graph.as_number(id).is_some() || self.graph.len(id) < length;
                let (factor, rest) = if is_factor(b) { (b, a) } else { (a, b) };
                match self.graph.as_number(factor) {
                    Some(number) if number.is_finite() => {
                        return self.collect(rest, number * weight, steps, terms);
                    }
                    _ if length == 1 => id,
                    _ if self.graph.len(factor) == 1 => {
                        let sum = self.sum(rest, steps);
                        self.graph.binary(Multiply, factor, sum)
                    }
                    _ => self.graph.add(Node::Dot(a, b)),
                }
            }
            _ if length == 1 => id,
            Node::Unary(Unary::Square, a) => self.sum_of_squares(a, steps),
            Node::Unary(Unary::Softplus, a) => {
                let a = linear::as_one_product(self.graph, a).unwrap_or(a);
                self.graph.add(Node::Reduce(Reduction::SumOfSoftplus, a))
            }

            Node::Gather(source, indices) if self.graph.len(source) < length => {
                self.sum_by_counts(source, &indices)
            }
            _ => self.graph.sum(id),
        };
        *terms.entry(term).or_default() += weight;
    }

    fn sum_of_squares(&mut self, id: Id, steps: u32) -> Id {
        if let Node::Binary(Multiply, a, b) = *self.graph.node(id)
            && self.graph.len(a) != self.graph.len(b)
            && steps > 0
        {
            let (factor, rest) = if self.graph.len(a) == 1 { (a, b) } else { (b, a) };
            // Multiplying twice cannot overflow where the terms themselves do not.
            let sum = self.sum_of_squares(rest, steps - 1);
            let half_way = self.graph.binary(Multiply, sum, factor);
            return self.graph.binary(Multiply, half_way, factor);
        }
        least_squares::sum_of_squares(self.graph, id)
            .unwrap_or_else(|| self.graph.add(Node::Reduce(Reduction::SumOfSquares, id)))
    }

    /// Sums a gathered vector by counting how often each element comes up. Those that never do are
    /// left out, since they may be infinite.
    fn sum_by_counts(&mut self, source: Id, indices: &[u32]) -> Id {
        let mut counts = vec![0.0; self.graph.len(source)];
        indices.iter().for_each(|&index| counts[index as usize] += 1.0);
        let used = (0..).zip(&counts).filter(|(_, count)| **count > 0.0).map(|(index, _)| index);
        let values = self.graph.add(Node::Gather(source, used.collect()));
        counts.retain(|&count| count > 0.0);
        let counts = self.graph.data(counts);
        let terms = self.graph.binary(Multiply, counts, values);
        if self.graph.len(terms) == 1 { terms } else { self.graph.add(Node::Dot(counts, values)) }
    }
}
