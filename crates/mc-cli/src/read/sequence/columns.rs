//! Which column holds the states, and which tells whose they are.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};

use super::SequenceOptions;
use crate::output::clipped;
use crate::read::Table;
use crate::read::number::{is_date, whole_value};
use crate::read::reading::Role;
use crate::read::table::{Kind, key};

/// A column with one of these names, alone or before `id`, tells whose sequence each row is part
/// of. So does one named `id`.
#[rustfmt::skip]
const OWNERS: [&str; 14] = [
    "user", "session", "visitor", "customer", "client", "patient", "subject", "person", "participant", "journey", "account",
    "case", "chain", "individual",
];
/// One sequence goes on from each of these to the next, although the finer ones start again.
const PERIODS: [&str; 9] =
    ["year", "quarter", "season", "month", "week", "day", "date", "hour", "minute"];

/// Returns the column of states, and any of their owners.
pub(super) fn find(
    table: &mut Table<'_>,
    options: &SequenceOptions,
) -> Result<(usize, Option<usize>)> {
    let given = options.claim_column(table)?;
    let by = table.claim(Role::Journey, "--by", options.by.as_ref())?;
    table.find_indices(usize::from(given.is_none()));
    let place =
        given.map_or_else(|| states(table).map(|place| table.assign(place, Role::State)), Ok)?;
    let found = if options.by.is_none() { owners(table, place)? } else { None };
    Ok((place, by.or(found.map(|place| table.assign(place, Role::Journey)))))
}

fn is_owner_name(name: &str) -> bool {
    let name = key(name);
    name == "id" || OWNERS.contains(&name.strip_suffix("id").unwrap_or(&name))
}

/// The only column that is no count, date or owner.
fn states(table: &Table<'_>) -> Result<usize> {
    let mut places = table.free();
    let others: [&dyn Fn(usize) -> bool; 3] = [
        &|place| table.kinds[place] == Kind::Empty,
        &|place| table.is_numbering(place) || table.cells(place).all(is_date),
        &|place| is_owner_name(table.name(place)),
    ];
    for is_other in others {
        if !places.iter().all(|&place| is_other(place)) {
            places.retain(|&place| !is_other(place));
        }
    }
    let [place] = places[..] else {
        let names = table.header.as_ref().map_or_else(
            || table.sample[0].cells().map(str::to_owned).collect(),
            |header| header.names.clone(),
        );
        bail!(
            "{} has {} columns, so give --column the name or the number of one: {}; or if each row is a sequence, use --journeys",
            table.source.name,
            table.width(),
            clipped(&names.join(", "), 200)
        );
    };
    Ok(place)
}

fn owners(table: &Table<'_>, states: usize) -> Result<Option<usize>> {
    let mut named = Vec::new();
    for place in table.free().into_iter().filter(|&place| is_owner_name(table.name(place))) {
        named.extend(has_repeats(table, place)?.then_some(place));
    }
    let option = |place: usize| format!("--by {}", place + 1);
    match named[..] {
        [place] => return Ok(Some(place)),
        [first, second, ..] => {
            let [a, b] =
                [first, second].map(|place| format!("each {} has one", table.describe(place)));
            return Err(table.source.ambiguous(
                "two columns may tell the sequences apart",
                [(&a, &option(first)), (&b, &option(second))],
            ));
        }
        [] => {}
    }
    let free = Vec::from_iter(table.free().into_iter().take(20));
    let may_own = |&&place: &&usize| {
        !PERIODS.contains(&&*key(table.name(place))) && !table.cells(place).all(is_date)
    };
    let is_panel = |&&place: &&usize| {
        free.iter()
            .any(|&time| time != place && time != states && counts_within(table, time, place))
    };
    match free.iter().filter(may_own).find(is_panel) {
        Some(&place) => Err(table.source.ambiguous(
            format_args!("the rows are counted anew for each {}", table.describe(place)),
            [
                ("each has a sequence of its own", &option(place)),
                ("all rows are one sequence", "--by none"),
            ],
        )),
        None => Ok(None),
    }
}

/// Whether some cell of a column comes twice in the whole file. Otherwise it only names the rows.
fn has_repeats(table: &Table<'_>, place: usize) -> Result<bool> {
    let (mut seen, mut is_repeated) =
        (HashSet::<Box<str>>::new(), table.distinct(place) < table.sample.len());
    if !is_repeated {
        table.rows(|row| {
            is_repeated = is_repeated || !seen.insert(row.cell(place).into());
            Ok(())
        })?;
    }
    Ok(is_repeated)
}

/// Whether one column starts again and rises for each value of another.
fn counts_within(table: &Table<'_>, time: usize, owner: usize) -> bool {
    let mut lasts = HashMap::new();
    let rises = table.cells(owner).zip(table.cells(time)).all(|(owner, time)| {
        whole_value(time)
            .is_some_and(|time| lasts.insert(owner, time).is_none_or(|last| last < time))
    });
    rises
        && lasts.len() > 1
        && lasts.len() < table.distinct(time)
        && table.distinct(time) < table.sample.len()
}
