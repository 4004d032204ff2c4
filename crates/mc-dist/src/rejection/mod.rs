//! Sampling by rejection.

mod adaptive;
mod constant;
mod hull;
mod region;
mod sampler;
mod trials;

pub use adaptive::AdaptiveRejection;
pub use region::{Region, UnderCurve};
pub use sampler::{Candidate, Rejection};
pub use trials::{Acceptance, TrySample};
