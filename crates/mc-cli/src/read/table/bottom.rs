//! The footnotes and the totals under a table.

use std::ops::ControlFlow;

use anyhow::Result;

use super::rows::Line;
use super::{Break, Contents, Delimiter, Row, SAMPLE_CELLS, SAMPLE_ROWS, Table, key};
use crate::output::clipped;
use crate::read::hints::YesOrNo;
use crate::read::number::{is_number, rough_value};
use crate::read::reading::RowRole;

/// Footnotes are looked for among this many lines.
const LAST_LINES: usize = 30;
/// The most rows after an empty line that count as set apart from the table.
const MAX_FOOTNOTES: usize = 6;

/// What the name of a row or a column says of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TotalName {
    Total,
    /// pandas calls its totals `All`, but so may a state be called.
    Perhaps,
    Mean,
}

impl TotalName {
    pub fn of(cell: &str) -> Option<Self> {
        if cell.len() > 20 {
            return None;
        }
        match &*key(cell) {
            "total" | "totals" | "grandtotal" | "sum" | "rowtotal" | "columntotal" | "coltotal"
            | "rowsum" | "colsum" | "summe" | "gesamt" | "gesamtergebnis" | "somme"
            | "totalgénéral" | "totaal" | "totale" | "suma" | "summa" | "σ" => Some(Self::Total),
            "all" => Some(Self::Perhaps),
            "mean" | "average" => Some(Self::Mean),
            _ => None,
        }
    }
}

/// Whether a total is a sum, to the rounding of its terms.
pub fn is_sum(total: f64, sum: f64) -> bool {
    let rounding = if total.fract() == 0.0 && sum.fract() == 0.0 { 0.0 } else { 0.02 };
    (total - sum).abs() <= rounding * sum.abs()
}

/// Whether a row begins as notes under a table do.
fn has_note_mark(row: &Row) -> bool {
    let text = row.joined().to_lowercase();
    let counts_rows = text.starts_with(['(', '[']) && text.contains(" row");
    counts_rows
        || ["source:", "sources:", "note:", "notes:", "quelle:", "* ", "©"]
            .iter()
            .any(|mark| text.starts_with(mark))
}

impl Table<'_> {
    pub(super) fn find_bottom(&mut self) -> Result<()> {
        let mut last = self.last_rows();
        if self.source.hints.skip_last.is_none() {
            let (mut footnotes, apart) = (Vec::new(), self.first_line_apart(&last));
            while let Some(row) = last.last().filter(|row| row.line > self.lines.start) {
                if !self.is_footnote(row, row.line >= apart, footnotes.len())? {
                    break;
                }
                footnotes.extend(last.pop().map(|row| row.line));
            }
            footnotes.into_iter().rev().for_each(|line| self.leave_out(RowRole::Footnote, line));
        }
        let Some(row) = last.last().filter(|row| row.line > self.lines.start) else {
            return Ok(());
        };
        let is_total = match self.source.hints.totals {
            Some(answer) => answer == YesOrNo::Yes,
            None => self.is_total(row)?,
        };
        if is_total {
            self.leave_out(RowRole::Total, row.line);
        }
        Ok(())
    }

    /// Ends the data before a line.
    fn leave_out(&mut self, role: RowRole, line: usize) {
        self.source.reading().add_row(role, line);
        self.lines.end = self.lines.end.min(line);
        self.sample.retain(|row| row.line < line);
    }

    fn last_rows(&self) -> Vec<Row> {
        // Even with its titles, such a sample did not fill up, so it is the whole file.
        if self.sample.len() < SAMPLE_ROWS / 2 && self.source.text.len() < SAMPLE_CELLS {
            return self.sample.clone();
        }
        let text = &self.source.text;
        let start = text.rmatch_indices('\n').nth(LAST_LINES).map_or(0, |(end, _)| end + 1);
        let count =
            |chunk: &[u8]| chunk.iter().fold(0_u8, |count, &byte| count + u8::from(byte == b'\n'));
        let before: usize =
            text.as_bytes()[..start].chunks(255).map(|chunk| usize::from(count(chunk))).sum();
        let mut rows = Vec::new();
        let outcome =
            self.splitter.each(self.source, (before + 1..).zip(text[start..].lines()), |line| {
                if let Line::Row(row) = line {
                    rows.push(row.clone());
                }
                Ok(ControlFlow::Continue(()))
            });
        // These lines may begin within a quoted cell.
        outcome.map_or(Vec::new(), |()| rows)
    }

    /// The first of the last few rows that an empty line sets apart, unless most rows are so.
    fn first_line_apart(&self, last: &[Row]) -> usize {
        let is_apart = |row: &&Row| row.after == Break::EmptyLine && row.line > self.lines.start;
        let is_double_spaced = self.sample.len() > 3
            && self.sample.iter().filter(is_apart).count() + 1 >= self.sample.len();
        let apart =
            last.iter().rev().take(MAX_FOOTNOTES).filter(is_apart).map(|row| row.line).min();
        apart.filter(|_| !is_double_spaced).unwrap_or(usize::MAX)
    }

    fn is_footnote(&self, row: &Row, is_apart: bool, below: usize) -> Result<bool> {
        let [numbers, words] = self.numbers_and_words(row);
        let is_names = matches!(self.contents, Contents::Names | Contents::Lists);
        let has_space = row.cells().any(|cell| cell.contains(' '));
        let is_spaced = self.delimiter() == Delimiter::Spaces;
        let is_like_data = self.fits(row) && (numbers > words || self.shares_a_name(row));
        if has_note_mark(row) && (is_apart || !is_like_data) {
            return Ok(true);
        } else if row.len() == 0
            || TotalName::of(row.cell(0)).is_some()
            || row.cells().all(is_number)
        {
            return Ok(false);
        } else if self.contents == Contents::Lists
            || (self.fits(row) && (words == 0 || !is_apart || words < numbers))
        {
            let is_sentence = row.cells().any(|cell| cell.split(' ').count() > 2);
            let is_like_data = self.sample.iter().any(|own| {
                own.line < row.line && own.cells().any(|cell| cell.split(' ').count() > 2)
            });
            if is_apart && numbers == 0 && is_sentence && !is_like_data && !self.shares_a_name(row)
            {
                return Err(self.source.ambiguous(
                    format_args!(
                        "line {}, `{}`, stands apart from the other rows",
                        row.line,
                        clipped(&row.joined(), 40)
                    ),
                    [
                        ("it is a footnote", &format!("--skip-last {}", below + 1)),
                        ("it is a row", &format!("--skip-last {below}")),
                    ],
                ));
            }
            return Ok(false);
        }
        let is_prose = match row.len() {
            1 => has_space || is_apart,
            _ if is_spaced => is_apart || (numbers == 0 && words > 0 && row.len() != self.width()),
            _ => is_apart && has_space,
        };
        Ok(is_prose && !(is_names && row.len() <= self.width() + 1 && self.shares_a_name(row)))
    }

    /// A row with the name of a total is one if its numbers or its shape agree.
    fn is_total(&self, row: &Row) -> Result<bool> {
        let place = (0..2)
            .find(|&place| !row.cell(place).is_empty() && !is_number(row.cell(place)))
            .unwrap_or(0);
        let (label, width) = (row.cell(place), self.width());
        let Some(name) =
            TotalName::of(label).filter(|_| width > 1 && self.contents != Contents::Lists)
        else {
            return Ok(false);
        };
        let others = || self.sample.iter().filter(|own| own.line < row.line);
        if self.contents == Contents::Names
            && others().any(|own| own.cells().any(|cell| cell == label))
        {
            return Ok(false);
        }
        let (mut sums, mut count) = (vec![0.0; width], 0.0);
        self.rows(|own| {
            if own.line < row.line {
                sums.iter_mut()
                    .zip(own.cells())
                    .for_each(|(sum, cell)| *sum += self.value_or_zero(cell));
                count += 1.0;
            }
            Ok(())
        })?;
        let divisor = if name == TotalName::Mean { count } else { 1.0 };
        let totals = (place + 1..width).filter(|&i| rough_value(row.cell(i)).is_some());
        let adds_up = totals.clone().count() > 0
            && totals.clone().all(|i| is_sum(self.value_or_zero(row.cell(i)), sums[i] / divisor));
        let has_gap = (0..width)
            .any(|i| row.cell(i).is_empty() && others().all(|own| !own.cell(i).is_empty()));
        let names = self.header.as_ref().map_or(&[][..], |header| &header.names);
        let is_column = names.iter().any(|name| name == label);
        let is_only_stranger =
            !is_column && others().all(|own| names.iter().any(|name| name == own.cell(place)));
        if (adds_up && count > 1.0)
            || has_gap
            || is_only_stranger
            || (is_column && name == TotalName::Total)
        {
            return Ok(true);
        } else if name == TotalName::Perhaps
            || is_column
            || others().any(|own| own.cells().any(|cell| cell == label))
        {
            return Ok(false);
        }
        Err(self.source.ambiguous(
            format_args!(
                "line {} is named `{label}`, but does not add up the rows above it",
                row.line
            ),
            [("it is a summary", "--totals yes"), ("it is a row like the others", "--totals no")],
        ))
    }
}
