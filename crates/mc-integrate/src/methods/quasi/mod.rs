//! Randomised quasi-Monte Carlo.

mod replicate;

use std::ops::ControlFlow;

use mc_rng::{Block, Rule};

use super::jitter::BoundaryShift;
use crate::error::same_size;
use crate::points::Interlaced;
use crate::run::BlockSet;
use crate::saved::SavedQuasi;
use crate::tally::{Replicates, Summary};
use crate::{
    Budget, Description, Error, Estimates, HaltonPoints, LatticePoints, Method, PointSet, Problem,
    Seed, SobolPoints,
};
pub(crate) use replicate::Sums;
use replicate::{BlockSums, Replicate};

/// The most points in a block of parallel work.
const MAX_BLOCK: u64 = 1 << 14;
const MAX_REPLICATES: f64 = 1e4;

/// Quasi-Monte Carlo on [`SobolPoints`]: the method to try first on a smooth integrand.
///
/// The error falls about as `1 / evaluations`, and as `evaluations^-1.5` for a smooth integrand in
/// a few dimensions. In one, the digits of two coordinates are interlaced, which makes that
/// `evaluations^-2.5`. Put the coordinates that matter most first. See [`Quasi`] for how the budget
/// is spent.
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

/// Quasi-Monte Carlo on [`HaltonPoints`]. It is slower than [`Sobol`], and less even beyond a few
/// dozen dimensions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halton;

/// Quasi-Monte Carlo on [`LatticePoints`]: a randomly shifted rank-1 lattice rule with the tent
/// transform.
///
/// On a smooth integrand in a few dimensions, periodic or not, the error falls about as
/// `evaluations^-2`. On others it is comparable to that of [`Sobol`]. It takes up to 4,096
/// dimensions. Put the coordinates that matter most first. See [`Quasi`] for how the budget is
/// spent.
///
/// ```
/// use mc_integrate::{Integral, Lattice, Seed};
///
/// let wave = Integral::new(|x: &[f64]| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0]);
/// let estimate = wave.method(Lattice::default()).run(Seed::new(1))?;
/// assert!(estimate.interval(0.999).contains(&-4.116_922_883_62));
/// assert!(estimate.gain() > Some(1e6));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("korobov", "rank_1", "baker"))]
pub struct Lattice;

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

    fn describe_settings(&self) -> Description {
        Description::new("Sobol")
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

    fn describe_settings(&self) -> Description {
        Description::new("Halton")
    }
}

impl Method for Lattice {
    fn integrate(
        &self,
        problem: &Problem<'_>,
        budget: &mut Budget<'_>,
        seed: Seed,
    ) -> Result<Estimates, Error> {
        Quasi::new(LatticePoints::new(problem.dimension())?).integrate(problem, budget, seed)
    }

    fn describe_settings(&self) -> Description {
        Description::new("Lattice")
    }
}

/// Randomised quasi-Monte Carlo on any [`PointSet`], with the standard error from independent
/// scramblings of it.
///
/// Each scrambling gives its first `2^k` points, for the greatest `k` that lets 32 of them fit in
/// the budget. More scramblings use up what is left.
///
/// Unlike in the usual method, each scrambling also stretches one half of an axis slightly, and
/// weights its points to match. Otherwise all could miss a jump that lies next to a dyadic
/// boundary.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("qmc", "rqmc", "qmc_quad"))]
pub struct Quasi<P> {
    points: P,
    replicates: u64,
}

/// The number of replicates, and the number of points in each.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Size {
    replicates: u64,
    length: u64,
}

impl<P: PointSet> Quasi<P> {
    /// Uses this point set, which must have the problem's dimension.
    pub fn new(points: P) -> Self {
        Self { points, replicates: Replicates::COUNT }
    }

    /// Sets the least number of scramblings, from 2 to 10,000. The default is 32. Fewer give a
    /// smaller error, and a less certain estimate of it.
    pub fn replicates(self, replicates: u64) -> Self {
        Self { replicates, ..self }
    }

    /// Returns the size that a stage should end with, if it starts at `now` and aims at `goal`
    /// evaluations.
    fn size_of_stage(&self, budget: &Budget<'_>, goal: u64, now: Size) -> Size {
        let longest = |evaluations: u64, replicates: u64| {
            1 << (evaluations / replicates).clamp(1, self.points.length().max(1)).ilog2()
        };
        let (limit, least) = (budget.evaluations(), self.replicates.min(budget.evaluations()));
        // `last` is the final length. A run whose budget has grown keeps the replicates that it
        // had.
        let last = longest(limit, least.max(now.replicates));
        // Doubling the length gains far more than adding replicates, and each replicate makes it
        // more costly. So a run that grows in small steps stops adding replicates where a fresh run
        // would, and leaves evaluations unused until it can double.
        let can_lengthen = !budget.has_tolerance() && last <= self.points.length() / 2;
        let most = if can_lengthen { 2 * least } else { u64::MAX };
        let (replicates, length) = if budget.has_tolerance() {
            let replicates = now.replicates.max(least);
            // The error falls faster than the goal assumes, so a stage at most doubles the points.
            let wanted = longest(goal.saturating_add(goal / 4).min(limit), replicates);
            let length =
                if now.length == 0 { wanted } else { wanted.clamp(now.length, 2 * now.length) };
            (replicates, length)
        } else {
            let replicates =
                (limit / last).min(2 * least.max(now.replicates)).min(most).max(now.replicates);
            (replicates, longest(goal, replicates).min(last).max(now.length))
        };
        let can_grow = !budget.has_tolerance() && length < last;
        if length > now.length || can_grow {
            return Size { replicates, length };
        }
        let wanted = goal.div_ceil(length).min(limit / length).min(2 * replicates);
        Size { replicates: wanted.min(most).max(replicates), length }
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
        let (mut greatest_stretch, mut length) =
            (BoundaryShift::greatest_stretch(problem.dimension(), planned), 0);
        let mut resumed = Vec::new();
        if let Some(saved) = budget.load_required::<SavedQuasi>()? {
            (greatest_stretch, length) = (saved.greatest_stretch, saved.length);
            (all.values, all.sample, resumed) = (saved.values, saved.sample, saved.replicates);
        }
        // The scramblings come from the run's own seed, even after resuming from another revision.
        // If that changes a replicate's scrambling, it is less even, but still unbiased and
        // independent of the others.
        let mut shifts = seed.rng();
        let mut replicate = |i: u64, sums| Replicate {
            points: self.points.scrambled(seed.child(i)),
            boundary_shift: BoundaryShift::of_middle(
                i,
                problem.dimension(),
                greatest_stretch,
                &mut shifts,
            ),
            sums,
        };
        replicates.extend((0..).zip(resumed).map(|(i, sums)| replicate(i, sums)));
        budget.in_resumed_stages(&mut |budget, goal| {
            if !budget.is_resuming() {
                let now = Size { replicates: replicates.len() as u64, length };
                let next = self.size_of_stage(budget, goal, now);
                if next == now {
                    return Ok(None);
                }
                let empty = || Sums::new(vec![Summary::default(); outputs]);
                replicates.extend((now.replicates..next.replicates).map(|i| replicate(i, empty())));
                length = next.length;
            }
            budget.store(|_| SavedQuasi {
                greatest_stretch,
                length,
                values: all.values.clone(),
                sample: all.sample.clone(),
                replicates: replicates.iter().map(|replicate| replicate.sums.clone()).collect(),
            })?;
            if lengthen(problem, budget, &mut replicates, &mut all, length)?.is_break() {
                return Ok(None);
            }
            all.replace(
                &replicates.iter().flat_map(Replicate::means_and_extremes).collect::<Vec<_>>(),
            )?;
            Ok(Some(problem.integral_from(all.estimates(None)?)))
        })
    }

    fn describe_settings(&self) -> Description {
        Description::new("Quasi")
            .with("replicates", self.replicates)
            .with_part("points", self.points.describe_settings())
    }
}

/// Brings every replicate to this length, and adds the new values to `all`. It changes nothing if
/// it is cancelled.
fn lengthen<P: PointSet>(
    problem: &Problem<'_>,
    budget: &mut Budget<'_>,
    replicates: &mut [Replicate<P>],
    all: &mut Replicates,
    length: u64,
) -> Result<ControlFlow<()>, Error> {
    // `ends` has the index of the block after each replicate's last.
    let (mut ends, mut set) = (Vec::new(), BlockSet { items: 0, length: 1, evaluations: 0 });
    for missing in replicates.iter().map(|replicate| length - replicate.sums.count()) {
        set.items += missing.div_ceil(MAX_BLOCK);
        set.evaluations += missing;
        ends.push(set.items);
    }
    if budget.is_resuming() {
        budget.must_allow(budget.spent().saturating_add(set.evaluations))?;
    }
    let (empty, sample) = (all.fork()[..problem.outputs()].to_vec(), all.sample.fork());
    let work = |block: Block| {
        let owner = ends.partition_point(|&end| end <= block.index());
        let piece = block.index() - owner.checked_sub(1).map_or(0, |before| ends[before]);
        let (start, mut sums) =
            (replicates[owner].sums.count() + piece * MAX_BLOCK, Sums::new(empty.clone()));
        let mut sample = sample.for_block(block.index(), length * replicates.len() as u64 / 2);
        let numbers = start..length.min(start + MAX_BLOCK);
        replicates[owner].evaluate(problem, numbers, &mut sums, &mut sample)?;
        let evaluations = sums.count();
        Ok((BlockSums::new(owner, sums, sample), evaluations))
    };
    let merged = budget.in_blocks(set, &work)?;
    if merged.is_cut_short {
        return Ok(ControlFlow::Break(()));
    }
    if let Some(added) = merged.result {
        Summary::merge_each(&mut all.values, &added.values);
        all.sample.merge(added.sample)?;
        added.replicates.iter().for_each(|(owner, sums)| replicates[*owner].sums.merge(sums));
    }
    Ok(ControlFlow::Continue(()))
}
