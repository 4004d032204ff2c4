//! Randomised quasi-Monte Carlo.

mod replicate;

use mc_rng::{Block, Blocks, Rule};

use crate::error::same_size;
use crate::points::Interlaced;
use crate::tally::{Replicates, Summary};
use crate::{Budget, Error, Estimates, HaltonPoints, Method, PointSet, Problem, Seed, SobolPoints};
use replicate::{Bend, Replicate, Sums};

/// The most points in a block.
const MAX_BLOCK: u64 = 1 << 14;
const MAX_REPLICATES: f64 = 1e4;

/// Quasi-Monte Carlo on [`SobolPoints`]: the method to try first on a smooth integrand.
///
/// The error falls about as `1 / evaluations`, and as `evaluations^-1.5` for a smooth integrand in a few
/// dimensions. In one, the digits of two coordinates are interlaced, which makes that `evaluations^-2.5`.
/// Put the coordinates that matter most first. See [`Quasi`] for how the budget is spent.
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
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        match problem.dimension() {
            1 => Quasi::new(Interlaced::new()?).integrate(problem, budget, seed),
            dimension => Quasi::new(SobolPoints::new(dimension)?).integrate(problem, budget, seed),
        }
    }
}

impl Method for Halton {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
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

    /// The fewest scramblings, from 2 to 10,000: 32 if left out. Fewer give a smaller error, and a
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
            if now.1 == 0 {
                (replicates, wanted)
            } else {
                (replicates, wanted.clamp(now.1, 2 * now.1))
            }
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

impl<P: PointSet> Method for Quasi<P> {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        same_size("the point set's dimension", problem.dimension(), self.points.dimension())?;
        Rule::AtLeast(2.0).check("replicates", self.replicates as f64)?;
        Rule::AtMost(MAX_REPLICATES).check("replicates", self.replicates as f64)?;
        let outputs = problem.outputs();
        let (mut replicates, mut all) = (Vec::<Replicate<P>>::new(), Replicates::new(outputs));
        let planned =
            if budget.has_tolerance() { 1 << 10 } else { budget.evaluations() / self.replicates };
        let reach = Bend::reach(problem.dimension(), planned);
        let mut bends = seed.rng();
        budget.in_stages(|budget, goal| {
            let now =
                (replicates.len() as u64, replicates.first().map_or(0, |first| first.sums.count()));
            let (count, length) = self.shape(budget, goal, now);
            if (count, length) == now {
                return Ok(None);
            }
            replicates.extend((now.0..count).map(|i| Replicate {
                points: self.points.scrambled(seed.child(i)),
                bend: Bend::new(i, problem.dimension(), reach, &mut bends),
                sums: Sums::new(vec![Summary::default(); outputs]),
            }));
            // Either every replicate gets longer, or there are new ones.
            let (first, start) = if length > now.1 { (0, now.1) } else { (now.0, 0) };
            let pieces = (length - start).div_ceil(MAX_BLOCK);
            let owner = |block: Block| (first + block.index() / pieces) as usize;
            let empty = all.fork()[..outputs].to_vec();
            let work = |block: Block| {
                let (start, mut sums) =
                    (start + block.index() % pieces * MAX_BLOCK, Sums::new(empty.clone()));
                let numbers = start..length.min(start + MAX_BLOCK);
                replicates[owner(block)].evaluate(problem, numbers, &mut sums).map(|()| sums)
            };
            let each: Vec<Sums> =
                replicates.iter().map(|replicate| replicate.sums.clone()).collect();
            let mut totals = (all.values.clone(), each);
            let ending = budget.in_blocks(
                (Blocks::SINGLE, (count - first) * pieces),
                &mut totals,
                work,
                |(values, each), block, sums| {
                    Summary::merge_each(values, &sums.values);
                    each[owner(block)].merge(&sums);
                    Ok(sums.count())
                },
            )?;
            if ending.is_break() {
                return Ok(None);
            }
            all.values = totals.0;
            replicates
                .iter_mut()
                .zip(totals.1)
                .for_each(|(replicate, total)| replicate.sums = total);
            all.replace(
                &replicates.iter().flat_map(Replicate::means_and_ends).collect::<Vec<_>>(),
            )?;
            Ok(Some(problem.integral_from(all.estimates(None)?)))
        })
    }
}
