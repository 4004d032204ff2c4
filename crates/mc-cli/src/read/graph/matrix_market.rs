//! Matrix Market, as a graph: entry (i, j) is an edge from i to j.

use anyhow::{Result, ensure};

use super::edges::{Direction, Graph, MAX_NODES, Weights};
use crate::read::reading::{Layout, RowRole};
use crate::read::table::{Contents, Delimiter};
use crate::read::{Source, Table};

/// Finds the `%%MatrixMarket` line anywhere near the top. If it were overlooked, the line of sizes
/// would be read as an edge.
fn banner(source: &Source) -> Option<(usize, String)> {
    source.lines().filter(|line| !line.1.trim().is_empty()).take(20).find_map(|(line, text)| {
        Some((line, text.to_lowercase().split_once("%matrixmarket")?.1.to_owned()))
    })
}

pub(in crate::read) fn matches_format(source: &Source) -> bool {
    banner(source).is_some()
}

pub(in crate::read) fn read(source: &Source, weights: Weights) -> Result<Graph> {
    let (line, banner) = banner(source).unwrap_or_default();
    let [
        "matrix",
        format @ ("coordinate" | "array"),
        field @ ("pattern" | "real" | "double" | "integer"),
        symmetry @ ("general" | "symmetric"),
    ] = banner.split_whitespace().collect::<Vec<_>>()[..]
    else {
        let wanted = "a matrix that is real, integer or a pattern, and general or symmetric";
        return Err(source.expected(line, format_args!("this should be {wanted}"), banner.trim()));
    };
    let mut table = Table::unexamined(source, Delimiter::Spaces, Contents::Lists)?;
    for title in table.sample.extract_if(.., |row| row.line < line) {
        source.reading().add_row(RowRole::Title, title.line);
    }
    let first = table.sample.first().ok_or_else(|| source.error_at(line, "no matrix follows"))?;
    let (line, sizes) = (first.line, Vec::from_iter(first.cells().map(str::to_owned)));
    let counts: Vec<_> = sizes
        .iter()
        .map(|cell| cell.parse::<f64>().ok().filter(|size| *size >= 0.0 && size.fract() == 0.0))
        .collect();
    let is_symmetric = symmetry == "symmetric";
    let (rows, columns, entries) = match (format, &counts[..]) {
        ("coordinate", &[Some(rows), Some(columns), Some(entries)]) => (rows, columns, entries),
        ("array", &[Some(rows), Some(columns)]) => {
            (rows, columns, if is_symmetric { 0.5 * rows * (rows + 1.0) } else { rows * columns })
        }
        _ => {
            return Err(source.expected(
                line,
                "the sizes of the matrix should come",
                &sizes.join(" "),
            ));
        }
    };
    let message = format_args!("the matrix should be square, got {rows} × {columns}");
    ensure!(rows == columns, source.error_at(line, message));
    let is_allowed = (1.0..=MAX_NODES as f64).contains(&rows);
    let message = format_args!("there may be 1 to {MAX_NODES} nodes, got {}", sizes[0]);
    ensure!(is_allowed, source.error_at(line, message));

    let directions = Vec::from_iter(is_symmetric.then_some(Direction::BothWays));
    let mut graph = Graph { nodes: rows as usize, directions, ..Graph::default() };
    let width = match (format, field) {
        ("array", _) => 1,
        (_, "pattern") => 2,
        _ => 3,
    };
    // An array lists its entries column by column, from the diagonal down if it is symmetric.
    let (mut found, mut next) = (0_u64, [0_u32; 2]);
    table.take_header();
    table.rows(|row| {
        if row.line <= line {
            return Ok(());
        } else if row.len() != width {
            return Err(source.error_at(
                row.line,
                format_args!("there should be {width} cells, got {}", row.len()),
            ));
        }
        found += 1;
        if format == "array" && found as f64 <= entries {
            let (entry, weight) = (next, table.weight(row.line, row.cell(0))?);
            let top = if is_symmetric { entry[1] + 1 } else { 0 };
            next = if entry[0] + 1 < rows as u32 {
                [entry[0] + 1, entry[1]]
            } else {
                [top, entry[1] + 1]
            };
            if weight > 0.0 {
                graph.reserve_edge(source)?;
                graph.edges.push(entry);
                graph.weights.extend((weights == Weights::IfPresent).then_some(weight));
            }
        }
        if format == "array" {
            return Ok(());
        }
        graph.reserve_edge(source)?;
        let node = |cell: &str| match cell.parse::<u32>() {
            Ok(index) if (1..=graph.nodes).contains(&(index as usize)) => Ok(index - 1),
            _ => Err(source.expected(
                row.line,
                format_args!("an index should be from 1 to {rows}"),
                cell,
            )),
        };
        graph.edges.push([node(row.cell(0))?, node(row.cell(1))?]);
        if width == 3 && weights == Weights::IfPresent {
            let weight = table.weight(row.line, row.cell(2));
            let advise = |error| anyhow::anyhow!("{error}; --unweighted uses only the pattern");
            graph.weights.push(weight.map_err(advise)?);
        }
        Ok(())
    })?;
    let message = format_args!("{entries} entries are announced, but {found} follow");
    ensure!(found as f64 == entries, source.error_at(line, message));
    source.reading().layout = Layout::MatrixMarket;
    Ok(graph)
}
