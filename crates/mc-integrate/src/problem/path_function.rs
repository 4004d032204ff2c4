//! A function of the solution of a stochastic differential equation, as an integrand.

use std::slice::ChunksExact;

use mc_dist::{Multivariate, Sde, SdeSolver};

use super::outcome::{count_outputs, store_trial, with_controls};
use crate::{Error, Estimates, Integrand, Outcome, UserError, Warning};

/// The paths that are solved at once. They stay in the cache for the second solution.
const PATHS: usize = 16;
/// A change with the step counts from this many of its own standard errors on. Chance alone goes so
/// far in one or two runs of a hundred.
const SIGNIFICANT: f64 = 2.5;
/// A bias below this many standard errors is not worth a warning: a 95% interval then still covers
/// 92% of the time.
const MATERIAL: f64 = 0.5;
/// A change below this share of the value is the rounding of the steps.
const ROUNDING: f64 = 1e-11;

/// The integrand of [`Integral::under_sde`](crate::Integral::under_sde): a function of the solution
/// along each Brownian path.
///
/// It solves the equation twice along the same path, the second time with steps half as long. Twice
/// the change in the expectation estimates the bias of a scheme of weak order 1, as in Talay and
/// Tubaro (1990), "Expansion of the global error for numerical schemes solving stochastic
/// differential equations", <https://doi.org/10.1080/07362999008809220>.
#[derive(Clone)]
pub struct PathFunction<F, E, const STATES: usize, const NOISES: usize> {
    pub(crate) function: F,
    pub(crate) solver: SdeSolver<E, STATES, NOISES>,
}

/// Its outputs are those of the function, and then the same again for the half steps.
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
        let (whole, halved) = values.split_at_mut(values.len() / 2);
        for first in (0..count).step_by(PATHS) {
            brownian.clear();
            points.by_ref().take(PATHS).for_each(|point| brownian.extend_from_slice(point));
            let paths = &mut paths[..PATHS.min(count - first) * times];
            let store = |paths: &[[f64; STATES]], values: &mut [f64]| {
                (first..).zip(paths.chunks(times)).try_for_each(|(i, path)| {
                    store_trial((self.function)(path), values, count, i)?;
                    // The error names the states, which the function has seen, and not the motion.
                    match values[i..].iter().step_by(count).find(|value| !value.is_finite()) {
                        Some(&value) => {
                            Err(Error::IntegrandNotFinite { point: path.concat(), value }.into())
                        }
                        None => Ok::<_, UserError>(()),
                    }
                })
            };
            self.solver.solve(&brownian, paths)?;
            store(paths, whole)?;
            let outcome =
                self.solver.solve_with_half_steps(&brownian, paths).map_err(UserError::from);
            outcome
                .and_then(|()| store(paths, halved))
                .map_err(|error| format!("with the half steps that check the bias, {error}"))?;
        }
        Ok(())
    }

    fn conclude(&self, estimates: Estimates) -> Result<Estimates, Error> {
        conclude_with_bias::<V>(estimates, &[])
    }
}

/// Concludes from the outputs for both lengths of step in the same way, controls included, and
/// warns if the results differ.
pub(crate) fn conclude_with_bias<V: Outcome>(
    estimates: Estimates,
    controls: &[f64],
) -> Result<Estimates, Error> {
    let outputs = estimates.len() / 2;
    let has_changed: Vec<bool> =
        (0..outputs).map(|i| differ_beyond_chance(&estimates, i, i + outputs)).collect();
    let halved = with_controls(V::conclude(estimates.last(outputs))?, controls)?;
    let whole = with_controls(V::conclude(estimates.first(outputs))?, controls)?;
    // A result depends on its own output and the controls, unless the outcome combines its outputs,
    // as a `Difference` does.
    let is_one_to_one = whole.len() + controls.len() == outputs;
    let has_shared_change =
        has_changed[if is_one_to_one { whole.len() } else { 0 }..].contains(&true);
    Ok(whole.with_each(|i, part| {
        let is_biased = has_shared_change || is_one_to_one && has_changed[i];
        let bias =
            halved.get(i).filter(|_| is_biased).map(|finer| 2.0 * (part.value() - finer.value()));
        let bias = bias.filter(|bias| bias.abs() > MATERIAL * part.std_error());
        part.with_warnings(bias.map(|bias| Warning::Discretisation { bias }))
    }))
}

fn differ_beyond_chance(estimates: &Estimates, i: usize, j: usize) -> bool {
    let (first, second) = (&estimates[i], &estimates[j]);
    let (a, b, correlation) =
        (first.std_error(), second.std_error(), estimates.correlation()[[i, j]]);
    // This is √(a² + b² - 2 ρ a b), in a form that neither cancels nor overflows.
    let std_error = libm::hypot(a - b, (2.0 * (1.0 - correlation) * a).max(0.0).sqrt() * b.sqrt());
    (first.value() - second.value()).abs()
        > SIGNIFICANT * std_error + ROUNDING * first.value().abs()
}

impl<F, E: Sde<STATES, NOISES>, const STATES: usize, const NOISES: usize> std::fmt::Debug
    for PathFunction<F, E, STATES, NOISES>
{
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PathFunction").field("motion", self.solver.motion()).finish_non_exhaustive()
    }
}
