//! The counts of observed transitions. Their memory grows with the states and the kinds of
//! transition, and not with the length of the data.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use crate::memory;
use crate::read::Source;
use crate::read::number::is_missing;
use crate::read::transitions::{Entries, Transitions, Unit};

/// A table of hashes doubles when it is full. This is its memory then, for each entry that it has.
const BYTES_PER_ENTRY: f64 = 120.0;

#[derive(Default)]
pub(super) struct Counts {
    states: HashMap<Box<str>, usize>,
    /// How often each state was seen.
    visits: Vec<u64>,
    transitions: HashMap<(usize, usize), f64>,
    missing: u64,
}

pub(super) fn check_growth<K, V>(table: &HashMap<K, V>, what: &str) -> Result<()> {
    if table.len() == table.capacity() {
        memory::check(
            BYTES_PER_ENTRY * table.len() as f64,
            format_args!("counting over {} {what}", table.len()),
        )?;
    }
    Ok(())
}

impl Counts {
    /// Counts a transition from the last state to this one, which then is the last.
    pub fn step(&mut self, last: &mut Option<usize>, cell: &str, weight: f64) -> Result<()> {
        if is_missing(cell) {
            (*last, self.missing) = (None, self.missing + 1);
            return Ok(());
        }
        let state = match self.states.get(cell) {
            Some(&state) => state,
            None => {
                check_growth(&self.states, "states")?;
                self.states.insert(cell.into(), self.visits.len());
                self.visits.push(0);
                self.visits.len() - 1
            }
        };
        self.visits[state] += 1;
        if let Some(before) = last.replace(state) {
            check_growth(&self.transitions, "kinds of transition")?;
            *self.transitions.entry((before, state)).or_default() += weight;
        }
        Ok(())
    }

    pub fn visits(&self, name: &str) -> u64 {
        self.states.get(name).map_or(0, |&state| self.visits[state])
    }

    pub fn all_visits(&self) -> u64 {
        self.visits.iter().sum()
    }

    /// The states are put in the order of their names.
    pub fn finish(self, source: &Source) -> Result<Transitions> {
        ensure!(
            !self.transitions.is_empty(),
            "{} has no two states in a row; see --sequence and --journeys for how they may be laid out",
            source.name
        );
        memory::check(
            2.0 * BYTES_PER_ENTRY * (self.states.len() + self.transitions.len()) as f64,
            format_args!("a chain of {} states", self.states.len()),
        )?;
        let mut states = Vec::from_iter(self.states);
        states.sort_unstable();
        let mut ranks = vec![0; states.len()];
        states.iter().enumerate().for_each(|(rank, (_, state))| ranks[*state] = rank);
        let names = Vec::from_iter(states.into_iter().map(|(name, _)| name.into_string()));
        source.note_similar_names(names.iter().map(String::as_str));
        if self.missing > 0 {
            source.note(format_args!(
                "{} values are missing, and no transition is counted across them",
                self.missing
            ));
        }
        let mut entries = Vec::from_iter(
            self.transitions.into_iter().map(|((from, to), count)| (ranks[from], ranks[to], count)),
        );
        entries.sort_unstable_by_key(|&(from, to, _)| (from, to));
        Ok(Transitions {
            names,
            entries: Entries::Sparse(entries),
            lines: Vec::new(),
            unit: Some(Unit::Counts),
        })
    }
}
