//! Cities from their distances, in a table or in a list of pairs.

use std::cmp::Ordering;

use anyhow::{Context, Result, bail, ensure};
use mc_mcmc::Salesman;
use ndarray::Array2;

use super::instance::Cities;
use crate::memory;
use crate::output::clipped;
use crate::read::graph::{self, EdgeOptions, Weights};
use crate::read::matrix::{self, EmptyCells, MatrixOptions};
use crate::read::number::{is_missing, is_numbering, rough_value};
use crate::read::reading::Layout;
use crate::read::table::Row;
use crate::read::{Source, Table};

/// Whether a table has three rows or more, and 0 or nothing where each row meets its own column.
pub(super) fn has_empty_diagonal(source: &Source) -> bool {
    matrix::table(source).is_ok_and(|table| {
        let is_empty =
            |cell: &str| is_missing(cell) || cell == "-" || rough_value(cell) == Some(0.0);
        let fits = |rows: &[Row], labels: usize| {
            let is_square = rows.len() + labels == table.width()
                || (rows.len() > 100 && table.width() > rows.len());
            is_square
                && rows.len() > 2
                && rows.iter().enumerate().all(|(i, row)| is_empty(row.cell(labels + i)))
        };
        let is_mirrored =
            |rows: &[Row]| rows[0].cell(2) == rows[2].cell(0) && rows[1].cell(2) == rows[2].cell(1);
        let rows = &table.sample
            [usize::from(is_numbering(table.sample[0].cells()) && !fits(&table.sample, 0))..];
        // R's `dist` leaves out the first row and the last column.
        let is_shifted = table.width() > 2
            && table.sample.len() + 1 == table.width()
            && table
                .cells(0)
                .zip(2..table.width())
                .all(|(label, place)| label == table.name(place) && !label.is_empty());
        is_shifted
            || (fits(rows, 0) && (rows.len() > 3 || is_mirrored(rows)))
            || fits(&table.sample, 1)
            || fits(&table.sample, 2)
    })
}

pub(super) fn from_matrix(source: &Source, options: &MatrixOptions) -> Result<Cities> {
    let matrix = matrix::read(matrix::table(source)?, options, EmptyCells::Nan)?;
    source.reading().layout = Layout::Distances;
    cities(source, matrix.names, matrix.entries)
}

pub(super) fn from_pairs(source: &Source, options: &EdgeOptions) -> Result<Cities> {
    let graph = graph::read_edges(
        Table::new(source, graph::SHAPE)?,
        options,
        Weights::IfPresent,
        Layout::Distances,
    )?;
    ensure!(!graph.weights.is_empty(), "{} has pairs of cities, but no distances", source.name);
    let (count, pairs) = (graph.nodes, graph.edges.len());
    ensure!(
        count * (count - 1) / 2 <= pairs,
        "{} should have a distance for each pair of its {count} cities, but has {pairs}",
        source.name
    );
    memory::check(8.0 * (count * count) as f64, format_args!("the distances of {count} cities"))?;
    let mut distances = Array2::from_elem([count; 2], f64::NAN);
    for (from, to, distance) in graph.directed_edges() {
        let earlier = std::mem::replace(&mut distances[[from, to]], distance);
        ensure!(
            earlier.is_nan() || earlier == distance,
            "{} has two distances from `{}` to `{}`",
            source.name,
            graph.name(from),
            graph.name(to)
        );
    }
    cities(source, (0..count).map(|city| graph.name(city)).collect(), distances)
}

/// A distance that is NaN is that of the other direction.
fn cities(source: &Source, names: Vec<String>, mut distances: Array2<f64>) -> Result<Cities> {
    // A triangle may be filled up with zeros.
    for side in [Ordering::Less, Ordering::Greater] {
        if distances.indexed_iter().all(|((i, j), &distance)| i.cmp(&j) != side || distance == 0.0)
        {
            distances
                .indexed_iter_mut()
                .filter(|((i, j), _)| i.cmp(j) == side)
                .for_each(|(_, distance)| *distance = f64::NAN);
            break;
        }
    }
    for (i, j) in (0..names.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let (back, forth) = (distances[[i, j]], distances[[j, i]]);
        let pair = || format!("`{}` and `{}`", clipped(&names[j], 40), clipped(&names[i], 40));
        let distance = match back.max(forth) {
            _ if i == j => 0.0,
            greater if greater.is_nan() => {
                bail!("{} has no distance between {}", source.name, pair())
            }
            greater if (back - forth).abs() > 1e-9 * greater => {
                bail!(
                    "{}: the distance between {} is {forth} one way and {back} the other, and only symmetric problems are solved",
                    source.name,
                    pair()
                )
            }
            greater => greater,
        };
        (distances[[i, j]], distances[[j, i]]) = (distance, distance);
    }
    let salesman = Salesman::from_matrix(distances.view()).with_context(|| source.name.clone())?;
    Ok(Cities { salesman, numbers: (1..=names.len() as u64).collect(), names, map: Vec::new() })
}
