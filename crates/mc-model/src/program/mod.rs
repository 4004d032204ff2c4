//! A graph as flat lists of steps over two buffers: one of values, and one of their adjoints.
//!
//! The adjoint of a value is the derivative of the log density in it. The forward steps compute
//! each value and its partial derivatives. The backward steps then only multiply and add. This is
//! reverse-mode differentiation: see Griewank and Walther (2008), *Evaluating Derivatives*,
//! <https://doi.org/10.1137/1.9780898717761>.
//!
//! A vector starts on a row of eight numbers, and fills whole rows. Its spare lanes repeat its last
//! value, and have the adjoint 0. Every sum is taken lane by lane in a fixed order, and nothing is
//! fused, so the bits are the same at every SIMD level.

mod backward;
mod copies;
mod forward;
mod layout;
mod product;
mod rows;
mod scalars;
mod steps;
mod workspace;

use mc_rng::SimdLevel;
use mc_rng::fearless_simd::dispatch;

use crate::graph::{Graph, Id};
use steps::{Backward, Forward, Span};
use workspace::{Workspace, Workspaces};

pub(crate) struct Program {
    /// The first values, which never change.
    constants: Vec<f64>,
    /// The number of all values.
    size: usize,
    /// The place of each run of coordinates, with the index of its first.
    inputs: Vec<(Span, usize)>,
    outputs: Vec<Span>,
    forward: Vec<Forward>,
    /// In the order in which they run.
    backward: Vec<Backward>,
    scalar_steps: Vec<scalars::ScalarStep>,
    /// The most columns of any matrix.
    widest_matrix: usize,
    workspaces: Workspaces,
}

impl Program {
    pub fn new(graph: &Graph, roots: &[Id]) -> Self {
        layout::lay_out(graph, roots)
    }

    /// Appends the values of all outputs at a position.
    pub fn append_outputs(&self, position: &[f64], outputs: &mut Vec<f64>) {
        self.workspaces.with(self, |workspace| {
            self.run_forward(position, workspace);
            let values = workspace.values.numbers();
            self.outputs.iter().for_each(|output| outputs.extend(&values[output.range()]));
        });
    }

    /// The first output, which is a scalar.
    pub fn value(&self, position: &[f64]) -> f64 {
        self.workspaces.with(self, |workspace| self.run_forward(position, workspace))
    }

    /// Returns the first output, and writes its gradient.
    pub fn value_and_gradient(&self, position: &[f64], gradient: &mut [f64]) -> f64 {
        self.workspaces.with(self, |workspace| {
            let value = self.run_forward(position, workspace);
            let adjoints = workspace.adjoints.numbers();
            adjoints[self.constants.len()..].fill(0.0);
            adjoints[self.outputs[0].start] = 1.0;
            dispatch!(SimdLevel::token(), simd => backward::run(simd, self, workspace));
            let adjoints = workspace.adjoints.numbers();
            gradient.fill(0.0);
            for &(span, first) in &self.inputs {
                match span.length {
                    1 => gradient[first] = adjoints[span.start],
                    _ => gradient[first..][..span.length].copy_from_slice(&adjoints[span.range()]),
                }
            }
            value
        })
    }

    fn run_forward(&self, position: &[f64], workspace: &mut Workspace) -> f64 {
        let values = workspace.values.numbers();
        for &(span, first) in &self.inputs {
            if span.length == 1 {
                values[span.start] = position[first];
            } else {
                values[span.range()].copy_from_slice(&position[first..][..span.length]);
                span.fill_spare_lanes(values);
            }
        }
        dispatch!(SimdLevel::token(), simd => forward::run(simd, self, workspace));
        self.outputs.first().map_or(0.0, |output| workspace.values.numbers()[output.start])
    }

    /// The number of scalar steps, and that of the values that a run computes.
    #[cfg(test)]
    pub fn work(&self) -> (usize, usize) {
        (self.scalar_steps.len(), self.size - self.constants.len())
    }
}
