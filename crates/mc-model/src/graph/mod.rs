//! The graph of a model's computation.
//!
//! Every node is a vector of known length, and one of length 1 is a scalar, which broadcasts. A
//! node comes after its operands. Equal nodes are stored once, and a node whose operands are all
//! constant is replaced by its value as it is added.

mod block;
mod evaluate;
mod linear_algebra;
mod node;
mod operators;
mod range;
mod special;
mod tails;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use block::Operation;
pub(crate) use block::{Block, Shared};
pub(crate) use evaluate::Evaluation;
pub(crate) use linear_algebra::{add_multiple, dot};
pub(crate) use node::{Bits, Columns, Id, Node, Reduction};
pub(crate) use operators::{Binary, Unary};
pub(crate) use range::Range;
pub(crate) use tails::TailFamily;

#[derive(Clone, Default)]
pub(crate) struct Graph {
    nodes: IndexSet<Node, FxBuildHasher>,
    lengths: Vec<u32>,
    ranges: Vec<Range>,
    has_infinite_data: bool,
}

impl Graph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..self.size()).map(Id::new)
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    pub fn len(&self, id: Id) -> usize {
        self.lengths[id.index()] as usize
    }

    pub fn range(&self, id: Id) -> Range {
        self.ranges[id.index()]
    }

    pub fn has_infinite_data(&self) -> bool {
        self.has_infinite_data
    }

    /// The node's values, if they depend on no parameter.
    pub fn constant(&self, id: Id) -> Option<&[f64]> {
        match self.node(id) {
            Node::Number(Bits(x)) => Some(x),
            Node::Data(Bits(values)) => Some(values),
            _ => None,
        }
    }

    /// The node's value, if it is a constant scalar.
    pub fn as_number(&self, id: Id) -> Option<f64> {
        if let Node::Number(Bits([x])) = self.node(id) { Some(*x) } else { None }
    }

    pub fn number(&mut self, x: f64) -> Id {
        self.insert(Node::Number(Bits([x])), 1)
    }

    /// Adds one or more constants.
    pub fn data(&mut self, values: impl Into<Arc<[f64]>>) -> Id {
        let values = values.into();
        self.has_infinite_data |= values.iter().any(|x| x.is_infinite());
        match values {
            values if values.len() == 1 => self.number(values[0]),
            values => self.insert(Node::Data(Bits(values.clone())), values.len()),
        }
    }

    pub fn unary(&mut self, operator: Unary, a: Id) -> Id {
        self.add(Node::Unary(operator, a))
    }

    pub fn binary(&mut self, operator: Binary, a: Id, b: Id) -> Id {
        self.add(Node::Binary(operator, a, b))
    }

    /// The sum of a node's elements.
    pub fn sum(&mut self, a: Id) -> Id {
        if self.len(a) == 1 { a } else { self.add(Node::Reduce(Reduction::Sum, a)) }
    }

    /// The sum of some scalars.
    pub fn sum_of(&mut self, scalars: &[Id]) -> Id {
        if scalars.is_empty() {
            return self.number(0.0);
        }
        let stack = self.add(Node::Stack(scalars.into()));
        self.sum(stack)
    }

    /// Adds a node whose lengths and indices have been checked, and returns it or an equal one.
    pub fn add(&mut self, node: Node) -> Id {
        let node = match self.shorten_indexing(node) {
            Ok(node) => node,
            Err(existing) => return existing,
        };
        let length = self.length_of(&node);
        let (mut operands, mut constants) = (0, 0);
        node.for_each_operand(|id| {
            (operands, constants) =
                (operands + 1, constants + usize::from(self.constant(id).is_some()));
        });
        if operands == 0 || constants < operands {
            return self.insert(node, length);
        }
        let mut values = vec![0.0; length];
        evaluate::compute(&node, |id| self.constant(id).unwrap_or_default(), &mut values);
        self.data(values)
    }

    fn insert(&mut self, node: Node, length: usize) -> Id {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.lengths.push(length as u32);
            self.ranges.push(Range::of(self, &self.nodes[index]));
        }
        Id::new(index)
    }

    fn length_of(&self, node: &Node) -> usize {
        match node {
            Node::Number(_) | Node::Element(..) | Node::Reduce(..) | Node::Dot(..) => 1,
            Node::Data(Bits(values)) => values.len(),
            Node::Coordinates { count, .. } => *count as usize,
            Node::Unary(_, a) => self.len(*a),
            Node::Binary(_, a, b) => self.len(*a).max(self.len(*b)),
            Node::Gather(_, indices) => indices.len(),
            Node::Stack(parts) => parts.iter().map(|&part| self.len(part)).sum(),
            Node::Product(matrix, _) => matrix.0.height,
            Node::Block(block, a) => block.outputs(self.len(*a)),
        }
    }

    /// Makes an indexing node refer to the vector that its values first came from. Returns an `Err`
    /// if it is a node that exists.
    fn shorten_indexing(&self, node: Node) -> Result<Node, Id> {
        match node {
            Node::Element(a, _) if self.len(a) == 1 => Err(a),
            Node::Element(a, index) => match self.node(a) {
                Node::Gather(source, indices) => {
                    self.shorten_indexing(Node::Element(*source, indices[index as usize]))
                }
                Node::Stack(parts) if parts.len() == self.len(a) => Err(parts[index as usize]),
                _ => Ok(node),
            },
            Node::Gather(a, indices) if indices.len() == 1 => {
                self.shorten_indexing(Node::Element(a, indices[0]))
            }
            Node::Gather(a, ref indices) if indices.iter().copied().eq(0..self.len(a) as u32) => {
                Err(a)
            }
            Node::Gather(a, ref indices) => match self.node(a) {
                Node::Gather(source, inner) => {
                    let composed = indices.iter().map(|&index| inner[index as usize]).collect();
                    self.shorten_indexing(Node::Gather(*source, composed))
                }
                _ => Ok(node),
            },
            Node::Stack(parts) if parts.len() == 1 => Err(parts[0]),
            Node::Stack(ref parts) => {
                let &Node::Element(source, _) = self.node(parts[0]) else { return Ok(node) };
                let index = |&part: &Id| match *self.node(part) {
                    Node::Element(own, index) if own == source => Some(index),
                    _ => None,
                };
                match parts.iter().map(index).collect() {
                    Some(indices) => self.shorten_indexing(Node::Gather(source, indices)),
                    None => Ok(node),
                }
            }
            _ => Ok(node),
        }
    }

    /// Counts, for each node, how often these roots and the nodes that they need refer to it.
    pub fn uses(&self, roots: &[Id]) -> Vec<u32> {
        let mut uses = vec![0_u32; self.size()];
        roots.iter().for_each(|root| uses[root.index()] += 1);
        for id in self.ids().rev() {
            if uses[id.index()] > 0 {
                self.node(id).for_each_operand(|operand| uses[operand.index()] += 1);
            }
        }
        uses
    }
}
