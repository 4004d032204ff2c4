//! The best state so far, without a copy at every record.
//!
//! A long descent sets records all the time. So after each copy the next moves are noted, and those up to
//! the last record are made on the copy later.

use crate::Landscape;

#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "L::State: serde::Serialize, L::Move: serde::Serialize",
        deserialize = "L::State: serde::Deserialize<'de>, L::Move: serde::Deserialize<'de>"
    ))
)]
pub(super) struct Best<L: Landscape> {
    pub(super) energy: f64,
    copy: L::State,
    /// The moves from the copy to the present state, for as long as there is room for them.
    journal: Option<Vec<L::Move>>,
    /// How many of them lead to the best state.
    record: usize,
    room: usize,
}

impl<L: Landscape> Best<L> {
    pub(super) fn new(landscape: &L, copy: L::State, energy: f64) -> Self {
        Self { energy, copy, journal: None, record: 0, room: landscape.size() / 16 }
    }

    /// After a move that led to this state.
    #[inline]
    pub(super) fn follow(&mut self, landscape: &L, step: L::Move, state: &L::State, energy: f64) {
        match &mut self.journal {
            Some(journal) if journal.len() < self.room => journal.push(step),
            Some(_) => self.catch_up(landscape),
            None => {}
        }
        if energy < self.energy {
            self.energy = energy;
            let journal = self.journal.get_or_insert_with(|| {
                self.copy.clone_from(state);
                Vec::new()
            });
            self.record = journal.len();
        }
    }

    fn catch_up(&mut self, landscape: &L) {
        let steps = self.journal.take().into_iter().flatten().take(self.record);
        steps.for_each(|step| landscape.apply(&mut self.copy, &step));
    }

    /// Makes the copy the best state, and frees its energy from the rounding in a sum of changes.
    pub(super) fn settle(&mut self, landscape: &L) {
        self.catch_up(landscape);
        self.energy = landscape.energy(&self.copy);
    }

    pub(super) fn into_state(self) -> L::State {
        self.copy
    }
}
