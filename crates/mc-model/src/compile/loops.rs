//! Turning a loop of scalars back into vectors.
//!
//! Scalars of one [shape](super::shapes) form a bundle, and so do their first operands, and their
//! second ones, down to the data. This is the superword-level parallelism of Larsen and Amarasinghe
//! (2000), <https://doi.org/10.1145/349299.349320>, with bundles of any length.
//!
//! Bundles start from the terms of a sum, from the parts of a vector, and from the inputs of a
//! recursion that do not themselves depend on its state. The recursion stays scalar.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shapes::{Form, Shape, Shapes};
use super::{Replacements, rewrite};
use crate::graph::{Binary, Graph, Id, Node, Reduction};

/// Fewer scalars are not worth a vector.
const MIN_BUNDLE: usize = 8;
/// All bundles together may have this many times the nodes of the graph. A loop whose rounds read
/// their neighbours' results could otherwise be repeated without end.
const MAX_GROWTH: usize = 8;

type Bundles<T> = IndexMap<Shape, Vec<T>, FxBuildHasher>;

pub(super) fn vectorise(graph: &mut Graph, roots: &mut [Id]) {
    let uses = graph.uses(roots);
    let shapes = Shapes::new(graph, &uses);
    let inputs = inputs_of_recursions(graph, &uses, &shapes);
    let mut pass = Vectoriser {
        shapes,
        uses: &uses,
        vectors: FxHashMap::default(),
        budget: MAX_GROWTH * graph.size(),
    };
    let mut vectors_of_inputs = FxHashMap::default();
    rewrite(graph, roots, &uses, |graph, new, id| {
        let shape = pass.shapes.of(id);
        if let Some(bundle) = inputs.get(&shape)
            && let Ok(lane) = bundle.binary_search(&id)
        {
            // All that the bundle needs comes before its first member, since none of it is opaque.
            let vector =
                *vectors_of_inputs.entry(shape).or_insert_with(|| pass.vector(graph, new, bundle));
            if let Some(vector) = vector {
                return graph.add(Node::Element(vector, lane as u32));
            }
        }
        match graph.node(id).clone() {
            Node::Reduce(Reduction::Sum, a) => match graph.node(a).clone() {
                Node::Stack(parts) if uses[a.index()] == 1 => pass.sum(graph, new, &parts),
                _ => new.rebuild(graph, id),
            },
            Node::Stack(parts) => pass.stack(graph, new, &parts),
            _ => new.rebuild(graph, id),
        }
    });
}

/// Returns the large bundles of plain formulas that an opaque scalar is combined with, each in
/// order.
fn inputs_of_recursions(graph: &Graph, uses: &[u32], shapes: &Shapes) -> Bundles<Id> {
    let mut bundles = Bundles::default();
    let is_scalar_step =
        |&id: &Id| graph.len(id) == 1 && matches!(graph.node(id), Node::Binary(..));
    for id in graph
        .ids()
        .filter(is_scalar_step)
        .filter(|&id| uses[id.index()] > 0 && shapes.has_opaque_part(id))
    {
        graph.node(id).for_each_operand(|operand| {
            if shapes.is_step(operand) && !shapes.has_opaque_part(operand) {
                bundles.entry(shapes.of(operand)).or_default().push(operand);
            }
        });
    }
    bundles.retain(|_, bundle| {
        bundle.sort_unstable();
        bundle.dedup();
        bundle.len() >= MIN_BUNDLE
    });
    bundles
}

struct Vectoriser<'a> {
    shapes: Shapes,
    uses: &'a [u32],
    /// The vector of each bundle so far, so that what a round of the loop shares stays shared.
    vectors: FxHashMap<Arc<[Id]>, Id>,
    /// The number of scalars that further bundles may have.
    budget: usize,
}

impl Vectoriser<'_> {
    /// Returns a vector of the values of a bundle, or a scalar if they are all the same. Returns
    /// `None` if the budget is spent.
    fn vector(&mut self, graph: &mut Graph, new: &Replacements, bundle: &[Id]) -> Option<Id> {
        if bundle.iter().all(|&id| id == bundle[0]) {
            return Some(new.of(bundle[0]));
        }
        if let Some(&vector) = self.vectors.get(bundle) {
            return Some(vector);
        }
        self.budget = self.budget.checked_sub(bundle.len())?;
        let operands = |graph: &Graph, side: usize| -> Vec<Id> {
            let operand = |&id: &Id| match *graph.node(id) {
                Node::Unary(_, a) => a,
                Node::Binary(_, a, b) => [a, b][side],
                _ => id,
            };
            bundle.iter().map(operand).collect()
        };
        let node = match self.shapes.form(bundle[0]) {
            Form::Unary(operator, _) => {
                Node::Unary(operator, self.vector(graph, new, &operands(graph, 0))?)
            }
            Form::Binary(operator, ..) => Node::Binary(
                operator,
                self.vector(graph, new, &operands(graph, 0))?,
                self.vector(graph, new, &operands(graph, 1))?,
            ),
            Form::ElementOf(source) => {
                let index = |&id: &Id| {
                    if let Node::Element(_, index) = *graph.node(id) { index } else { 0 }
                };
                Node::Gather(new.of(source), bundle.iter().map(index).collect())
            }
            Form::Number | Form::Opaque | Form::Shared(_) => {
                Node::Stack(bundle.iter().map(|&id| new.of(id)).collect())
            }
        };
        let vector = graph.add(node);
        self.vectors.insert(bundle.into(), vector);
        Some(vector)
    }

    /// Sorts the places in a list by shape, and returns each large bundle with its vector.
    fn large_bundles(
        &mut self,
        graph: &mut Graph,
        new: &Replacements,
        list: &[Id],
    ) -> Vec<(Vec<usize>, Id)> {
        let mut bundles = Bundles::default();
        for (place, &id) in list.iter().enumerate().filter(|&(_, &id)| self.shapes.is_step(id)) {
            bundles.entry(self.shapes.of(id)).or_default().push(place);
        }
        let with_vector = |places: Vec<usize>| {
            let bundle: Vec<Id> = places.iter().map(|&place| list[place]).collect();
            Some((places, self.vector(graph, new, &bundle)?))
        };
        bundles
            .into_values()
            .filter(|places| places.len() >= MIN_BUNDLE)
            .filter_map(with_vector)
            .collect()
    }

    fn stack(&mut self, graph: &mut Graph, new: &Replacements, parts: &[Id]) -> Id {
        let mut replaced: Vec<Id> = parts.iter().map(|&part| new.of(part)).collect();
        for (places, vector) in self.large_bundles(graph, new, parts) {
            for (lane, place) in (0..).zip(places) {
                replaced[place] = graph.add(Node::Element(vector, lane));
            }
        }
        graph.add(Node::Stack(replaced.into()))
    }

    fn sum(&mut self, graph: &mut Graph, new: &Replacements, parts: &[Id]) -> Id {
        // A running total is a chain of additions, whose terms join those of the sum.
        let (mut terms, mut pending) = (Vec::new(), Vec::from_iter(parts.iter().rev().copied()));
        while let Some(id) = pending.pop() {
            match *graph.node(id) {
                Node::Binary(Binary::Add, a, b)
                    if self.uses[id.index()] == 1 && graph.len(id) == 1 =>
                {
                    pending.extend([b, a])
                }
                _ => terms.push(id),
            }
        }
        let mut sums: Vec<Option<Id>> = terms.iter().map(|&term| Some(new.of(term))).collect();
        for (places, vector) in self.large_bundles(graph, new, &terms) {
            places.iter().for_each(|&place| sums[place] = None);
            let copies = graph.number((places.len() / graph.len(vector)) as f64);
            let sum = graph.sum(vector);
            sums[places[0]] = Some(graph.binary(Binary::Multiply, copies, sum));
        }
        let sums: Vec<Id> = sums.into_iter().flatten().map(|term| graph.sum(term)).collect();
        graph.sum_of(&sums)
    }
}
