//! Integrals and simulations, each answered with an error bar and with warnings when that cannot be
//! trusted.
//!
//! ```
//! use mc_integrate::rand::RngExt;
//! use mc_integrate::{Integral, Seed, Simulation, Stream, Vegas};
//!
//! let estimate = Integral::new(|x: &[f64]| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0])
//!     .method(Vegas::default()) // `Plain::default()` if left out; also `Sobol::default()`, ...
//!     .evaluations(1_000_000) // or `.rel_tol(1e-4)`
//!     .run(Seed::new(1))?;
//! println!("{estimate}"); // value ± error, to the digits that the error supports
//! assert!(estimate.interval(0.999).contains(&-4.116_922_883_62));
//! assert!(estimate.warnings().is_empty());
//!
//! let longer = Simulation::new(|rng: &mut Stream| rng.random::<f64>().max(rng.random()))
//!     .evaluations(100_000)
//!     .run(Seed::new(2))?;
//! assert!(longer.interval(0.999).contains(&(2.0 / 3.0)));
//! # Ok::<(), mc_integrate::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | State a problem | [`Integral`], [`Simulation`]; [`Outcome`] lists what a closure may return |
//! | Choose how to integrate | [`Plain`], [`Sobol`], [`Vegas`], [`Importance`], [`Stratified`], [`LatinHypercube`], [`Antithetic`], [`Halton`], [`Midpoint`] |
//! | Use what you know of the problem | [`Integral::controls`], [`Conditioned`], [`Simulation::difference`] |
//! | Work with log weights | [`Weighted`], [`Weights`], [`Sequential`], [`Defensive`], [`CrossEntropy`] |
//! | Read the answer | [`Estimate`], [`Estimates`], [`Warning`], [`Stop`] |
//! | Average a correlated series | [`Estimate::from_chains`], [`EffectiveSize`], [`BatchMeans`] |
//! | Get quasi-random points | [`SobolPoints`], [`HaltonPoints`] |
//! | Write a method of your own | [`Method`], [`Problem`], [`Budget`], [`Tally`]; [`PointSet`], [`Quasi`] |
//!
//! # Features
//!
//! - `rayon` (default): runs are parallel. Results are the same without it.
//! - `serde`: estimates, seeds and streams can be saved, and runs take `Checkpoints` and `Ranks`.
//! - `mpi`: `Ranks::world`, the processes of an MPI job. It needs an MPI library and libclang.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod error;
mod estimate;
mod exponent;
mod integral;
#[cfg(feature = "serde")]
pub mod long_run;
mod methods;
mod points;
mod problem;
mod run;
mod series;
mod simulation;
mod sums;
mod tally;
mod weighted;

pub use error::{Error, UserError};
pub use estimate::{Estimate, Estimates, Warning};
pub use integral::Integral;
#[cfg(feature = "serde")]
pub use long_run::{checkpoint::Checkpoint, checkpoints::Checkpoints, ranks::Ranks};
pub use mc_rng::{InvalidParameter, Rule, Seed, Stream};
pub use methods::{
    Allocation, Antithetic, Halton, Importance, LatinHypercube, Method, Midpoint, Plain, Quasi,
    Sobol, Stratified, Vegas,
};
pub use points::{HaltonPoints, PointSet, SobolPoints};
pub use problem::{Answer, Batched, Conditioned, Difference, Integrand, Outcome, Problem};
pub use run::{Budget, Progress, Stop, TracePoint};
pub use series::{BatchMeans, EffectiveSize, Undefined, autocorrelation};
pub use simulation::Simulation;
pub use tally::Tally;
pub use weighted::{
    CrossEntropy, Defensive, Family, Proposed, Sequential, Source, Weighted, Weights,
};
pub use {mc_dist as dist, ndarray, rand};
