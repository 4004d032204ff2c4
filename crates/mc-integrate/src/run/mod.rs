//! When a run ends, and what it tells on the way.

mod budget;
#[cfg(feature = "serde")]
mod journal;
mod limits;
mod progress;
mod trials;
mod venue;
#[cfg(feature = "serde")]
mod waves;

pub use budget::Budget;
pub(crate) use limits::{Limits, run_methods};
pub use progress::{Progress, Stop, TracePoint};
pub(crate) use trials::{Batch, TrialSize, batch_length};
pub(crate) use venue::{Portable, Venue};
