//! The values of a file of draws, without its warm-up.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use ndarray::{Array2, ArrayView1};

use super::cmdstan;
use crate::memory;
use crate::read::hints::YesOrNo;
use crate::read::reading::{Lines, Role, RowRole};
use crate::read::table::{Break, Delimiter, Kind, key};
use crate::read::{Decimal, Table};

pub(super) struct Frame {
    /// A column for each of the table's. A name stands as its place among the column's `names`.
    values: Array2<f64>,
    /// For each column of names, the different ones in the order in which they appear.
    pub names: Vec<Option<Vec<String>>>,
    /// The first row after each repeated header.
    pub restarts: Vec<usize>,
}

/// How the cells of a column become numbers.
enum Coding {
    Numbers,
    Names(HashMap<String, usize>),
    Skipped,
}

fn truth(cell: &str) -> Option<f64> {
    ["false", "true"]
        .iter()
        .position(|word| cell.eq_ignore_ascii_case(word))
        .map(|place| place as f64)
}

/// Stops if two columns of whole numbers may be one with decimal commas.
fn check_commas(table: &Table<'_>) -> Result<()> {
    let (source, hints) = (table.source, &table.source.hints);
    let is_open = hints.decimal.is_none()
        && hints.delimiter.is_none()
        && table.delimiter() == Delimiter::Byte(b',');
    let has_two_names = table.header.as_ref().is_some_and(|header| {
        header.names.iter().all(|name| !name.is_empty())
            || header.form == crate::read::table::HeaderForm::Plain && header.names[0].is_empty()
    });
    if !is_open
        || table.width() != 2
        || has_two_names
        || source.text.contains('.')
        || !table.is_whole(1)
    {
        return Ok(());
    }
    let is_fraction = |cell: &str| cell.len() > 1 && cell.starts_with('0');
    let is_finer = table.sample.iter().all(|row| row.cell(1).len() > row.cell(0).len() + 2);
    let has_one_name = source.lines().next().is_some_and(|(number, line)| {
        number < table.sample[0].line
            && line.trim().chars().all(|c| c != ',' && c != ' ' && c != '#')
            && !line.trim().is_empty()
    });
    let is_doubtful = has_one_name
        || is_finer
        || table.cells(1).any(is_fraction)
        || table.cells(0).any(|cell| cell == "-0");
    ensure!(
        !is_doubtful || hints.header == Some(YesOrNo::No) && has_one_name,
        source.ambiguous(
            format_args!(
                "line {} is `{},{}`",
                table.sample[0].line,
                table.sample[0].cell(0),
                table.sample[0].cell(1)
            ),
            [
                ("the commas are decimal marks", "--decimal comma"),
                ("there are two columns", "--delimiter comma")
            ],
        )
    );
    Ok(())
}

impl Frame {
    pub fn read(table: &Table<'_>) -> Result<Self> {
        check_commas(table)?;
        let source = table.source;
        let (unused, values) = (table.with_role(Role::Unused), table.with_role(Role::Value));
        let named = [table.with_role(Role::Chain), table.with_role(Role::Label)].concat();
        let coding = |place: usize| match table.kinds[place] {
            _ if unused.contains(&place) => Coding::Skipped,
            _ if named.contains(&place) => Coding::Names(HashMap::new()),
            Kind::Text
                if !values.contains(&place)
                    && table.cells(place).any(|cell| truth(cell).is_none())
                    && !table.cells(place).any(|cell| Decimal::shown_by(cell).is_some()) =>
            {
                Coding::Names(HashMap::new())
            }
            _ => Coding::Numbers,
        };
        let (mut codings, warmup) =
            (Vec::from_iter((0..table.width()).map(coding)), cmdstan::warmup(source)?);
        let (mut values, mut restarts, mut in_chain) = (Vec::new(), Vec::new(), 0);
        let [mut kept, mut dropped] = <[Lines; 2]>::default();
        table.rows(|row| {
            table.check_width(row)?;
            if row.after == Break::Header {
                restarts.push(kept.count);
                in_chain = 0;
            }
            in_chain += 1;
            if warmup.takes(row.line, restarts.len(), in_chain - 1) {
                dropped.add(row.line);
                return Ok(());
            }
            kept.add(row.line);
            memory::reserve(
                &mut values,
                codings.len(),
                format_args!("reading the draws of {}", source.name),
            )?;
            for (place, coding) in codings.iter_mut().enumerate() {
                values.push(match (coding, row.cell(place)) {
                    (Coding::Skipped, _) => 0.0,
                    (Coding::Numbers, "NA") => f64::NAN,
                    (Coding::Numbers, cell) => {
                        truth(cell).map_or_else(|| table.number(row.line, cell), Ok)?
                    }
                    (Coding::Names(codes), cell) => {
                        let next = codes.len();
                        codes
                            .get(cell)
                            .copied()
                            .unwrap_or_else(|| *codes.entry(cell.to_owned()).or_insert(next))
                            as f64
                    }
                });
            }
            Ok(())
        })?;
        ensure!(kept.count > 0, "{} has no draws after its warm-up", source.name);
        let values = Array2::from_shape_vec([kept.count, codings.len()], values)?;
        source.reading().set_rows(RowRole::Data, kept);
        source.reading().set_rows(RowRole::WarmUp, dropped);
        let names = |coding| {
            let Coding::Names(codes) = coding else { return None };
            let mut names = vec![String::new(); codes.len()];
            codes.into_iter().for_each(|(name, code)| names[code] = name);
            Some(names)
        };
        Ok(Self { values, names: codings.into_iter().map(names).collect(), restarts })
    }

    pub fn rows(&self) -> usize {
        self.values.nrows()
    }

    pub fn column(&self, place: usize) -> ArrayView1<'_, f64> {
        self.values.column(place)
    }

    /// A cell as the file has it.
    pub fn text(&self, row: usize, place: usize) -> String {
        let value = self.values[[row, place]];
        self.names[place]
            .as_ref()
            .map_or_else(|| value.to_string(), |names| names[value as usize].clone())
    }

    /// Copies the values at each of some rows in each of some columns.
    pub fn select(&self, rows: &[usize], places: &[usize]) -> Result<Array2<f64>> {
        memory::check(8.0 * (rows.len() * places.len()) as f64, "sorting the draws into chains")?;
        Ok(Array2::from_shape_fn([rows.len(), places.len()], |(i, j)| {
            self.values[[rows[i], places[j]]]
        }))
    }

    /// Sorts the rows by their cells in some columns. The groups are in the order in which they
    /// appear.
    pub fn groups(
        &self,
        rows: impl Iterator<Item = usize>,
        places: &[usize],
    ) -> Result<Vec<Vec<usize>>> {
        let (mut numbers, mut groups, mut cells) =
            (HashMap::<Vec<u64>, usize>::new(), Vec::<Vec<usize>>::new(), Vec::new());
        for row in rows {
            cells.clear();
            cells.extend(places.iter().map(|&place| self.values[[row, place]].to_bits()));
            let group = numbers.get(&cells).copied().unwrap_or(groups.len());
            if group == groups.len() {
                if group.is_power_of_two() {
                    memory::check(
                        256.0 * group as f64,
                        format_args!("sorting the draws into over {group} series"),
                    )?;
                }
                numbers.insert(cells.clone(), group);
                groups.push(Vec::new());
            }
            groups[group].push(row);
        }
        Ok(groups)
    }

    pub fn divergences(&self, table: &Table<'_>) -> usize {
        let place = table
            .with_role(Role::Sampler)
            .into_iter()
            .find(|&place| key(table.name(place)).contains("diverg"));
        place.map_or(0, |place| self.column(place).iter().filter(|&&flag| flag != 0.0).count())
    }
}
