//! Adjacency lists, as NetworkX writes them: a node and then all its targets in each row.

use anyhow::Result;

use super::edges::Graph;
use super::node_numbers::NodeNumbers;
use crate::read::reading::Layout;
use crate::read::table::{Contents, Shape};
use crate::read::{Source, Table};

/// NetworkX begins the file with three comments, the second of which has the time.
pub(super) fn matches_format(source: &Source) -> bool {
    let mut lines = source.lines().map(|(_, line)| line);
    lines.next().is_some_and(|line| line.starts_with('#'))
        && lines.next().is_some_and(|line| line.starts_with("# GMT "))
}

pub(super) fn read(source: &Source) -> Result<Graph> {
    let table = Table::new(source, Shape { contents: Contents::Lists, is_header: &|_, _| false })?;
    let (mut graph, mut numbers) = (Graph::default(), NodeNumbers::new(source));
    table.rows(|row| {
        if row.cell(0).is_empty() || row.cell(row.len() - 1).starts_with('{') {
            return Err(source.expected(
                row.line,
                "a node and its targets should come",
                &row.joined(),
            ));
        }
        let from = numbers.of(row.cell(0), &mut graph.names)?;
        for target in row.cells().skip(1).filter(|cell| !cell.is_empty()) {
            graph.reserve_edge(source)?;
            graph.edges.push([from, numbers.of(target, &mut graph.names)?]);
        }
        Ok(())
    })?;
    source.reading().layout = Layout::Neighbours;
    Ok(Graph { nodes: graph.names.len(), ..graph })
}
