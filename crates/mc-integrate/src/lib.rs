#![doc = include_str!("../README.md")]
//!
//! # Where to look
//!
//! | To | Use |
//! | --- | --- |
//! | State a problem | [`Integral`], [`Simulation`]; [`Outcome`] lists what a closure may return |
//! | Find quantiles, shortfalls and the inputs that matter | [`Propagation`], [`Sensitivity`] |
//! | Take a discretisation to its limit | [`Multilevel`] |
//! | Find the error of a statistic of data | [`Bootstrap`] |
//! | Choose how to integrate | [`Plain`], [`Sobol`], [`Lattice`], [`Vegas`], [`Importance`], [`Stratified`], [`LatinHypercube`], [`Antithetic`], [`Halton`], [`Midpoint`] |
//! | Use what you know of the problem | [`Integral::controls`], [`Conditioned`], [`Simulation::difference`] |
//! | Work with log weights | [`Weighted`], [`Weights`], [`Sequential`], [`Defensive`], [`CrossEntropy`] |
//! | Read the answer | [`Estimate`], [`Estimates`], [`Warning`], [`Stop`] |
//! | Average a correlated series | [`Estimate::from_chains`], [`EffectiveSize`], [`BatchMeans`] |
//! | Get quasi-random points | [`SobolPoints`], [`LatticePoints`], [`HaltonPoints`] |
//! | Write a method of your own | [`Method`], [`Problem`], [`Budget`], [`Tally`]; [`PointSet`], [`Quasi`] |

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

#[macro_use(debug_by_name)]
extern crate mc_rng;

mod bootstrap;
mod error;
mod estimate;
mod integral;
mod judgement;
#[cfg(feature = "serde")]
pub mod long_run;
mod methods;
mod multilevel;
mod numerics;
mod points;
mod problem;
mod propagation;
mod run;
mod saved;
mod sensitivity;
mod series;
mod simulation;
mod tally;
mod weighted;

pub use bootstrap::{Bootstrap, BootstrapIntervals};
pub use error::{Error, UserError};
pub use estimate::{Estimate, Estimates, Warning};
pub use integral::Integral;
#[cfg(feature = "serde")]
pub use long_run::{checkpoint::Checkpoint, checkpoints::Checkpoints, ranks::Ranks};
pub use mc_rng::{Description, InvalidParameter, Rule, Seed, Stream};
pub use methods::{
    Allocation, Antithetic, Halton, Importance, LatinHypercube, Lattice, Method, Midpoint, Plain,
    Quasi, Sobol, Stratified, Vegas,
};
pub use multilevel::{Levels, Multilevel};
pub use points::{HaltonPoints, LatticePoints, PointSet, SobolPoints};
pub use problem::{
    Answer, Batched, Conditioned, Difference, Integrand, Outcome, PathFunction, Problem,
};
pub use propagation::{Propagated, PropagatedAnswer, Propagation, SampledPoints, Sampling};
pub use run::{Budget, Progress, Stop, TracePoint};
pub use sensitivity::{ElementaryEffects, Sensitivity, SobolIndices};
pub use series::{BatchMeans, EffectiveSize, Undefined, autocorrelation};
pub use simulation::Simulation;
pub use tally::Tally;
pub use weighted::{
    CrossEntropy, Defensive, Family, Proposed, Sequential, Source, Weighted, Weights,
};
pub use {mc_dist as dist, ndarray, rand};
