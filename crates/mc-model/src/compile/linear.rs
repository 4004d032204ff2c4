//! Recognising a long vector that is linear in a few unknowns, such as a regression's predictor.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::graph::Binary::{Add, Multiply, Subtract};
use crate::graph::{Columns, Graph, Id, Node, Shared, Unary, add_multiple};

/// A factorisation of this many columns takes about as long as that many gradients would.
const MAX_COLUMNS: usize = 128;
/// A second set of group effects gets a column for each group, if it has at most this many.
const MAX_INDICATORS: usize = 32;
/// The most nodes that are looked at, which also bounds the recursion.
const MAX_VISITS: usize = 600;
/// A vector that is shorter than this is left as it is.
const MIN_LENGTH: usize = 24;

/// Returns the vector as one matrix product, if it is linear. An intercept, and the signs that the
/// outcomes of a logistic regression give its rows, then take no passes of their own.
pub(super) fn as_one_product(graph: &mut Graph, vector: Id) -> Option<Id> {
    let mut linear = Linear::of(graph, vector).filter(|linear| linear.groups.is_none())?;
    let (unknowns, columns) = linear.take_columns(graph);
    times(graph, Columns { height: linear.length, entries: columns.concat() }, unknowns)
}

/// Returns `None` if an entry has overflowed.
pub(super) fn times(graph: &mut Graph, matrix: Columns, vector: Id) -> Option<Id> {
    let is_finite = matrix.entries.iter().all(|x| x.is_finite());
    is_finite.then(|| graph.add(Node::Product(Shared(Arc::new(matrix)), vector)))
}

/// A vector, as a sum of constant columns times scalars, and perhaps of group effects.
pub(super) struct Linear {
    columns: IndexMap<Id, Vec<f64>, FxBuildHasher>,
    pub groups: Option<Groups>,
    length: usize,
    visits: usize,
}

/// Element `i` has the term `weights[i] * effects[indices[i]]`.
pub(super) struct Groups {
    pub effects: Id,
    pub indices: Arc<[u32]>,
    pub weights: Vec<f64>,
}

impl Linear {
    /// Returns `None` if the vector is short, or is not linear in few enough unknowns.
    pub fn of(graph: &mut Graph, vector: Id) -> Option<Self> {
        let length = Some(graph.len(vector)).filter(|&length| length >= MIN_LENGTH)?;
        let (mut linear, one) = (
            Self { columns: IndexMap::default(), groups: None, length, visits: 0 },
            graph.number(1.0),
        );
        linear.collect(graph, vector, one, &vec![1.0; length])?;
        (!linear.columns.is_empty()).then_some(linear)
    }

    /// Returns the vector of the unknowns, and moves out their columns.
    pub fn take_columns(&mut self, graph: &mut Graph) -> (Id, Vec<Vec<f64>>) {
        let (unknowns, columns): (Vec<Id>, _) = self.columns.drain(..).unzip();
        (graph.add(Node::Stack(unknowns.into())), columns)
    }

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
