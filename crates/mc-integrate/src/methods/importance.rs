//! Importance sampling.

use mc_dist::{Density, Multivariate};

use crate::error::same_size;
use crate::numerics::exponent::weigh;
use crate::run::{Batch, TrialSize};
use crate::weighted::ln_ratio;
use crate::{Budget, Description, Error, Estimates, Method, Problem, Seed, Stream, Tally};

/// The number of points of the domain that are checked to lie in the proposal's support. They find
/// a gap with 1% of the volume nine times in ten.
const PROBES: usize = 256;

/// Importance sampling: points come from a proposal, and values are divided by its density.
///
/// The closer the proposal is to the shape of the integrand, the smaller the error; its tails must
/// be no lighter, which [`Defensive`](crate::Defensive) ensures. Points outside the box count as 0,
/// and the integrand is not called there. Before the run, a few hundred points of the domain are
/// tried, and it is an error if the proposal cannot reach one where the integrand is not 0.
///
/// The weights stay logarithms until they are summed, so the result may lie below the range of
/// `f64`. For a target that is known only up to a constant, use [`Weighted`](crate::Weighted).
///
/// ```
/// use mc_integrate::dist::Normal;
/// use mc_integrate::{Importance, Integral, Seed};
///
/// let tail = Integral::under(|z: &[f64]| z[0] > 10.0, Normal::STANDARD)
///     .method(Importance::new(Normal::new(10.0, 1.0)?))
///     .run(Seed::new(1))?;
/// assert!(tail.interval(0.999).contains(&7.619_853e-24));
/// assert!(tail.gain() > Some(1e22));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Importance<P> {
    pub(crate) proposal: P,
}

/// The buffers that one batch after another reuses.
#[derive(Default)]
struct Scratch {
    points: Vec<f64>,
    /// The log densities of the points: first under the problem, and then under the proposal.
    ln_densities: Vec<f64>,
    /// The points that lie within the domain. The next two fields have their log weights and
    /// values.
    inside: Vec<f64>,
    ln_weights: Vec<f64>,
    values: Vec<f64>,
    weights: Vec<f64>,
}

impl<P: Multivariate + Density<[f64]> + Sync> Importance<P> {
    /// Takes a continuous distribution for one dimension, or a multivariate one such as
    /// [`Independent`](mc_dist::Independent) for more.
    pub fn new(proposal: P) -> Self {
        Self { proposal }
    }

    /// Checks that the integrand is 0 at sampled points outside the proposal's support. Returns the
    /// number of evaluations, which is at most `most`.
    pub(crate) fn check_support(
        &self,
        problem: &Problem<'_>,
        seed: Seed,
        most: u64,
    ) -> Result<u64, Error> {
        let mut points = vec![0.0; PROBES * problem.dimension()];
        problem.draw(&mut seed.rng(), &mut points);
        let (mut values, mut evaluations) = (vec![0.0; problem.outputs()], 0);
        for point in points.chunks(problem.dimension()) {
            let ln_density = self.proposal.ln_density(point);
            if ln_density == f64::NEG_INFINITY && evaluations < most {
                problem.evaluate(point, &mut values)?;
                evaluations += 1;
                if values.iter().any(|&value| value != 0.0) {
                    return Err(Error::Uncovered { point: point.to_vec(), ln_density });
                }
            }
        }
        Ok(evaluations)
    }

    /// Draws a batch from the proposal, and evaluates the points that lie within the domain.
    fn draw(
        &self,
        problem: &Problem<'_>,
        rng: &mut Stream,
        scratch: &mut Scratch,
    ) -> Result<(), Error> {
        self.proposal.fill_points(rng, &mut scratch.points);
        scratch.inside.clear();
        scratch.ln_weights.clear();
        let points = scratch.points.chunks(problem.dimension());
        scratch.ln_densities.resize(2 * points.len(), 0.0);
        let (ln_targets, ln_proposals) = scratch.ln_densities.split_at_mut(points.len());
        problem.ln_densities(&scratch.points, ln_targets);
        self.proposal.ln_densities(&scratch.points, ln_proposals);
        for ((point, &ln_target), &ln_proposal) in points.zip(&*ln_targets).zip(&*ln_proposals) {
            if ln_target != f64::NEG_INFINITY {
                scratch.ln_weights.push(ln_ratio(ln_target, ln_proposal, point)?);
                scratch.inside.extend(point);
            }
        }
        scratch.values.resize(scratch.ln_weights.len() * problem.outputs(), 0.0);
        problem.evaluate(&scratch.inside, &mut scratch.values)
    }
}

impl<P: Multivariate + Density<[f64]> + Sync> Method for Importance<P> {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        let (dimension, outputs) = (problem.dimension(), problem.outputs());
        same_size("the proposal's dimension", dimension, self.proposal.dimension())?;
        if !budget.is_resuming() {
            let probes = self.check_support(problem, seed, budget.left() / 4)?;
            let _ = budget.charge(probes);
        }
        let ln_measure = Some(problem.ln_measure()).filter(|ln| ln.is_finite());
        // For the weight `w` and each output `f`, the tally has these groups of rows:
        // 1. `w f`, which gives the estimate;
        // 2. `|w f|`, for the effective sample size;
        // 3. `√(w measure) f`, whose mean square is that of plain sampling;
        // 4. `f`, and then one row for `w`, whose tails can show that the variance is finite.
        let start = || {
            let mut scratch = Scratch::default();
            move |rng: &mut Stream, batch: Batch<'_>| {
                let count = batch.values.len() / (4 * outputs + 1);
                scratch.points.resize(count * dimension, 0.0);
                self.draw(problem, rng, &mut scratch)?;
                // The trials are exchangeable, so those that fell outside may go last.
                batch.values.fill(0.0);
                let kept = scratch.ln_weights.len();
                let unweighted = batch.values[3 * outputs * count..].chunks_mut(count);
                unweighted
                    .zip(scratch.values.chunks(kept.max(1)))
                    .for_each(|(row, values)| row[..kept].copy_from_slice(values));
                let weights = &mut batch.values[4 * outputs * count..][..kept];
                weights.fill(1.0);
                batch.exponents[4 * outputs] =
                    weigh(weights, &scratch.ln_weights, &mut scratch.weights);
                for first in [0, 2 * outputs] {
                    for (i, values) in (first..).zip(scratch.values.chunks(kept.max(1))) {
                        let row = &mut batch.values[i * count..][..kept];
                        row.copy_from_slice(values);
                        batch.exponents[i] = weigh(row, &scratch.ln_weights, &mut scratch.weights);
                    }
                    let ln_measure = ln_measure.unwrap_or(0.0);
                    scratch.ln_weights.iter_mut().for_each(|ln| *ln = 0.5 * (*ln + ln_measure));
                }
                let (weighted, sizes) = batch.values.split_at_mut(outputs * count);
                sizes.iter_mut().zip(weighted).for_each(|(size, value)| *size = value.abs());
                batch.exponents.copy_within(..outputs, outputs);
                Ok(())
            }
        };
        let size = TrialSize { dimension, evaluations: 1 };
        let empty =
            Tally::with_auxiliaries(outputs, 2 * outputs).with_tailed_auxiliaries(outputs + 1);
        budget.spend_with_tally(seed, size, empty, &|| Box::new(start()), &|tally| {
            let [sizes, plain, unweighted, weights] =
                [1, 2, 3, 4].map(|k| &tally.summaries()[k * outputs..]);
            let estimates = tally.estimates_by(|i, weighted| {
                let estimate = weighted
                    .weighted_estimate(&sizes[i])
                    .judged_as_product_of(&weights[0], &unweighted[i]);
                let spread = |unit| {
                    let (root, mean) =
                        (plain[i].root_mean_square(unit), estimate.value_in(unit).abs());
                    ln_measure.map_or(f64::NAN, |_| (root - mean).sqrt() * (root + mean).sqrt())
                };
                estimate.clone().with_plain_spread(spread)
            });
            estimates.map(Some)
        })
    }

    fn describe_settings(&self) -> Description {
        Description::new("Importance").with_part("proposal", self.proposal.describe_distribution())
    }
}
