//! A square matrix, with or without the names of its rows and columns.

mod labels;

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use ndarray::{Array2, Axis};

use super::hints::YesOrNo;
use super::number::{is_missing, is_number, is_numbering, whole_value};
use super::reading::{Layout, Role};
use super::table::{Contents, Delimiter, HeaderForm, Kind, Row, Shape, TotalName, is_sum, key};
use super::{Column, Source, Table};
use crate::memory;

const MAX_STATES: usize = 10_000;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Columns of a matrix")]
pub struct MatrixOptions {
    /// The column that names the rows
    #[arg(long, value_name = "COLUMN")]
    pub(super) label: Option<Column>,
    /// How the columns are matched to the rows
    #[arg(long = "match", value_name = "BY")]
    matching: Option<Matching>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Matching {
    /// A name that only the rows or only the columns have is a state of its own
    Names,
    /// Each column belongs to the row in the same place
    Position,
}

/// What stands for a cell that is empty, or for a row or a column that is absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EmptyCells {
    /// An empty cell is an error, and an absent one is 0.
    Refused,
    Zero,
    Nan,
}

pub struct Matrix {
    pub names: Vec<String>,
    /// The entries, which are not negative or infinite.
    pub entries: Array2<f64>,
    /// The line of each row. It is `None` for a name that only a column has.
    pub lines: Vec<Option<usize>>,
}

/// Whether a row names the same things as the first or the second column below it.
fn repeats_labels(row: &Row, below: &[Row]) -> bool {
    let width = below.first().map_or(0, Row::len);
    let has_index = is_numbering(below.iter().map(|own| own.cell(0)).take(3));
    (0..=usize::from(has_index)).any(|place| {
        let labels: HashSet<_> = below.iter().map(|own| own.cell(place)).collect();
        let names = row
            .cells()
            .skip(if row.len() + 1 == width { place } else { place + 1 })
            .take(below.len());
        let shared =
            names.clone().filter(|name| labels.contains(name)).collect::<HashSet<_>>().len();
        labels.len() + 2 >= below.len() && shared > 1 && 2 * shared > names.len()
    })
}

/// Only a header that has numbers for names needs to be recognised.
fn is_header(row: &Row, below: &[Row]) -> bool {
    let Some(next) = below.first() else { return false };
    let has_corner = !is_number(row.cell(0))
        && (row.cell(0).is_empty() || !is_missing(row.cell(0)))
        && row.len() > 1;
    let is_whole = |cell: &str| whole_value(cell).is_some() || TotalName::of(cell).is_some();
    let is_over_numbers = has_corner
        && is_number(next.cell(0))
        && row.len() == next.len()
        && row.cells().skip(1).all(is_whole);
    let has_numbers = row.cells().any(is_number);
    has_numbers
        && (is_over_numbers
            || (has_corner || row.len() + 1 == next.len()) && repeats_labels(row, below))
}

pub(super) fn table(source: &Source) -> Result<Table<'_>> {
    Table::new(source, Shape { contents: Contents::Matrix, is_header: &is_header })
}

/// Whether a file is a table of numbers with the same names on its rows and its columns.
pub(super) fn has_matching_labels(source: &Source) -> bool {
    table(source).is_ok_and(|table| {
        let Some(header) = &table.header else { return false };
        let names: HashSet<_> = header.names[1..].iter().map(String::as_str).collect();
        names.len() > 1
            && table.sample.len() > 1
            && table.distinct(0) == table.sample.len()
            && table.cells(0).all(|label| names.contains(label))
            && table.kinds[1..].iter().all(|kind| *kind != Kind::Text)
    })
}

/// Finds the column that names the rows, and any index before it.
fn find_label(
    table: &mut Table<'_>,
    options: &MatrixOptions,
    rows: usize,
) -> Result<Option<usize>> {
    if options.label.is_some() {
        return table.claim(Role::Label, "--label", options.label.as_ref());
    }
    let free = table.free();
    let is_words = |&place: &usize| {
        let words = table
            .cells(place)
            .filter(|cell| !is_number(cell) && !is_missing(cell) && *cell != "-")
            .count();
        2 * words > table.sample.len() || (words > 0 && place == 0 && free.len() > rows)
    };
    if let Some(place) =
        free.iter().take(3).copied().find(is_words).or(free.last().copied().filter(is_words))
    {
        table.assign(place, Role::Label);
        if free[0] < place
            && place < 3
            && (table.is_numbering(free[0])
                || table.header.is_some() && table.name(free[0]).is_empty())
        {
            table.assign(free[0], Role::Index);
        }
        return Ok(Some(place));
    }
    let Some((&first, others)) = free.split_first().filter(|(_, others)| !others.is_empty()) else {
        return Ok(None);
    };
    let are_names = match &table.header {
        None => others.len() == rows && is_numbering(table.cells(first)),
        Some(header) => {
            let name = key(&header.names[first]);
            let is_over_numbers = !is_number(&header.names[first])
                && others.iter().take(2).all(|&place| is_number(&header.names[place]));
            let is_spare = others.len() >= rows
                && (rows > 2 && is_numbering(table.cells(first))
                    || ["from", "state", "index", "id"].contains(&&*name));
            header.form == HeaderForm::Cornerless || name.is_empty() || is_over_numbers || is_spare
        }
    };
    Ok(are_names.then(|| table.assign(first, Role::Label)))
}

pub(super) fn read(
    mut table: Table<'_>,
    options: &MatrixOptions,
    empty: EmptyCells,
) -> Result<Matrix> {
    let (source, mut rows) = (table.source, table.count_rows()?);
    let file = &source.name;
    ensure!(
        table.width() <= MAX_STATES + 3,
        "{file} has {} columns, and the limit is {MAX_STATES} states",
        table.width()
    );
    let is_numbered = is_numbering(table.sample[0].cells())
        && (rows == table.width() + 1 || table.sample[0].len() + 1 == table.width());
    if table.header.is_none() && source.hints.header.is_none() && is_numbered && rows > 1 {
        table.take_header();
        rows -= 1;
    }
    let label = find_label(&mut table, options, rows)?;
    let mut places = table.free();
    // A further column of words holds remarks.
    let is_remarks = |place: usize| {
        table.kinds[place] == Kind::Text
            && !table.cells(place).any(|cell| is_number(cell) || cell == "-")
    };
    places.retain(|&place| label.is_none() || !is_remarks(place));
    let has_both_names = label.is_some() && table.header.is_some();
    if rows > MAX_STATES
        || (rows > places.len() + 2 && !has_both_names)
        || places.iter().all(|&place| table.kinds[place] == Kind::Text)
    {
        bail!(
            "{file} should hold a square matrix, but has {rows} rows of {} numbers; for a list of states, use --sequence or --journeys, and for a list of transitions, --source and --target",
            places.iter().filter(|&&place| table.kinds[place] != Kind::Text).count()
        );
    }
    memory::check(
        8.0 * (rows * places.len()) as f64,
        format_args!("the {rows} × {} matrix of {file}", places.len()),
    )?;
    let (mut entries, mut labels, mut lines) =
        (Vec::with_capacity(rows * places.len()), Vec::new(), Vec::new());
    table.rows(|row| {
        if empty != EmptyCells::Nan
            || row.len() > table.width()
            || (table.delimiter() == Delimiter::Spaces
                && row.len() < table.width()
                && row.len() > lines.len() + 2)
        {
            table.check_width(row)?;
        }
        for &place in &places {
            entries.push(match (row.cell(place), empty) {
                (cell, EmptyCells::Zero) if is_missing(cell) || cell == "-" => 0.0,
                (cell, EmptyCells::Nan) if is_missing(cell) || cell == "-" => f64::NAN,
                (cell, _) if is_missing(cell) || cell == "-" => {
                    let cell = if cell.is_empty() {
                        "a cell is empty".to_owned()
                    } else {
                        format!("`{cell}` is not a number")
                    };
                    return Err(source.error_at(
                        row.line,
                        format_args!("{cell}; if that means 0, use --empty-is-zero"),
                    ));
                }
                (cell, _) => table.weight(row.line, cell)?,
            });
        }
        labels.extend(label.map(|place| row.cell(place).to_owned()));
        lines.push(Some(row.line));
        Ok(())
    })?;
    let mut entries = Array2::from_shape_vec([rows, places.len()], entries)?;
    if let Some(total) = total_column(&table, &places, &entries, &labels)? {
        table.assign(places.remove(total), Role::Total);
        entries.remove_index(Axis(1), total);
    }
    for &place in &places {
        table.assign(place, Role::Value);
    }
    let columns = table
        .header
        .as_ref()
        .map(|_| Vec::from_iter(places.iter().map(|&place| table.name(place).to_owned())));
    let unmatched = labels::Unmatched { entries, rows: label.map(|_| labels), columns, lines };
    let matrix = unmatched.into_square(
        source,
        options.matching,
        if empty == EmptyCells::Nan { f64::NAN } else { 0.0 },
    )?;
    table.finish(Layout::Matrix);
    Ok(matrix)
}

/// Finds a first or a last column that holds the totals of the rows, among the columns of values.
fn total_column(
    table: &Table<'_>,
    places: &[usize],
    entries: &Array2<f64>,
    labels: &[String],
) -> Result<Option<usize>> {
    let (last, rows) = (places.len() - 1, entries.nrows());
    let adds_up = |column: usize| {
        entries.rows().into_iter().all(|row| is_sum(row[column], row.sum() - row[column]))
    };
    let has_row = |column: usize| labels.iter().any(|label| label == table.name(places[column]));
    let named =
        [last, 0].into_iter().find(|&column| match TotalName::of(table.name(places[column])) {
            Some(TotalName::Total) => !has_row(column) || adds_up(column),
            Some(_) => !has_row(column) && adds_up(column),
            None => false,
        });
    match table.source.hints.totals {
        _ if last == 0 => Ok(None),
        Some(YesOrNo::No) => Ok(None),
        _ if named.is_some_and(has_row) => bail!(
            "{}: the row `{}` holds totals, but is not the last; move it there, or use --totals no",
            table.source.name,
            table.name(places[named.unwrap_or(0)])
        ),
        _ if named.is_some() => Ok(named),
        Some(YesOrNo::Yes) => Ok((last >= rows && !has_row(last)).then_some(last)),
        None if last < 2 || !adds_up(last) => Ok(None),
        // In a row of two halves, each is the sum of the other.
        None if last == rows
            && !has_row(last)
            && !entries.column(last).iter().all(|&x| x == 0.5) =>
        {
            Ok(Some(last))
        }
        None if entries
            .columns()
            .into_iter()
            .all(|column| is_sum(column[rows - 1], column.sum() - column[rows - 1])) =>
        {
            Err(table.source.ambiguous(
                "the last row and the last column are the sums of the others",
                [("they are totals", "--totals yes"), ("they belong to a state", "--totals no")],
            ))
        }
        None => Ok(None),
    }
}
