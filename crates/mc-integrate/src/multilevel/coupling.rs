//! The sources of pairs of a fine and a coarse value.

use mc_dist::{Multivariate, Sde, SdeSolver};

use crate::error::same_size;
use crate::problem::store_trial;
use crate::{Error, Outcome, Stream};

/// The states that are solved for at once, unless eight paths have more. They stay in the cache.
const STATES_AT_ONCE: usize = 2_048;

/// Writes the fine values of some trials of one level, and then their coarse values.
pub(super) type Sampler<'a> = Box<dyn Fn(&mut Stream, &mut [f64]) -> Result<(), Error> + Sync + 'a>;

pub(super) trait Coupling: Sync {
    /// The cost of a sample of level 0.
    fn base_cost(&self) -> f64;

    fn sampler(&self, level: u32) -> Result<Sampler<'_>, Error>;
}

impl<F: Fn(u32, &mut Stream) -> V + Sync, V: Outcome> Coupling for F {
    fn base_cost(&self) -> f64 {
        1.0
    }

    fn sampler(&self, level: u32) -> Result<Sampler<'_>, Error> {
        if V::OUTPUTS > 0 {
            same_size("the number of values that a level returns", 2, V::OUTPUTS)?;
        }
        Ok(Box::new(move |rng, values| {
            let count = values.len() / 2;
            let store = |i| store_trial(self(level, rng), values, count, i);
            (0..count).try_for_each(store).map_err(Error::Function)
        }))
    }
}

/// A function of the solutions with two lengths of step, along one Brownian path.
pub(super) struct CoupledPaths<F, E, const STATES: usize, const NOISES: usize> {
    pub function: F,
    pub solver: SdeSolver<E, STATES, NOISES>,
}

impl<F, V, E, const STATES: usize, const NOISES: usize> Coupling
    for CoupledPaths<F, E, STATES, NOISES>
where
    F: Fn(&[f64], &[[f64; STATES]]) -> V + Sync,
    V: Outcome,
    E: Sde<STATES, NOISES> + Sync,
{
    fn base_cost(&self) -> f64 {
        self.solver.motion().times().len() as f64
    }

    fn sampler(&self, level: u32) -> Result<Sampler<'_>, Error> {
        let fine = self.solver.subdivided(1 << level)?;
        let coarse =
            level.checked_sub(1).map(|below| self.solver.subdivided(1 << below)).transpose()?;
        let steps = fine.motion().times().len();
        let at_once = (STATES_AT_ONCE / steps).max(1).next_multiple_of(8);
        Ok(Box::new(move |rng, values| {
            let (count, mut brownian, mut paths) = (values.len() / 2, Vec::new(), Vec::new());
            let (fine_values, coarse_values) = values.split_at_mut(count);
            for (fine_values, coarse_values) in
                fine_values.chunks_mut(at_once).zip(coarse_values.chunks_mut(at_once))
            {
                brownian.resize(fine_values.len() * steps, [0.0; NOISES]);
                fine.motion().fill_points(rng, brownian.as_flattened_mut());
                self.evaluate(&fine, &brownian, &mut paths, fine_values)?;
                if let Some(coarse) = &coarse {
                    let half = brownian.len() / 2;
                    (0..half).for_each(|i| brownian[i] = brownian[2 * i + 1]);
                    self.evaluate(coarse, &brownian[..half], &mut paths, coarse_values)?;
                }
            }
            Ok(())
        }))
    }
}

impl<F, V, E, const STATES: usize, const NOISES: usize> CoupledPaths<F, E, STATES, NOISES>
where
    F: Fn(&[f64], &[[f64; STATES]]) -> V,
    V: Outcome,
    E: Sde<STATES, NOISES>,
{
    fn evaluate(
        &self,
        solver: &SdeSolver<&E, STATES, NOISES>,
        brownian: &[[f64; NOISES]],
        paths: &mut Vec<[f64; STATES]>,
        values: &mut [f64],
    ) -> Result<(), Error> {
        let (times, count) = (solver.motion().times(), values.len());
        paths.resize(brownian.len(), [0.0; STATES]);
        solver.solve(brownian.as_flattened(), paths)?;
        let store = |(i, path)| store_trial((self.function)(times, path), values, count, i);
        paths.chunks(times.len()).enumerate().try_for_each(store).map_err(Error::Function)
    }
}
