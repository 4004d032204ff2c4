//! Ways to estimate an integral.

mod importance;
mod plain;

use crate::{Budget, Error, Estimates, Problem, Seed};
pub use importance::Importance;
pub use plain::Plain;

/// A way to estimate an [`Integral`](crate::Integral).
///
/// ```
/// use mc_integrate::dist::{Uniform, prelude::*};
/// use mc_integrate::{Budget, Error, Estimates, Integral, Method, Problem};
///
/// /// Draws `u²` for `u`, which tames a singularity at the low end of a single range.
/// struct Squared;
///
/// impl Method for Squared {
///     fn integrate(&self, problem: &Problem, budget: &Budget, seed: Seed) -> Result<Estimates, Error> {
///         let tally = budget.spend(seed, 1, 1, || {
///             |rng, trials, values| {
///                 let roots: Vec<f64> = trials.map(|_| Uniform::STANDARD.sample(rng)).collect();
///                 let mut points: Vec<f64> = roots.iter().map(|u| u * u).collect();
///                 problem.evaluate_on_cube(&mut points, values)?;
///                 values.iter_mut().zip(roots).for_each(|(value, u)| *value *= 2.0 * u);
///                 Ok(())
///             }
///         })?;
///         problem.integral_from(tally.estimates()?)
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
        budget: &Budget,
        seed: Seed,
    ) -> Result<Estimates, Error>;
}

/// For a method that is chosen at run time.
impl<M: Method + ?Sized> Method for Box<M> {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &Budget,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        (**self).integrate(problem, budget, seed)
    }
}
