//! Importance sampling.

use mc_dist::{Bulk, Density, Multivariate, Uniform};

use crate::error::same_size;
use crate::{Budget, Error, Estimates, Method, Problem, Seed};

/// How many points of the box are checked to be within the proposal's reach.
const PROBES: usize = 256;

/// Importance sampling: points come from a proposal, and values are divided by its density.
///
/// The closer the proposal is to the shape of the integrand, the smaller the error; its tails must be
/// no lighter. Points outside the box count as 0, and the integrand is not called there. Before the
/// run, a few hundred points of the box are tried, and it is an error if the proposal cannot reach
/// one where the integrand is not 0.
///
/// ```
/// use mc_integrate::dist::{Normal, prelude::*};
/// use mc_integrate::{Importance, Integral};
///
/// let tail = Integral::new(|z: &[f64]| Normal::STANDARD.pdf(z[0]), [10.0..=f64::INFINITY])
///     .method(Importance::new(Normal::new(10.0, 1.0)?))
///     .run(Seed::new(1))?;
/// assert!(tail.interval(0.999).contains(&7.619_853e-24));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Importance<P> {
    proposal: P,
}

impl<P: Multivariate + Density<[f64]> + Sync> Importance<P> {
    /// With a continuous law for one dimension, or a law of points such as
    /// [`Independent`](mc_dist::Independent) for more.
    pub fn new(proposal: P) -> Self {
        Self { proposal }
    }

    fn check_reach(&self, problem: &Problem<'_>, seed: Seed) -> Result<(), Error> {
        let mut points = vec![0.0; PROBES * problem.dimension()];
        Uniform::STANDARD.fill(&mut seed.rng(), &mut points);
        problem.place(&mut points);
        let mut values = vec![0.0; problem.outputs()];
        for point in points.chunks(problem.dimension()) {
            let ln_density = self.proposal.ln_density(point);
            if ln_density == f64::NEG_INFINITY {
                problem.evaluate(point, &mut values)?;
                if values.iter().any(|&value| value != 0.0) {
                    return Err(Error::Uncovered { point: point.to_vec(), ln_density });
                }
            }
        }
        Ok(())
    }

    /// `value / density`, where the density alone may be out of range.
    fn weigh(&self, value: f64, point: &[f64]) -> Result<f64, Error> {
        if value == 0.0 {
            return Ok(0.0);
        }
        let ln_density = self.proposal.ln_density(point);
        if ln_density.is_nan() || ln_density == f64::NEG_INFINITY {
            return Err(Error::Uncovered { point: point.to_vec(), ln_density });
        }
        let root = libm::exp(-0.5 * ln_density);
        Some(value * root * root).filter(|weighted| weighted.is_finite()).ok_or(Error::Overflow)
    }
}

impl<P: Multivariate + Density<[f64]> + Sync> Method for Importance<P> {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &Budget,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        let (dimension, outputs) = (problem.dimension(), problem.outputs());
        same_size("the proposal's dimension", dimension, self.proposal.dimension())?;
        self.check_reach(problem, seed)?;
        let tally = budget.spend(seed, dimension, outputs, || {
            let (mut points, mut inside, mut found) = (Vec::new(), Vec::new(), Vec::new());
            move |rng, trials, values| {
                let count = trials.count();
                points.resize(count * dimension, 0.0);
                self.proposal.fill_points(rng, &mut points);
                inside.clear();
                inside.extend(
                    points.chunks(dimension).filter(|point| problem.contains(point)).flatten(),
                );
                let kept = inside.len() / dimension;
                found.resize(kept * outputs, 0.0);
                problem.evaluate(&inside, &mut found)?;
                // The trials are exchangeable, so those that fell outside may go last.
                values.fill(0.0);
                for (i, &value) in found.iter().enumerate() {
                    let point = &inside[i % kept * dimension..][..dimension];
                    values[i / kept * count + i % kept] = self.weigh(value, point)?;
                }
                Ok(())
            }
        })?;
        tally.estimates()
    }
}
