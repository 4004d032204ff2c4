//! Lists of edges.

use anyhow::{Result, ensure};

use super::edge_columns::{self, EdgeColumns, EdgeOptions, Weight};
use super::edges::{Direction, Graph, Name, Weights};
use super::node_numbers::NodeNumbers;
use crate::memory;
use crate::output::clipped;
use crate::read::number::is_number;
use crate::read::reading::Layout;
use crate::read::table::{Kind, Row, key};
use crate::read::{Column, Table};

pub(in crate::read) fn read(
    mut table: Table<'_>,
    options: &EdgeOptions,
    weights: Weights,
    layout: Layout,
) -> Result<Graph> {
    let source = table.source;
    let is_named = |column: &Option<Column>| matches!(column, Some(Column::Name(name)) if table.sample[0].cells().any(|cell| cell == name));
    if table.header.is_none()
        && source.hints.header.is_none()
        && [&options.source, &options.target].into_iter().any(is_named)
    {
        table.take_header();
    }
    let EdgeColumns { ends, weight, direction } = edge_columns::find(&mut table, options, weights)?;
    let (mut graph, mut numbers, mut attributes) = (Graph::default(), NodeNumbers::new(source), 0);
    let is_open = weight.is_none() && weights == Weights::IfPresent && options.weight.is_none();
    let empty = Vec::from_iter(
        table.free().into_iter().filter(|&place| is_open && table.kinds[place] == Kind::Empty),
    );
    table.rows(|row| {
        if let Some(&place) = empty.iter().find(|&&place| is_number(row.cell(place))) {
            let doubt = format!(
                "{} is empty at first, but has a number in line {}",
                table.describe(place),
                row.line
            );
            return Err(source.ambiguous(
                doubt,
                [("it is the weight", "a number in every row"), ("it is not", "--weight none")],
            ));
        }
        let (from, to) = (row.cell(ends[0]), row.cell(ends[1]));
        if from.is_empty() || to.is_empty() {
            return Err(table.error_at(row.line, "an edge needs two nodes"));
        }
        table.check_width(row)?;
        graph.reserve_edge(source)?;
        graph.edges.push([numbers.of(from, &mut graph.names)?, numbers.of(to, &mut graph.names)?]);
        match &weight {
            None => {}
            Some(Weight::Column(place)) => graph.weights.push(weight_in(&table, row, *place)?),
            Some(Weight::Attribute(place, name)) => {
                let value = attribute(row.cell(*place), name);
                attributes += usize::from(value.is_some());
                // As in NetworkX, an edge without the attribute has the weight 1.
                graph.weights.push(value.map_or(Ok(1.0), |value| table.weight(row.line, value))?);
            }
        }
        if let Some(place) = direction {
            memory::reserve(&mut graph.directions, 1, "reading the directions")?;
            let is_directed = matches!(&*key(row.cell(place)), "directed" | "");
            graph.directions.push(if is_directed {
                Direction::OneWay
            } else {
                Direction::BothWays
            });
        }
        Ok(())
    })?;
    ensure!(!graph.edges.is_empty(), "{} has no edges", source.name);
    if let Some(Weight::Attribute(place, name)) = weight.as_ref().filter(|_| attributes == 0) {
        let example = clipped(table.cells(*place).find(|cell| *cell != "{}").unwrap_or("{}"), 60);
        let has_numbers = table.cells(*place).any(|cell| {
            cell.split(": ").skip(1).any(|value| {
                value.starts_with(|c: char| c.is_ascii_digit()) || value.starts_with("np.")
            })
        });
        ensure!(
            options.weight.is_none() && !has_numbers,
            "{}: no edge has the attribute `{name}`, as in `{example}`; name the weight's with --weight, or use --weight none",
            source.name
        );
        graph.weights.clear();
    }
    let is_node = |place: usize| {
        graph
            .names
            .iter()
            .any(|name| matches!(name, Name::Text(text) if **text == *table.name(place)))
    };
    if source.hints.header.is_none()
        && source.hints.repeated_headers.is_none()
        && ends.into_iter().all(is_node)
    {
        let doubt = format!(
            "{} and {} are both the header and nodes",
            table.describe(ends[0]),
            table.describe(ends[1])
        );
        return Err(source.ambiguous(doubt, [("the first row is an edge", "--header no"), ("it is the header, and those are nodes", "--header yes; if files with other orders of columns were joined, give them one order")]));
    }
    if table.header.is_none() && source.hints.header.is_none() {
        check_first_rows(&table, &graph)?;
    }
    note_odd_names(&table, &graph);
    table.finish(layout);
    Ok(Graph { nodes: graph.names.len(), ..graph })
}

fn weight_in(table: &Table<'_>, row: &Row, place: usize) -> Result<f64> {
    table.weight(row.line, row.cell(place)).map_err(|error| {
        anyhow::anyhow!("{error}; if {} is no weight, use --weight none", table.describe(place))
    })
}

/// The value of a key in a dictionary as Python prints it. NumPy wraps a number in its type's name.
fn attribute<'a>(dictionary: &'a str, name: &str) -> Option<&'a str> {
    let value = dictionary.split_once(&format!("'{name}':"))?.1.split([',', '}']).next()?.trim();
    let wrapped = value.strip_suffix(')').and_then(|call| call.split_once('('));
    Some(wrapped.map_or(value, |(_, number)| number).trim_matches('\''))
}

/// Stops if the first rows are words that never come again, as those of a header or a title are.
fn check_first_rows(table: &Table<'_>, graph: &Graph) -> Result<()> {
    // Nodes are numbered as they appear, so such rows hold the nodes 0 and 1, 2 and 3, and so on.
    let is_apart = |row: usize| {
        let own = [2 * row as u32, 2 * row as u32 + 1];
        graph.edges.len() > row + 1
            && graph.edges[row] == own
            && own.iter().any(|&node| !is_number(&graph.name(node as usize)))
            && graph.edges[row + 1..].as_flattened().iter().all(|node| !own.contains(node))
    };
    // A weight shows that the row is data, unless it is a name that pandas gives a column.
    let is_weighted = graph.weights.first().is_some_and(|&weight| weight != 0.0);
    if is_weighted || !is_apart(0) {
        return Ok(());
    }
    let [first, second] = [0, 1].map(|node| clipped(&graph.name(node), 40));
    let (line, has_second) =
        (table.sample[0].line, is_apart(1) && !is_apart(2) && graph.edges.len() > 2);
    let title = if has_second {
        format!(" (or --skip {line} --header yes, if it is a title above the header)")
    } else {
        String::new()
    };
    Err(table.source.ambiguous(
        format_args!("in line {line}, `{first}` and `{second}` never come again"),
        [("that is a header", &format!("--header yes{title}")), ("it is an edge", "--header no")],
    ))
}

fn note_odd_names(table: &Table<'_>, graph: &Graph) {
    let words = graph
        .names
        .iter()
        .filter_map(|name| if let Name::Text(text) = name { Some(&**text) } else { None });
    table.source.note_similar_names(words.clone());
    let word = words.clone().find(|word| word.parse::<i128>().is_err());
    if let Some(word) = word.filter(|_| 3 * words.count() <= graph.names.len()) {
        table
            .source
            .note(format_args!("most nodes are numbers, but one is `{}`", clipped(word, 40)));
    }
}
