//! The plain evaluation of a graph, node by node and without derivatives.
//!
//! It gives the value of every expression that the user has written, which a compiled program does
//! not. So it serves to fold constants, to draw from the model, and to find the term at fault.

use super::{Bits, Graph, Id, Node, Reduction, Unary, add_multiple, dot};

/// Computes a node that has operands, from their values.
pub(super) fn compute<'a>(node: &Node, value: impl Fn(Id) -> &'a [f64], result: &mut [f64]) {
    match node {
        Node::Number(_) | Node::Data(_) | Node::Coordinates { .. } => {}
        Node::Unary(operator, a) => {
            result.iter_mut().zip(value(*a)).for_each(|(y, &x)| *y = operator.apply(x).0);
        }
        Node::Binary(operator, a, b) => {
            let pairs = value(*a).iter().cycle().zip(value(*b).iter().cycle());
            result.iter_mut().zip(pairs).for_each(|(y, (&a, &b))| *y = operator.apply(a, b).0);
        }
        Node::Element(a, index) => result[0] = value(*a)[*index as usize],
        Node::Gather(a, indices) => {
            let source = value(*a);
            result.iter_mut().zip(&**indices).for_each(|(y, &index)| *y = source[index as usize]);
        }
        Node::Stack(parts) => {
            result
                .iter_mut()
                .zip(parts.iter().flat_map(|&part| value(part)))
                .for_each(|(y, x)| *y = *x);
        }
        Node::Reduce(reduction, a) => {
            let term = |&x: &f64| match reduction {
                Reduction::Sum => x,
                Reduction::SumOfSquares => x * x,
                Reduction::SumOfSoftplus => Unary::Softplus.apply(x).0,
            };
            result[0] = value(*a).iter().map(term).sum();
        }
        Node::Dot(a, b) => result[0] = dot(value(*a), value(*b)),
        Node::Product(matrix, a) => {
            result.fill(0.0);
            matrix.0.iter().zip(value(*a)).for_each(|(column, &x)| add_multiple(result, x, column));
        }
        Node::Block(block, a) => block.evaluate(value(*a), result),
    }
}

/// The values of all nodes at one position.
pub(crate) struct Evaluation<'a> {
    graph: &'a Graph,
    /// Where each node's values start, and where the last node's end. Constants take no room.
    starts: Vec<usize>,
    values: Vec<f64>,
    /// The nodes before this one have been computed.
    next: usize,
}

impl<'a> Evaluation<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut starts = vec![0];
        for id in graph.ids() {
            let length = if graph.constant(id).is_some() { 0 } else { graph.len(id) };
            starts.push(starts[id.index()] + length);
        }
        Self { graph, values: vec![0.0; starts[graph.size()]], starts, next: 0 }
    }

    pub fn get(&self, id: Id) -> &[f64] {
        let computed = || &self.values[self.starts[id.index()]..self.starts[id.index() + 1]];
        self.graph.constant(id).unwrap_or_else(computed)
    }

    pub fn is_constant(&self, id: Id) -> bool {
        self.graph.constant(id).is_some()
    }

    /// Replaces the values of a node that depends on parameters. The nodes after it will see these.
    pub fn set(&mut self, id: Id, values: &[f64]) {
        self.values[self.starts[id.index()]..self.starts[id.index() + 1]].copy_from_slice(values);
        self.next = id.index() + 1;
    }

    /// Computes every node anew.
    pub fn run(&mut self, position: &[f64]) {
        self.restart();
        self.run_until(self.graph.size(), position);
    }

    pub fn restart(&mut self) {
        self.next = 0;
    }

    /// Goes on computing, until this many nodes are done.
    pub fn run_until(&mut self, end: usize, position: &[f64]) {
        for index in self.next..end {
            let (graph, starts) = (self.graph, &self.starts);
            let (earlier, result) = self.values[..starts[index + 1]].split_at_mut(starts[index]);
            let value = |id: Id| match graph.node(id) {
                Node::Number(Bits(x)) => &x[..],
                Node::Data(Bits(values)) => values,
                _ => &earlier[starts[id.index()]..starts[id.index() + 1]],
            };
            match graph.node(Id::new(index)) {
                Node::Coordinates { first, .. } => {
                    result.copy_from_slice(&position[*first as usize..][..result.len()])
                }
                node => compute(node, value, result),
            }
        }
        self.next = self.next.max(end);
    }
}
