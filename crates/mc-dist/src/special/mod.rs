//! The special functions that only the laws need. The others are in `mc_rng::special`.

mod beta;
mod logarithms;

pub(crate) use beta::{incomplete_beta, ln_beta_kernel, ln_rising};
pub(crate) use logarithms::{ln_add, ln_between, ln_ratio, ln_sum, smaller_tail};
