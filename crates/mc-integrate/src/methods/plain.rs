//! Plain Monte Carlo.

use mc_dist::{Bulk, Uniform};

use crate::{Budget, Error, Estimates, Method, Problem, Seed};

/// Independent uniform points. The error falls as `1 / √evaluations` in any dimension.
///
/// An infinite side is stretched from a finite one, so that half the points lie within 1 of its finite
/// end, or within 2/3 of 0. For an integrand that lives elsewhere, use [`Importance`](crate::Importance).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plain;

impl Method for Plain {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &Budget,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        let tally = budget.spend(seed, problem.dimension(), problem.outputs(), || {
            let mut points = Vec::new();
            move |rng, trials, values| {
                points.resize(trials.count() * problem.dimension(), 0.0);
                Uniform::STANDARD.fill(rng, &mut points);
                problem.evaluate_on_cube(&mut points, values)
            }
        })?;
        problem.integral_from(tally.estimates()?)
    }
}
