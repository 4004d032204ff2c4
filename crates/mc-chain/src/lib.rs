//! Markov chains from three states to millions, PageRank, Poisson processes and queues.
//!
//! ```
//! use mc_chain::{Chain, LinkGraph, PageRank};
//! use ndarray::array;
//!
//! let chain = Chain::new(array![[0.7, 0.3], [0.2, 0.8]])?; // row i: the law of the next state
//! let pi = chain.stationary()?; // `Array1<f64>`; an error if it is not unique
//! assert!((pi[0] - 0.4).abs() < 1e-15);
//!
//! let graph = LinkGraph::from_edges(3, [(0, 1), (1, 2), (2, 0), (2, 1)])?;
//! let ranks = PageRank::default().damping(0.8).run(&graph)?;
//! assert!((ranks.scores()[0] - 35.0 / 159.0).abs() <= ranks.error_bound());
//! # Ok::<(), mc_chain::Error>(())
//! ```
//!
//! States are numbered from 0. Two states *communicate* if each leads to the other. A class of
//! communicating states is *closed* if it cannot be left; its states are *recurrent*, and all others
//! *transient*. A chain of one class is *irreducible*. A law is *stationary* if a step leaves it
//! unchanged; each closed class has exactly one.
//!
//! | To | Use |
//! | --- | --- |
//! | Build a chain | [`Chain::new`], [`Chain::from_edges`] and their kin; [`Fit`] from data |
//! | See its structure | [`Chain::classes`], [`Chain::period`], [`Chain::is_reversible`] |
//! | Follow its law | [`Chain::after`], [`Chain::power`], [`Chain::stationary`], [`Chain::limit_from`] |
//! | Know where it goes, and when | [`Chain::hitting_times`], [`Chain::absorption_probabilities`], [`Chain::passage_times`] |
//! | Know how fast it mixes | [`Chain::spectral_gap`], [`Chain::mixing_time`], [`Chain::asymptotic_variance`] |
//! | Simulate it | [`Chain::path`], [`Chain::ensemble`], [`Chain::average`] |
//! | Rank the nodes of a graph | [`PageRank`], [`LinkGraph`] |
//! | Work in continuous time | [`ContinuousChain`], [`PoissonProcess`], [`Queue`] |
//!
//! # Features
//!
//! - `rayon` (default): large solves, ensembles and [`PageRank`] run in parallel. Results are the same
//!   without it.
//! - `serde`: seeds, streams and estimates can be saved.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod chain;
mod continuous;
mod dense;
mod error;
mod evolution;
mod fit;
mod input;
mod mixing;
mod pagerank;
mod passage;
mod simulation;
mod size;
mod solve;
mod sparse;
mod start;
mod stationary;
mod structure;
mod sums;
mod wide;

pub use chain::Chain;
pub use continuous::{ContinuousChain, Customer, PoissonProcess, Queue, Trajectory};
pub use error::Error;
pub use fit::{Fit, Fitted, Unseen};
pub use mc_integrate::{Estimate, Warning};
pub use mc_rng::{InvalidParameter, Rule, Seed, Stream};
pub use nalgebra::Complex;
pub use pagerank::{LinkGraph, PageRank, Ranks};
pub use solve::Solver;
pub use start::Start;
pub use stationary::StationaryLaw;
pub use structure::Class;
pub use {mc_integrate as integrate, ndarray, rand};
