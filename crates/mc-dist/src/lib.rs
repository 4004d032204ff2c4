//! Probability distributions and the methods that sample them, in bulk at vector speed.
//!
//! ```
//! use mc_dist::prelude::*; // the traits, and `Seed`
//! use mc_dist::{Beta, Gamma, Normal, NumericInverse, Poisson, Truncated};
//!
//! let mut rng = Seed::new(1).rng();
//! let gamma = Gamma::with_scale(2.5, 1.0)?; // or `with_rate`: the name settles the convention
//! let one: f64 = gamma.sample(&mut rng); // `rand::distr::Distribution`
//! let mut many = vec![0.0; 1_000_000];
//! gamma.fill(&mut rng, &mut many); // vectorised
//! let mut counts = vec![0_u64; 1_000];
//! Poisson::new(4.0)?.fill(&mut rng, &mut counts);
//!
//! let p = gamma.sf(40.0); // also `ln_pdf`, `pdf`, `cdf`
//! let x = Beta::new(5.0, 2.0)?.quantile(0.99);
//! let tail = Truncated::new(Normal::new(0.0, 1.0)?, 10.0..=11.0)?;
//! let custom = NumericInverse::from_pdf(|y: f64| y * (-y * y).exp(), 0.0..=3.0)?;
//! # Ok::<(), mc_dist::Error>(())
//! ```
//!
//! | You have | Use |
//! | --- | --- |
//! | A named law | [`Normal`], [`Gamma`], [`Poisson`] and twenty more; [`Univariate`] lists what each can do |
//! | A density | [`NumericInverse`] for many draws; [`AdaptiveRejection`] or [`Rejection`] for few |
//! | A CDF or a quantile function | [`Inverse`] |
//! | Weights, or a recurrence | [`Categorical`], [`Alias`], [`GuideTable`], [`Recurrence`] |
//! | Other laws | [`Truncated`], [`Mixture`], [`Transformed`], [`OrderStatistic`], [`Extreme`] |
//! | A law of points | [`MultivariateNormal`], [`MultivariateT`], [`Dirichlet`], [`Multinomial`], [`Independent`], [`Successive`] |
//! | A shape | [`UniformBox`], [`UniformBall`], [`UniformSphere`], [`Region`], [`UnderCurve`] |
//! | Data | [`Ecdf`], [`Histogram`], [`Moments`], [`Covariance`], [`PrincipalComponents`] |
//!
//! Draws are always finite: one beyond the range of `f64` becomes the largest number of its sign.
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
mod composition;
mod continuous;
mod discrete;
mod empirical;
mod error;
mod inversion;
mod multivariate;
mod normal;
mod parameter;
mod rejection;
mod search;
mod special;
mod traits;
pub mod vector;
mod ziggurat;

pub use composition::{
    AnyContinuous, AnyLaw, Atom, Extreme, Mixture, OrderStatistic, Transformed, Truncated,
};
pub use continuous::{
    Beta, Cauchy, ChiSquare, Exponential, Gamma, Laplace, LogNormal, Pareto, Rayleigh, Semicircle,
    StudentT, Triangular, Uniform, Weibull,
};
pub use discrete::{
    Bernoulli, Binomial, Categorical, DiscreteUniform, Geometric, Hypergeometric, NegativeBinomial,
    Poisson,
};
pub use empirical::{Covariance, Ecdf, Histogram, Moments, PrincipalComponents};
pub use error::Error;
pub use inversion::{
    Alias, AliasTable, FromCdf, FromQuantile, GuideTable, Inverse, NumericInverse, Recurrence,
};
pub use mc_rng::special::Tails;
pub use mc_rng::{InvalidParameter, Rule, Seed, Stream};
pub use multivariate::{
    Dirichlet, Independent, Multinomial, MultivariateNormal, MultivariateT, Successive,
    UniformBall, UniformBox, UniformSphere,
};
pub use normal::{Normal, NormalMethod, NormalSampler};
pub use rejection::{
    Acceptance, AdaptiveRejection, Candidate, Region, Rejection, TrySample, UnderCurve,
};
pub use traits::{
    Bulk, Continuous, Density, Discrete, LnPdf, Multivariate, Pdf, Scalar, Univariate,
};
pub use {ndarray, rand};

/// The traits, and [`Seed`].
pub mod prelude {
    pub use rand::distr::Distribution;

    pub use crate::{
        Bulk, Continuous, Density, Discrete, Multivariate, Seed, TrySample, Univariate,
    };
}
