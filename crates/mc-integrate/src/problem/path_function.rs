//! A function of the solution of a stochastic differential equation, as an integrand.

use std::slice::ChunksExact;

use mc_dist::{Multivariate, Sde, SdeSolver};

use super::outcome::{count_outputs, store_trial};
use crate::{Error, Estimate, Estimates, Integrand, Outcome, UserError, Warning};

/// The paths that are solved at once. They stay in the cache for the second solution.
const PATHS: usize = 16;
/// A change with the step counts from this many of its own standard errors on. Chance alone goes so
/// far in one or two runs of a hundred.
const SIGNIFICANT: f64 = 2.5;
/// A bias below this many standard errors is not worth a warning: a 95% interval then still covers
/// 92% of the time.
const MATERIAL: f64 = 0.5;
/// If the longer steps multiply the standard error by this, they are near the scheme's limit of
/// stability, and their noise would hide any change.
const UNSTABLE: f64 = 3.0;
/// A change below this share of the value is the rounding of the steps.
const ROUNDING: f64 = 1e-11;

/// The integrand of [`Integral::under_sde`](crate::Integral::under_sde): a function of the solution
/// along each Brownian path.
///
/// It solves the equation twice along the same path, the second time with steps twice as long. The
/// change in the expectation estimates the bias of a scheme of weak order 1, as in Talay and Tubaro
/// (1990), "Expansion of the global error for numerical schemes solving stochastic differential
/// equations", <https://doi.org/10.1080/07362999008809220>.
#[derive(Clone)]
pub struct PathFunction<F, E, const STATES: usize, const NOISES: usize> {
    pub(crate) function: F,
    pub(crate) solver: SdeSolver<E, STATES, NOISES>,
}

/// Its outputs are those of the function, and then the same again for the longer steps.
impl<F, V, E, const STATES: usize, const NOISES: usize> Integrand
    for PathFunction<F, E, STATES, NOISES>
where
    F: Fn(&[[f64; STATES]]) -> V + Sync,
    V: Outcome,
    E: Sde<STATES, NOISES> + Sync,
{
    type Answer = V::Answer;

    fn outputs(&self) -> usize {
        2 * V::OUTPUTS
    }

    fn outputs_at(&self, brownian: &[f64]) -> Result<usize, UserError> {
        let mut path = vec![[0.0; STATES]; self.solver.motion().times().len()];
        self.solver.solve(brownian, &mut path)?;
        Ok(2 * count_outputs((self.function)(&path))?)
    }

    fn evaluate(
        &self,
        mut points: ChunksExact<'_, f64>,
        values: &mut [f64],
    ) -> Result<(), UserError> {
        let (count, motion) = (points.len(), self.solver.motion());
        let times = motion.times().len();
        let mut brownian = Vec::with_capacity(PATHS * motion.dimension());
        let mut paths = vec![[0.0; STATES]; PATHS.min(count) * times];
        let (fine, coarse) = values.split_at_mut(values.len() / 2);
        for first in (0..count).step_by(PATHS) {
            brownian.clear();
            points.by_ref().take(PATHS).for_each(|point| brownian.extend_from_slice(point));
            let paths = &mut paths[..PATHS.min(count - first) * times];
            let store = |paths: &[[f64; STATES]], values: &mut [f64]| {
                let mut outcomes = (first..).zip(paths.chunks(times).map(&self.function));
                outcomes.try_for_each(|(i, outcome)| store_trial(outcome, values, count, i))
            };
            self.solver.solve(&brownian, paths)?;
            store(paths, fine)?;
            self.solver.solve_with_double_steps(&brownian, paths).map_err(|error| {
                format!("with the steps of twice the length that show the bias, {error}")
            })?;
            store(paths, coarse)?;
        }
        Ok(())
    }

    fn conclude(&self, estimates: Estimates) -> Result<Estimates, Error> {
        let outputs = estimates.len() / 2;
        let has_changed: Vec<bool> =
            (0..outputs).map(|i| differ_beyond_chance(&estimates, i, i + outputs)).collect();
        let coarse = V::conclude(estimates.last(outputs))?;
        let fine = V::conclude(estimates.first(outputs))?;
        // An outcome such as a `Difference` makes fewer estimates of its outputs.
        let is_one_to_one = fine.len() == outputs;
        Ok(fine.with_each(|i, part| {
            let is_biased =
                if is_one_to_one { has_changed[i] } else { has_changed.contains(&true) };
            let bias = coarse.get(i).filter(|_| is_biased).map(|long| long.value() - part.value());
            part.with_warnings(bias.map(|bias| Warning::Discretisation { bias }))
        }))
    }
}

/// Whether estimate `j`, with the longer steps, differs from estimate `i` in its value or its
/// error.
fn differ_beyond_chance(estimates: &Estimates, i: usize, j: usize) -> bool {
    let (first, second) = (&estimates[i], &estimates[j]);
    let (a, b, correlation) =
        (first.std_error(), second.std_error(), estimates.correlation()[[i, j]]);
    // This is √(a² + b² - 2 ρ a b), in a form that neither cancels nor overflows.
    let std_error = libm::hypot(a - b, (2.0 * (1.0 - correlation) * a).max(0.0).sqrt() * b.sqrt());
    let change = (first.value() - second.value()).abs() - ROUNDING * first.value().abs();
    change > SIGNIFICANT * std_error || change > 0.0 && b > UNSTABLE * a
}

/// Leaves each of the final estimates with the warning of its own bias, if that matters beside its
/// error. `uncontrolled` has the estimates before control variates made their errors smaller.
pub(crate) fn with_material_bias(estimates: Estimates, uncontrolled: &[Estimate]) -> Estimates {
    estimates.with_each(|i, part| {
        let least = MATERIAL * part.std_error();
        let own = uncontrolled[i].warnings().iter().copied();
        part.without_warnings(|warning| matches!(warning, Warning::Discretisation { .. }))
            .with_warnings(own.filter(
                |warning| matches!(warning, Warning::Discretisation { bias } if bias.abs() > least),
            ))
    })
}

impl<F, E: Sde<STATES, NOISES>, const STATES: usize, const NOISES: usize> std::fmt::Debug
    for PathFunction<F, E, STATES, NOISES>
{
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PathFunction").field("motion", self.solver.motion()).finish_non_exhaustive()
    }
}
