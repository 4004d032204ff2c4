//! Lepage's VEGAS, with adaptive stratification.

mod grid;
mod learning;

use super::stratified::{Cover, Strata, Survey, line_cells};
use super::sweeps::{self, sweep_size};
use crate::{Budget, Error, Estimates, Method, Problem, Seed};
use grid::Grid;
use learning::Power;

/// The most rounds that train the grid, and the fewest points that make one worth its while.
const MAX_ROUNDS: u64 = 10;
const MIN_ROUND: u64 = 64;
const MAX_ROUND: u64 = 1 << 18;

/// VEGAS: learns where the integrand is large along each axis, and in which cells it still varies.
///
/// About a seventh of the evaluations train a grid for each axis, and a tenth measure the spread in each
/// cell. Then both are frozen, and 32 or more independent sweeps give the answer and its error. So the
/// points that trained it do not bias the answer. With a tolerance, it trains again as the run grows.
///
/// It is at its best on peaks and ridges that lie along the axes. Several outputs have an equal say in
/// the grid.
///
/// ```
/// use mc_integrate::{Integral, Seed, Vegas};
///
/// let peak = |x: &[f64]| (-100.0 * x.iter().map(|x| x * x).sum::<f64>()).exp();
/// let integral = Integral::new(peak, vec![-1.0..=1.0; 4]).method(Vegas::default());
/// let estimate = integral.rel_tol(1e-3).run(Seed::new(1))?;
/// assert!(estimate.interval(0.999).contains(&(std::f64::consts::PI / 100.0).powi(2)));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vegas;

impl Method for Vegas {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        let dimension = problem.dimension();
        let mut grid =
            if dimension == 1 { Grid::uneven_line(seed) } else { Grid::uniform(dimension) };
        sweeps::integrate(problem, budget, seed, |budget, evaluations, seed| {
            let (start, training) = (budget.spent(), evaluations / 7);
            let rounds = (training / MIN_ROUND.max(4 * dimension as u64)).isqrt().min(MAX_ROUNDS);
            let pilot = Survey::size(problem, evaluations / 10);
            let bins = match dimension {
                // The cells of a line are its bins, so that no cell has a jump in its weights.
                1 => line_cells(sweep_size(problem, evaluations - training - pilot)).max(16),
                _ => (training.isqrt() / 2).clamp(16, 256).next_power_of_two(),
            };
            grid.resize(bins as usize);
            for round in 0..rounds {
                let size = Survey::size(problem, training / rounds).min(MAX_ROUND);
                let strata = Strata::up_to(if dimension == 1 { size } else { size / 8 }, dimension);
                let (each, seed) = (size / strata.cells(), seed.child(round));
                let power = if 3 * round < 2 * rounds { Power::Tempered } else { Power::Square };
                match Survey::of(problem, budget, seed, &strata, each, &grid.lines())? {
                    Some(survey) => grid.learn(&survey, power),
                    None => return Ok(None),
                }
            }
            let size = sweep_size(problem, evaluations - (budget.spent() - start) - pilot);
            Cover::fitted(problem, budget, seed.child(MAX_ROUNDS), size, pilot, grid.lines())
        })
    }
}
