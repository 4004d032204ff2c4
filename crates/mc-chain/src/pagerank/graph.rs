//! A directed graph, held as the links into each node.

use mc_rng::Rule;

use crate::Error;

/// A directed graph for [`PageRank`](crate::PageRank). It takes 4 bytes an edge and 16 a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkGraph {
    /// Where each node's sources start, then the number of edges.
    starts: Vec<usize>,
    sources: Vec<u32>,
    out_degrees: Vec<u64>,
}

impl LinkGraph {
    /// From `(from, to)` pairs of nodes numbered from 0. A repeated edge counts as often as it is
    /// given, and a node may link to itself.
    ///
    /// # Errors
    ///
    /// If `nodes` is 0 or does not fit in 32 bits, or an edge names a node beyond them.
    pub fn from_edges(
        nodes: usize,
        edges: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        Rule::AtLeast(1.0).check("the number of nodes", nodes as f64)?;
        Rule::AtMost(u32::MAX.into()).check("the number of nodes", nodes as f64)?;
        let (mut starts, mut out_degrees) = (vec![0; nodes + 1], vec![0; nodes]);
        let edges = edges.into_iter().enumerate().map(|(index, (from, to))| {
            if from.max(to) >= nodes {
                return Err(Error::Edge { index, from, to, nodes });
            }
            out_degrees[from] += 1;
            starts[to] += 1;
            Ok((from as u32, to as u32))
        });
        let edges: Vec<_> = edges.collect::<Result<_, _>>()?;
        // Each start begins as the end of its node's sources, and falls as they are placed.
        for node in 1..=nodes {
            starts[node] += starts[node - 1];
        }
        let mut sources = vec![0; edges.len()];
        for &(from, to) in edges.iter().rev() {
            starts[to as usize] -= 1;
            sources[starts[to as usize]] = from;
        }
        Ok(Self { starts, sources, out_degrees })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.out_degrees.len()
    }

    /// The number of edges.
    pub fn edges(&self) -> usize {
        self.sources.len()
    }

    pub(super) fn sources(&self, node: usize) -> &[u32] {
        &self.sources[self.starts[node]..self.starts[node + 1]]
    }

    pub(super) fn out_degrees(&self) -> &[u64] {
        &self.out_degrees
    }
}
