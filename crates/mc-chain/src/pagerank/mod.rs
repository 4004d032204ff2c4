//! PageRank, by power iteration.

mod graph;

use std::num::NonZeroU64;

use mc_rng::{Blocks, Rule};
use ndarray::Array1;

use crate::Error;
pub use graph::LinkGraph;

const BLOCKS: Blocks = Blocks::of(NonZeroU64::new(1 << 13).unwrap());
/// The longest sum that is taken in sequence.
const SHORT_SUM: usize = 32;
/// Bounds the relative error of each new score: all terms are positive, and none passes through
/// more than `SHORT_SUM` additions, 64 levels of halving and 8 other operations.
const ROUNDING: f64 = (SHORT_SUM + 64 + 8) as f64 * f64::EPSILON / 2.0;

/// The share of time that a random surfer spends on each node of a graph.
///
/// With probability `damping` the surfer follows a random link. Otherwise, and always from a node
/// without links, they jump to a node chosen uniformly.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct PageRank {
    damping: f64,
    tolerance: f64,
    max_iterations: u64,
}

impl Default for PageRank {
    fn default() -> Self {
        Self { damping: 0.85, tolerance: 1e-10, max_iterations: 100_000 }
    }
}

impl PageRank {
    /// The probability of following a link, in `[0, 1)`: 0.85 if left out.
    pub fn damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// The [error bound](Ranks::error_bound) to reach: 1e-10 if left out. Rounding keeps it above
    /// `1.2e-14 / (1 - damping)`.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// When to give up: after 100,000 iterations if left out.
    pub fn max_iterations(self, max_iterations: u64) -> Self {
        Self { max_iterations, ..self }
    }

    /// Ranks the nodes, in parallel, with the same bits on any number of threads.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or the tolerance is not reached.
    pub fn run(&self, graph: &LinkGraph) -> Result<Ranks, Error> {
        let damping =
            Rule::Below(1.0).check("damping", Rule::Probability.check("damping", self.damping)?)?;
        let tolerance = Rule::Positive.check("tolerance", self.tolerance)?;
        Rule::Above(ROUNDING / (1.0 - damping)).check("tolerance", tolerance)?;
        let nodes = graph.nodes() as f64;
        let dead_ends: Vec<u32> = (0..)
            .zip(graph.out_degrees())
            .filter(|(_, degree)| **degree == 0)
            .map(|(node, _)| node)
            .collect();
        let (mut scores, mut shares) =
            (vec![nodes.recip(); graph.nodes()], vec![0.0; graph.nodes()]);
        let mut bound = 2.0;
        for iterations in 1..=self.max_iterations {
            BLOCKS.map_mut(&mut shares, |block, shares| {
                for (share, node) in shares.iter_mut().zip(block.items()) {
                    *share =
                        scores[node as usize] / graph.out_degrees()[node as usize].max(1) as f64;
                }
            });
            let jump = (damping * sum(&shares, &dead_ends) + (1.0 - damping)) / nodes;
            let changes = BLOCKS.map_mut(&mut scores, |block, scores| {
                let changes = scores.iter_mut().zip(block.items()).map(|(score, node)| {
                    let new = jump + damping * sum(&shares, graph.sources(node as usize));
                    (new - std::mem::replace(score, new)).abs()
                });
                changes.sum::<f64>()
            });
            // An iteration brings any two vectors closer by the damping. The last factor covers the
            // rounding of this line and of the sum of the changes.
            bound =
                (damping * changes.iter().sum::<f64>() + ROUNDING) / (1.0 - damping) * (1.0 + 1e-9);
            if bound <= tolerance {
                return Ok(Ranks { scores: scores.into(), error_bound: bound, iterations });
            }
        }
        Err(Error::NotConverged { iterations: self.max_iterations, bound, tolerance })
    }
}

/// The sum of the nodes' shares, by halves, so that a hub's rounding does not grow with its links.
fn sum(shares: &[f64], nodes: &[u32]) -> f64 {
    if nodes.len() <= SHORT_SUM {
        return nodes.iter().map(|&node| shares[node as usize]).sum();
    }
    let (first, second) = nodes.split_at(nodes.len() / 2);
    sum(shares, first) + sum(shares, second)
}

/// The result of [`PageRank`].
#[derive(Clone, Debug, PartialEq)]
pub struct Ranks {
    scores: Array1<f64>,
    error_bound: f64,
    iterations: u64,
}

impl Ranks {
    /// The score of each node. They sum to 1.
    pub fn scores(&self) -> &Array1<f64> {
        &self.scores
    }

    /// A guaranteed bound on the sum of the scores' absolute errors, rounding included.
    pub fn error_bound(&self) -> f64 {
        self.error_bound
    }

    /// How many iterations it took.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }
}
