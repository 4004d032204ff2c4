//! Rubinstein's cross-entropy method.

use std::num::NonZeroU64;

use mc_rng::{Blocks, Rule};

use super::source::ln_weight;
use super::{Family, Weights};
use crate::{Error, Seed};

/// The share of each round's points that leads the next: the best, or that much effective size.
const ELITE: f64 = 0.1;
/// The rounds that refine the proposal once it has reached its goal.
const FINAL_ROUNDS: u64 = 2;
const MAX_COORDINATES: f64 = 1e9;
const BLOCKS: Blocks = Blocks::of(NonZeroU64::new(128).unwrap());

/// Tunes a proposal within its [`Family`], by fitting it again and again to its own weighted draws.
///
/// It returns the proposal, not an estimate. Use another seed for the run that follows.
///
/// ```
/// use mc_integrate::dist::Normal;
/// use mc_integrate::{CrossEntropy, Importance, Integral, Seed};
///
/// let proposal = CrossEntropy::default().for_event(|z| z[0], 10.0, Normal::STANDARD, Seed::new(1))?;
/// let tail = Integral::under(|z: &[f64]| z[0] >= 10.0, Normal::STANDARD);
/// let estimate = tail.method(Importance::new(proposal)).run(Seed::new(2))?;
/// assert!(estimate.interval(0.999).contains(&7.619_853e-24));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct CrossEntropy {
    points: usize,
    max_rounds: u64,
}

impl Default for CrossEntropy {
    fn default() -> Self {
        Self { points: 5_000, max_rounds: 200 }
    }
}

impl CrossEntropy {
    /// The points in each round, at least 100: 5,000 if left out. Allow some hundreds for each parameter.
    pub fn points(self, points: usize) -> Self {
        Self { points, ..self }
    }

    /// The most rounds: 200 if left out. For an event, a round moves a normal by about 1.7 standard
    /// deviations at first, and by 1.3 later.
    pub fn max_rounds(self, max_rounds: u64) -> Self {
        Self { max_rounds, ..self }
    }

    /// A proposal for the event `score(x) >= level` under `law`, which is also where it starts. The level is
    /// raised step by step, so the score must grow towards the event.
    ///
    /// # Errors
    ///
    /// If the level is not reached, a score is NaN, or the family has no fit.
    pub fn for_event<P: Family + Clone>(
        &self,
        score: impl Fn(&[f64]) -> f64 + Sync,
        level: f64,
        law: P,
        seed: Seed,
    ) -> Result<P, Error> {
        Rule::Finite.check("level", level)?;
        let (mut proposal, mut arrivals, mut reached) = (law.clone(), 0, f64::NEG_INFINITY);
        for round in 0..self.max_rounds {
            let (points, scores) =
                self.draw(&proposal, seed.child(round), |point| match score(point) {
                    value if value.is_nan() => {
                        Err(Error::IntegrandNotFinite { point: point.to_vec(), value })
                    }
                    value => Ok(value),
                })?;
            let rank = (ELITE * self.points as f64) as usize;
            let mut ranked = scores.clone();
            reached = ranked.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1.min(level);
            // Where scores tie, those above the tie lead the way.
            let is_tied = reached < level && scores.iter().any(|&score| score > reached);
            let weigh = |(point, &score): (&[f64], &f64)| match score > reached
                || (score == reached && !is_tied)
            {
                true => ln_weight(law.ln_density(point), &proposal, point),
                false => Ok(f64::NEG_INFINITY),
            };
            let ln_weights: Result<Vec<f64>, _> =
                points.chunks(law.dimension()).zip(&scores).map(weigh).collect();
            proposal = proposal.tilt(&points, Weights::from_ln(&ln_weights?)?.normalised())?;
            arrivals += u64::from(reached == level);
            if arrivals > FINAL_ROUNDS {
                break;
            }
        }
        if arrivals > 0 {
            Ok(proposal)
        } else {
            Err(Error::LevelNotReached { level, reached, rounds: self.max_rounds })
        }
    }

    /// A proposal for a target whose log density is known up to a constant. While the weights are too
    /// uneven to fit to, they are raised to a power below 1. If the family cannot come near the target,
    /// the run that follows warns of its weights.
    ///
    /// # Errors
    ///
    /// If the target is 0 at every point of a round or NaN at one, or the family has no fit.
    pub fn for_target<P: Family>(
        &self,
        ln_target: impl Fn(&[f64]) -> f64 + Sync,
        start: P,
        seed: Seed,
    ) -> Result<P, Error> {
        let (mut proposal, mut arrivals) = (start, 0);
        for round in 0..self.max_rounds {
            let weigh = |point: &[f64]| ln_weight(ln_target(point), &proposal, point);
            let (points, mut ln_weights) = self.draw(&proposal, seed.child(round), weigh)?;
            let found = ln_weights.iter().filter(|ln| ln.is_finite()).count() as f64;
            let enough = (ELITE * self.points as f64).min(0.5 * found);
            let mut weights = Weights::from_ln(&ln_weights)?;
            arrivals += u64::from(weights.effective_size() >= enough);
            // The logarithms are finite, so this ends with equal weights at the latest.
            while weights.effective_size() < enough {
                ln_weights.iter_mut().for_each(|ln| *ln *= 0.5);
                weights = Weights::from_ln(&ln_weights)?;
            }
            proposal = proposal.fit(&points, weights.normalised())?;
            if arrivals > FINAL_ROUNDS {
                break;
            }
        }
        Ok(proposal)
    }

    /// The points of a round, and a number for each.
    fn draw(
        &self,
        proposal: &impl Family,
        seed: Seed,
        rate: impl Fn(&[f64]) -> Result<f64, Error> + Sync,
    ) -> Result<(Vec<f64>, Vec<f64>), Error> {
        let dimension = proposal.dimension();
        Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
        Rule::AtLeast(100.0).check("points", self.points as f64)?;
        Rule::AtMost((MAX_COORDINATES / dimension as f64).floor())
            .check("points", self.points as f64)?;
        let (mut points, mut numbers) = (Vec::new(), Vec::new());
        let blocks = BLOCKS.map(self.points as u64, |block| {
            let mut points = vec![0.0; block.items().count() * dimension];
            proposal.fill_points(&mut block.rng(seed), &mut points);
            (points.chunks(dimension).map(&rate).collect::<Result<Vec<_>, _>>(), points)
        });
        for (rated, drawn) in blocks {
            numbers.extend(rated?);
            points.extend(drawn);
        }
        Ok((points, numbers))
    }
}
