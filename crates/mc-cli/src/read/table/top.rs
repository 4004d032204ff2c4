//! The titles and the header of a table.

use anyhow::Result;

use super::rows::Quoting;
use super::{Break, Contents, Delimiter, Kind, Row, Shape, Table};
use crate::output::clipped;
use crate::read::hints::YesOrNo;
use crate::read::number::{is_missing, is_number, is_numbering, whole_value};
use crate::read::reading::RowRole;

/// A header is looked for among this many rows.
const MAX_TITLES: usize = 30;
/// The most rows that are taken for titles although they have the shape of data.
const MAX_TITLE_BLOCK: usize = 8;

pub struct Header {
    pub(super) row: Row,
    /// One for each column.
    pub names: Vec<String>,
    pub form: HeaderForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeaderForm {
    Plain,
    /// It lacks the cell above the names of the rows, as R writes it.
    Cornerless,
    /// It is the last comment above the data, as NumPy writes it.
    Commented,
}

impl Header {
    /// Whether a row that equals it must be the header again. A number or a single word may be
    /// data.
    pub(super) fn cannot_be_data(&self) -> bool {
        self.names.len() > 1 && self.names.iter().any(|name| !is_number(name))
    }
}

impl Table<'_> {
    /// Counts the numbers and the words that a row has in the columns of numbers.
    pub(super) fn numbers_and_words(&self, row: &Row) -> [usize; 2] {
        let counts = |kind: Kind| {
            kind == Kind::Numbers || (kind.is_numeric() && self.contents != Contents::Names)
        };
        let cells =
            row.cells().zip(&self.kinds).filter(|(_, kind)| counts(**kind)).map(|(cell, _)| cell);
        let numbers = cells.clone().filter(|cell| is_number(cell)).count();
        [
            numbers,
            cells.filter(|cell| !is_number(cell) && !is_missing(cell) && *cell != "-").count(),
        ]
    }

    /// Whether a row has the shape of the data. One with a bad cell still does, so that it is
    /// refused, and not taken for a title.
    pub(super) fn fits(&self, row: &Row) -> bool {
        let ([numbers, words], width) = (self.numbers_and_words(row), self.width());
        let is_full = row.written >= width && row.len() <= width;
        let is_mostly_numbers = 2 * row.cells().filter(|cell| is_number(cell)).count() > row.len();
        let has_shape =
            is_full || is_mostly_numbers || (numbers > 0 && self.delimiter() != Delimiter::Spaces);
        match self.contents {
            Contents::Lists => true,
            _ => (row.len() >= width.min(2) || row.len() == 0) && words <= numbers && has_shape,
        }
    }

    pub(super) fn find_top(&mut self, shape: Shape<'_>) -> Result<()> {
        let (source, hints) = (self.source, &self.source.hints);
        let titles = if hints.skip.is_some() { 0 } else { self.title_block() };
        let Some(first) = (titles..self.sample.len()).find(|&place| self.fits(&self.sample[place]))
        else {
            return Ok(());
        };
        let is_known =
            |&place: &usize| (shape.is_header)(&self.sample[place], &self.sample[place + 1..]);
        // Rows of the data's shape above a known header are titles only if they are few or set
        // apart.
        let is_near_top = |&place: &usize| {
            place <= titles
                || self.sample[place].after == Break::EmptyLine
                    && self.sample[1..place.max(1)]
                        .iter()
                        .all(|row| !row.has_cells_of(&self.sample[place]))
                || self.sample[..place].iter().filter(|row| self.fits(row)).count()
                    <= usize::from(self.contents == Contents::Names)
        };
        let limit = if hints.skip.is_some() { 1 } else { MAX_TITLES };
        let known = (0..self.sample.len().min(limit)).find(is_known).filter(is_near_top);
        let first = first.min(limit);
        let above = (0..first)
            .rev()
            .find(|&place| self.is_wide(&self.sample[place]) && !self.fits(&self.sample[place]));
        let (header, first) = match hints.header {
            Some(YesOrNo::No) => {
                (None, if hints.skip.is_some() { 0 } else { above.unwrap_or(first) })
            }
            // The header is `source,target`, or another that the reader knows.
            _ if known.is_some() => (known, first),
            // The header is `,0,1` or `0,1,2`.
            _ if first < limit && self.is_header_like_data(first)? => (Some(first), first),
            Some(YesOrNo::Yes) => (above.or(Some(first.min(limit - 1))), first),
            // Any header is a row of words above columns of numbers.
            None if hints.skip.is_some() => (above, 0),
            None => (above, first),
        };
        // Under the header, only a row of other words, such as units, is no data.
        let may_be_data = |&place: &usize| {
            let row = &self.sample[place];
            row.cells().any(is_number) || (row.len() == self.width() && self.shares_a_name(row))
        };
        let first = header.map_or(first, |header| {
            (header + 1..first).find(may_be_data).unwrap_or(first.max(header + 1))
        });
        if first >= self.sample.len() {
            anyhow::bail!("{} has a header, but no data", source.name);
        }
        let rows = Vec::from_iter(self.sample.drain(..first));
        for (place, row) in rows.into_iter().enumerate() {
            if Some(place) == header {
                self.set_header(row);
            } else {
                self.check_title(&row)?;
                source.reading().add_row(RowRole::Title, row.line);
            }
        }
        self.lines.start = self.sample[0].line;
        if self.header.is_none() && hints.header.is_none() {
            self.find_commented_header();
        }
        if let Some(header) = self.header.as_ref().filter(|header| header.cannot_be_data()) {
            let first = self.sample[0].line;
            self.sample.retain(|row| row.line == first || !row.has_cells_of(&header.row));
        }
        Ok(())
    }

    /// Whether a row above the data has enough cells to be their header.
    fn is_wide(&self, row: &Row) -> bool {
        let filled = row.cells().filter(|cell| !cell.is_empty()).count();
        match row.len() {
            length if length > self.width() => {
                self.delimiter() != Delimiter::Spaces && self.contents != Contents::Matrix
            }
            length => {
                length == self.width() && (filled > 1 || length <= 2) || self.lacks_corner(row)
            }
        }
    }

    /// Whether the first column numbers the rows below a row.
    fn is_numbered_below(&self, row: &Row) -> bool {
        let lower = self.sample.iter().filter(|own| own.line > row.line && self.fits(own));
        let numbers =
            Vec::from_iter(lower.map(|own| own.cell(0)).take_while(|cell| is_number(cell)));
        numbers.len() > 1 && is_numbering(numbers)
    }

    /// The number of first rows that are titles, although some have the shape of data, as
    /// `Survey, 2020` may. They end at an empty line, or at a row that is no data.
    fn title_block(&self) -> usize {
        let rows = &self.sample[..self.sample.len().min(MAX_TITLE_BLOCK)];
        let is_weak = |row: &Row| {
            let numbers = row.cells().filter(|cell| is_number(cell));
            let is_year =
                |cell: &str| whole_value(cell).is_some_and(|year| (1900.0..2100.0).contains(&year));
            let is_short = row.len() < self.width() && row.len() > 0;
            !is_number(row.cell(0))
                && (is_short || numbers.clone().all(is_year))
                && numbers.count() <= 1
                && !self.shares_a_name(row)
        };
        let end = rows
            .iter()
            .position(|row| {
                !is_weak(row) || (!self.fits(row) && self.is_wide(row) && row.len() == self.width())
            })
            .unwrap_or(rows.len());
        // Above columns of numbers, a first cell of words is a title's.
        let is_title = |row: &Row| {
            !self.fits(row) || row.len() < self.width() || self.numbers_and_words(row)[1] > 0
        };
        let has_title = |end: usize| rows[..end].iter().any(is_title);
        let is_end = |&place: &usize| {
            !self.fits(&rows[place])
                || rows[place].cell(0).is_empty()
                || (rows[place].after == Break::EmptyLine && has_title(place))
        };
        (1..=end.min(rows.len() - 1))
            .rfind(is_end)
            .filter(|_| self.contents != Contents::Lists)
            .unwrap_or(0)
    }

    /// Whether a row is one cell short, above a column that may name the rows.
    fn lacks_corner(&self, row: &Row) -> bool {
        let lower =
            Vec::from_iter(self.sample.iter().filter(|own| own.line > row.line && self.fits(own)));
        let is_quoted =
            row.quoting == Quoting::Some && lower.iter().all(|own| own.quoting == Quoting::Some);
        let is_numbered = self.is_numbered_below(row);
        let is_short = row.len() + 1 == self.width() && row.written == row.len();
        is_short
            && match self.contents {
                Contents::Matrix => {
                    row.len() > 1
                        && lower
                            .iter()
                            .all(|own| !is_number(own.cell(0)) || !own.cell(0).contains(['.', ',']))
                }
                Contents::Measurements | Contents::Points => {
                    is_numbered || is_quoted || (self.kinds[0] == Kind::Text && row.len() > 1)
                }
                Contents::Names => {
                    is_quoted && row.len() > 1
                        || is_numbered
                            && (is_quoted
                                || self.kinds.last() == Some(&Kind::Text)
                                || self.width() > 3)
                }
                Contents::Lists => false,
            }
    }

    /// Whether the first row that has the shape of the data is their header all the same. pandas
    /// numbers columns that have no names, and leaves the cell above its index empty.
    fn is_header_like_data(&self, first: usize) -> Result<bool> {
        let (row, below) = (&self.sample[first], &self.sample[first + 1..]);
        let is_name =
            |cell: &str| !is_number(cell) || cell.bytes().all(|byte| byte.is_ascii_digit());
        let has_names_above =
            self.sample[..first].iter().any(|row| self.is_wide(row) && row.cell(0).is_empty());
        if below.is_empty() || has_names_above || row.len() == 0 {
            return Ok(false);
        } else if row.cell(0).is_empty() && row.cells().all(is_name) {
            return Ok(below
                .iter()
                .filter(|row| self.fits(row))
                .all(|row| !row.cell(0).is_empty()));
        } else if row.len() != self.width()
            || !is_numbering(row.cells())
            || !row.cells().all(is_name)
            || self.sample[..first]
                .last()
                .is_some_and(|above| self.is_wide(above) && row.after == Break::None)
        {
            return Ok(false);
        }
        let cells = below
            .iter()
            .filter(|own| {
                self.fits(own) && self.numbers_and_words(own)[1] == 0 && !own.has_cells_of(row)
            })
            .flat_map(Row::cells);
        let is_integer =
            |cell: &&str| whole_value(cell).is_some() && !cell.contains(['.', ',', 'e']);
        let (all, integers) = (cells.clone().count(), cells.filter(is_integer).count());
        match self.contents {
            Contents::Measurements
                if integers == 0
                    && self.width() == 1
                    && row.cell(0) == "0"
                    && self.source.hints.header.is_none() =>
            {
                Err(self.source.ambiguous(
                    format_args!("line {} has a 0, and no other value is written so", row.line),
                    [
                        ("it is the name that pandas gives a column", "--header yes"),
                        ("it is a value", "--header no"),
                    ],
                ))
            }
            // Under a row of two or three draws, whole numbers say that it is a draw too. With more
            // values, a third that have decimals are enough to set it apart.
            Contents::Measurements => Ok(self.width() > 1
                && (integers == 0
                    || (self.width() > 2 || below.len() > 20) && 3 * integers <= 2 * all)),
            Contents::Names => Ok(row.cell(0) == "0"
                && self.kinds.iter().filter(|kind| **kind == Kind::Text).count()
                    >= self.width().min(2)),
            Contents::Points if row.cell(0) != "0" || self.delimiter() == Delimiter::Spaces => {
                Ok(false)
            }
            Contents::Points if integers > 0 && self.source.hints.header.is_none() => {
                Err(self.source.ambiguous(
                    format_args!("line {} counts up from 0", row.line),
                    [
                        ("those are the names that pandas gives columns", "--header yes"),
                        ("it is a point", "--header no"),
                    ],
                ))
            }
            Contents::Points => Ok(true),
            Contents::Matrix | Contents::Lists => Ok(false),
        }
    }

    /// Takes the first row of the data as the header.
    pub fn take_header(&mut self) {
        if self.sample.len() > 1 {
            let row = self.sample.remove(0);
            self.lines.start = self.sample[0].line;
            self.set_header(row);
        }
    }

    fn set_header(&mut self, row: Row) {
        self.source.reading().add_row(RowRole::Header, row.line);
        let mut names = Vec::from_iter(row.cells().map(str::to_owned));
        let is_short = names.len() + 1 == self.width() && row.written == row.len();
        // Between spaces, a missing cell leaves no trace. In other files it must be a row's name.
        let form = if is_short
            && (self.delimiter() == Delimiter::Spaces
                || self.lacks_corner(&row)
                || self.contents == Contents::Matrix
                || self.is_numbered_below(&row))
        {
            names.insert(0, String::new());
            HeaderForm::Cornerless
        } else {
            HeaderForm::Plain
        };
        let width = self.width().max(names.len());
        names.resize(width, String::new());
        self.kinds.resize(width, Kind::Empty);
        self.roles.resize(width, None);
        self.header = Some(Header { row, names, form });
    }

    fn find_commented_header(&mut self) {
        let line = self.sample[0].line - 1;
        let text =
            self.source.lines().nth(line.wrapping_sub(1)).map_or("", |(_, text)| text.trim_start());
        let Some(names) = text.strip_prefix(['#', '%']) else { return };
        let row = self.splitter.row_of(line, names.trim_start_matches(['#', '%', ' ']));
        let is_prose =
            |cell: &str| is_number(cell) || cell.ends_with([':', '.']) || cell.contains('=');
        // Between spaces, a few words may as well be a title.
        let may_be_title = self.delimiter() == Delimiter::Spaces
            && matches!(self.contents, Contents::Matrix | Contents::Names);
        if row.len() == self.width()
            && row.len() > 1
            && !row.cells().any(is_prose)
            && !may_be_title
            && self.contents != Contents::Lists
        {
            self.set_header(row);
            self.header.iter_mut().for_each(|header| header.form = HeaderForm::Commented);
        }
    }

    /// Whether a row has a word that is also a cell of the data.
    pub(super) fn shares_a_name(&self, row: &Row) -> bool {
        let others = self.sample.iter().filter(|own| own.line != row.line && self.fits(own));
        let is_shared = |cell: &str| others.clone().any(|own| own.cells().any(|own| own == cell));
        row.cells().take(20).any(|cell| !cell.is_empty() && !is_number(cell) && is_shared(cell))
    }

    /// Stops at a title that may be a row of data with too many or too few cells.
    fn check_title(&self, row: &Row) -> Result<()> {
        let is_doubtful = self.contents == Contents::Names
            && self.width() > 1
            && self.header.as_ref().is_none_or(|header| header.row.line < row.line)
            && row.len() <= self.width() + 2;
        if is_doubtful && self.source.hints.header != Some(YesOrNo::Yes) && self.shares_a_name(row)
        {
            return Err(self.source.ambiguous(
                format_args!("line {}, `{}`, has names of the data, but not their shape", row.line, clipped(&row.joined(), 40)),
                [("it is a title", &format!("--skip {}", row.line)), ("it is a row", "quotation marks around each name that has a space, and a cell for each column")],
            ));
        }
        Ok(())
    }
}
