//! Journeys: a sequence of states in each row, across its cells or within one.

use anyhow::Result;

use super::SequenceOptions;
use super::counts::Counts;
use crate::output::clipped;
use crate::read::number::is_number;
use crate::read::reading::{Layout, Role};
use crate::read::table::{Contents, Delimiter, Row, Shape, key, place_of};
use crate::read::transitions::Transitions;
use crate::read::{Column, Source, Table};

/// What may stand between the states of a journey in one cell.
const ARROWS: [&str; 4] = ["->", "=>", "→", ">"];
const PATHS: &[&str] = &["path", "paths", "journey", "journeys", "sequence"];
const COUNTS: &[&str] =
    &["count", "n", "freq", "frequency", "weight", "users", "sessions", "journeys"];

/// The arrow that most of these cells have between two names.
pub(super) fn arrow_of<'a>(cells: impl Iterator<Item = &'a str> + Clone) -> Option<&'static str> {
    ARROWS.into_iter().find(|arrow| {
        let joins = |cell: &&str| {
            cell.split_once(arrow)
                .is_some_and(|(a, b)| !a.trim().is_empty() && !b.trim().is_empty())
        };
        3 * cells.clone().filter(joins).count() > cells.clone().count()
    })
}

pub fn read(
    source: &Source,
    options: &SequenceOptions,
    weight: Option<&Column>,
) -> Result<Transitions> {
    let lines =
        source.lines().map(|(_, line)| line).take(200).filter(|line| !line.trim().is_empty());
    let is_path = |cell: &str| PATHS.contains(&&*key(cell));
    let has_column = options.column.is_some()
        || lines.clone().take(1).any(|line| line.split([',', ';', '\t']).any(is_path));
    if !has_column && arrow_of(lines).is_none() {
        return across_cells(source, weight);
    }
    let delimiter = Some(Delimiter::of(source)?)
        .filter(|own| *own != Delimiter::Spaces)
        .unwrap_or(Delimiter::None);
    let is_header =
        |row: &Row, _: &[Row]| options.names_column_in(row) || place_of(row, PATHS).is_some();
    let mut table = Table::split_by(
        source,
        delimiter,
        Shape { contents: Contents::Names, is_header: &is_header },
    )?;
    let place = match options.claim_column(&mut table)? {
        Some(place) => place,
        None => {
            let found =
                table.free().into_iter().find(|&place| arrow_of(table.cells(place)).is_some());
            table.assign(found.or(table.named(PATHS)).unwrap_or(0), Role::State)
        }
    };
    within_cells(table, place, weight)
}

/// The states in a cell, which pandas may have written as a list in brackets.
fn split<'a>(cell: &'a str, arrow: &'a str) -> impl Iterator<Item = &'a str> {
    let list = cell.strip_prefix('[').and_then(|list| list.strip_suffix(']'));
    let quotes: &[char] = if list.is_some() { &['\'', '"', ' '] } else { &[' '] };
    list.unwrap_or(cell).split(arrow).map(move |state| state.trim_matches(quotes))
}

/// Reads the journeys in one column.
pub(super) fn within_cells(
    mut table: Table<'_>,
    place: usize,
    weight: Option<&Column>,
) -> Result<Transitions> {
    let is_used = |mark: &&str| table.cells(place).any(|cell| cell.contains(mark));
    let arrow =
        arrow_of(table.cells(place)).or([",", ";", "|"].into_iter().find(is_used)).unwrap_or(" ");
    let weight = table.claim_or_find(Role::Weight, "--weight", weight, COUNTS)?;
    table.find_indices(0);
    let mut counts = Counts::default();
    table.rows(|row| {
        table.check_width(row)?;
        let (mut last, weight) =
            (None, weight.map_or(Ok(1.0), |place| table.weight(row.line, row.cell(place)))?);
        split(row.cell(place), arrow).try_for_each(|state| counts.step(&mut last, state, weight))
    })?;
    check_first_row(&table, &counts, split(table.sample[0].cell(place), arrow))?;
    table.finish(Layout::Journeys);
    counts.finish(table.source)
}

fn across_cells(source: &Source, weight: Option<&Column>) -> Result<Transitions> {
    // The names of a header count the steps, as `step1` and `step2` do.
    let is_header = |row: &Row, _: &[Row]| {
        let stem = |cell: &str| cell.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
        let steps =
            Vec::from_iter(row.cells().filter(|cell| stem(cell) == stem(row.cell(row.len() - 1))));
        let numbers = steps.iter().map(|cell| &cell[stem(cell).len()..]);
        steps.len() > 1
            && crate::read::number::is_numbering(numbers)
            && (row.cell(0).is_empty() || steps.len() < row.len() && !is_number(steps[0]))
    };
    let mut table = Table::new(source, Shape { contents: Contents::Lists, is_header: &is_header })?;
    let weight = table.claim_or_find(Role::Weight, "--weight", weight, COUNTS)?;
    let is_name = table.sample.len() > 2
        && table.distinct(0) == table.sample.len()
        && table.sample.iter().all(|row| {
            row.cells().skip(1).take(1_000).all(|cell| table.cells(0).all(|name| name != cell))
        });
    if is_name
        && source.hints.index.is_none()
        && table.free().first() == Some(&0)
        && table.width() > 2
    {
        table.assign(0, Role::Index);
    }
    table.find_indices(1);
    let (free, width, mut counts) = (table.free(), table.width(), Counts::default());
    let is_state = |place: usize| place >= width || free.binary_search(&place).is_ok();
    let states = |row: &Row| Vec::from_iter((0..row.len()).filter(|&place| is_state(place)));
    table.rows(|row| {
        let (mut last, weight) =
            (None, weight.map_or(Ok(1.0), |place| table.weight(row.line, row.cell(place)))?);
        states(row)
            .into_iter()
            .try_for_each(|place| counts.step(&mut last, row.cell(place), weight))
    })?;
    check_first_row(
        &table,
        &counts,
        states(&table.sample[0]).into_iter().map(|place| table.sample[0].cell(place)),
    )?;
    for &place in &free {
        table.assign(place, Role::State);
    }
    table.finish(Layout::Journeys);
    counts.finish(source)
}

/// Stops if no state of the first row comes again, as none of a header would.
fn check_first_row<'a>(
    table: &Table<'_>,
    counts: &Counts,
    mut states: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let is_open =
        table.header.is_none() && table.source.hints.header.is_none() && table.sample.len() > 1;
    if is_open && states.all(|state| counts.visits(state) <= 1) {
        let row = &table.sample[0];
        return Err(table.source.ambiguous(
            format_args!(
                "the states of line {}, `{}`, never come again",
                row.line,
                clipped(&row.joined(), 40)
            ),
            [("that is a header", "--header yes"), ("it is a journey", "--header no")],
        ));
    }
    Ok(())
}
