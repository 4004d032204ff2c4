//! MCMC draws, as samplers and data frames write them.
//!
//! The [`frame`] holds a file's values, [`roles`] finds what each column is, and the rows are then
//! sorted into chains: by [`long`] if a column or a counter tells them apart, or else by [`wide`].

mod cmdstan;
mod frame;
mod long;
mod roles;
mod wide;

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use ndarray::{Array2, Array3, Axis};

use super::number::{is_number, is_numbering};
use super::reading::Role;
use super::table::{Contents, Row, Shape, place_of};
use super::{Column, Reading, Source, Table};
use crate::memory;
use crate::output::clipped;
use frame::Frame;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Columns of draws")]
pub struct DrawOptions {
    /// What the columns of values are
    #[arg(long)]
    pub(super) columns: Option<Columns>,
    /// The column that tells the chains apart
    #[arg(long, value_name = "COLUMN")]
    pub(super) chain: Option<Column>,
    /// The column that numbers the draws
    #[arg(long, value_name = "COLUMN")]
    pub(super) counter: Option<Column>,
    /// In long form, the columns that tell which parameter or component a row holds
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    pub(super) label: Vec<Column>,
    /// The columns of values [default: all that have no other role]
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    pub(super) value: Vec<Column>,
}

/// What each column of values holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Columns {
    Chains,
    Parameters,
    /// Each row is a chain
    Draws,
}

pub struct Run {
    pub names: Vec<String>,
    /// The draws, indexed by chain, draw and parameter.
    pub draws: Array3<f64>,
    pub divergences: usize,
    pub readings: Vec<Reading>,
}

struct Chain {
    /// How messages name it.
    label: String,
    names: Vec<String>,
    draws: Array2<f64>,
}

pub fn read(
    sources: impl ExactSizeIterator<Item = Result<Source>>,
    options: &DrawOptions,
) -> Result<Run> {
    let columns = options.columns.or((sources.len() > 1).then_some(Columns::Parameters));
    let (mut chains, mut divergences, mut readings) = (Vec::new(), 0, Vec::new());
    for source in sources {
        let source = source?;
        // pandas numbers the columns of values, beside others that have names.
        let is_header = |row: &Row, _: &[Row]| {
            let is_named = place_of(row, &["chain", "draw", "iteration", "lp"]).is_some();
            let numbers = row.cells().filter(|cell| is_number(cell));
            row.len() > 1 && is_named && (numbers.clone().count() == 0 || is_numbering(numbers))
        };
        let mut table =
            Table::new(&source, Shape { contents: Contents::Measurements, is_header: &is_header })?;
        roles::by_names(&mut table, options)?;
        let frame = Frame::read(&table)?;
        roles::by_contents(&mut table, &frame, options)?;
        divergences += frame.divergences(&table);
        ensure!(!table.with_role(Role::Value).is_empty(), "{} has no parameters", source.name);
        // xarray writes a table of chains and draws with the chain's number in front of each row.
        let is_one_row = |&place: &usize| {
            frame.names[place].as_ref().is_some_and(|names| names.len() == frame.rows())
        };
        if options.columns == Some(Columns::Draws)
            || (table.with_role(Role::Chain).iter().any(is_one_row) && wide::is_numbered(&table))
        {
            chains.extend(wide::chains(&table, &frame, Some(Columns::Draws))?);
            readings.push(source.report());
            continue;
        }
        chains.extend(match long::chains(&table, &frame, options)? {
            Some(chains) => chains,
            None => wide::chains(&table, &frame, columns)?,
        });
        readings.push(source.report());
    }
    let first = chains.first().context("there are no draws")?;
    let count: usize = chains.iter().map(|chain| chain.draws.len()).sum();
    // Each chain is copied once more, to put its columns in order.
    let bytes = 8.0 * (count + first.draws.len()) as f64;
    memory::check(bytes, format_args!("joining {count} values"))?;
    let mut draws = Vec::with_capacity(count);
    for chain in &chains {
        let (label, places): (_, HashMap<_, _>) =
            (&chain.label, chain.names.iter().zip(0..).collect());
        for (axis, what) in [(Axis(0), "draws"), (Axis(1), "parameters")] {
            let [wanted, found] = [first, chain].map(|chain| chain.draws.len_of(axis));
            ensure!(
                wanted == found,
                "{} has {wanted} {what}, but {label} has {found}",
                first.label
            );
        }
        ensure!(places.len() == chain.names.len(), "{label} has two columns of one name");
        let place = |name: &String| {
            places
                .get(name)
                .copied()
                .with_context(|| format!("{label} has no column `{}`", clipped(name, 40)))
        };
        let order = first.names.iter().map(place).collect::<Result<Vec<_>>>()?;
        draws.extend(&chain.draws.select(Axis(1), &order));
    }
    let draws =
        Array3::from_shape_vec([chains.len(), first.draws.nrows(), first.names.len()], draws)?;
    Ok(Run { names: first.names.clone(), draws, divergences, readings })
}
