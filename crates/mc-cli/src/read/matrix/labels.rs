//! The matching of a matrix's columns to its rows, by their names.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use ndarray::Array2;

use super::{MAX_STATES, Matching, Matrix};
use crate::memory;
use crate::output::clipped;
use crate::read::Source;
use crate::read::number::{is_number, is_numbering, whole_value};
use crate::read::table::key;

/// A matrix as the file has it.
pub(super) struct Unmatched {
    pub entries: Array2<f64>,
    pub rows: Option<Vec<String>>,
    pub columns: Option<Vec<String>>,
    pub lines: Vec<Option<usize>>,
}

/// Ways to write a name, from the strictest on. R turns `light rain` into `light.rain` and `1` into
/// `X1`, and people write `from A` and `to A`.
const SPELLINGS: [fn(&str) -> String; 4] = [
    str::to_owned,
    |name| whole_value(name).map_or_else(|| name.to_lowercase(), |whole| whole.to_string()),
    key,
    |name| {
        let name = name.to_lowercase();
        let bare = ["from", "to", "x"].iter().find_map(|word| {
            name.strip_prefix(word).filter(|rest| !rest.starts_with(char::is_alphabetic))
        });
        key(bare.unwrap_or(&name))
    },
];

/// The row of each column, if one row and no other column has its name.
fn match_names(rows: &[String], columns: &[String]) -> Vec<Option<usize>> {
    let (mut found, mut is_taken) = (vec![None; columns.len()], vec![false; rows.len()]);
    for spelling in SPELLINGS {
        let mut spelled = HashMap::<String, [Vec<usize>; 2]>::new();
        for row in (0..rows.len()).filter(|&row| !is_taken[row]) {
            spelled.entry(spelling(&rows[row])).or_default()[0].push(row);
        }
        for column in (0..columns.len()).filter(|&column| found[column].is_none()) {
            spelled.entry(spelling(&columns[column])).or_default()[1].push(column);
        }
        for (name, [own_rows, own_columns]) in spelled {
            if let ([row], [column], false) = (&own_rows[..], &own_columns[..], name.is_empty()) {
                (found[*column], is_taken[*row]) = (Some(*row), true);
            }
        }
    }
    found
}

/// Whether names only number their columns, as `0`, `V1` and `X1` do.
fn are_generic(names: &[String]) -> bool {
    is_numbering(names.iter().map(|name| name.trim_start_matches(['V', 'X'])))
}

impl Unmatched {
    /// `absent` fills the row or the column of a name that has none.
    pub fn into_square(
        self,
        source: &Source,
        matching: Option<Matching>,
        absent: f64,
    ) -> Result<Matrix> {
        let (file, (height, width)) = (&source.name, self.entries.dim());
        if let (Some(rows), Some(columns), false) =
            (&self.rows, &self.columns, matching == Some(Matching::Position))
        {
            if let Some(name) = first_repeated(rows) {
                bail!(
                    "{file} has two rows named `{}`; for a list of transitions, use --source and --target",
                    clipped(name, 40)
                );
            }
            let found = match_names(rows, columns);
            let is_in_order =
                found.iter().enumerate().all(|(column, row)| row.is_none_or(|row| row == column));
            let strangers = Vec::from_iter((0..width).filter(|&column| found[column].is_none()));
            let is_short_for = |&i: &usize| {
                let (row, column) = (key(&rows[i]), key(&columns[i]));
                !is_number(&row) && (row.starts_with(&column) || column.starts_with(&row))
            };
            let is_by_position = height == width
                && is_in_order
                && (strangers.len() == width || strangers.iter().all(is_short_for));
            let is_doubtful =
                height == width && !strangers.is_empty() && (is_in_order || is_numbering(rows));
            if matching == Some(Matching::Names)
                || (!is_by_position && !is_doubtful && strangers.len() < width)
            {
                return self.by_names(source, &found, absent);
            } else if !is_by_position && is_doubtful {
                let row = (0..height).find(|&row| !found.contains(&Some(row))).unwrap_or(0);
                let [row, column] =
                    [&rows[row], &columns[strangers[0]]].map(|name| clipped(name, 40));
                return Err(source.ambiguous(
                    format_args!("the row `{row}` has no column of that name, and the column `{column}` has no row"),
                    [("they are different states", "--match names"), ("the columns are in the order of the rows", "--match position")],
                ));
            }
        }
        ensure!(
            height == width,
            "{file} should hold a square matrix, but has {height} rows of {width} numbers; see --label, --totals and --ignore"
        );
        let names = match (self.rows, self.columns) {
            (Some(rows), Some(columns))
                if is_numbering(&rows) && !are_generic(&columns) && !is_number(&columns[0]) =>
            {
                columns
            }
            (rows, columns) => rows
                .or(columns)
                .unwrap_or_else(|| (1..=height).map(|state| state.to_string()).collect()),
        };
        Ok(Matrix { names, entries: self.entries, lines: self.lines })
    }

    /// The names are those of the rows, and then those that only columns have.
    fn by_names(self, source: &Source, found: &[Option<usize>], absent: f64) -> Result<Matrix> {
        let (mut names, mut lines) = (self.rows.unwrap_or_default(), self.lines);
        let place = |(row, name): (&Option<usize>, String)| {
            row.unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            })
        };
        let places = Vec::from_iter(found.iter().zip(self.columns.unwrap_or_default()).map(place));
        let size = names.len();
        ensure!(
            size <= MAX_STATES,
            "{} has {size} states, and the limit is {MAX_STATES}",
            source.name
        );
        memory::check(
            8.0 * (size * size) as f64,
            format_args!("the {size} × {size} matrix of {}", source.name),
        )?;
        let mut entries = Array2::from_elem([size; 2], absent);
        self.entries
            .indexed_iter()
            .for_each(|((row, column), &entry)| entries[[row, places[column]]] = entry);
        lines.resize(size, None);
        Ok(Matrix { names, entries, lines })
    }
}

fn first_repeated(names: &[String]) -> Option<&String> {
    let mut seen = std::collections::HashSet::new();
    names.iter().find(|name| !seen.insert(*name))
}
