//! What tells one run from another.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::Packed;
use crate::Seed;

/// What a run must share with a checkpoint to resume from it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[must_use]
pub struct Identity {
    kind: String,
    settings: BTreeMap<String, String>,
    samples: BTreeMap<String, u32>,
}

impl Identity {
    /// Of a kind of run, such as `"integration"`.
    pub fn new(kind: &str, seed: Seed) -> Self {
        Self { kind: kind.to_owned(), ..Self::unknown() }.with("seed", seed)
    }

    pub(super) fn unknown() -> Self {
        Self { kind: String::new(), settings: BTreeMap::new(), samples: BTreeMap::new() }
    }

    /// Adds a setting, which all ranks must share too.
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.settings.insert(name.to_owned(), value.to_string());
        self
    }

    /// Adds the checksum of some output, which stands for things that cannot be compared, such as a closure.
    /// `source` names them in the error.
    pub fn with_sample(mut self, source: &str, output: &Packed) -> Self {
        // Only the count of each byte matters, as a hash map is in another order every time.
        let mut counts = [0_u32; 256];
        for &byte in &output.0 {
            counts[usize::from(byte)] = counts[usize::from(byte)].wrapping_add(1);
        }
        let checksum = crc32fast::hash(counts.map(u32::to_le_bytes).as_flattened());
        self.samples.insert(source.to_owned(), checksum);
        self
    }

    /// The first setting in which this differs from `whose`.
    pub(super) fn other_setting(&self, other: &Self, whose: &str) -> Option<String> {
        if self.kind != other.kind {
            return Some(format!("it is {}, and {whose} is {}", self.kind, other.kind));
        }
        let mut names = self.settings.keys().chain(other.settings.keys());
        let name = names.find(|&name| self.settings.get(name) != other.settings.get(name))?;
        let [own, theirs] =
            [self, other].map(|one| one.settings.get(name).map_or("not set", String::as_str));
        Some(format!("its {name} is {own}, and {whose} is {theirs}"))
    }

    pub(super) fn other_sample(&self, other: &Self) -> Option<String> {
        let mut sources = self.samples.keys().chain(other.samples.keys());
        let source = sources.find(|&name| self.samples.get(name) != other.samples.get(name))?;
        Some(format!("{source} has changed"))
    }
}
