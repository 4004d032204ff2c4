//! Pictures of the draws of a sampler.

mod forest;
mod pairs;
mod predictive;
mod ranks;
mod selection;
mod traces;

pub use selection::Parameters;
