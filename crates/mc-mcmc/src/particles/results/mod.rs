//! Estimates from independent populations. Their errors come from the populations' spread, so they
//! include the effects of imperfect mixing and of modes that some populations miss.

mod replicated;
#[cfg(feature = "serde")]
mod saved;
mod totals;
mod weighted_draws;

pub(super) use replicated::Replicated;
pub(super) use totals::Totals;
pub use weighted_draws::WeightedDraws;
