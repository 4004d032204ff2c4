//! The methods of integration.
//!
//! # Adding a method
//!
//! A method implements [`Method`], and takes one of four routes, by how its points depend on each
//! other.
//!
//! | The points | Route | Example |
//! | --- | --- | --- |
//! | Are independent | [`Budget::spend`], or `spend_with_tally` for pairs, weights and auxiliary quantities (`run/trials.rs`) | [`plain`], [`antithetic`] |
//! | Form a sequence that can be randomised and extended | Implement [`PointSet`](crate::PointSet), and pass it to [`Quasi`] | [`Halton`] |
//! | Form a design of fixed size, which is repeated independently | Implement `Design` and `Planner`, and call [`sweeps::integrate`] | [`latin_hypercube`] |
//! | Are anything else | [`Budget::in_stages`] (`run/stages.rs`) | [`midpoint`], with its resumable form |
//!
//! All four give tolerances, a trace, progress and cancelling. The first three also give the
//! standard error, the warnings, threads, checkpoints and ranks. The sweeps and `spend_with_tally`
//! are private to this crate. A new design also needs a saved struct in `saved/mod.rs`. If its
//! points fill fixed cells, it must move them between sweeps, as [`jitter`] explains.
//!
//! Export a new method here and in `lib.rs`, and add it to the methods that `tests/api` runs.

mod antithetic;
mod importance;
mod jitter;
pub(crate) mod latin_hypercube;
mod midpoint;
mod plain;
mod quasi;
mod stratified;
mod sweeps;
mod vegas;

use crate::{Budget, Description, Error, Estimates, Problem, Seed};
pub use antithetic::Antithetic;
pub use importance::Importance;
pub use latin_hypercube::LatinHypercube;
pub use midpoint::Midpoint;
pub use plain::Plain;
pub use quasi::{Halton, Lattice, Quasi, Sobol};
pub use stratified::{Allocation, Stratified};
pub use vegas::Vegas;
pub(crate) use {quasi::Sums, stratified::Placement};
#[cfg(feature = "serde")]
pub(crate) use {
    stratified::{CellSample, Pilot},
    vegas::{Grid, Schedule, Training},
};

/// A way to estimate an [`Integral`](crate::Integral).
///
/// For independent points, use [`Budget::spend`], as below. For a quasi-random sequence, implement
/// [`PointSet`](crate::PointSet) instead, and pass it to [`Quasi`]. Any other method works through
/// [`Budget::in_stages`].
///
/// ```
/// use mc_integrate::dist::{Uniform, prelude::*};
/// use mc_integrate::{Budget, Error, Estimates, Integral, Method, Problem, Stream};
///
/// /// Draws `u²` for `u`, which tames a singularity at the low end of a single range.
/// struct Squared;
///
/// impl Method for Squared {
///     fn integrate(&self, problem: &Problem, budget: &mut Budget, seed: Seed) -> Result<Estimates, Error> {
///         let start = || |rng: &mut Stream, _, values: &mut [f64]| {
///             let roots: Vec<f64> = Uniform::STANDARD.sample_iter(rng).take(values.len()).collect();
///             let mut points: Vec<f64> = roots.iter().map(|u| u * u).collect();
///             problem.evaluate_on_cube(&mut points, values)?;
///             values.iter_mut().zip(roots).for_each(|(value, u)| *value *= 2.0 * u);
///             Ok(())
///         };
///         budget.spend(seed, 1, 1, start, |tally| Ok(problem.integral_from(tally.estimates()?)))
///     }
/// }
///
/// let integral = Integral::new(|x: &[f64]| x[0].powf(-0.6), [0.0..=1.0]).method(Squared);
/// assert!(integral.run(Seed::new(1))?.interval(0.999).contains(&2.5));
/// # Ok::<(), Error>(())
/// ```
pub trait Method {
    /// Estimates each output's integral. The result must depend on the arguments alone, not on the
    /// number of threads.
    ///
    /// # Errors
    ///
    /// Those of the problem, and any of its own.
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error>;

    /// Describes its name and settings, by which checkpoints and ranks tell it from another method.
    /// Without a description, only its first batch of trials is compared.
    fn describe_settings(&self) -> Description {
        Description::default()
    }
}

/// For a method that is chosen at run time.
impl<M: Method + ?Sized> Method for Box<M> {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        (**self).integrate(problem, budget, seed)
    }

    fn describe_settings(&self) -> Description {
        (**self).describe_settings()
    }
}
