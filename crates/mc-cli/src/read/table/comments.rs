//! Which lines are comments. Names may begin with `#` or `%` too, as hashtags do.

use anyhow::Result;

use super::rows::{Row, Splitter};
use super::{Delimiter, SAMPLE_ROWS};
use crate::output::clipped;
use crate::read::Source;
use crate::read::number::is_number;

const MARKS: [char; 2] = ['#', '%'];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    /// The user's mark, or none.
    Given(Option<char>),
    /// Every line that begins with a usual mark.
    Marked,
    /// Those, unless the mark is part of a first cell and the line has this many cells.
    MarkedButNames { width: usize },
}

/// Whether a letter or a digit follows a line's mark directly.
fn may_be_name(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(MARKS)
        .is_some_and(|rest| rest.starts_with(char::is_alphanumeric))
}

impl Comments {
    pub fn may_begin_with(self, mark: char) -> bool {
        !matches!(self, Self::Given(own) if own != Some(mark))
    }

    /// Whether a line is a comment. `cells` counts its cells.
    pub fn include(self, line: &str, delimiter: Delimiter, cells: impl Fn() -> usize) -> bool {
        let line = if delimiter == Delimiter::Byte(b'\t') {
            line.trim_start_matches(' ')
        } else {
            line.trim_start()
        };
        // Markdown and databases draw a rule under the header, and Markdown a fence around code.
        if line.starts_with(['-', '|', '+', '=', ':'])
            && line.contains("---")
            && line.bytes().all(|byte| b"-|+=: ".contains(&byte))
        {
            return true;
        }
        if line.starts_with("```") {
            return true;
        }
        let rest = match self {
            Self::Given(mark) => return mark.is_some_and(|mark| line.starts_with(mark)),
            _ => line.strip_prefix(MARKS),
        };
        let Some(rest) = rest else { return false };
        // A column may be named `#`, and a spreadsheet writes `#N/A` for a missing value.
        let is_cell = matches!(delimiter, Delimiter::Byte(byte) if byte != b'\t' && rest.as_bytes().first() == Some(&byte));
        let is_row = (is_cell && cells() > 1) || line.starts_with("#N/A");
        !is_row
            && !matches!(self, Self::MarkedButNames { width } if may_be_name(line) && cells() == width)
    }

    /// Decides whether marked lines that have the shape of the other `rows` are rows too.
    pub fn of(source: &Source, splitter: &Splitter, rows: &[Row], width: usize) -> Result<Self> {
        let text = &source.text;
        let marks =
            MARKS.into_iter().flat_map(|mark| text.match_indices(mark).take(100 * SAMPLE_ROWS));
        let (mut marked, mut is_within_rows) = (Vec::new(), false);
        for (place, _) in marks
            .filter(|&(place, _)| may_be_name(&text[place..]) && !text[place..].starts_with("#N/A"))
        {
            match text[..place].chars().next_back() {
                None | Some('\n') if marked.len() < SAMPLE_ROWS => {
                    marked.push((
                        place,
                        splitter.row_of(0, text[place..].lines().next().unwrap_or("")),
                    ));
                }
                Some(before) => {
                    is_within_rows |= matches!(before, ',' | ';' | '\t' | '|' | '"' | ' ')
                }
                None => {}
            }
        }
        let width =
            if rows.is_empty() { marked.last().map_or(0, |(_, row)| row.len()) } else { width };
        let has_numbers = |row: &Row| row.cells().any(is_number);
        let has_marked_name =
            |row: &Row| row.len() == width && row.cells().skip(1).any(may_be_name);
        let are_names_marked = is_within_rows
            && rows.iter().chain(marked.iter().map(|(_, row)| row)).any(has_marked_name);
        let needs_numbers = rows.last().is_some_and(has_numbers) && !are_names_marked;
        marked.retain(|(_, row)| row.len() == width && (!needs_numbers || has_numbers(row)));
        let Some((_, first)) = marked.first() else { return Ok(Self::Marked) };
        let as_names = Self::MarkedButNames { width };
        let is_known = |cell: &str| rows.iter().any(|row| row.cells().any(|own| own == cell));
        let is_row_with_mark = |(_, row): &(usize, Row)| {
            let (bare, has_numbers_first) =
                (&row.cell(0)[1..], rows.last().is_some_and(|last| is_number(last.cell(0))));
            width > 1 && if is_number(bare) { has_numbers_first } else { is_known(bare) }
        };
        // Hashtags are marked in other cells too, and a row that was commented out is a usual one
        // without its mark.
        if are_names_marked || marked.len() > rows.len() {
            return Ok(as_names);
        } else if marked.iter().all(is_row_with_mark) {
            return Ok(Self::Marked);
        }
        let first_row = text.split_inclusive('\n').take(rows[0].line - 1).map(str::len).sum();
        let lowest_above = marked.iter().filter(|(place, _)| *place < first_row).count();
        let fits_among_rows =
            |(_, row): &(usize, Row)| needs_numbers || row.cells().skip(1).any(is_known);
        // Among the data, a row with the right delimiters is no prose. A few words between spaces
        // may be.
        if lowest_above < marked.len()
            && (width == 1 || needs_numbers || splitter.delimiter != Delimiter::Spaces)
        {
            return Ok(as_names);
        } else if !marked.iter().any(fits_among_rows)
            || (splitter.delimiter == Delimiter::Spaces
                && needs_numbers
                && !is_known(first.cell(1))
                && rows.iter().all(|row| is_number(row.cell(0))))
        {
            return Ok(Self::Marked);
        }
        let mark = &first.cell(0)[..1];
        Err(source.ambiguous(
            format_args!(
                "`{}` begins with `{mark}`, but has the shape of the other rows",
                clipped(&first.joined(), 40)
            ),
            [
                ("it is a comment", &format!("--comment '{mark}'")),
                ("it is a row", "--comment none"),
            ],
        ))
    }
}
