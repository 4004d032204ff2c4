//! The sum of the squares of a long vector that is linear in a few unknowns.
//!
//! If the vector is `A t` and `A = Q R`, the sum is `|R t|²`, whose cost does not depend on the
//! number of observations. The data are one column of `A`, whose unknown is 1. Expanding the square
//! into `tᵀ AᵀA t` would be as quick, but would lose the digits of small residuals.
//!
//! `R` comes from the modified Gram-Schmidt process, for which it is backward stable even where `Q`
//! is not: see Björck (1967), <https://doi.org/10.1007/BF01934122>. One vector of group effects may
//! be of any length, since its columns are orthogonal already.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::graph::Binary::{Add, Multiply, Subtract};
use crate::graph::{Columns, Graph, Id, Node, Reduction, Shared, Unary, add_multiple, dot};

/// The factorisation takes as long as about this many gradients would.
const MAX_COLUMNS: usize = 128;
/// A second set of group effects gets a column for each group, if it has at most this many.
const MAX_INDICATORS: usize = 32;
/// The most nodes that are looked at, which also bounds the recursion.
const MAX_VISITS: usize = 600;
/// A vector that is shorter than this is as quick as its factor.
const MIN_LENGTH: usize = 24;

/// Returns a cheaper node for the sum of the squares of a vector, if there is one.
pub(super) fn sum_of_squares(graph: &mut Graph, vector: Id) -> Option<Id> {
    let length = Some(graph.len(vector)).filter(|&length| length >= MIN_LENGTH)?;
    let mut linear = Linear { columns: IndexMap::default(), groups: None, length, visits: 0 };
    let one = graph.number(1.0);
    linear.collect(graph, vector, one, &vec![1.0; length])?;

    let unknowns = graph.add(Node::Stack(
        Some(linear.columns.keys().copied().collect::<Arc<[Id]>>())
            .filter(|ids| !ids.is_empty())?,
    ));
    let mut columns: Vec<Vec<f64>> = linear.columns.into_values().collect();
    let between = match linear.groups {
        Some(groups) => Some(groups.project_out(graph, &mut columns, unknowns)?),
        None => None,
    };
    let within = times(graph, triangular_factor(columns), unknowns)?;
    let sums: Vec<Id> = between
        .into_iter()
        .chain([within])
        .map(|part| graph.add(Node::Reduce(Reduction::SumOfSquares, part)))
        .collect();
    Some(sums[1..].iter().fold(sums[0], |total, &sum| graph.binary(Add, total, sum)))
}

/// Returns `None` if the data are so large that the factorisation has overflowed.
fn times(graph: &mut Graph, matrix: Columns, vector: Id) -> Option<Id> {
    let is_finite = matrix.entries.iter().all(|x| x.is_finite());
    is_finite.then(|| graph.add(Node::Product(Shared(Arc::new(matrix)), vector)))
}

fn triangular_factor(mut columns: Vec<Vec<f64>>) -> Columns {
    let height = columns.len();
    let mut entries = vec![0.0; height * height];
    for i in 0..height {
        let (column, later) = columns[i..].split_first_mut().expect("there is a column i");
        let norm = dot(column, column).sqrt();
        entries[i * height + i] = norm;
        for (j, other) in (i + 1..).zip(later).filter(|_| norm > 0.0) {
            entries[j * height + i] = dot(column, other) / norm;
            add_multiple(other, -entries[j * height + i] / norm, column);
        }
    }
    Columns { height, entries }
}

/// A vector, as a sum of constant columns times scalars, and perhaps of group effects.
struct Linear {
    columns: IndexMap<Id, Vec<f64>, FxBuildHasher>,
    groups: Option<Groups>,
    length: usize,
    visits: usize,
}

/// Element `i` has the term `weights[i] * effects[indices[i]]`.
struct Groups {
    effects: Id,
    indices: Arc<[u32]>,
    weights: Vec<f64>,
}

impl Linear {
    /// Adds the node, times a scalar factor and constant weights. Returns `None` if it is not
    /// linear in few enough unknowns.
    fn collect(&mut self, graph: &mut Graph, id: Id, factor: Id, weights: &[f64]) -> Option<()> {
        self.visits = Some(self.visits + 1).filter(|&visits| visits <= MAX_VISITS)?;
        let times = |values: &[f64]| -> Vec<f64> {
            weights.iter().zip(values.iter().cycle()).map(|(w, x)| w * x).collect()
        };
        if let Some(values) = graph.constant(id) {
            return self.add_column(factor, times(values));
        }
        if graph.len(id) == 1 {
            return self.add_column(graph.binary(Multiply, factor, id), weights.to_vec());
        }
        match graph.node(id).clone() {
            Node::Binary(operator @ (Add | Subtract), a, b) => {
                self.collect(graph, a, factor, weights)?;
                self.collect(graph, b, factor, &times(&[if operator == Add { 1.0 } else { -1.0 }]))
            }
            Node::Unary(Unary::Negate, a) => self.collect(graph, a, factor, &times(&[-1.0])),
            Node::Binary(Multiply, a, b) => {
                let is_first =
                    graph.constant(a).is_some() || graph.constant(b).is_none() && graph.len(a) == 1;
                let (multiplier, rest) = if is_first { (a, b) } else { (b, a) };
                match graph.constant(multiplier).map(times) {
                    Some(weights) => self.collect(graph, rest, factor, &weights),
                    None if graph.len(multiplier) > 1 => None,
                    None => {
                        let factor = graph.binary(Multiply, factor, multiplier);
                        self.collect(graph, rest, factor, weights)
                    }
                }
            }
            Node::Product(matrix, a) => {
                (0..).zip(matrix.0.iter()).try_for_each(|(index, column)| {
                    let element = graph.add(Node::Element(a, index));
                    self.add_column(graph.binary(Multiply, factor, element), times(column))
                })
            }
            Node::Gather(source, indices)
                if self.groups.is_none() && 2 * graph.len(source) <= self.length =>
            {
                let effects = graph.binary(Multiply, factor, source);
                self.groups = Some(Groups { effects, indices, weights: weights.to_vec() });
                Some(())
            }
            Node::Gather(source, indices) if graph.len(source) <= MAX_INDICATORS => {
                (0..graph.len(source) as u32).try_for_each(|group| {
                    let indicators: Vec<f64> =
                        indices.iter().map(|&own| f64::from(own == group)).collect();
                    let element = graph.add(Node::Element(source, group));
                    self.add_column(graph.binary(Multiply, factor, element), times(&indicators))
                })
            }
            _ => None,
        }
    }

    fn add_column(&mut self, unknown: Id, column: Vec<f64>) -> Option<()> {
        match self.columns.get_mut(&unknown) {
            Some(existing) => add_multiple(existing, 1.0, &column),
            None => drop(self.columns.insert(unknown, column)),
        }
        (self.columns.len() <= MAX_COLUMNS.min(self.length / 2)).then_some(())
    }
}

impl Groups {
    /// Takes the groups' steps of the Gram-Schmidt process, which leave in the columns what varies
    /// within groups. Returns the groups' rows of `R t`.
    fn project_out(self, graph: &mut Graph, columns: &mut [Vec<f64>], unknowns: Id) -> Option<Id> {
        let height = graph.len(self.effects);
        let products_with = |column: &[f64]| {
            let mut sums = vec![0.0; height];
            for ((&group, weight), x) in self.indices.iter().zip(&self.weights).zip(column) {
                sums[group as usize] += weight * x;
            }
            sums
        };
        let norms: Vec<f64> = products_with(&self.weights).into_iter().map(f64::sqrt).collect();
        let over_norms = |values: &[f64]| -> Vec<f64> {
            values
                .iter()
                .zip(&norms)
                .map(|(x, &norm)| if norm > 0.0 { x / norm } else { 0.0 })
                .collect()
        };
        let mut entries = Vec::new();
        for column in columns {
            let projections = over_norms(&products_with(column));
            let slopes = over_norms(&projections);
            for ((&group, weight), x) in self.indices.iter().zip(&self.weights).zip(column) {
                *x -= weight * slopes[group as usize];
            }
            entries.extend(projections);
        }
        let rest = times(graph, Columns { height, entries }, unknowns)
            .filter(|_| norms.iter().all(|norm| norm.is_finite()))?;
        // The effect of an empty group must not count, even if it is infinite.
        let used: Arc<[u32]> =
            (0..).zip(&norms).filter(|(_, norm)| **norm > 0.0).map(|(group, _)| group).collect();
        let norms = graph.data(norms);
        let own = graph.binary(Multiply, norms, self.effects);
        let rows = graph.binary(Add, own, rest);
        (!used.is_empty()).then(|| graph.add(Node::Gather(rows, used)))
    }
}
