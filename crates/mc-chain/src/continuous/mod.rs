//! Continuous time.

mod generator;
mod poisson;
mod queue;
mod trajectory;
mod uniformisation;

pub use generator::ContinuousChain;
pub use poisson::PoissonProcess;
pub use queue::{Customer, Queue};
pub use trajectory::Trajectory;

/// The largest rate. Sums of such rates, and their inverses, are still ordinary numbers.
const MAX_RATE: f64 = 1e290;
