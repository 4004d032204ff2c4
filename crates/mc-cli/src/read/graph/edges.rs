//! The edges of a graph and the names of its nodes, as every format gives them.

use std::fmt;

use anyhow::Result;

use crate::memory;
use crate::read::Source;

pub(super) const MAX_NODES: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weights {
    IfPresent,
    Ignored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    OneWay,
    BothWays,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: usize,
    pub edges: Vec<[u32; 2]>,
    /// The weight of each edge. It is empty for an unweighted graph.
    pub weights: Vec<f64>,
    /// What the file says of the direction of each edge. If it is shorter, its last entry goes for
    /// the rest.
    pub(super) directions: Vec<Direction>,
    /// The name of each node. It is empty if the nodes are simply numbered from 1.
    pub(super) names: Vec<Name>,
}

#[derive(Clone, Debug)]
pub enum Name {
    Number(usize),
    Text(Box<str>),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

impl Graph {
    pub(super) fn reserve_edge(&mut self, source: &Source) -> Result<()> {
        let what = format_args!("reading the edges of {}", source.name);
        memory::reserve(&mut self.edges, 1, what)?;
        memory::reserve(&mut self.weights, 1, what)
    }

    /// Whether any edge goes both ways.
    pub fn has_undirected_edges(&self) -> bool {
        self.directions.contains(&Direction::BothWays)
    }

    pub fn direction(&self, edge: usize) -> Direction {
        *self.directions.get(edge).or(self.directions.last()).unwrap_or(&Direction::OneWay)
    }

    /// Each edge with its weight, and then the reverse of each that goes both ways.
    pub fn directed_edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        let edge = |(i, &[from, to]): (usize, &[u32; 2])| {
            (from as usize, to as usize, self.weights.get(i).copied().unwrap_or(1.0))
        };
        let all = self.edges.iter().enumerate();
        let both = all
            .clone()
            .filter(|&(i, [from, to])| from != to && self.direction(i) == Direction::BothWays);
        all.map(edge).chain(both.map(edge).map(|(from, to, weight)| (to, from, weight)))
    }

    pub fn name(&self, node: usize) -> String {
        self.names.get(node).map_or_else(|| (node + 1).to_string(), Name::to_string)
    }
}
