//! The roles of a table's columns.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};

use super::{Kind, Row, Table};
use crate::output::clipped;
use crate::read::Column;
use crate::read::number::{is_numbering, whole_value};
use crate::read::reading::{ColumnReading, Layout, Role, column_name};

/// The names that programs give a column of row numbers, as [`key`] writes them. The empty one also
/// stands for `#`.
const INDEX_NAMES: [&str; 9] =
    ["", "unnamed0", "unnamed01", "index", "level0", "rowid", "rowname", "rownames", "rownumber"];

/// A name in lower case, and without punctuation.
pub fn key(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// The first cell of a row whose [`key`] is among these.
pub fn place_of(row: &Row, keys: &[&str]) -> Option<usize> {
    row.cells().position(|cell| cell.len() < 40 && keys.contains(&&*key(cell)))
}

impl Table<'_> {
    /// A column's name, which is empty if it has none.
    pub fn name(&self, place: usize) -> &str {
        self.header.as_ref().map_or("", |header| &header.names[place])
    }

    /// A column as messages name it.
    pub fn describe(&self, place: usize) -> String {
        column_name(Some(self.name(place)), place)
    }

    /// The columns that have no role yet.
    pub fn free(&self) -> Vec<usize> {
        (0..self.width()).filter(|&place| self.roles[place].is_none()).collect()
    }

    pub fn with_role(&self, role: Role) -> Vec<usize> {
        (0..self.width()).filter(|&place| self.roles[place] == Some(role)).collect()
    }

    pub fn assign(&mut self, place: usize, role: Role) -> usize {
        self.roles[place] = Some(role);
        place
    }

    /// The free column whose name has the earliest of these keys.
    pub fn named(&self, keys: &[&str]) -> Option<usize> {
        let names =
            Vec::from_iter(self.free().into_iter().map(|place| (place, key(self.name(place)))));
        keys.iter()
            .find_map(|wanted| names.iter().find(|(_, name)| name == wanted))
            .map(|(place, _)| *place)
    }

    /// Gives a role to the column that an option names, if it names one.
    pub fn claim(
        &mut self,
        role: Role,
        option: &str,
        column: Option<&Column>,
    ) -> Result<Option<usize>> {
        let (file, width) = (&self.source.name, self.width());
        let place = match column {
            None | Some(Column::None) => return Ok(None),
            Some(&Column::Number(number)) => {
                ensure!(
                    (1..=width).contains(&number),
                    "{option} {number} names no column; {file} has {width}, from 1 on"
                );
                number - 1
            }
            Some(Column::Name(name)) => {
                let matching = |is_same: &dyn Fn(&str) -> bool| {
                    Vec::from_iter((0..width).filter(|&i| is_same(self.name(i))))
                };
                let exact = matching(&|own| own == name);
                match if exact.is_empty() {
                    matching(&|own| own.to_lowercase() == name.to_lowercase())
                } else {
                    exact
                }[..]
                {
                    [place] => place,
                    [] => {
                        let row =
                            self.header.as_ref().map_or(&self.sample[0], |header| &header.row);
                        let first = clipped(&Vec::from_iter(row.cells()).join(", "), 200);
                        bail!("{file} has no column `{name}` for {option}; it begins with: {first}")
                    }
                    _ => bail!(
                        "{file} has two columns named `{name}`; give {option} the number of one"
                    ),
                }
            }
        };
        ensure!(
            self.roles[place].is_none(),
            "{} of {file} is given two roles",
            self.describe(place)
        );
        Ok(Some(self.assign(place, role)))
    }

    /// Gives a role to the column that an option names, or else to the one with a usual name.
    pub fn claim_or_find(
        &mut self,
        role: Role,
        option: &str,
        column: Option<&Column>,
        keys: &[&str],
    ) -> Result<Option<usize>> {
        match column {
            Some(_) => self.claim(role, option, column),
            None => Ok(self.named(keys).map(|place| self.assign(place, role))),
        }
    }

    pub(super) fn claim_by_hints(&mut self) -> Result<()> {
        let hints = &self.source.hints;
        self.claim(Role::Index, "--index", hints.index.as_ref())?;
        hints
            .ignore
            .iter()
            .try_for_each(|column| self.claim(Role::Unused, "--ignore", Some(column)).map(drop))
    }

    /// The number of different cells that the sample has in a column.
    pub fn distinct(&self, place: usize) -> usize {
        self.cells(place).collect::<HashSet<_>>().len()
    }

    /// Whether the sample has some cell in both columns.
    pub fn overlap(&self, first: usize, second: usize) -> bool {
        let cells: HashSet<_> = self.cells(first).collect();
        self.cells(second).any(|cell| cells.contains(cell))
    }

    /// Whether each of two columns has most of its different cells in the other too.
    pub fn share_most_cells(&self, first: usize, second: usize) -> bool {
        let [first, second] =
            [first, second].map(|place| self.cells(place).collect::<HashSet<_>>());
        let shared = first.intersection(&second).count();
        shared > 1 && 2 * shared > first.len().max(second.len())
    }

    pub fn is_whole(&self, place: usize) -> bool {
        self.cells(place).all(|cell| whole_value(cell).is_some())
    }

    /// Whether a column counts the rows, from 0 or from 1.
    pub fn is_numbering(&self, place: usize) -> bool {
        self.sample.len() > 1 && is_numbering(self.cells(place))
    }

    /// Finds the first columns that only number or name the rows, as long as `needed` others are
    /// left. A table that was read and saved again has several.
    pub fn find_indices(&mut self, needed: usize) {
        if self.source.hints.index == Some(Column::None) || self.header.is_none() {
            return;
        }
        while let [place, ref others @ ..] = self.free()[..]
            && others.len() >= needed
        {
            let (name, is_distinct) =
                (key(self.name(place)), self.distinct(place) == self.sample.len());
            // R calls a column without a name `X` or `...1`. Tables that were joined repeat their
            // numbers.
            let is_index = match &*name {
                "x" | "1" | "no" | "nr" | "row" => {
                    self.is_numbering(place) && self.name(place) != "x" && self.name(place) != "1"
                }
                "" if self.is_whole(place) => {
                    is_distinct || others.first().is_none_or(|&next| !self.name(next).is_empty())
                }
                name => {
                    INDEX_NAMES.contains(&name)
                        && is_distinct
                        && (self.kinds[place] == Kind::Text || self.is_whole(place))
                }
            };
            let is_node = self.kinds[place] == Kind::Text
                && others.iter().take(3).any(|&other| self.overlap(place, other));
            if !is_index
                || is_node
                || (0..place).any(|before| self.roles[before] != Some(Role::Index))
            {
                break;
            }
            self.assign(place, Role::Index);
        }
    }

    /// Records the layout and the roles. The columns that have none are unused.
    pub fn finish(&self, layout: Layout) {
        let column = |(place, role): (usize, &Option<Role>)| ColumnReading {
            name: self.header.as_ref().map(|header| header.names[place].clone()),
            role: role.unwrap_or(Role::Unused),
        };
        let mut reading = self.source.reading();
        (reading.layout, reading.columns) =
            (layout, self.roles.iter().enumerate().map(column).collect());
    }
}
