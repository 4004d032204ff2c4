//! A column of states, in the order in which they were observed.

mod columns;
mod counts;
pub mod journeys;

use std::collections::HashMap;

use anyhow::Result;

use super::hints::YesOrNo;
use super::reading::{Layout, Role};
use super::table::{Break, Contents, Delimiter, Kind, Row, Shape};
use super::transitions::Transitions;
use super::{Column, Source, Table};
use crate::output::clipped;
use counts::{Counts, check_growth};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Columns of a sequence")]
pub struct SequenceOptions {
    /// The name of the column that holds the states
    #[arg(long, value_name = "NAME", requires = "observations")]
    pub(super) column: Option<String>,
    /// The column that tells whose sequence each row belongs to
    #[arg(long, value_name = "COLUMN", requires = "sequence")]
    pub(super) by: Option<Column>,
    /// Whether an empty line breaks a sequence of one column, as a missing value does
    #[arg(long, requires = "sequence")]
    pub(super) empty_lines_break: Option<YesOrNo>,
}

impl SequenceOptions {
    fn names_column_in(&self, row: &Row) -> bool {
        let name = self.column.as_ref().map(|name| name.trim().to_lowercase());
        name.is_some_and(|name| row.cells().any(|cell| cell.to_lowercase() == name))
    }

    /// A number is a column's place, unless a column has it for a name.
    fn claim_column(&self, table: &mut Table<'_>) -> Result<Option<usize>> {
        let column = self.column.as_ref().map(|name| match name.trim().parse() {
            Ok(number) if (0..table.width()).all(|place| table.name(place) != name.trim()) => {
                Column::Number(number)
            }
            _ => Column::Name(name.trim().to_owned()),
        });
        table.claim(Role::State, "--column", column.as_ref())
    }
}

fn table<'a>(source: &'a Source, options: &SequenceOptions) -> Result<Table<'a>> {
    let is_number = options
        .column
        .as_ref()
        .is_some_and(|name| name.parse::<usize>().is_ok_and(|number| number > 0));
    let is_header = |row: &Row, _: &[Row]| !is_number && options.names_column_in(row);
    let shape = Shape { contents: Contents::Names, is_header: &is_header };
    // In a file of one column, a space is part of a name, unless R has numbered the rows.
    let is_alone = |(_, line): (usize, &str)| {
        options.column.as_ref().is_none_or(|name| line.trim().eq_ignore_ascii_case(name.trim()))
    };
    let is_numbered = source
        .lines()
        .skip(1)
        .take(2)
        .map(|(_, line)| line.split(' ').next())
        .eq([Some("\"1\""), Some("\"2\"")]);
    match Delimiter::of(source)? {
        Delimiter::Spaces
            if source.hints.delimiter.is_none()
                && !is_numbered
                && source.lines().take(20).any(is_alone) =>
        {
            Table::split_by(source, Delimiter::None, shape)
        }
        delimiter => Table::split_by(source, delimiter, shape),
    }
}

pub fn read(
    source: &Source,
    options: &SequenceOptions,
    weight: Option<&Column>,
) -> Result<Transitions> {
    let mut table = table(source, options)?;
    let (place, by) = columns::find(&mut table, options)?;
    if journeys::arrow_of(table.cells(place)).is_some() && table.distinct(place) > 2 {
        return journeys::within_cells(table, place, weight);
    }
    let (mut counts, mut last, mut lasts) =
        (Counts::default(), None, HashMap::<Box<str>, Option<usize>>::new());
    let (mut rows, mut gaps, mut first_gap) = (0, 0, 0);
    let breaks_at_gaps = options.empty_lines_break == Some(YesOrNo::Yes);
    table.rows(|row| {
        table.check_width(row)?;
        if row.after == Break::EmptyLine && rows > 0 {
            (gaps, first_gap) = (gaps + 1, if gaps == 0 { row.line - 1 } else { first_gap });
        }
        rows += 1;
        if row.after == Break::Header || (row.after == Break::EmptyLine && breaks_at_gaps) {
            last = None;
        }
        let Some(by) = by else { return counts.step(&mut last, row.cell(place), 1.0) };
        check_growth(&lasts, "sequences")?;
        counts.step(lasts.entry(row.cell(by).into()).or_default(), row.cell(place), 1.0)
    })?;
    check_header(&table, place, &counts)?;
    if table.width() == 1 && gaps > 0 && gaps + 1 < rows && options.empty_lines_break.is_none() {
        return Err(source.ambiguous(
            format_args!("line {first_gap} is empty"),
            [
                ("a value is missing there, or a sequence ends", "--empty-lines-break yes"),
                ("it means nothing", "--empty-lines-break no"),
            ],
        ));
    }
    table.finish(Layout::Sequence);
    counts.finish(source)
}

/// Stops if the first state may be a header, or if a header of one word may have come again.
fn check_header(table: &Table<'_>, place: usize, counts: &Counts) -> Result<()> {
    let (source, first) = (table.source, table.sample[0].cell(place));
    if table.header.is_none()
        && source.hints.header.is_none()
        && table.sample.len() > 1
        && counts.visits(first) == 1
        && !table.kinds.iter().enumerate().any(|(own, kind)| own != place && *kind == Kind::Numbers)
    {
        let second = table.sample.get(1).map_or("", |row| row.cell(place));
        let title = if counts.visits(second) == 1 {
            format!(" (or --column '{}', if that is the header)", clipped(second, 40))
        } else {
            String::new()
        };
        let first = clipped(first, 40);
        return Err(source.ambiguous(
            format_args!("it begins with `{first}`, which never comes again"),
            [
                ("that is the header", &format!("--column '{first}'{title}")),
                ("it is a state", "--header no"),
            ],
        ));
    }
    let (name, visits) = (table.name(place), counts.visits(table.name(place)));
    // A state may have the name of its column, as `rain` may, but then it is common.
    let is_rare = visits > 0 && (visits == 1 || 20 * visits < counts.all_visits());
    if table.width() == 1 && is_rare && source.hints.repeated_headers.is_none() {
        return Err(source.ambiguous(
            format_args!("the header `{}` comes again", clipped(name, 40)),
            [
                ("files were joined", "--repeated-headers yes"),
                ("it is also a state", "--repeated-headers no"),
            ],
        ));
    }
    Ok(())
}
