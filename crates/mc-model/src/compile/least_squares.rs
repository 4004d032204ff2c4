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

use super::linear::{Groups, Linear, times};
use crate::graph::Binary::{Add, Multiply};
use crate::graph::{Columns, Graph, Id, Node, Reduction, add_multiple, dot};

/// Returns a cheaper node for the sum of the squares of a vector, if there is one.
pub(super) fn sum_of_squares(graph: &mut Graph, vector: Id) -> Option<Id> {
    let mut linear = Linear::of(graph, vector)?;
    let (unknowns, mut columns) = linear.take_columns(graph);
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
