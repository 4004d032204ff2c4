//! Populations of particles, which are weighted, resampled and moved.
//!
//! Evidence and rare events share one mechanism. A [`population`] passes through a series of
//! distributions, from the prior to the posterior or to the event. At each step its particles are
//! weighted and resampled. The copies are then separated by [`moves`], whose proposals come from a
//! [`mixture`] that is fitted to the population, and from the [`modes`] that a search has found.
//! Several independent populations [`run`] as jobs, and their spread gives the error bars of all
//! [`results`].
//!
//! The particle [`filter`] has no moves, and shares the resampling and the error bars.

pub(crate) mod evidence;
pub(crate) mod filter;
mod mixture;
mod modes;
mod moves;
mod population;
mod problem;
pub(crate) mod rare_event;
mod results;
mod run;

pub use moves::Intermediate;
pub use problem::PriorAndLikelihood;
pub use results::WeightedDraws;
pub use run::PopulationProgress;
