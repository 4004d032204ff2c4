#![doc = include_str!("../README.md")]
#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod distribution;
mod drawing;
mod draws;
mod error;
mod layout;
mod plot;
mod results;

pub use distribution::Values;
pub use draws::Parameters;
pub use error::Error;
pub use mc_chain::Chain;
pub use mc_integrate::{Estimate, Propagated, SobolIndices};
pub use mc_mcmc::{Draws, Filtering, Observables, StateSpace, Tour};
pub use mc_rng::{InvalidParameter, Lcg, Seed};
pub use plot::Plot;
pub use {mc_chain as chain, mc_integrate as integrate, mc_mcmc as mcmc, ndarray};
