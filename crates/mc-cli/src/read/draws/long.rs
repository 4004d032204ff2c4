//! Draws whose rows belong to different chains, or to different parameters.

use std::collections::HashMap;

use anyhow::{Result, bail, ensure};
use ndarray::Array2;

use super::frame::Frame;
use super::roles::main_counter;
use super::{Chain, DrawOptions};
use crate::memory;
use crate::output::clipped;
use crate::read::number::whole_value;
use crate::read::reading::{Layout, Role};
use crate::read::table::key;
use crate::read::{Column, Table};

/// The rows of one parameter or component in one chain, in order, and its labels.
struct Series {
    labels: Vec<String>,
    rows: Vec<usize>,
}

/// Returns `None` if the rows are those of one chain, and of all its parameters.
pub(super) fn chains(
    table: &Table<'_>,
    frame: &Frame,
    options: &DrawOptions,
) -> Result<Option<Vec<Chain>>> {
    let (labels, values) = (table.with_role(Role::Label), table.with_role(Role::Value));
    let groups = rows_of_chains(table, frame, options)?;
    if groups.len() == 1 && labels.is_empty() && table.with_role(Role::Chain).is_empty() {
        return Ok(None);
    }
    let mut all = Vec::new();
    for (name, rows) in groups {
        let label = format!("chain {} of {}", clipped(&name, 40), table.source.name);
        let each = frame
            .groups(rows.into_iter(), &labels)?
            .into_iter()
            .map(|rows| series(table, frame, rows, &label));
        let each = each.collect::<Result<Vec<_>>>()?;
        if let Some(other) = each.iter().find(|own| own.rows.len() != each[0].rows.len()) {
            let [first, second] = [&each[0], other].map(|own| {
                format!("{} draws of `{}`", own.rows.len(), clipped(&own.labels.join(","), 40))
            });
            bail!("{label} has {first}, but {second}");
        }
        all.push((label, each));
    }
    // xarray repeats each variable along the dimensions that only others have.
    let varying = |&value: &usize| {
        let varies = |&axis: &usize| {
            values.len() == 1 || all.iter().any(|(_, each)| varies_along(frame, each, value, axis))
        };
        Vec::from_iter((0..labels.len()).filter(varies))
    };
    let axes = Vec::from_iter(values.iter().map(varying));
    let chain = |(label, each): (String, Vec<Series>)| {
        let (mut names, mut sources, mut seen) =
            (Vec::new(), Vec::new(), std::collections::HashSet::new());
        for (&value, axes) in values.iter().zip(&axes) {
            for own in &each {
                let name = parameter_name(
                    table,
                    value,
                    &Vec::from_iter(axes.iter().map(|&axis| &*own.labels[axis])),
                );
                if seen.insert((value, name.clone())) {
                    names.push(name);
                    sources.push((frame.column(value), &own.rows));
                }
            }
        }
        let shape = [each[0].rows.len(), sources.len()];
        memory::check(
            8.0 * (shape[0] * shape[1]) as f64,
            format_args!("sorting the draws of {label}"),
        )?;
        Ok(Chain {
            label,
            names,
            draws: Array2::from_shape_fn(shape, |(i, j)| sources[j].0[sources[j].1[i]]),
        })
    };
    table.finish(if labels.is_empty() { Layout::Draws } else { Layout::LongDraws });
    all.into_iter().map(chain).collect::<Result<_>>().map(Some)
}

/// The name and the rows of each chain. Without a column for it, a chain ends where the header
/// comes again or the rows are numbered anew.
fn rows_of_chains(
    table: &Table<'_>,
    frame: &Frame,
    options: &DrawOptions,
) -> Result<Vec<(String, Vec<usize>)>> {
    if let [place] = table.with_role(Role::Chain)[..] {
        let groups = frame.groups(0..frame.rows(), &[place])?;
        let mut chains =
            Vec::from_iter(groups.into_iter().map(|rows| (frame.text(rows[0], place), rows)));
        if chains.iter().all(|(name, _)| whole_value(name).is_some()) {
            chains.sort_by_key(|(name, _)| whole_value(name).unwrap_or(0.0) as i64);
        }
        return Ok(chains);
    }
    let numbers = main_counter(table)
        .or(table.with_role(Role::Index).last().copied())
        .filter(|&place| frame.names[place].is_none());
    let mut starts = match numbers.map(|place| frame.column(place)) {
        _ if options.chain == Some(Column::None) => Vec::new(),
        Some(numbers) if table.with_role(Role::Label).is_empty() => {
            Vec::from_iter((1..frame.rows()).filter(|&row| numbers[row] == numbers[0]))
        }
        _ => frame.restarts.clone(),
    };
    starts.insert(0, 0);
    starts.push(frame.rows());
    starts.dedup();
    let lengths = Vec::from_iter(starts.windows(2).map(|ends| ends[1] - ends[0]));
    ensure!(
        lengths.iter().all(|&length| length == lengths[0] && (length > 1 || lengths.len() == 1)),
        "{}: the header or the count of the rows starts again after {} draws, but the parts are not chains of one length; if they are one chain, use --chain none",
        table.source.name,
        lengths[0]
    );
    if lengths.len() > 1 {
        table.source.note(format_args!("the header or the count of the rows starts again every {} draws, so there are {} chains; see --chain", lengths[0], lengths.len()));
    }
    Ok((1..)
        .zip(starts.windows(2))
        .map(|(number, ends)| (format!("{number}"), Vec::from_iter(ends[0]..ends[1])))
        .collect())
}

/// Puts the rows of one series in the order of the counter.
fn series(table: &Table<'_>, frame: &Frame, mut rows: Vec<usize>, chain: &str) -> Result<Series> {
    if let Some(place) = main_counter(table) {
        let counter = frame.column(place);
        rows.sort_by(|&a, &b| counter[a].total_cmp(&counter[b]));
        if let Some(pair) = rows.windows(2).find(|pair| counter[pair[0]] == counter[pair[1]]) {
            bail!(
                "{chain} has two rows in which {} is {}; name all the columns that tell them apart with --label",
                table.describe(place),
                counter[pair[0]]
            );
        }
    }
    Ok(Series {
        labels: table
            .with_role(Role::Label)
            .into_iter()
            .map(|place| frame.text(rows[0], place))
            .collect(),
        rows,
    })
}

/// Whether series that differ only in one of their labels have different values in a column.
fn varies_along(frame: &Frame, each: &[Series], value: usize, axis: usize) -> bool {
    let (column, mut firsts) = (frame.column(value), HashMap::new());
    each.iter().any(|own| {
        let first: &Series =
            firsts.entry([&own.labels[..axis], &own.labels[axis + 1..]]).or_insert(own);
        first.rows.iter().zip(&own.rows).any(|(&a, &b)| column[a].to_bits() != column[b].to_bits())
    })
}

/// A column that is only called `value` takes its name from the first label.
fn parameter_name(table: &Table<'_>, value: usize, labels: &[&str]) -> String {
    let own = super::wide::column_name(table, value);
    let is_generic = table.header.is_none()
        || ["value", "values", "val", "freq", "0", ""].contains(&&*key(table.name(value)));
    let labels = Vec::from_iter(
        labels.iter().copied().filter(|label| !crate::read::number::is_missing(label)),
    );
    let (name, indices) = match labels.split_first() {
        Some((first, rest)) if is_generic && whole_value(first).is_none() => (*first, rest),
        _ => (&*own, &labels[..]),
    };
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}
