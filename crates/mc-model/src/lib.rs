#![doc = include_str!("../README.md")]
//!
//! # Where to look
//!
//! | To | Use |
//! | --- | --- |
//! | State a model | [`Model::new`], whose closure gets a [`Builder`] |
//! | Write its formulas | [`Expr`], [`Matrix`] |
//! | Choose distributions | The functions of the [`prelude`]; [`Distribution`] truncates, censors and orders them |
//! | Sample it | [`Model::sample`], which gives a [`Fit`] |
//! | Check it | [`Model::prior_predictive`], [`Fit::posterior_predictive`], [`Fit::leave_one_out`] |
//! | Compare it with another | [`Model::evidence`], [`Fit::ln_evidence`], [`Fit::leave_one_out`] |
//! | Find its peak | [`Model::mode`], [`Model::laplace`] |
//! | Extend it | [`Family`], [`Operation`], [`Expr::map`] |

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

#[macro_use(debug_by_name)]
extern crate mc_rng;

mod compile;
mod distribution;
mod error;
mod expression;
mod fit;
mod graph;
mod model;
mod program;

pub use distribution::{Distribution, Family, Lkj, Support, Values};
pub use error::{Error, Mistake};
pub use expression::{Expr, Matrix};
pub use fit::{Fit, LaplaceApproximation, LeaveOneOut, Mode, Sampling};
pub use graph::Operation;
#[cfg(feature = "serde")]
pub use mc_mcmc::{Checkpoints, Ranks};
pub use mc_mcmc::{Draws, Estimate, Progress, Seed, Stream, Summary, Warning};
pub use model::{Builder, Model};
pub use {mc_dist as dist, mc_mcmc as mcmc, ndarray};

/// What a model is written with: [`Model`], [`Expr`], [`Matrix`], [`Seed`] and the distributions.
pub mod prelude {
    pub use crate::distribution::{
        bernoulli, bernoulli_logit, beta, binomial, binomial_logit, categorical, categorical_logit,
        cauchy, dirichlet, exactly, exponential, flat, gamma, inverse_gamma, laplace, lkj,
        log_normal, logistic, mixture, multivariate_normal, multivariate_normal_cholesky,
        negative_binomial, normal, ordered_logistic, poisson, poisson_log, student_t, uniform,
        weibull,
    };
    pub use crate::{Builder, Expr, Matrix, Model, Seed};
}
