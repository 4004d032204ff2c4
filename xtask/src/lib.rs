//! What the checks share with the benchmarks, and the Rust in the README and the manual, which
//! `cargo test` runs as doctests.

pub mod posteriors;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/generators.md")]
#[doc = include_str!("../../docs/distributions.md")]
#[doc = include_str!("../../docs/integration.md")]
#[doc = include_str!("../../docs/estimates.md")]
#[doc = include_str!("../../docs/importance-sampling.md")]
#[doc = include_str!("../../docs/markov-chains.md")]
#[doc = include_str!("../../docs/pagerank.md")]
#[doc = include_str!("../../docs/continuous-time.md")]
#[doc = include_str!("../../docs/mcmc.md")]
#[doc = include_str!("../../docs/annealing.md")]
#[doc = include_str!("../../docs/spins-and-fields.md")]
#[doc = include_str!("../../docs/reproducibility.md")]
struct Manual;
