//! Pictures of the draws of a sampler.

mod selection;
mod traces;

pub use selection::Parameters;
