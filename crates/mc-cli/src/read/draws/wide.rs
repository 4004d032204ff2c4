//! Draws with all the chains and parameters of one step in each row.

use anyhow::{Result, ensure};
use ndarray::Axis;

use super::frame::Frame;
use super::{Chain, Columns};
use crate::read::Table;
use crate::read::number::is_numbering;
use crate::read::reading::{Layout, Role};
use crate::read::table::{Delimiter, HeaderForm};

/// More columns than this are no chains.
const MAX_CHAINS: usize = 10_000;

pub(super) fn column_name(table: &Table<'_>, place: usize) -> String {
    Some(table.name(place))
        .filter(|name| !name.is_empty())
        .map_or_else(|| format!("x{}", place + 1), str::to_owned)
}

/// Whether the names of the columns of values only count them.
pub(super) fn is_numbered(table: &Table<'_>) -> bool {
    is_numbering(table.with_role(Role::Value).into_iter().map(|place| table.name(place)))
}

/// Splits a name such as `chain:1.mu`, `mu_chain2` or `1.mu` into its chain and its parameter.
fn chain_and_parameter(name: &str) -> Option<(&str, String)> {
    let is_mark = |c: char| !c.is_alphanumeric();
    let (before, after) = match name.to_ascii_lowercase().find("chain") {
        Some(place) => (&name[..place], name[place + 5..].trim_start_matches(is_mark)),
        None => (
            "",
            Some(name.trim_start_matches('X')).filter(|name| {
                name.split_once('.').is_some_and(|(_, rest)| rest.starts_with(char::is_alphabetic))
            })?,
        ),
    };
    let (number, rest) =
        after.split_at(after.find(|c: char| !c.is_ascii_digit()).unwrap_or(after.len()));
    let parameter =
        [before.trim_end_matches(['_', '.', ' ', '-', ':']), rest.trim_start_matches(is_mark)]
            .concat();
    (!number.is_empty()).then_some((number, parameter))
}

/// The columns of each chain and their names, if every name has a chain and a parameter in it.
fn by_names(table: &Table<'_>, places: &[usize]) -> Option<Vec<(Vec<usize>, Vec<String>)>> {
    let (mut numbers, mut chains) = (Vec::new(), Vec::<(Vec<usize>, Vec<String>)>::new());
    for &place in places {
        let (number, parameter) = chain_and_parameter(table.name(place))?;
        let chain = numbers.iter().position(|&own| own == number).unwrap_or(numbers.len());
        if chain == numbers.len() {
            numbers.push(number);
            chains.push(Default::default());
        }
        chains[chain].0.push(place);
        chains[chain].1.push(parameter);
    }
    Some(chains).filter(|chains| {
        chains.len() <= MAX_CHAINS && chains.iter().all(|(places, _)| places.len() > 1)
    })
}

pub(super) fn chains(
    table: &Table<'_>,
    frame: &Frame,
    chosen: Option<Columns>,
) -> Result<Vec<Chain>> {
    let (source, places) = (table.source, table.with_role(Role::Value));
    let (file, rows) = (&source.name, Vec::from_iter(0..frame.rows()));
    if let Some(named) = by_names(table, &places).filter(|_| chosen.is_none()) {
        table.finish(Layout::ChainsInColumns);
        let chain = |(number, (places, names)): (usize, (Vec<usize>, _))| {
            Ok(Chain {
                label: format!("chain {number} of {file}"),
                names,
                draws: frame.select(&rows, &places)?,
            })
        };
        return (1..).zip(named).map(chain).collect();
    }
    let has_names = table.header.is_some() && !is_numbered(table);
    if chosen.is_none() && !has_names && places.len() >= 20 && places.len() > 4 * rows.len() {
        return Err(source.ambiguous(
            format_args!("it has {} rows of {} values", rows.len(), places.len()),
            [("each row is a chain", "--columns draws"), ("each column is", "--columns chains")],
        ));
    }
    let are_chains = !has_names
        || places.iter().all(|&place| table.name(place).to_lowercase().contains("chain"));
    let is_commented =
        table.header.as_ref().is_some_and(|header| header.form == HeaderForm::Commented);
    if chosen.is_none()
        && !are_chains
        && is_commented
        && places.len() > 1
        && table.delimiter() == Delimiter::Spaces
    {
        return Err(source.ambiguous(
            "the comment above the values has a word for each column",
            [
                ("those name parameters", "--columns parameters"),
                ("the columns are chains", "--columns chains"),
            ],
        ));
    }
    let draws = frame.select(&rows, &places)?;
    let (layout, axis) =
        match chosen.unwrap_or(if are_chains { Columns::Chains } else { Columns::Parameters }) {
            Columns::Chains => (Layout::ChainsInColumns, Axis(1)),
            Columns::Draws => (Layout::ChainsInRows, Axis(0)),
            Columns::Parameters => {
                table.finish(Layout::Draws);
                let names = places.iter().map(|&place| column_name(table, place)).collect();
                return Ok(vec![Chain { label: file.clone(), names, draws }]);
            }
        };
    ensure!(
        draws.len_of(axis) <= MAX_CHAINS,
        "{file} would have {} chains, which are too many",
        draws.len_of(axis)
    );
    crate::memory::check(
        8.0 * draws.len() as f64,
        format_args!("sorting the draws of {file} into chains"),
    )?;
    table.finish(layout);
    let chain = |values: ndarray::ArrayView1<'_, f64>| Chain {
        label: file.clone(),
        names: vec!["x".to_owned()],
        draws: values.to_owned().insert_axis(Axis(1)),
    };
    Ok(draws.axis_iter(axis).map(chain).collect())
}
