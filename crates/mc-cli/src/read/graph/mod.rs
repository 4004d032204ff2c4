//! Graphs, from a list of edges or of neighbours, an adjacency matrix, or Matrix Market.

mod edge_columns;
mod edge_list;
mod edges;
pub(super) mod matrix_market;
mod neighbours;
mod node_numbers;

use anyhow::Result;

use super::matrix::{self, EmptyCells, MatrixOptions};
use super::reading::Layout;
use super::{Source, Table};
pub use edge_columns::EdgeOptions;
pub(super) use edge_columns::{SHAPE, has_edges, has_named_ends};
pub(super) use edge_list::read as read_edges;
pub use edges::{Direction, Graph, Weights};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum GraphLayout {
    /// A source, a target and perhaps a weight in each row
    Edges,
    /// A node and then all its targets in each row
    Neighbours,
    /// An adjacency matrix, with a row for each source
    Matrix,
}

pub fn read(
    source: &Source,
    layout: Option<GraphLayout>,
    options: &EdgeOptions,
    weights: Weights,
) -> Result<Graph> {
    match layout {
        _ if matrix_market::matches_format(source) => matrix_market::read(source, weights),
        Some(GraphLayout::Neighbours) => neighbours::read(source),
        None if neighbours::matches_format(source) => neighbours::read(source),
        Some(GraphLayout::Matrix) => adjacency(source, weights),
        None if !options.names_ends() && matrix::has_matching_labels(source) => {
            adjacency(source, weights)
        }
        _ => read_edges(Table::new(source, SHAPE)?, options, weights, Layout::Edges),
    }
}

fn adjacency(source: &Source, weights: Weights) -> Result<Graph> {
    let matrix = matrix::read(matrix::table(source)?, &MatrixOptions::default(), EmptyCells::Zero)?;
    let names =
        Vec::from_iter(matrix.names.iter().map(|name| edges::Name::Text(name.as_str().into())));
    let mut graph = Graph { nodes: names.len(), names, ..Graph::default() };
    for ((from, to), &weight) in matrix.entries.indexed_iter().filter(|(_, weight)| **weight > 0.0)
    {
        graph.reserve_edge(source)?;
        graph.edges.push([from as u32, to as u32]);
        graph.weights.extend((weights == Weights::IfPresent).then_some(weight));
    }
    Ok(graph)
}
