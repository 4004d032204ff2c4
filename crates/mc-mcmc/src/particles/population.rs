//! One population of particles, and the steps that take it from one distribution to the next.
//!
//! A proposal that is fitted to the very particles that it moves favours their present places, and
//! biases the result by more the more dimensions there are. So each half of the population is moved
//! by a proposal that is fitted to the other half. The halves take turns, as in a Gibbs sampler,
//! since moving both at once would make them depend on each other. Resampling keeps the particles
//! in order, so relatives are in the same half.

use std::cell::OnceCell;
use std::ops::Range;

use mc_integrate::Weights;
use nalgebra::DMatrix;

use super::mixture::{Mixture, WeightedPoints};
use super::modes::Modes;
use super::moves::{AnyKernel, Group, Mover, Tuning};
use super::problem::{Problem, Role};
use crate::{Error, Stream};

/// A proposal is fitted to at least this many distinct points. Otherwise it is fitted to the whole
/// population as it was before resampling.
const MIN_POINTS_TO_FIT: usize = 8;
/// The most batches of particles that are searched for a way off a plateau of the score.
const MAX_BATCHES: usize = 64;
/// The same on a plateau of a positive likelihood, which is more often its peak.
const MAX_BATCHES_ON_PEAK: usize = 16;
/// That search ends once it has found this many particles.
const ENOUGH_HITS: usize = 4;

/// Positions, one after another, each with its log prior density and its score.
#[derive(Clone, Debug, Default)]
pub(super) struct Particles {
    pub dimension: usize,
    pub positions: Vec<f64>,
    pub ln_priors: Vec<f64>,
    pub scores: Vec<f64>,
}

/// A distribution on the way: the prior times `exp(power × score)`, where the score is above the
/// floor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Level {
    pub floor: Option<f64>,
    pub power: f64,
}

pub(super) struct Population {
    /// An equally weighted sample of the level.
    pub particles: Particles,
    pub level: Level,
    /// An estimate of the logarithm of the level's normalising constant. That of the constant
    /// itself is unbiased.
    pub ln_mass: f64,
    /// The variance that `ln_mass` would have if every move gave an independent draw.
    pub ideal_variance: f64,
    pub tuning: Tuning,
    /// The [shape](Mixture::shape) of the latest proposal for each half.
    pub shapes: [Option<DMatrix<f64>>; 2],
    pub rng: Stream,
    pub evaluations: u64,
}

/// What the steps of a population need to know.
#[derive(Clone, Copy)]
pub(super) struct StepContext<'a> {
    pub problem: Problem<'a>,
    pub kernel: Option<&'a dyn AnyKernel>,
    pub modes: &'a Modes,
}

/// A sample of a level, cut at a score.
pub(super) struct Split {
    pub at_or_below: Particles,
    pub above: Particles,
    /// An unbiased estimate of the level's probability above the score.
    pub share_above: f64,
    /// The number of particles that this rests on.
    pub examined: usize,
}

/// Which particles move after resampling.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Movers {
    All,
    /// The first copy of each parent stays.
    LaterCopies,
}

impl Particles {
    pub fn empty(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
    }

    pub fn from_prior(problem: Problem<'_>, count: usize, rng: &mut Stream) -> Result<Self, Error> {
        let dimension = problem.dimension();
        let (mut positions, mut ln_priors) = (vec![0.0; count * dimension], vec![0.0; count]);
        problem.model.draw_prior(rng, &mut positions).map_err(Error::Prior)?;
        problem.model.ln_priors(&positions, &mut ln_priors);
        if let Some(i) = ln_priors.iter().position(|ln_prior| !ln_prior.is_finite()) {
            let point = problem.point(&positions[i * dimension..][..dimension]);
            return Err(Error::FunctionValue {
                name: "log prior density",
                point,
                value: ln_priors[i],
            });
        }
        let mut scores = vec![0.0; count];
        problem.score(&positions, &mut scores)?;
        Ok(Self { dimension, positions, ln_priors, scores })
    }

    pub fn count(&self) -> usize {
        self.scores.len()
    }

    pub fn position(&self, index: usize) -> &[f64] {
        &self.positions[index * self.dimension..][..self.dimension]
    }

    pub fn highest_score(&self) -> f64 {
        self.scores.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    pub fn set(&mut self, index: usize, position: &[f64], ln_prior: f64, score: f64) {
        self.positions[index * self.dimension..][..self.dimension].copy_from_slice(position);
        (self.ln_priors[index], self.scores[index]) = (ln_prior, score);
    }

    fn extend_from(&mut self, source: &Self, indices: &[usize]) {
        self.positions.reserve(indices.len() * self.dimension);
        indices.iter().for_each(|&index| self.positions.extend_from_slice(source.position(index)));
        self.ln_priors.extend(indices.iter().map(|&index| source.ln_priors[index]));
        self.scores.extend(indices.iter().map(|&index| source.scores[index]));
    }

    pub fn select(&self, indices: &[usize]) -> Self {
        let mut selected = Self::empty(self.dimension);
        selected.extend_from(self, indices);
        selected
    }

    fn count_where(&self, is_wanted: impl Fn(f64) -> bool) -> usize {
        self.scores.iter().filter(|&&score| is_wanted(score)).count()
    }

    fn indices_where(&self, is_wanted: impl Fn(f64) -> bool) -> Vec<usize> {
        indices_where(0..self.count(), |index| is_wanted(self.scores[index]))
    }
}

/// Filters without a branch, since half of the indices pass in no pattern.
fn indices_where(all: Range<usize>, is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut indices, mut count) = (vec![0; all.len()], 0);
    for index in all {
        indices[count] = index;
        count += usize::from(is_wanted(index));
    }
    indices.truncate(count);
    indices
}

impl Level {
    pub const PRIOR: Self = Self { floor: None, power: 0.0 };
    pub const POSTERIOR: Self = Self { floor: None, power: 1.0 };

    /// The logarithm of the factor on the prior, where the score is this.
    #[inline]
    pub fn ln_factor(self, score: f64) -> f64 {
        match self.floor {
            Some(floor) if score <= floor => f64::NEG_INFINITY,
            _ if self.power == 0.0 => 0.0,
            _ => self.power * score,
        }
    }
}

impl StepContext<'_> {
    /// The most dimensions in which proposals have dense covariances. The limits are choices: a
    /// rare event is usually narrow in few directions, and does not repay their cost for as long.
    pub fn max_dense(&self) -> usize {
        if self.problem.role == Role::LnLikelihood { 256 } else { 32 }
    }
}

impl Population {
    /// A population whose particles are placeholders until [`redraw`](Self::redraw) is called.
    pub fn new(dimension: usize, count: usize, rng: Stream) -> Self {
        let [positions, ln_priors, scores] =
            [count * dimension, count, count].map(|n| vec![0.0; n]);
        Self {
            particles: Particles { dimension, positions, ln_priors, scores },
            level: Level::PRIOR,
            ln_mass: 0.0,
            ideal_variance: 0.0,
            tuning: Tuning::new(dimension),
            shapes: [None, None],
            rng,
            evaluations: 0,
        }
    }

    /// The highest score of the lower half of the particles.
    pub fn median_score(&self) -> f64 {
        let mut scores = self.particles.scores.clone();
        let middle = scores.len() / 2 - 1;
        *scores.select_nth_unstable_by(middle, f64::total_cmp).1
    }

    /// Whether so many particles have exactly this score that it must be a plateau.
    pub fn has_plateau_at(&self, score: f64) -> bool {
        self.particles.count_where(|own| own == score) >= (self.particles.count() / 16).max(8)
    }

    /// Cuts a sample of the level at a score.
    ///
    /// All particles that tie with it count as below. That keeps the estimate unbiased whatever the
    /// ties, by Bréhier, Gazeau, Goudenège, Lelièvre and Rousset (2016),
    /// <https://doi.org/10.1214/16-AAP1185>. Few particles may be above a plateau, or none. So
    /// there the present particles only serve to choose a number of new batches, which give the
    /// sample.
    pub fn split(&mut self, context: StepContext<'_>, score: f64) -> Result<Split, Error> {
        let count = self.particles.count();
        let hits = |particles: &Particles| particles.count_where(|own| own > score);
        let (mut batches, mut searched) = (0, 0);
        if self.has_plateau_at(score) {
            let mut found = hits(&self.particles);
            let may_be_peak = context.problem.role == Role::LnLikelihood && score.is_finite();
            let most = if may_be_peak { MAX_BATCHES_ON_PEAK } else { MAX_BATCHES };
            searched = 1;
            while found < ENOUGH_HITS && searched < most {
                self.redraw(context)?;
                (found, searched) = (found + hits(&self.particles), searched + 1);
            }
            // The batches should have a quarter as many particles above as the population has.
            batches = (searched * count).checked_div(4 * found).map_or(0, |n| n.clamp(1, most));
        }
        let empty = || Particles::empty(self.particles.dimension);
        let (mut at_or_below, mut above) = (empty(), empty());
        for _ in 0..batches.max(1) {
            if batches > 0 {
                self.redraw(context)?;
            }
            above.extend_from(&self.particles, &self.particles.indices_where(|own| own > score));
            if at_or_below.count() == 0 {
                at_or_below =
                    self.particles.select(&self.particles.indices_where(|own| own <= score));
            }
        }
        let share_above = above.count() as f64 / (batches.max(1) * count) as f64;
        let examined = count * if batches > 0 { batches } else { searched.max(1) };
        self.ideal_variance += (1.0 - share_above) / above.count().max(1) as f64;
        Ok(Split { at_or_below, above, share_above, examined })
    }

    /// Goes on to the part of the level above the score of a split, which must have particles.
    pub fn raise_floor(
        &mut self,
        context: StepContext<'_>,
        floor: f64,
        split: &Split,
    ) -> Result<(), Error> {
        self.level.floor = Some(floor);
        self.ln_mass += libm::log(split.share_above);
        let weights = Weights::from_ln(&vec![0.0; split.above.count()])?;
        self.resample_and_move(context, &split.above, &weights, Movers::LaterCopies)
    }

    /// Goes on to a higher power of the likelihood. Returns the scores of the resampled particles
    /// before they moved: a second sample of the new level.
    pub fn raise_power(&mut self, context: StepContext<'_>, power: f64) -> Result<Vec<f64>, Error> {
        let parents = self.particles.clone();
        let increment = Level { floor: Some(f64::NEG_INFINITY), power: power - self.level.power };
        let ln_weights: Vec<f64> = parents.scores.iter().map(|&x| increment.ln_factor(x)).collect();
        let weights = Weights::from_ln(&ln_weights)?;
        self.level = Level { power, ..increment };
        self.ln_mass += weights.ln_mean();
        self.ideal_variance += weights.effective_size().recip() - (parents.count() as f64).recip();
        let scores = weights.resample(&mut self.rng, parents.count()).map(|i| parents.scores[i]);
        let scores = scores.collect();
        self.resample_and_move(context, &parents, &weights, Movers::All).map(|()| scores)
    }

    /// Replaces the particles by a nearly independent sample of the same level.
    pub fn redraw(&mut self, context: StepContext<'_>) -> Result<(), Error> {
        let count = self.particles.count();
        if self.level == Level::PRIOR {
            self.evaluations += count as u64;
            self.particles = Particles::from_prior(context.problem, count, &mut self.rng)?;
            return Ok(());
        }
        let (parents, weights) = (self.particles.clone(), Weights::from_ln(&vec![0.0; count])?);
        self.resample_and_move(context, &parents, &weights, Movers::All)
    }

    fn resample_and_move(
        &mut self,
        context: StepContext<'_>,
        parents: &Particles,
        weights: &Weights,
        movers: Movers,
    ) -> Result<(), Error> {
        let (count, dimension) = (self.particles.count(), self.particles.dimension);
        let mut chosen = vec![0; count];
        weights.resample_into(&mut self.rng, &mut chosen);
        let mut particles = parents.select(&chosen);
        let has_plateau = self.has_plateau_at(self.median_score());
        let scarce = context.modes.scarce(self.level, self.ln_mass, count);
        let halves = [0..count / 2, count / 2..count];
        for half in 0..2 {
            let (own, other) = (halves[half].clone(), halves[1 - half].clone());
            let others = &particles.positions[other.start * dimension..other.end * dimension];
            let scores = if self.level.power == 0.0 { &particles.scores[other] } else { &[] };
            let fit = || {
                let points = Some(WeightedPoints::with_scores(others, dimension, scores))
                    .filter(|points| points.count() >= MIN_POINTS_TO_FIT)
                    .unwrap_or_else(|| WeightedPoints::new(&self.particles.positions, dimension));
                Mixture::fit(&points, context.max_dense(), self.shapes[half].as_ref()).with(&scarce)
            };
            let does_move =
                |i: usize| (movers == Movers::All) | (i > 0 && chosen[i] == chosen[i - 1]);
            let places = indices_where(own, does_move);
            let proposal = OnceCell::new();
            let mut group = Group {
                particles: particles.select(&places),
                fitted: &|| proposal.get_or_init(fit),
                warmup_start: &others[..dimension],
                has_plateau,
                has_scarce_modes: !scarce.is_empty(),
                fit_noise: self.shapes[half]
                    .as_ref()
                    .map_or(0.0, |shape| shape.len() as f64 / count as f64),
                correlations: vec![1.0; places.len()],
            };
            let mut mover = Mover::new(context.problem, self.level, &mut self.rng);
            self.tuning.decorrelate(&mut mover, context.kernel, &mut group)?;
            self.evaluations += mover.total_evaluations();
            let moved = group.particles;
            if let Some(proposal) = proposal.into_inner() {
                self.shapes[half] = proposal.shape;
            }
            for (index, place) in places.into_iter().enumerate() {
                particles.set(
                    place,
                    moved.position(index),
                    moved.ln_priors[index],
                    moved.scores[index],
                );
            }
        }
        self.particles = particles;
        Ok(())
    }
}
