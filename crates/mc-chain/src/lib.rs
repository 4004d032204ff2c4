//! Markov chains on finitely many states, and PageRank.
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
//! States are numbered from 0. Two states *communicate* if each can be reached from the other, and a
//! class of communicating states is *closed* if it cannot be left. A law is *stationary* if a step
//! leaves it unchanged; each closed class has exactly one.
//!
//! # Features
//!
//! - `rayon` (default): [`PageRank`] runs in parallel. Results are the same without it.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod chain;
mod classes;
mod error;
mod pagerank;
mod stationary;

pub use chain::Chain;
pub use error::Error;
pub use mc_rng::{InvalidParameter, Rule};
pub use ndarray;
pub use pagerank::{LinkGraph, PageRank, Ranks};
