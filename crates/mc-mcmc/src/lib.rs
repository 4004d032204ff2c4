//! Markov chain Monte Carlo: write a log density as a closure, and get tuned parallel chains with a
//! summary that says whether to trust them.
//!
//! ```
//! use mc_mcmc::{RandomWalk, Sampler, Seed};
//!
//! let draws = Sampler::new(|x: &[f64]| -0.5 * (x[0] * x[0] + x[1] * x[1]), RandomWalk::default())
//!     .start([0.0, 0.0])
//!     .chains(4)
//!     .warmup(2_000)
//!     .draws(20_000)
//!     .run(Seed::new(1))?;
//! println!("{}", draws.summary()); // mean, sd, quantiles, MCSE, ESS, R-hat, warnings
//! let moment = draws.expectation(|x: &[f64]| x[0] * x[0])?; // an `Estimate`
//! assert!(moment.interval(0.999).contains(&1.0));
//! let array = draws.view(); // `ArrayView3<f64>`: chain, draw, parameter
//! assert_eq!(array.dim(), (4, 20_000, 2));
//! # Ok::<(), mc_mcmc::Error>(())
//! ```
//!
//! A [`Target`] is the law to sample, a [`Kernel`] moves a chain by one step, a [`Sampler`] runs the
//! chains, and [`Draws`] holds and judges the result.
//!
//! # Features
//!
//! - `rayon` (default): chains run in parallel. Results are the same without it.
//! - `serde`: seeds and streams can be saved.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod draws;
mod error;
mod kernel;
mod random_walk;
mod sampler;
mod target;

pub use draws::{Draws, ParameterSummary, Summary, SummaryWarning};
pub use error::Error;
pub use kernel::{Kernel, Point, Position, Step, Verdict};
pub use mc_integrate::{EffectiveSize, Estimate, Undefined, UserError, Warning};
pub use mc_rng::{InvalidParameter, Rule, Seed, Stream};
pub use random_walk::{RandomWalk, RandomWalkState};
pub use sampler::Sampler;
pub use target::{LnDensity, Target};
pub use {mc_dist as dist, mc_integrate as integrate, ndarray, rand};
