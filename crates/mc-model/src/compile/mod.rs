//! From a recorded graph to a program.
//!
//! Each pass adds better nodes to the graph, and gives new roots. What those do not need is dropped
//! when the program is laid out.
//!
//! 1. [`loops`] turns the scalar terms of a user's loop back into vectors.
//! 2. [`identities`] removes steps that do nothing, and replaces some by cheaper or safer ones.
//! 3. [`sums`] moves each sum inwards, so that what all its terms share is computed once, and sums of
//!    data become constants. [`least_squares`] does the same for a normal linear model.

mod identities;
mod least_squares;
mod linear;
mod loops;
mod shapes;
mod sums;

use crate::graph::{Graph, Id};
use crate::program::Program;

/// Returns a program whose outputs are the values of these nodes.
pub(crate) fn compile(mut graph: Graph, mut roots: Vec<Id>) -> Program {
    for pass in [loops::vectorise, identities::simplify, sums::move_inwards, identities::simplify] {
        pass(&mut graph, &mut roots);
    }
    Program::new(&graph, &roots)
}

/// Returns a program for the sum of all elements of these nodes, and for its gradient.
pub(crate) fn compile_sum(mut graph: Graph, terms: impl IntoIterator<Item = Id>) -> Program {
    let sums: Vec<Id> = terms.into_iter().map(|term| graph.sum(term)).collect();
    let total = graph.sum_of(&sums);
    compile(graph, vec![total])
}

/// The nodes that have replaced those of the graph before a pass.
struct Replacements(Vec<Id>);

impl Replacements {
    fn of(&self, old: Id) -> Id {
        self.0[old.index()]
    }

    /// Returns the node with its operands replaced.
    fn rebuild(&self, graph: &mut Graph, old: Id) -> Id {
        let mut has_changed = false;
        graph.node(old).for_each_operand(|operand| has_changed |= self.of(operand) != operand);
        if has_changed { graph.add(graph.node(old).with_operands(|id| self.of(id))) } else { old }
    }
}

/// Replaces each node that is in use, in order, and then the roots.
fn rewrite(
    graph: &mut Graph,
    roots: &mut [Id],
    uses: &[u32],
    mut replace: impl FnMut(&mut Graph, &Replacements, Id) -> Id,
) {
    let mut replacements = Replacements(graph.ids().collect());
    for id in graph.ids().filter(|id| uses[id.index()] > 0) {
        replacements.0[id.index()] = replace(graph, &replacements, id);
    }
    roots.iter_mut().for_each(|root| *root = replacements.of(*root));
}

#[cfg(test)]
mod tests {
    use crate::prelude::*;

    /// The scalar steps and the computed values of a model of so many observations.
    fn work(count: usize, state: impl Fn(&Builder, &[f64])) -> (usize, usize) {
        let data: Vec<f64> = (0..count).map(|i| 1.0 + (i as f64).sqrt().fract()).collect();
        Model::new(|m| state(m, &data)).unwrap().density().work()
    }

    #[test]
    fn sufficient_statistics_make_the_work_independent_of_the_data() {
        let by_loop = |m: &Builder, y: &[f64]| {
            let (groups, slope) =
                (m.parameters("group", 7, normal(0.0, 1.0)), m.parameter("slope", flat()));
            let noise = m.parameter("noise", exponential(1.0));
            for (i, &y) in y.iter().enumerate() {
                m.add_ln_density(normal(groups.at(i % 7) + slope * i as f64, noise).ln_density(y));
            }
        };
        assert_eq!(work(500, by_loop), work(5_000, by_loop));
        let of_gamma = |m: &Builder, y: &[f64]| {
            m.observe(
                "y",
                y,
                gamma(
                    m.parameter("shape", exponential(1.0)),
                    m.parameter("rate", exponential(1.0)),
                ),
            );
        };
        assert_eq!(work(500, of_gamma), work(5_000, of_gamma));
    }

    #[test]
    fn only_a_recursion_stays_scalar() {
        let running_total = |m: &Builder, y: &[f64]| {
            let centre = m.parameter("centre", flat());
            m.add_ln_density(
                y.iter().map(|&y| student_t(4.0, centre, 1.0).ln_density(y)).sum::<Expr>(),
            );
        };
        assert!(work(5_000, running_total).0 < 20);
        let smoothing = |m: &Builder, y: &[f64]| {
            let (weight, mut level) = (m.parameter("weight", uniform(0.0, 1.0)), m.constant(0.0));
            for &y in y {
                m.add_ln_density(cauchy(level, 1.0).ln_density(y));
                level = (1.0 - weight) * level + weight * y;
            }
        };
        // Each round has one product and one sum that depend on the round before.
        assert!(
            (10_000..10_200).contains(&work(5_000, smoothing).0),
            "{:?}",
            work(5_000, smoothing)
        );
    }
}
