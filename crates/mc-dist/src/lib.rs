//! Probability distributions and the methods that sample them, in bulk at vector speed.
//!
//! ```
//! use mc_dist::prelude::*; // the traits, and `Seed`
//! use mc_dist::Normal;
//!
//! let mut rng = Seed::new(1).rng();
//! let normal = Normal::new(0.0, 1.0)?;
//! let one: f64 = normal.sample(&mut rng); // `rand::distr::Distribution`
//! let mut many = vec![0.0; 1_000_000];
//! normal.fill(&mut rng, &mut many); // vectorised
//! assert!(normal.sf(10.0) < 1e-23);
//! # Ok::<(), mc_dist::Error>(())
//! ```
//!
//! # Features
//!
//! - `rayon` (default): [`Bulk::par_fill`] runs in parallel. Results are the same without it.
//! - `serde`: seeds and streams can be saved.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod bulk;
mod continuous;
mod error;
mod inversion;
mod multivariate;
mod normal;
mod parameter;
mod traits;
mod ziggurat;

pub use continuous::{Exponential, Uniform};
pub use error::Error;
pub use mc_rng::special::Tails;
pub use mc_rng::{InvalidParameter, Rule, Seed, Stream};
pub use multivariate::Independent;
pub use normal::Normal;
pub use traits::{Bulk, Continuous, Density, Discrete, Multivariate, Univariate};
pub use {ndarray, rand};

/// The traits, and [`Seed`].
pub mod prelude {
    pub use rand::distr::Distribution;

    pub use crate::{Bulk, Continuous, Density, Discrete, Multivariate, Seed, Univariate};
}
