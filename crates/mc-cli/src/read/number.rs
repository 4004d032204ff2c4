//! Parsing of numbers with either decimal mark.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    /// Parses a number, a fraction such as `1/3`, or a percentage. Thousands may be separated, and
    /// a currency sign is left out.
    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        if let Some((above, below)) = cell.split_once('/') {
            return Some(self.plain(above)? / self.plain(below)?).filter(|ratio| ratio.is_finite());
        }
        cell.strip_suffix('%')
            .map_or_else(|| self.plain(cell), |percent| Some(self.plain(percent)? / 100.0))
    }

    fn plain(self, cell: &str) -> Option<f64> {
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let cell = cell.trim().trim_matches(['$', '€', '£', '¥']).trim().replace('−', "-");
        let (whole, fraction) =
            cell.split_once(mark).map_or((&*cell, None), |(whole, rest)| (whole, Some(rest)));
        let separators = [other, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
        if whole.contains(separators) {
            let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let mut groups = whole.trim_start_matches(['+', '-']).split(separators);
            let first = groups.next()?;
            let leads =
                (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
            if !leads || !groups.all(|group| group.len() == 3 && is_digits(group)) {
                return None;
            }
        }
        let whole = whole.replace(separators, "");
        fraction
            .map_or_else(|| whole.parse(), |fraction| format!("{whole}.{fraction}").parse())
            .ok()
    }

    /// The decimal mark that a cell implies, if it is a valid number with only one of the two.
    pub(super) fn shown_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        match (Self::Point.parse(cell), Self::Comma.parse(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }
}

pub(super) fn is_number(cell: &str) -> bool {
    rough_value(cell).is_some()
}

/// A cell's value with whichever decimal mark fits, for finding a table's layout.
pub(super) fn rough_value(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| Decimal::Point.parse(cell)).or_else(|| Decimal::Comma.parse(cell))
}

/// The value of a cell that holds a whole number, which pandas may write as `7.0`.
pub(super) fn whole_value(cell: &str) -> Option<f64> {
    rough_value(cell).filter(|value| value.fract() == 0.0)
}

/// Whether a cell begins as a date does, such as `2020-01-31` or `31/1/2020`.
pub(super) fn is_date(cell: &str) -> bool {
    let parts = Vec::from_iter(cell.splitn(3, ['-', '/', '.']));
    parts.len() == 3
        && parts.iter().all(|part| part.starts_with(|c: char| c.is_ascii_digit()))
        && (parts[0].len() == 4 || parts[2].len() >= 4)
}

/// Whether a cell says that its value is missing.
pub(super) fn is_missing(cell: &str) -> bool {
    matches!(cell, "" | "NA" | "N/A" | "n/a" | "#N/A" | "NaN" | "nan" | "<NA>")
}

/// Whether the cells count up from 0 or from 1, as row or column numbers do.
pub(super) fn is_numbering(cells: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let mut values = cells.into_iter().map(|cell| whole_value(cell.as_ref()).unwrap_or(f64::NAN));
    let Some(first @ (0.0 | 1.0)) = values.next() else { return false };
    values.zip(1..).all(|(value, step)| value == first + f64::from(step))
}
