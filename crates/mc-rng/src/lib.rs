//! Random streams that give the same bits on any number of threads, congruential generators with
//! their theory, and tests that tell good generators from bad.
//!
//! ```no_run
//! use mc_rng::{Battery, Lcg, Seed};
//!
//! let mut rng = Seed::new(42).child(3).rng(); // a `Stream`; implements `rand_core::Rng`
//! assert!(Battery::quick().run(&mut rng).passed()); // takes any `rand_core::Rng`
//!
//! let mut randu = Lcg::builder().modulus(1 << 31).multiplier(65_539).seed(1).build()?;
//! assert!(!Battery::quick().run(&mut randu).passed());
//! # Ok::<(), mc_rng::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Get random numbers, in parallel too | [`Seed`], [`Stream`], [`Blocks`] |
//! | Read a stream at any position | [`Philox`] |
//! | Repeat another program's numbers | [`NumpyRng`], and the presets of [`Lcg`] and [`Mcg`] |
//! | Judge a congruential generator on paper | [`Lcg::cycle`], [`Lcg::hull_dobell`], [`SpectralTest`] |
//! | Judge any generator by its output | [`Battery`], [`RandomnessTest`], [`empirical`] |
//! | Test a sample | [`chi_square`], [`kolmogorov_smirnov`], [`anderson_darling`], [`lag_correlation`] |
//!
//! No generator here is fit for cryptography.
//!
//! # Features
//!
//! - `rayon` (default): [`Blocks`] run in parallel. Results are the same without it.
//! - `serde`: seeds and generators can be saved, and continue exactly where they were.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

mod battery;
mod blocks;
mod congruential;
pub mod empirical;
mod error;
mod fit;
mod numpy;
mod parameter;
mod philox;
mod seed;
mod simd;
pub mod special;
mod stream;
mod words;

pub use battery::{Battery, RandomnessTest, Report, ReportRow};
pub use blocks::{Block, Blocks};
pub use congruential::{
    Cycle, HullDobellFailure, Lcg, LcgBuilder, Mcg, Mcg128, Mwc, SpectralFigure, SpectralTest,
    is_primitive_root, smallest_primitive_root,
};
pub use error::Error;
pub use fit::{
    TestResult, anderson_darling, chi_square, kolmogorov_smirnov, kolmogorov_smirnov_two_sample,
    lag_correlation,
};
pub use numpy::{NumpyRng, SeedSequence};
pub use parameter::{InvalidParameter, Rule};
pub use philox::Philox;
pub use seed::Seed;
pub use simd::{SimdLevel, vectorised};
pub use stream::Stream;
pub use {fearless_simd, rand_core};
