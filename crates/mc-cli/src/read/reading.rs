//! The record of how a file was read, for a line on standard error and for the JSON.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::Decimal;
use crate::output::clipped;

/// The lines of a role that are listed in the JSON.
const MAX_LINES: usize = 20;
/// The lines or columns of a role that are listed in the note.
const MAX_SHOWN: usize = 4;

#[derive(Clone, Debug, Default, Serialize)]
pub struct Reading {
    pub(super) file: String,
    pub(super) layout: Layout,
    pub(super) delimiter: Option<String>,
    pub(super) decimal: Option<Decimal>,
    pub(super) rows: BTreeMap<RowRole, Lines>,
    pub(super) columns: Vec<ColumnReading>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Layout {
    #[default]
    Matrix,
    MatrixMarket,
    Edges,
    Neighbours,
    Transitions,
    Sequence,
    Journeys,
    Draws,
    LongDraws,
    ChainsInColumns,
    ChainsInRows,
    Points,
    Distances,
    Tsplib,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum RowRole {
    Title,
    Header,
    Data,
    RepeatedHeader,
    WarmUp,
    Comment,
    Total,
    Footnote,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Role {
    Index,
    Label,
    Source,
    Target,
    Weight,
    /// Says of each edge whether it is directed.
    Direction,
    Chain,
    Journey,
    Counter,
    State,
    X,
    Y,
    Value,
    /// A statistic of the sampler.
    Sampler,
    Total,
    Unused,
}

/// The number of rows in a role, and the first few of their lines.
#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct Lines {
    pub count: usize,
    pub first_lines: Vec<usize>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct ColumnReading {
    pub name: Option<String>,
    pub role: Role,
}

impl Lines {
    #[inline]
    pub fn add(&mut self, line: usize) {
        self.count += 1;
        if self.first_lines.len() < MAX_LINES {
            self.first_lines.push(line);
        }
    }
}

impl FromIterator<usize> for Lines {
    fn from_iter<I: IntoIterator<Item = usize>>(lines: I) -> Self {
        let mut all = Self::default();
        lines.into_iter().for_each(|line| all.add(line));
        all
    }
}

impl Reading {
    pub(super) fn add_row(&mut self, role: RowRole, line: usize) {
        self.rows.entry(role).or_default().add(line);
    }

    pub(super) fn set_rows(&mut self, role: RowRole, lines: Lines) {
        self.rows.insert(role, lines);
        self.rows.retain(|_, lines| lines.count > 0);
    }
}

impl Layout {
    fn description(self) -> &'static str {
        match self {
            Self::Matrix => "a matrix",
            Self::MatrixMarket => "Matrix Market",
            Self::Edges => "an edge list",
            Self::Neighbours => "lists of neighbours",
            Self::Transitions => "a list of transitions",
            Self::Sequence => "a sequence of states",
            Self::Journeys => "a list of journeys",
            Self::Draws => "draws, with a column for each parameter",
            Self::LongDraws => "draws in long form",
            Self::ChainsInColumns => "draws, with a column for each chain (see --columns)",
            Self::ChainsInRows => "draws, with a row for each chain",
            Self::Points => "points",
            Self::Distances => "a table of distances",
            Self::Tsplib => "TSPLIB",
        }
    }
}

/// The name of a variant as the JSON has it, with spaces between its words.
fn words(role: impl Serialize) -> String {
    let name = serde_json::to_value(role).unwrap_or_default();
    name.as_str().unwrap_or_default().replace('_', " ")
}

fn listed(items: impl Iterator<Item = String>, count: usize) -> String {
    let shown = Vec::from_iter(items.take(MAX_SHOWN)).join(", ");
    if count > MAX_SHOWN { format!("{shown} and {} more", count - MAX_SHOWN) } else { shown }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is read as {}", self.file, self.layout.description())?;
        if let Some(delimiter) = self.delimiter.as_ref().filter(|name| *name != "none") {
            write!(f, "; delimiter: {delimiter}")?;
        }
        if self.decimal == Some(Decimal::Comma) {
            f.write_str("; decimal mark: comma")?;
        }
        for (&role, Lines { count, first_lines }) in &self.rows {
            let plural = if *count == 1 { "" } else { "s" };
            let lines = listed(first_lines.iter().map(usize::to_string), *count);
            match role {
                RowRole::Data | RowRole::WarmUp => {
                    write!(f, "; {}: {count} row{plural}", words(role))?
                }
                _ => write!(f, "; {}: line{plural} {lines}", words(role))?,
            }
        }
        let mut roles = BTreeMap::<Role, Vec<usize>>::new();
        (0..)
            .zip(&self.columns)
            .for_each(|(i, column)| roles.entry(column.role).or_default().push(i));
        for (role, places) in roles {
            let name = |&place: &usize| column_name(self.columns[place].name.as_deref(), place);
            write!(f, "; {}: {}", words(role), listed(places.iter().map(name), places.len()))?;
        }
        Ok(())
    }
}

/// A column as messages name it.
pub(super) fn column_name(name: Option<&str>, place: usize) -> String {
    match name {
        Some(name) if !name.is_empty() => format!("`{}`", clipped(name, 30)),
        _ => format!("column {}", place + 1),
    }
}
