//! The checkpoints and the ranks of a run, if the crate is built to have any.

#[cfg(feature = "serde")]
use crate::{Checkpoints, Ranks};

#[derive(Clone, Debug, Default)]
pub(crate) struct Venue {
    #[cfg(feature = "serde")]
    pub checkpoints: Option<Checkpoints>,
    #[cfg(feature = "serde")]
    pub ranks: Option<Ranks>,
}

/// What can be saved, and sent to other ranks.
#[cfg(feature = "serde")]
pub(crate) trait Portable: serde::Serialize + serde::de::DeserializeOwned {}
#[cfg(feature = "serde")]
impl<T: serde::Serialize + serde::de::DeserializeOwned> Portable for T {}

#[cfg(not(feature = "serde"))]
pub(crate) trait Portable {}
#[cfg(not(feature = "serde"))]
impl<T> Portable for T {}
