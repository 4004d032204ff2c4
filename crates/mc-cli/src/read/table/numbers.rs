//! The numbers in a table's cells, with the decimal mark of the whole file.

use std::ops::ControlFlow;

use anyhow::Result;

use super::rows::Line;
use super::{Delimiter, Table};
use crate::output::clipped;
use crate::read::Decimal;

impl Table<'_> {
    pub fn number(&self, line: usize, cell: &str) -> Result<f64> {
        // Only files with semicolons are likely to mark thousands with a point.
        let may_be_foreign = self.source.hints.decimal == Some(Decimal::Comma)
            || self.delimiter() == Delimiter::Byte(b';');
        if let Some(value) = cell.parse().ok().filter(|_| !may_be_foreign || !cell.contains('.')) {
            return Ok(value);
        }
        let known = if cell.contains(['.', ',']) { self.decimal() } else { Some(Decimal::Point) };
        match (known, Decimal::Point.parse(cell), Decimal::Comma.parse(cell)) {
            (Some(Decimal::Point), Some(value), _) | (Some(Decimal::Comma), _, Some(value)) => Ok(value),
            (None, Some(point), Some(comma)) => Err(self.source.error_at(
                line,
                format_args!("`{cell}` is {point} with --decimal point, and {comma} with --decimal comma; say which"),
            )),
            (_, None, None) => Err(self.not_a_number(line, cell)),
            _ => Err(self.source.bad_cell(line, cell, "has another decimal mark than the rest")),
        }
    }

    pub fn finite(&self, line: usize, cell: &str) -> Result<f64> {
        match self.number(line, cell)? {
            value if value.is_finite() => Ok(value),
            _ => Err(self.source.bad_cell(line, cell, "is not finite")),
        }
    }

    pub fn weight(&self, line: usize, cell: &str) -> Result<f64> {
        match self.finite(line, cell)? {
            value if value >= 0.0 => Ok(value),
            _ => Err(self.source.bad_cell(line, cell, "is negative")),
        }
    }

    #[cold]
    fn not_a_number(&self, line: usize, cell: &str) -> anyhow::Error {
        match cell {
            "" => self.source.error_at(line, "a cell is empty, where a number should be"),
            _ => self.error_at(line, format_args!("`{}` is not a number", clipped(cell, 40))),
        }
    }

    /// A cell's value for a check of totals, which must not fail on a cell that is never used.
    pub(super) fn value_or_zero(&self, cell: &str) -> f64 {
        let mark =
            cell.contains(['.', ',']).then(|| self.decimal()).flatten().unwrap_or(Decimal::Point);
        mark.parse(cell).filter(|value| value.is_finite()).unwrap_or(0.0)
    }

    /// The decimal mark: the user's choice, or else that of the first cell that implies one.
    fn decimal(&self) -> Option<Decimal> {
        *self.decimal.get_or_init(|| {
            let mut found = self.source.hints.decimal;
            // Any error in the rows is reported later, when they are read.
            let _ = self.splitter.each(self.source, self.source.lines(), |line| {
                if let Line::Row(row) = line
                    && self.lines.contains(&row.line)
                {
                    found = found.or_else(|| row.cells().find_map(Decimal::shown_by));
                }
                Ok(if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
            self.source.reading().decimal = found;
            found
        })
    }
}
