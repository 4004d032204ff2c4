//! Restarts that are saved, or sent to other ranks.

use mc_integrate::long_run::Packed;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::restart::Restart;
use crate::{Annealer, Checkpoints, Landscape, Ranks};

/// Remembers that states and moves have serde's traits, so that running need not ask for them.
pub(super) struct Codec<L: Landscape> {
    pub pack: fn(&Restart<L>) -> Result<Packed, mc_integrate::Error>,
    pub unpack: fn(&Packed) -> Result<Restart<L>, mc_integrate::Error>,
}

impl<L: Landscape> Annealer<L>
where
    L::State: Serialize + DeserializeOwned,
    L::Move: Serialize + DeserializeOwned,
{
    /// Saves the run as it goes, and resumes it if it has been saved before.
    pub fn checkpoints(mut self, checkpoints: Checkpoints) -> Self {
        self.venue.checkpoints = Some(checkpoints);
        self.with_codec()
    }

    /// Shares the restarts among these ranks. A progress callback sees only those of its own.
    pub fn ranks(mut self, ranks: &Ranks) -> Self {
        self.venue.ranks = Some(ranks.clone());
        self.with_codec()
    }

    fn with_codec(self) -> Self {
        Self { codec: Some(Codec { pack: Packed::new, unpack: Packed::unpack }), ..self }
    }
}

impl<L: Landscape> Annealer<L> {
    pub(super) fn codec(&self) -> &Codec<L> {
        self.codec.as_ref().expect("it is set with the venue")
    }
}
