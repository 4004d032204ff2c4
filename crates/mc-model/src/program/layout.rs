//! Giving each node its place and its steps.

use std::sync::Arc;

use super::Program;
use super::copies::Copies;
use super::product::Tiles;
use super::rows::LANES;
use super::scalars::{Operator, Previous, ScalarStep};
use super::steps::{Backward, Forward, Span};
use crate::graph::{Binary, Graph, Id, Node, Reduction, Unary};

/// The places of two constants that every program has.
const ONE: Span = Span { start: 0, length: 1 };
const MINUS_ONE: Span = Span { start: 1, length: 1 };

pub(super) fn lay_out(graph: &Graph, roots: &[Id]) -> Program {
    let program = Program {
        constants: vec![1.0, -1.0],
        size: 2,
        inputs: Vec::new(),
        outputs: Vec::new(),
        forward: Vec::new(),
        backward: Vec::new(),
        scalar_steps: Vec::new(),
        widest_matrix: 0,
        workspaces: Default::default(),
    };
    let (mut layout, uses) =
        (Layout { program, spans: vec![ONE; graph.size()] }, graph.uses(roots));
    let used = || graph.ids().filter(|id| uses[id.index()] > 0);
    for (id, values) in used().filter_map(|id| Some((id, graph.constant(id)?))) {
        layout.spans[id.index()] = layout.add_constant(values);
    }
    for id in used().filter(|&id| graph.constant(id).is_none()) {
        layout.spans[id.index()] = layout.add_node(graph.node(id), graph.len(id));
    }
    let Layout { mut program, spans } = layout;
    program.outputs = roots.iter().map(|root| spans[root.index()]).collect();
    program.backward.reverse();
    program
}

struct Layout {
    program: Program,
    spans: Vec<Span>,
}

impl Layout {
    fn span(&self, id: Id) -> Span {
        self.spans[id.index()]
    }

    /// Makes room for so many scalars or vectors of one length, and returns the first.
    fn allocate(&mut self, length: usize, count: usize) -> Span {
        let start = self.program.size.next_multiple_of(if length == 1 { 1 } else { LANES });
        let span = Span { start, length };
        self.program.size = span.later(count).start;
        span
    }

    fn add_constant(&mut self, values: &[f64]) -> Span {
        let span = self.allocate(values.len(), 1);
        self.program.constants.resize(self.program.size, 0.0);
        self.program.constants[span.range()].copy_from_slice(values);
        span.fill_spare_lanes(&mut self.program.constants);
        span
    }

    /// Adds a backward step, unless its target is a constant.
    fn pull_back(&mut self, target: Span, step: Backward) {
        if target.start >= self.program.constants.len() {
            self.program.backward.push(step);
        }
    }

    fn add_node(&mut self, node: &Node, length: usize) -> Span {
        match *node {
            Node::Number(_) | Node::Data(_) => unreachable!("constants are laid out first"),
            Node::Coordinates { first, .. } => {
                let span = self.allocate(length, 1);
                self.program.inputs.push((span, first as usize));
                span
            }
            Node::Element(a, index) => Span { start: self.span(a).start + index as usize, length },
            Node::Unary(operator, a) if length == 1 => {
                self.scalar(Operator::Unary(operator), [self.span(a), ONE])
            }
            Node::Unary(Unary::Negate, a) => self.binary(Binary::Multiply, self.span(a), MINUS_ONE),
            Node::Unary(Unary::Square, a) => {
                self.binary(Binary::Multiply, self.span(a), self.span(a))
            }
            Node::Unary(operator, a) => {
                let (a, result) = (self.span(a), self.allocate(length, 2));
                self.program.forward.push(Forward::Unary { operator, a, result });
                let slopes = result.later(usize::from(operator != Unary::Exp));
                self.pull_back(a, Backward::Elementwise { source: result, slopes, target: a });
                result
            }
            Node::Binary(operator, a, b) => self.binary(operator, self.span(a), self.span(b)),
            Node::Gather(a, ref indices) => {
                let start = self.span(a).start as u32;
                self.copy(indices.iter().map(|index| start + index).collect())
            }
            Node::Stack(ref parts) => {
                let places = parts.iter().flat_map(|&part| self.span(part).range());
                self.copy(places.map(|place| place as u32).collect())
            }
            Node::Reduce(reduction, a) => self.reduce(reduction, self.span(a)),
            Node::Dot(a, b) => {
                let (a, b, result) = (self.span(a), self.span(b), self.allocate(1, 1));
                self.program.forward.push(Forward::Dot { a, b, result: result.start });
                for (target, slopes) in [(a, b), (b, a)] {
                    self.pull_back(
                        target,
                        Backward::Spread { source: result.start, factor: 1.0, slopes, target },
                    );
                }
                result
            }
            Node::Product(ref matrix, a) => {
                // The product fills whole rows, even if it is a scalar.
                let (a, tiles) = (self.span(a), Arc::new(Tiles::new(&matrix.0)));
                let result = self.allocate(length.max(2), 1);
                self.program.widest_matrix = self.program.widest_matrix.max(tiles.width);
                self.program.forward.push(Forward::Product { tiles: tiles.clone(), a, result });
                self.pull_back(a, Backward::Product { tiles, source: result, target: a });
                Span { length, ..result }
            }
            Node::Block(ref block, a) => {
                let (a, result) = (self.span(a), self.allocate(length, 1));
                self.program.forward.push(Forward::Block { block: block.clone(), a, result });
                self.pull_back(
                    a,
                    Backward::Block { block: block.clone(), source: result, target: a },
                );
                result
            }
        }
    }

    /// Adds a scalar step, to the last run of them if that has just ended.
    fn scalar(&mut self, operator: Operator, operands: [Span; 2]) -> Span {
        let result = self.allocate(1, 1);
        let Program { scalar_steps, forward, backward, .. } = &mut self.program;
        let (index, mut previous) = (scalar_steps.len(), Previous::Neither);
        if let (
            Some(Forward::Scalars { steps, first_result }),
            Some(Backward::Scalars { steps: same, .. }),
        ) = (forward.last_mut(), backward.last_mut())
            && *first_result + steps.len() == result.start
        {
            (steps.end, same.end) = (index + 1, index + 1);
            previous = match operands.map(|operand| operand.start + 1 == result.start) {
                [true, _] => Previous::First,
                [false, true] => Previous::Second,
                [false, false] => Previous::Neither,
            };
        } else {
            let (steps, first_result) = (index..index + 1, result.start);
            forward.push(Forward::Scalars { steps: steps.clone(), first_result });
            backward.push(Backward::Scalars { steps, first_result });
        }
        scalar_steps.push(ScalarStep {
            operator,
            operands: operands.map(|span| span.start as u32),
            previous,
        });
        result
    }

    fn binary(&mut self, operator: Binary, a: Span, b: Span) -> Span {
        let length = a.length.max(b.length);
        if length == 1 {
            return self.scalar(operator.into(), [a, b]);
        }
        let known_slopes = match operator {
            Binary::Add => Some([ONE, ONE]),
            Binary::Subtract => Some([ONE, MINUS_ONE]),
            Binary::Multiply => Some([b, a]),
            _ => None,
        };
        let result = self.allocate(length, if known_slopes.is_some() { 1 } else { 3 });
        self.program.forward.push(Forward::Binary { operator, a, b, result });
        let slopes = known_slopes.unwrap_or([result.later(1), result.later(2)]);
        for (target, slopes) in [a, b].into_iter().zip(slopes) {
            self.pull_back(target, Backward::Elementwise { source: result, slopes, target });
        }
        result
    }

    fn copy(&mut self, places: Vec<u32>) -> Span {
        let (result, copies) = (self.allocate(places.len(), 1), Arc::new(Copies::new(places)));
        self.program.forward.push(Forward::Copy { copies: copies.clone(), result });
        self.program.backward.push(Backward::Copy { copies, source: result });
        result
    }

    fn reduce(&mut self, reduction: Reduction, a: Span) -> Span {
        let (factor, slopes) = match reduction {
            Reduction::Sum if a.length == 1 => return a,
            Reduction::SumOfSquares if a.length == 1 => return self.binary(Binary::Multiply, a, a),
            Reduction::Sum => (1.0, ONE),
            Reduction::SumOfSquares => (2.0, a),
            Reduction::SumOfSoftplus => (1.0, self.allocate(a.length, 1)),
        };
        let result = self.allocate(1, 1);
        self.program.forward.push(Forward::Reduce { reduction, a, slopes, result: result.start });
        self.pull_back(a, Backward::Spread { source: result.start, factor, slopes, target: a });
        result
    }
}
