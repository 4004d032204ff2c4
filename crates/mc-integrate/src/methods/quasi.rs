//! Randomised quasi-Monte Carlo.

use std::ops::Range;

use mc_rng::{Block, Blocks, Rule};
use rand::RngExt;

use crate::error::same_size;
use crate::run::batch_length;
use crate::tally::{Replicates, Summary};
use crate::{Budget, Error, Estimates, HaltonPoints, Method, PointSet, Problem, Seed, SobolPoints};

/// The most points in a block.
const MAX_BLOCK: u64 = 1 << 14;
const MAX_REPLICATES: f64 = 1e6;

/// Quasi-Monte Carlo on [`SobolPoints`]: the method to try first on a smooth integrand.
///
/// The error falls about as `1 / evaluations`, and as `evaluations^-1.5` for a smooth integrand in a few
/// dimensions. Put the coordinates that matter most first. See [`Quasi`] for how the budget is spent.
///
/// ```
/// use mc_integrate::{Integral, Seed, Sobol};
///
/// let wave = Integral::new(|x: &[f64]| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0]);
/// let estimate = wave.method(Sobol::default()).run(Seed::new(1))?;
/// assert!(estimate.interval(0.999).contains(&-4.116_922_883_62));
/// assert!(estimate.gain() > Some(10_000.0));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sobol;

/// Quasi-Monte Carlo on [`HaltonPoints`]. It is slower than [`Sobol`], and less even beyond a few dozen
/// dimensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halton;

impl Method for Sobol {
    fn integrate(&self, problem: &Problem<'_>, budget: &mut Budget<'_>, seed: Seed) -> Result<Estimates, Error> {
        Quasi::new(SobolPoints::new(problem.dimension())?).integrate(problem, budget, seed)
    }
}

impl Method for Halton {
    fn integrate(&self, problem: &Problem<'_>, budget: &mut Budget<'_>, seed: Seed) -> Result<Estimates, Error> {
        Quasi::new(HaltonPoints::new(problem.dimension())?).integrate(problem, budget, seed)
    }
}

/// Quasi-Monte Carlo on any [`PointSet`], with the error from independent scramblings of it.
///
/// Each scrambling gives its first `2^k` points, for the greatest `k` that lets 32 of them fit in the
/// budget. More scramblings use up what is left.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Quasi<P> {
    points: P,
    replicates: u64,
}

impl<P: PointSet> Quasi<P> {
    /// On this point set, which must have the problem's dimension.
    pub fn new(points: P) -> Self {
        Self { points, replicates: Replicates::COUNT }
    }

    /// The fewest scramblings, from 2 to a million: 32 if left out. Fewer give a smaller error, and a
    /// less certain measure of it.
    pub fn replicates(self, replicates: u64) -> Self {
        Self { replicates, ..self }
    }

    /// The replicates and the points of each that a stage should end with.
    fn shape(&self, budget: &Budget<'_>, goal: u64, now: (u64, u64)) -> (u64, u64) {
        let longest = |evaluations: u64, replicates: u64| {
            1 << (evaluations / replicates).clamp(1, self.points.length().max(1)).ilog2()
        };
        let (limit, least) = (budget.evaluations(), self.replicates.min(budget.evaluations()));
        let (replicates, length) = if budget.has_tolerance() {
            let replicates = now.0.max(least);
            // The error falls faster than the goal assumes, so a stage at most doubles the points.
            let wanted = longest(goal.saturating_add(goal / 4).min(limit), replicates);
            if now.1 == 0 { (replicates, wanted) } else { (replicates, wanted.clamp(now.1, 2 * now.1)) }
        } else {
            let last = longest(limit, least);
            let replicates = (limit / last).min(2 * least).max(now.0);
            (replicates, longest(goal, replicates).min(last).max(now.1))
        };
        let can_grow = !budget.has_tolerance() && length < longest(limit, least);
        if length > now.1 || can_grow {
            return (replicates, length);
        }
        (goal.div_ceil(length).min(limit / length).min(2 * replicates).max(replicates), length)
    }
}

struct Replicate<P> {
    points: P,
    /// In one dimension, how far the middle of the line is moved, in halves. A jump near the edge of a
    /// cell could otherwise hide from every replicate.
    bend: Option<f64>,
    length: u64,
    means: Vec<Summary>,
}

impl<P: PointSet> Replicate<P> {
    fn new(points: &P, outputs: usize, seed: Seed) -> Self {
        // With few digits, the two weights cancel exactly.
        let bend = || f64::from(seed.child(1).rng().random_range(-65_536..=65_536)) / 1_048_576.0;
        Self {
            points: points.scrambled(seed.child(0)),
            bend: (points.dimension() == 1).then(bend),
            length: 0,
            means: vec![Summary::default(); outputs],
        }
    }

    /// Adds the values at these points to `sums`, and returns their weighted means if those differ.
    fn evaluate(
        &self,
        problem: &Problem<'_>,
        numbers: Range<u64>,
        sums: &mut [Summary],
    ) -> Result<Option<Vec<Summary>>, Error> {
        let (dimension, batch) = (problem.dimension(), batch_length(problem.dimension()));
        let (mut points, mut values, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let mut weighted = self.bend.map(|_| vec![Summary::default(); sums.len()]);
        for first in numbers.clone().step_by(batch) {
            let count = (numbers.end - first).min(batch as u64) as usize;
            points.resize(count * dimension, 0.0);
            values.resize(count * sums.len(), 0.0);
            self.points.fill(first, &mut points)?;
            if let Some(bend) = self.bend {
                weights.resize(count, 0.0);
                for (u, weight) in points.iter_mut().zip(&mut weights) {
                    // The weights are halved, so that no finite value overflows.
                    *weight = if *u < 0.5 { 0.5 + 0.5 * bend } else { 0.5 - 0.5 * bend };
                    *u += bend * if *u < 0.5 { *u } else { 1.0 - *u };
                }
            }
            problem.evaluate_on_cube(&mut points, &mut values)?;
            Summary::add_each(sums, &values);
            if let Some(weighted) = &mut weighted {
                for row in values.chunks_mut(count) {
                    row.iter_mut().zip(&weights).for_each(|(value, weight)| *value *= weight);
                }
                Summary::add_each(weighted, &values);
            }
        }
        Ok(weighted)
    }

    fn means(&self) -> impl Iterator<Item = f64> {
        let scale = if self.bend.is_some() { 2.0 } else { 1.0 };
        self.means.iter().map(move |sum| (scale * sum.mean()).clamp(f64::MIN, f64::MAX))
    }
}

impl<P: PointSet> Method for Quasi<P> {
    fn integrate(&self, problem: &Problem<'_>, budget: &mut Budget<'_>, seed: Seed) -> Result<Estimates, Error> {
        same_size("the point set's dimension", problem.dimension(), self.points.dimension())?;
        Rule::AtLeast(2.0).check("replicates", self.replicates as f64)?;
        Rule::AtMost(MAX_REPLICATES).check("replicates", self.replicates as f64)?;
        let outputs = problem.outputs();
        let (mut replicates, mut all) = (Vec::<Replicate<P>>::new(), Replicates::new(outputs));
        budget.in_stages(|budget, goal| {
            let now = (replicates.len() as u64, replicates.first().map_or(0, |first| first.length));
            let (count, length) = self.shape(budget, goal, now);
            if (count, length) == now {
                return Ok(None);
            }
            replicates.extend((now.0..count).map(|i| Replicate::new(&self.points, outputs, seed.child(i))));
            // Either every replicate gets longer, or there are new ones.
            let (first, start) = if length > now.1 { (0, now.1) } else { (now.0, 0) };
            let pieces = (length - start).div_ceil(MAX_BLOCK);
            let owner = |block: Block| (first + block.index() / pieces) as usize;
            let empty = all.fork();
            let work = |block: Block| {
                let (start, mut sums) = (start + block.index() % pieces * MAX_BLOCK, empty.clone());
                let numbers = start..length.min(start + MAX_BLOCK);
                replicates[owner(block)].evaluate(problem, numbers, &mut sums).map(|weighted| (sums, weighted))
            };
            let mut added = vec![Summary::default(); replicates.len() * outputs];
            let blocks = (count - first) * pieces;
            let ending = budget.in_blocks(Blocks::SINGLE, blocks, work, |block, (sums, weighted)| {
                Summary::merge_each(&mut all.values, &sums);
                Summary::merge_each(&mut added[owner(block) * outputs..], weighted.as_ref().unwrap_or(&sums));
                Ok(sums[0].count())
            })?;
            if ending.is_break() {
                return Ok(None);
            }
            let mut means = vec![0.0; added.len()];
            for (i, (replicate, added)) in replicates.iter_mut().zip(added.chunks(outputs)).enumerate() {
                Summary::merge_each(&mut replicate.means, added);
                replicate.length = length;
                let slots = means[i..].iter_mut().step_by(count as usize);
                slots.zip(replicate.means()).for_each(|(slot, mean)| *slot = mean);
            }
            all.means = crate::Tally::new(outputs);
            all.means.add(&means)?;
            Ok(Some(problem.integral_from(all.estimates(None)?)))
        })
    }
}
