//! Tables, and the role of each of their rows and columns.
//!
//! A sample of the first rows decides the [`delimiter`], which lines are [`comments`], and what
//! kind of cell each column holds. From those, [`top`] finds the titles and the header, and
//! [`bottom`] the totals and the footnotes. A reader then claims the [`columns`] that it needs.

mod bottom;
mod columns;
mod comments;
mod delimiter;
mod numbers;
mod other_formats;
mod quoted;
mod rows;
mod top;

use std::cell::OnceCell;
use std::ops::{ControlFlow, Range};

use anyhow::{Result, ensure};

use super::hints::YesOrNo;
use super::number::{is_missing, is_number};
use super::reading::{Lines, Role, RowRole};
use super::{Decimal, Source};
use crate::memory;
pub(super) use bottom::{TotalName, is_sum};
pub(super) use columns::{key, place_of};
use comments::Comments;
pub(super) use delimiter::Delimiter;
pub(super) use rows::{Break, Row};
use rows::{Line, Splitter};
pub(super) use top::{Header, HeaderForm};

/// The number of rows from which the layout is detected. It is a choice: far more than any title.
const SAMPLE_ROWS: usize = 200;
/// The sample of a very wide table stops early, at about this many cells.
const SAMPLE_CELLS: usize = 1 << 20;
/// The free memory is checked each time that this many cells have been read.
const CELLS_BETWEEN_CHECKS: usize = 1 << 18;
/// The most memory that a reader keeps for one cell, which is for a name that it has not seen
/// before.
const MOST_BYTES_PER_CELL: f64 = 128.0;

/// What a reader expects of a table.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub contents: Contents,
    /// Whether the reader knows a row to be the header, given the rows below it.
    pub is_header: &'a dyn Fn(&Row, &[Row]) -> bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Contents {
    /// Numbers in rows and columns, perhaps with labels. A row of whole numbers may be data.
    Matrix,
    /// Measurements in columns, perhaps with labels.
    Measurements,
    /// Coordinates in columns, perhaps with labels. They are often whole numbers.
    Points,
    /// Names of nodes or states, which may be numbers, and perhaps weights.
    Names,
    /// Names, in rows of any length.
    Lists,
}

/// What the cells of a column are, apart from missing ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Numbers,
    MostlyNumbers,
    Text,
}

pub(super) struct Table<'a> {
    pub source: &'a Source,
    /// The first rows of data.
    pub sample: Vec<Row>,
    pub header: Option<Header>,
    /// The kind of each column.
    pub kinds: Vec<Kind>,
    roles: Vec<Option<Role>>,
    contents: Contents,
    splitter: Splitter,
    /// The lines of the data.
    lines: Range<usize>,
    decimal: OnceCell<Option<Decimal>>,
}

impl Kind {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Numbers | Self::MostlyNumbers)
    }

    fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut numbers, mut texts) = (0, 0);
        for cell in cells.filter(|cell| (!is_missing(cell) && *cell != "-") || is_number(cell)) {
            *(if is_number(cell) { &mut numbers } else { &mut texts }) += 1;
        }
        match (numbers, texts) {
            (0, 0) => Self::Empty,
            (_, 0) => Self::Numbers,
            _ if numbers >= texts => Self::MostlyNumbers,
            _ => Self::Text,
        }
    }
}

impl<'a> Table<'a> {
    pub fn new(source: &'a Source, shape: Shape<'_>) -> Result<Self> {
        Self::split_by(source, Delimiter::of(source)?, shape)
    }

    pub fn split_by(source: &'a Source, delimiter: Delimiter, shape: Shape<'_>) -> Result<Self> {
        let mut table = Self::unexamined(source, delimiter, shape.contents)?;
        table.find_top(shape)?;
        table.find_bottom()?;
        table.claim_by_hints()?;
        Ok(table)
    }

    /// Splits a file into rows, all of which count as data.
    pub fn unexamined(
        source: &'a Source,
        delimiter: Delimiter,
        contents: Contents,
    ) -> Result<Self> {
        source.start_reading();
        other_formats::refuse(source)?;
        let comments =
            source.hints.comment.map_or(Comments::Marked, |mark| Comments::Given(mark.0));
        let mut splitter = Splitter { delimiter, comments, margin: 0, numbers_after_name: None };
        let mut sample = sample_of(source, &splitter)?;
        // A title may stand to the left of the table.
        let wide =
            sample.iter().filter(|row| row.cells().filter(|cell| !cell.is_empty()).count() > 1);
        let margins = |rows: &mut dyn Iterator<Item = &Row>| {
            rows.map(|row| row.cells().take_while(|cell| cell.is_empty()).count()).min()
        };
        splitter.margin = margins(&mut wide.into_iter())
            .or_else(|| margins(&mut sample.iter().filter(|row| row.len() > 0)))
            .unwrap_or(0);
        if comments == Comments::Marked {
            splitter.comments = Comments::of(source, &splitter, &sample, width_of(&sample))?;
        }
        if delimiter == Delimiter::Spaces
            && matches!(contents, Contents::Matrix | Contents::Measurements | Contents::Points)
        {
            splitter.numbers_after_name = numbers_after_name(&sample);
        }
        if splitter.margin > 0
            || splitter.comments != comments
            || splitter.numbers_after_name.is_some()
        {
            sample = sample_of(source, &splitter)?;
        }
        ensure!(sample.iter().any(|row| row.len() > 0), "{} has no data", source.name);
        let width = width_of(&sample);
        source.reading().delimiter = Some(delimiter.to_string());
        Ok(Self {
            source,
            kinds: kinds_of(&sample, width),
            lines: sample[0].line..usize::MAX,
            sample,
            header: None,
            roles: vec![None; width],
            contents,
            splitter,
            decimal: OnceCell::new(),
        })
    }

    pub fn delimiter(&self) -> Delimiter {
        self.splitter.delimiter
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.kinds.len()
    }

    /// The cells of a column in the sample.
    pub fn cells(&self, place: usize) -> impl Iterator<Item = &str> + Clone {
        self.sample.iter().map(move |row| row.cell(place))
    }

    /// Visits the rows of data, and records how many there are.
    pub fn rows(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let (source, mut cells) = (self.source, 0);
        let header = self.header.as_ref().filter(|header| match source.hints.repeated_headers {
            Some(answer) => answer == YesOrNo::Yes,
            None => header.cannot_be_data(),
        });
        let [mut data, mut headers, mut comments] = <[Lines; 3]>::default();
        let mut is_after_header = false;
        self.splitter.each(source, source.lines(), |line| {
            match line {
                Line::Comment(number)
                    if self.header.as_ref().is_some_and(|header| header.row.line == number) => {}
                Line::Comment(number) => comments.add(number),
                Line::Row(row) if !self.lines.contains(&row.line) => {}
                Line::Row(row) if header.is_some_and(|header| row.has_cells_of(&header.row)) => {
                    headers.add(row.line);
                    is_after_header = true;
                }
                Line::Row(row) => {
                    cells += row.len();
                    if cells >= CELLS_BETWEEN_CHECKS {
                        let what = format_args!("reading {} beyond line {}", source.name, row.line);
                        memory::check(
                            MOST_BYTES_PER_CELL * std::mem::take(&mut cells) as f64,
                            what,
                        )?;
                    }
                    if std::mem::take(&mut is_after_header) {
                        row.after = Break::Header;
                    }
                    data.add(row.line);
                    visit(row)?;
                }
            }
            Ok(ControlFlow::Continue(()))
        })?;
        let found = [
            (RowRole::Data, data),
            (RowRole::RepeatedHeader, headers),
            (RowRole::Comment, comments),
        ];
        found.into_iter().for_each(|(role, lines)| source.reading().set_rows(role, lines));
        Ok(())
    }

    pub fn count_rows(&self) -> Result<usize> {
        let mut count = 0;
        self.rows(|_| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Checks that a row has a cell for each column. Under a header, the last may be left out.
    #[inline]
    pub fn check_width(&self, row: &Row) -> Result<()> {
        let may_be_short = self.header.is_some() && self.delimiter() != Delimiter::Spaces;
        if row.len() <= self.width() && (may_be_short || row.written >= self.width()) {
            return Ok(());
        }
        Err(self.wrong_width(row))
    }

    #[cold]
    fn wrong_width(&self, row: &Row) -> anyhow::Error {
        let cause = match self.delimiter() {
            _ if row.len() < self.width() => String::new(),
            Delimiter::Byte(b',') => {
                "; a name or a number with a comma in it needs quotation marks".to_owned()
            }
            delimiter => format!("; a name with a {delimiter} in it needs quotation marks"),
        };
        let (width, got) = (self.width(), row.len());
        let message =
            format!("there should be {width} cells, as in the other rows, got {got}{cause}");
        self.error_at(row.line, message)
    }

    /// An error about a row. For one at an end of the table, it says how to leave the row out.
    pub fn error_at(&self, line: usize, message: impl std::fmt::Display) -> anyhow::Error {
        let filled_below =
            self.source.lines().skip(line).filter(|(_, text)| text.contains(char::is_alphanumeric));
        let advice = match filled_below.take(3).count() {
            _ if line == self.sample[0].line && self.header.is_none() => {
                format!(
                    "; if the row is a header, use --header yes, and if it is a title, --skip {line}"
                )
            }
            0 if line > self.sample[0].line => {
                format!(
                    "; if the row is a footnote, use --skip-last {}",
                    self.source.hints.skip_last.unwrap_or(0) + 1
                )
            }
            _ => String::new(),
        };
        self.source.error_at(line, format_args!("{message}{advice}"))
    }
}

fn sample_of(source: &Source, splitter: &Splitter) -> Result<Vec<Row>> {
    let (mut sample, mut size) = (Vec::<Row>::new(), 0);
    splitter.each(source, source.lines(), |line| {
        if let Line::Row(row) = line {
            sample.push(row.clone());
            size += row.len();
        }
        let is_enough = sample.len() >= SAMPLE_ROWS || (size > SAMPLE_CELLS && sample.len() > 8);
        Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(sample)
}

/// The most common value. Ties go to the greater one.
fn commonest(values: impl Iterator<Item = usize> + Clone) -> Option<usize> {
    values
        .clone()
        .max_by_key(|&value| (values.clone().filter(|&other| other == value).count(), value))
}

/// The most common number of cells in a row, less the columns on the right that are always empty.
fn width_of(sample: &[Row]) -> usize {
    // A short table may have more titles and footnotes than rows. Those are words, with no numbers.
    let has_number = |row: &&Row| row.len() > 1 && row.cells().next_back().is_some_and(is_number);
    let is_mostly_numbers =
        |row: &&Row| has_number(row) && row.cells().rev().take(2).all(is_number);
    let by_numbers = sample.len() < 12
        && sample.iter().filter(is_mostly_numbers).count() > 1
        && sample.iter().all(|row| row.len() != 1 || !is_number(row.cell(0)));
    let rows = sample.iter().filter(|row| !by_numbers || has_number(row));
    let written = commonest(rows.map(|row| row.written)).unwrap_or(0);
    sample
        .iter()
        .filter(|row| row.written >= written)
        .map(Row::len)
        .filter(|&len| len <= written)
        .max()
        .unwrap_or(written)
        .max(1)
}

/// Judges each column by the lower half of the rows, which is clear of titles.
fn kinds_of(sample: &[Row], width: usize) -> Vec<Kind> {
    let is_full = |row: &&Row| row.written >= width && (width.min(2)..=width).contains(&row.len());
    let mut rows = Vec::from_iter(sample.iter().filter(is_full));
    // Headers, repeated or not, and footnotes have no numbers.
    let has_number = |row: &&Row| row.cells().any(is_number);
    if 2 * rows.iter().skip(1).filter(|row| has_number(row)).count() >= rows.len().max(2) - 1 {
        rows.retain(has_number);
    }
    let is_total = |row: &mut &Row| row.cells().take(2).any(|cell| TotalName::of(cell).is_some());
    if rows.len() > 2 {
        rows.pop_if(is_total);
    }
    let lower = &rows[rows.len() / 2..];
    let kind = |place| match Kind::of(lower.iter().map(|row| row.cell(place))) {
        Kind::Empty => Kind::of(rows.iter().skip(1).map(|row| row.cell(place))),
        kind => kind,
    };
    (0..width).map(kind).collect()
}

/// Finds whether the rows are names of different numbers of words, each before as many numbers.
fn numbers_after_name(sample: &[Row]) -> Option<usize> {
    let numbers = |row: &Row| row.cells().rev().take_while(|cell| is_number(cell)).count();
    let count = commonest(sample.iter().map(numbers).filter(|&count| count > 1))?;
    let words = sample
        .iter()
        .filter(|row| numbers(row) == count && TotalName::of(row.cell(0)).is_none())
        .map(|row| row.len() - count);
    let is_named = words.clone().all(|words| words > 0) && 2 * words.clone().count() > sample.len();
    (is_named && words.clone().min() < words.max()).then_some(count)
}
