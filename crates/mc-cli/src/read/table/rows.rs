//! Splitting lines into cells.

use std::ops::{ControlFlow, Range};

use anyhow::Result;

use super::comments::Comments;
use super::delimiter::{Delimiter, declared, split_dictionary};
use super::quoted::Quoted;
use crate::read::Source;
use crate::read::number::is_number;

const MAX_CELLS: usize = 1_000_000;

/// The cells of one row, trimmed of white space.
#[derive(Clone, Default)]
pub struct Row {
    pub line: usize,
    /// What came between this row and the one before.
    pub after: Break,
    /// The number of cells that were written, with the empty ones at the end.
    pub written: usize,
    pub(super) quoting: Quoting,
    text: String,
    /// The empty ones at the end are left out.
    cells: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Break {
    #[default]
    None,
    EmptyLine,
    Header,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Quoting {
    #[default]
    None,
    Some,
}

/// A line that is not empty.
pub(super) enum Line<'a> {
    Row(&'a mut Row),
    Comment(usize),
}

/// The rules by which the lines of one file become rows.
#[derive(Clone, Copy)]
pub(super) struct Splitter {
    pub delimiter: Delimiter,
    pub comments: Comments,
    /// The number of empty columns on the left.
    pub margin: usize,
    /// If each row is a name, which may have spaces, and then numbers: the number of those.
    pub numbers_after_name: Option<usize>,
}

impl Row {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The cell at this index, or an empty string beyond the last.
    #[inline]
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", |range| &self.text[range.clone()])
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        (0..self.len()).map(|index| self.cell(index))
    }

    /// The cells with spaces between them, for a message.
    pub fn joined(&self) -> String {
        Vec::from_iter(self.cells()).join(" ").trim().to_owned()
    }

    #[inline]
    pub fn has_cells_of(&self, other: &Self) -> bool {
        self.len() == other.len()
            && self.cells().zip(other.cells()).all(|(a, b)| a.eq_ignore_ascii_case(b))
    }

    fn set<'a>(&mut self, cells: impl Iterator<Item = &'a str>) {
        self.text.clear();
        self.cells.clear();
        cells.take(MAX_CELLS + 1).for_each(|cell| self.push(cell));
    }

    #[inline]
    fn push(&mut self, cell: &str) {
        let start = self.text.len();
        self.text.push_str(cell.trim());
        self.cells.push(start..self.text.len());
    }

    /// Splits a line of plain words and numbers between single delimiters, which most lines of a
    /// large file are. Returns whether it was one.
    #[inline]
    fn set_plain(&mut self, line: &str, is_delimiter: impl Fn(u8) -> bool) -> bool {
        if !line.starts_with(|c: char| c.is_ascii_alphanumeric()) || line.len() > MAX_CELLS {
            return false;
        }
        self.cells.clear();
        let mut start = 0;
        for (place, byte) in line.bytes().enumerate() {
            if is_delimiter(byte) && place > start {
                self.cells.push(start..place);
                start = place + 1;
            } else if is_delimiter(byte)
                || !(byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'-' | b'+' | b'_'))
            {
                return false;
            }
        }
        self.cells.push(start..line.len());
        self.text.clear();
        self.text.push_str(line);
        start < line.len()
    }

    fn join_name(&mut self, numbers: usize) {
        let words = self.len().saturating_sub(numbers);
        if words > 1 && self.cells().skip(words).all(is_number) {
            let old = self.clone();
            let name = Vec::from_iter(old.cells().take(words)).join(" ");
            self.set([&*name].into_iter().chain(old.cells().skip(words)));
        }
    }
}

impl Splitter {
    /// Visits the rows and the comments among some lines.
    pub fn each<'a>(
        &self,
        source: &Source,
        mut lines: impl Iterator<Item = (usize, &'a str)>,
        mut visit: impl FnMut(Line<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (mut row, mut quoted) = (Row::default(), Quoted::new(self.delimiter));
        let is_delimiter = |byte| match self.delimiter {
            Delimiter::Byte(own) => byte == own,
            Delimiter::Spaces => byte == b' ',
            Delimiter::None => false,
        };
        let has_own_mark = matches!(self.comments, Comments::Given(Some(_)));
        let may_be_plain = self.numbers_after_name.is_none() && !has_own_mark;
        while let Some((number, line)) = lines.next() {
            row.line = number;
            if may_be_plain && row.set_plain(line, is_delimiter) {
                (row.written, row.quoting) = (row.len(), Quoting::None);
            } else {
                let cells = || self.count_cells(line);
                if self.comments.include(line, self.delimiter, cells)
                    || (number <= 2 && declared(line).is_some())
                {
                    if visit(Line::Comment(number))?.is_break() {
                        break;
                    }
                    continue;
                }
                // Between spaces, R writes a quotation mark within a name as `\"`.
                let unescaped = (self.delimiter == Delimiter::Spaces && line.contains("\\\""))
                    .then(|| line.replace("\\\"", "\"\""));
                let (line, mut record) = (unescaped.as_deref().unwrap_or(line), String::new());
                if line.contains('"') && quoted.opens_a_cell(line) {
                    let mut quotes = line.matches('"').count();
                    record += line;
                    while quotes % 2 == 1 {
                        let Some((_, next)) = lines.next() else {
                            return Err(source.error_at(number, "a quotation mark is not closed"));
                        };
                        record.extend(["\n", next]);
                        quotes += next.matches('"').count();
                    }
                }
                self.split(if record.is_empty() { line } else { &record }, &mut quoted, &mut row)?;
                if row.len() > MAX_CELLS {
                    return Err(
                        source.error_at(number, format_args!("a row may have {MAX_CELLS} cells"))
                    );
                }
                // In a table of one column, pandas writes a missing value as `""`.
                if row.len() == 0 && line.trim() != "\"\"" {
                    row.after = Break::EmptyLine;
                    continue;
                }
            }
            if visit(Line::Row(&mut row))?.is_break() {
                break;
            }
            row.after = Break::None;
        }
        Ok(())
    }

    /// Splits a line, whether or not it is a comment.
    pub fn row_of(&self, number: usize, line: &str) -> Row {
        let mut row = Row { line: number, ..Row::default() };
        // The reader of quoted cells works in memory, and cannot fail on valid text.
        let _ = self.split(line, &mut Quoted::new(self.delimiter), &mut row);
        row
    }

    fn count_cells(&self, line: &str) -> usize {
        self.row_of(0, line).len()
    }

    fn split(&self, line: &str, quoted: &mut Quoted, row: &mut Row) -> Result<()> {
        let found = split_dictionary(line).filter(|_| self.delimiter != Delimiter::None);
        let (line, dictionary) = found.map_or((line, None), |(edge, rest)| (edge, Some(rest)));
        row.quoting = if line.contains('"') { Quoting::Some } else { Quoting::None };
        match self.delimiter {
            _ if row.quoting == Quoting::Some => {
                let cells = quoted.split(line)?.iter();
                row.set(
                    cells.filter(|cell| self.delimiter != Delimiter::Spaces || !cell.is_empty()),
                );
            }
            Delimiter::Byte(byte) => row.set(line.split([char::from(byte)])),
            Delimiter::Spaces => {
                let is_comment = |word: &&str| *word == "#" && self.comments.may_begin_with('#');
                let mut words = line.split_whitespace();
                row.set(words.next().into_iter().chain(words.take_while(|word| !is_comment(word))));
            }
            Delimiter::None => row.set([line].into_iter()),
        }
        dictionary.into_iter().for_each(|dictionary| row.push(dictionary));
        self.numbers_after_name.into_iter().for_each(|numbers| row.join_name(numbers));
        let empty = row.cells.iter().take(self.margin).take_while(|cell| cell.is_empty()).count();
        row.cells.drain(..empty);
        row.written = row.len();
        while row.cells.pop_if(|cell| cell.start == cell.end).is_some() {}
        Ok(())
    }
}
