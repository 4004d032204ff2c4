//! The checkpoints of an integration.
//!
//! A method's course depends only on what its blocks add up to. So a checkpoint has that total for each set of
//! blocks, and a resumed run goes through the method again, taking the totals in place of the work.

use serde::{Deserialize, Serialize};

use super::Limits;
use crate::long_run::{Identity, LongRun, Packed};
use crate::{Error, Seed};

/// How far one set of blocks has come.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Entry {
    pub items: u64,
    pub blocks: u64,
    pub done: u64,
    pub evaluations: u64,
    /// The checksum of the first block's result.
    pub first: u32,
    pub total: Packed,
}

#[derive(Debug, Default)]
pub(super) struct Journal {
    entries: Vec<Entry>,
    /// That of the next set of blocks.
    place: usize,
}

impl Journal {
    pub fn open(run: &mut LongRun, limits: &Limits, seed: Seed) -> Result<Self, Error> {
        let mut identity =
            Identity::new("integration", seed).with("number of evaluations", limits.most());
        for (name, tolerance) in [("rel_tol", limits.rel_tol), ("abs_tol", limits.abs_tol)] {
            if let Some(tolerance) = tolerance {
                identity = identity.with(name, format_args!("{tolerance:e}"));
            }
        }
        Ok(Self { entries: run.open(identity)?.unwrap_or_default(), place: 0 })
    }

    pub fn is_replaying(&self) -> bool {
        self.place < self.entries.len()
    }

    /// The entry to go on from. The first block of the oldest and of the newest is worked out again, which
    /// shows whether the function is the same, and all that the method has learnt in between.
    pub fn replay(
        &self,
        items: u64,
        blocks: u64,
        first: impl FnOnce() -> Result<u32, Error>,
    ) -> Result<Entry, Error> {
        let Some(entry) = self.entries.get(self.place) else {
            return Ok(Entry { items, blocks, ..Entry::default() });
        };
        let is_checked = self.place == 0 || self.place + 1 == self.entries.len();
        if (entry.items, entry.blocks) != (items, blocks) || is_checked && first()? != entry.first {
            return Err(changed());
        }
        Ok(entry.clone())
    }

    /// Goes past an entry that is complete.
    pub fn pass(&mut self) {
        self.place += 1;
    }

    /// Ends the replay at an entry that is not. Only the last can be so.
    pub fn reopen(&mut self) {
        self.entries.truncate(self.place);
    }

    pub fn add(&mut self, entry: Entry) {
        self.entries.push(entry);
        self.place += 1;
    }

    /// With the set of blocks that is under way.
    pub fn save_with(&self, entry: Entry, run: &mut LongRun) -> Result<(), Error> {
        run.save(&self.entries.iter().chain([&entry]).collect::<Vec<_>>())
    }

    pub fn close(&self, run: &mut LongRun) -> Result<(), Error> {
        if self.is_replaying() { Err(changed()) } else { run.save(&self.entries) }
    }
}

fn changed() -> Error {
    Error::CheckpointMismatch {
        reason: "the function, its domain or the method has changed".into(),
    }
}
