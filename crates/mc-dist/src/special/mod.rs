//! The special functions that only the distributions need. The others are in `mc_rng::special`.

mod beta;
mod double_double;
mod exact_tails;
mod logarithms;
mod remembered;

pub(crate) use beta::{incomplete_beta, ln_beta_kernel, ln_rising};
pub(crate) use double_double::DoubleDouble;
pub(crate) use exact_tails::ExactTails;
pub(crate) use logarithms::{ln_add, ln_between, ln_ratio, ln_sum, smaller_tail};
pub(crate) use remembered::{Constant, remembered};

/// `ln(2 pi) / 2`.
pub(crate) const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;
