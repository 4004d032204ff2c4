#![doc = include_str!("../README.md")]
//!
//! # Where to look
//!
//! | You have | Use |
//! | --- | --- |
//! | A named distribution | [`Normal`], [`Gamma`], [`Poisson`] and two dozen more; [`Univariate`] lists what each can do |
//! | A density | [`NumericInverse`] for many draws; [`AdaptiveRejection`] or [`Rejection`] for few |
//! | A CDF or a quantile function | [`Inverse`] |
//! | Weights, or a recurrence | [`Categorical`], [`Alias`], [`GuideTable`], [`Recurrence`] |
//! | Other distributions | [`Truncated`], [`Mixture`], [`Transformed`], [`OrderStatistic`], [`Extreme`] |
//! | A multivariate distribution | [`MultivariateNormal`], [`MultivariateT`], [`Dirichlet`], [`Multinomial`], [`Independent`], [`Successive`] |
//! | Dependent variables with any marginals | [`Copula`], [`nearest_correlation`] |
//! | A random path | [`BrownianMotion`], [`GeometricBrownianMotion`]; [`Sde`] and [`SdeSolver`] |
//! | A slice of numbers | [`Univariate::quantile_in_place`], [`Univariate::cdf_in_place`], [`Continuous::ln_pdf_in_place`], and the [`vector`] functions |
//! | A shape | [`UniformBox`], [`UniformBall`], [`UniformSphere`], [`Region`], [`UnderCurve`] |
//! | Two quantiles | [`LogNormal::from_quantiles`] and its like |
//! | Data | [`Gamma::fit`] and its like, [`Ecdf`], [`Histogram`], [`Moments`], [`Covariance`], [`PrincipalComponents`] |
//!
//! # Adding a distribution
//!
//! Implement `Distribution` for one draw, [`Bulk`] for many (an empty `impl` will do),
//! [`Continuous`] or [`Discrete`] for the density, and [`Univariate`] for the CDF. Only
//! [`Univariate::tails`] is required there. In the source, `continuous/rayleigh.rs` is a short
//! model. The manual's page on extending lists the exports and the tests that a named distribution
//! joins.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

#[macro_use(debug_by_name)]
extern crate mc_rng;

mod bulk;
mod composition;
mod continuous;
mod copula;
mod describe;
mod discrete;
mod empirical;
mod error;
mod fit;
#[doc(hidden)]
pub mod format_1;
mod inversion;
mod linear;
mod multivariate;
mod numerics;
mod parameter;
mod paths;
mod rejection;
mod special;
mod tables;
mod tabulated;
mod traits;
pub mod vector;

pub use composition::{
    AnyContinuous, AnyLaw, Atom, Extreme, Mixture, OrderStatistic, Transformed, Truncated,
};
pub use continuous::{
    Beta, Cauchy, ChiSquare, Exponential, Gamma, GeneralisedExtremeValue, GeneralisedPareto,
    Gumbel, Laplace, LogNormal, Normal, NormalMethod, NormalSampler, Pareto, Pert, Rayleigh,
    Semicircle, StudentT, Triangular, Uniform, Weibull,
};
pub use copula::{Copula, CopulaFamily, Joint, Marginal, nearest_correlation};
pub use discrete::{
    Bernoulli, Binomial, Categorical, DiscreteUniform, Geometric, Hypergeometric, NegativeBinomial,
    Poisson,
};
pub use empirical::{Covariance, Ecdf, Histogram, Moments, PrincipalComponents};
pub use error::Error;
pub use fit::{Fitted, FittedParameter};
pub use inversion::{
    Alias, FromCdf, FromQuantile, GuideTable, Inverse, NumericInverse, Recurrence,
};
pub use mc_rng::special::Tails;
pub use mc_rng::{Description, InvalidParameter, Rule, Seed, Stream, TestResult};
pub use multivariate::{
    Dirichlet, Independent, Multinomial, MultivariateNormal, MultivariateT, Successive,
    UniformBall, UniformBox, UniformSphere,
};
pub use paths::{
    BrownianMotion, GeometricBrownianMotion, PathConstruction, Scheme, Sde, SdeSolver,
};
pub use rejection::{AdaptiveRejection, Candidate, Region, Rejection, UnderCurve};
pub use tables::AliasTable;
pub use traits::{
    Acceptance, Bulk, Continuous, Density, Discrete, LnPdf, Multivariate, Pdf, Scalar, TrySample,
    Univariate,
};
pub use {ndarray, rand};

/// The traits, and [`Seed`].
pub mod prelude {
    pub use rand::distr::Distribution;

    pub use crate::{
        Bulk, Continuous, Density, Discrete, Multivariate, Seed, TrySample, Univariate,
    };
}
