//! When a run ends, and what it tells on the way.

mod budget;
mod limits;
mod progress;
mod trials;

pub use budget::Budget;
pub(crate) use limits::{Limits, run_methods};
pub use progress::{Progress, Stop, TracePoint};
pub(crate) use trials::{Batch, TrialSize, batch_length};
