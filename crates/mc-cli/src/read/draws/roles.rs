//! Which columns of a file of draws are chains, counters, labels and values.

use std::collections::HashSet;

use anyhow::Result;

use super::DrawOptions;
use super::frame::Frame;
use crate::read::reading::Role;
use crate::read::table::{Kind, key};
use crate::read::{Column, Table};

const CHAINS: &[&str] = &[
    "chain",
    "chains",
    "chainid",
    "chainno",
    "chainnumber",
    "chainnum",
    "chainidx",
    "chainindex",
    "chainname",
    "walker",
];
/// The names of counters, the most telling first. Those of a second kind may be parameters.
const COUNTERS: &[&str] = &["iteration", "iter", "draw"];
const POSSIBLE_COUNTERS: &[&str] = &[
    "gen",
    "generation",
    "iterations",
    "draws",
    "state",
    "sample",
    "step",
    "index",
    "t",
    "time",
    "i",
    "n",
    "x",
    "cycle",
];
const LABELS: &[&str] =
    &["parameter", "parameters", "param", "par", "variable", "var", "name", "term", "key"];

/// A column of zeros and then as many ones is a parameter that has switched once, unless it has
/// such a name.
const GROUPS: &[&str] = &["", "run", "rep", "replicate", "group", "seed", "id", "c", "ch"];

/// Claims the columns that the options name, and those whose names leave no doubt.
pub(super) fn by_names(table: &mut Table<'_>, options: &DrawOptions) -> Result<()> {
    table.claim(Role::Chain, "--chain", options.chain.as_ref())?;
    table.claim(Role::Counter, "--counter", options.counter.as_ref())?;
    for (role, option, columns) in
        [(Role::Label, "--label", &options.label), (Role::Value, "--value", &options.value)]
    {
        columns.iter().try_for_each(|column| table.claim(role, option, Some(column)).map(drop))?;
    }
    for place in table.free() {
        let (name, kind) = (table.name(place), table.kinds[place]);
        let (key, is_discrete) = (key(name), kind == Kind::Text || table.is_whole(place));
        let is_dimension =
            name.rsplit_once("_dim_").is_some_and(|(_, axis)| axis.parse::<u8>().is_ok());
        let role = if CHAINS.contains(&&*key) && is_discrete && options.chain.is_none() {
            // ArviZ may write the chain and the draw twice.
            if table.with_role(Role::Chain).is_empty() { Role::Chain } else { Role::Unused }
        } else if COUNTERS.contains(&&*key) && table.is_whole(place) && options.counter.is_none() {
            Role::Counter
        } else if options.label.is_empty()
            && (is_dimension && is_discrete || LABELS.contains(&&*key) && kind == Kind::Text)
        {
            Role::Label
        } else if (name.ends_with("__") && name != "lp__")
            || key == "diverging"
            || key == "samplestatsdiverging"
        {
            Role::Sampler
        } else if kind == Kind::Empty && name.is_empty() && table.cells(place).all(str::is_empty) {
            Role::Unused
        } else {
            continue;
        };
        table.assign(place, role);
    }
    table.find_indices(usize::from(options.value.is_empty()));
    Ok(())
}

/// The counter by which the draws of a chain are ordered.
pub(super) fn main_counter(table: &Table<'_>) -> Option<usize> {
    let rank = |&place: &usize| {
        COUNTERS.iter().position(|name| *name == key(table.name(place))).unwrap_or(COUNTERS.len())
    };
    table.with_role(Role::Counter).into_iter().min_by_key(rank)
}

/// How a column runs, if each of its values comes equally often.
struct Pattern {
    /// The different values, in the order in which they appear.
    values: Vec<f64>,
    /// The number of rows in a row that have one value.
    repeats: usize,
}

impl Pattern {
    /// Returns `None` unless the column goes through its values again and again in one order.
    fn of(frame: &Frame, place: usize) -> Option<Self> {
        let column = frame.column(place);
        let repeats = column.iter().take_while(|&&x| x == column[0]).count().max(1);
        let later = column.iter().step_by(repeats).skip(1).take_while(|&&x| x != column[0]);
        let values = Vec::from_iter([column[0]].iter().chain(later).copied());
        let is_regular = column.len().is_multiple_of(repeats * values.len())
            && column.iter().enumerate().all(|(row, &x)| x == values[row / repeats % values.len()]);
        (is_regular && values.len() > 1).then_some(Self { values, repeats })
    }

    /// Whether the values are whole numbers that rise.
    fn rises(&self) -> bool {
        self.values.windows(2).all(|pair| pair[0] < pair[1])
            && self.values.iter().all(|x| x.fract() == 0.0)
    }

    fn is_even(&self) -> bool {
        self.rises() && self.values.windows(3).all(|x| x[1] - x[0] == x[2] - x[1])
    }
}

/// Whether some chain has one value of the counter twice for the same labels.
fn has_repeats(table: &Table<'_>, frame: &Frame) -> bool {
    let Some(counter) = main_counter(table) else { return false };
    let places =
        [table.with_role(Role::Chain), table.with_role(Role::Label), vec![counter]].concat();
    let cells =
        |row: usize| Vec::from_iter(places.iter().map(|&place| frame.column(place)[row].to_bits()));
    let first = cells(0);
    (1..frame.rows())
        .any(|row| frame.column(counter)[row] == frame.column(counter)[0] && cells(row) == first)
}

/// Gives the other columns their roles, by what they hold.
pub(super) fn by_contents(
    table: &mut Table<'_>,
    frame: &Frame,
    options: &DrawOptions,
) -> Result<()> {
    let has_other_values = |table: &Table<'_>, place: usize| {
        !options.value.is_empty()
            || table.free().iter().any(|&other| other != place && frame.names[other].is_none())
    };
    for place in table.free().into_iter().filter(|_| options.counter.is_none()) {
        let Some(pattern) = Pattern::of(frame, place).filter(|_| frame.names[place].is_none())
        else {
            continue;
        };
        let (count, is_named) =
            (pattern.values.len(), POSSIBLE_COUNTERS.contains(&&*key(table.name(place))));
        let counts_rows = count == frame.rows()
            && (is_named && pattern.rises() || count > 3 && pattern.is_even());
        // Beside a counter, a column that starts again and again is a label. Without one it is the
        // counter, if it has more values than there would then be chains or parameters.
        let counts_draws = main_counter(table).is_none()
            && (pattern.is_even() || is_named && pattern.rises())
            && count > pattern.repeats.max(3)
            && count * count >= frame.rows() / pattern.repeats
            && (is_named || count > 10 || pattern.repeats == 1);
        if (counts_rows || counts_draws) && has_other_values(table, place) {
            table.assign(place, Role::Counter);
        }
    }
    for place in table.free() {
        let groups = frame.names[place].as_ref().map(Vec::len);
        let pattern = Pattern::of(frame, place)
            .filter(|_| groups.is_none() && has_other_values(table, place));
        let has_chains =
            options.chain == Some(Column::None) || !table.with_role(Role::Chain).is_empty();
        let is_blocks = pattern.as_ref().is_some_and(|p| {
            p.repeats > 3
                && (p.values.len() > 2
                    || p.values[0] > 0.0
                    || GROUPS.contains(&&*key(table.name(place))))
                && p.repeats * p.values.len() == frame.rows()
                && p.rises()
                && p.values[0].abs() <= 1.0
        });
        let is_grouping = match groups {
            Some(count) => 1 < count && count < frame.rows(),
            None => {
                pattern.as_ref().is_some_and(|pattern| pattern.values.len() < frame.rows())
                    && (has_repeats(table, frame) || is_blocks && !has_chains)
            }
        };
        let role = match groups {
            _ if is_grouping
                && has_chains
                && (groups.is_none()
                    || has_repeats(table, frame)
                    || main_counter(table).is_none()) =>
            {
                Role::Label
            }
            _ if is_grouping && !has_chains => return Err(doubt_on_groups(table, frame, place)),
            Some(count) if count == frame.rows() && place == 0 => Role::Index,
            None if options.value.is_empty() => Role::Value,
            _ => Role::Unused,
        };
        table.assign(place, role);
    }
    Ok(())
}

fn doubt_on_groups(table: &Table<'_>, frame: &Frame, place: usize) -> anyhow::Error {
    let (count, number) =
        (frame.column(place).iter().map(|x| x.to_bits()).collect::<HashSet<_>>().len(), place + 1);
    let other = if frame.names[place].is_some() {
        format!("--ignore {number}")
    } else {
        "--chain none".to_owned()
    };
    table.source.ambiguous(
        format_args!("{} sorts the rows into {count} groups", table.describe(place)),
        [
            ("those are chains", &format!("--chain {number}")),
            (
                "they are parameters or components",
                &format!("--label {number}; if neither, use {other}"),
            ),
        ],
    )
}
