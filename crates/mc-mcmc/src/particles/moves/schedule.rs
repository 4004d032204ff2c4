//! Which moves a group makes, and how many.
//!
//! The sweeps are planned from what earlier groups needed to decorrelate. Stopping as soon as this
//! group had done so would bias it against the places where moves are slow. Only if the plan falls
//! far short is it repeated. It uses the move that has lately lowered the correlation most for its
//! cost, and tries the others from time to time. This schedule is our own, and its constants are
//! empirical.

use std::f64::consts::TAU;

use super::correlation::Decorrelation;
use super::{AnyKernel, Group, Mover};
use crate::Error;
use crate::particles::problem::{Coordinates, Role};

/// The plans aim to leave the positions and the scores this correlation with their first values.
const TARGET_CORRELATION: f64 = 0.25;
/// The same under tempering, where what is left biases the choice of the next power.
const TEMPERED_TARGET_CORRELATION: f64 = 0.12;
/// A plan that leaves more than this is repeated.
const MAX_CORRELATION: f64 = 0.65;
/// A move is tried again once the others have cost this many times as much as its last sweep.
const RETRY_COST: f64 = 24.0;
/// The least number of independence sweeps while a mode depends on them.
const SWEEPS_FOR_SCARCE_MODES: usize = 2;
/// A rare event is sampled without a fitted proposal while its brackets of angles are wider than
/// this. They are narrower in a corner, a thin slab or a very far tail. In more than 32 dimensions,
/// where a fit has no correlations, the limit is a fifth of this.
const NARROW_BRACKET: f64 = 1.5;
/// With more uniform coordinates than this, most draws of a fitted proposal leave the box for as
/// long as the particles fill it.
const MANY_UNIFORM: usize = 16;
/// They no longer fill it once the prior's brackets of angles are narrower than this.
const BRACKET_IN_BOX: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Move {
    Independence,
    /// Elliptical slice sampling with the fitted mixture as its reference.
    Slice,
    /// The same with the prior, which needs no fit in any dimension.
    PriorSlice,
    Hamiltonian,
    /// The user's kernel.
    Kernel,
}

/// What is known of one kind of move. Costs are those for one particle.
#[derive(Clone, Copy, Debug)]
pub(in crate::particles) struct Record {
    /// The fall in the logarithm of the positions' correlation, for each unit of cost.
    pub efficiency: f64,
    pub cost_of_sweep: f64,
    /// The cost that other moves may have before this one is tried again.
    pub wait: f64,
    /// The width of a bracket of angles, or a step size.
    pub scale: f64,
}

/// What the moves of one group pass on to those of the next.
#[derive(Clone, Debug)]
pub(in crate::particles) struct Tuning {
    /// One for each [`Move`].
    pub records: [Record; 5],
    /// The costs at which the positions and the scores are expected to reach the target.
    pub planned_costs: [f64; 2],
    /// The greatest correlation of the scores that any group has been left with.
    pub worst_correlation: f64,
}

impl Tuning {
    pub fn new(dimension: usize) -> Self {
        let step_size = 0.7 / (dimension as f64).sqrt().sqrt();
        let record =
            |scale| Record { efficiency: 0.0, cost_of_sweep: f64::INFINITY, wait: 0.0, scale };
        Self {
            records: [0.0, TAU, TAU, step_size, 0.0].map(record),
            planned_costs: [3.0; 2],
            worst_correlation: 0.0,
        }
    }

    /// Moves the particles until they have decorrelated, or for as long as is allowed.
    pub fn decorrelate(
        &mut self,
        mover: &mut Mover<'_>,
        kernel: Option<&dyn AnyKernel>,
        group: &mut Group<'_>,
    ) -> Result<(), Error> {
        let (count, dimension) = (group.particles.count() as f64, group.particles.dimension as f64);
        if count == 0.0 {
            return Ok(());
        }
        let target = mover.target();
        let mut steps =
            kernel.map(|kernel| kernel.tune(&target, group.warmup_start, mover.rng)).transpose()?;
        mover.count_warmup(&target);
        let possible =
            if steps.is_some() { vec![Move::Kernel] } else { self.possible_moves(mover, group) };
        // Along a thin curved ridge the positions take very long to decorrelate. The scores matter
        // most, so only they may cost more than `max_cost_of_positions`.
        let long = 60.0 + 6.0 * dimension.min(100.0);
        let max_cost_of_positions = match (mover.problem.role, &possible[..]) {
            (Role::LnLikelihood, _) if !group.has_plateau => long,
            // Without a quantile map, a tail may be too heavy for a few moves.
            _ if !group.has_plateau && mover.problem.coordinates == Coordinates::Original => long,
            (_, [Move::PriorSlice]) if !group.has_plateau => 0.0,
            _ if !group.has_plateau => 24.0,
            _ => 12.0,
        };
        let max_cost = 300.0 + 40.0 * dimension.min(100.0);
        let goal =
            if mover.level.power == 0.0 { TARGET_CORRELATION } else { TEMPERED_TARGET_CORRELATION };
        // Particles that a noisy proposal leaves in place shape the next one, which biases the
        // result.
        let goal = goal / (1.0 + 2.0 * group.fit_noise).min(2.5);
        let progress = Decorrelation::new(&group.particles.scores);
        loop {
            let budget = self.planned_costs[0]
                .min(max_cost_of_positions)
                .max(self.planned_costs[1])
                .min(max_cost);
            for (kind, sweeps) in self.plan(&possible, budget, group) {
                let (cost_before, correlation_before) =
                    (mover.cost(), progress.of_positions(group));
                let scale = self.records[kind as usize].scale;
                let mut each = 0..sweeps;
                let total = match (kind, &mut steps) {
                    (_, Some(steps)) => each
                        .try_for_each(|_| mover.kernel_sweep(group, &target, steps))
                        .map(|()| 0.0),
                    (Move::Independence, _) => {
                        mover.independence_sweeps(group, sweeps).map(|()| 0.0)
                    }
                    (Move::Slice, _) => each.map(|_| mover.elliptical_sweep(group, scale)).sum(),
                    (Move::PriorSlice, _) => {
                        each.map(|_| mover.prior_slice_sweep(group, scale)).sum()
                    }
                    _ => each.map(|_| mover.hamiltonian_sweep(group, scale)).sum(),
                }?;
                // The small terms keep the ratio finite once every particle has been renewed.
                let fall =
                    libm::log((correlation_before + 0.02) / (progress.of_positions(group) + 0.02));
                let (cost, sweeps) = ((mover.cost() - cost_before) / count, sweeps as f64);
                self.learn(
                    kind,
                    Sweeps { count: sweeps, cost, fall, mean_outcome: total / count / sweeps },
                );
            }
            let (cost, correlations) =
                (mover.cost() / count, [progress.of_positions(group), progress.of_scores(group)]);
            for (need, correlation) in self.planned_costs.iter_mut().zip(correlations) {
                let ratio = libm::log(goal) / libm::log(correlation.clamp(0.2 * goal, 0.9));
                // The geometric mean of the old and the new estimate damps the noise.
                *need = (*need * (cost * ratio).min(max_cost)).sqrt();
            }
            let is_short = |i: usize, limit: f64| correlations[i] > MAX_CORRELATION && cost < limit;
            if !is_short(0, 0.5 * max_cost_of_positions) && !is_short(1, max_cost) {
                self.worst_correlation = self.worst_correlation.max(correlations[1]);
                return Ok(());
            }
        }
    }

    fn possible_moves(&self, mover: &Mover<'_>, group: &Group<'_>) -> Vec<Move> {
        let problem = mover.problem;
        let has_prior_slice =
            problem.coordinates == Coordinates::Normal && problem.role != Role::LnLikelihood;
        let narrow = if problem.dimension() <= 32 { NARROW_BRACKET } else { NARROW_BRACKET / 5.0 };
        let bracket = self.records[Move::PriorSlice as usize].scale;
        if has_prior_slice && bracket > narrow {
            return vec![Move::PriorSlice];
        }
        let fills_box = problem.uniform.len() > MANY_UNIFORM && bracket > BRACKET_IN_BOX;
        // Independence moves are slow in the tail that leads off a plateau, and no score shows it.
        // They are also slow in a tail that is heavier than the proposal's.
        let may_be_heavy =
            problem.role != Role::LnLikelihood && problem.coordinates == Coordinates::Original;
        let moves = [
            (!group.has_plateau && !may_be_heavy).then_some(Move::Independence),
            Some(Move::Slice),
            (has_prior_slice || fills_box).then_some(Move::PriorSlice),
            problem.model.has_gradients().then_some(Move::Hamiltonian),
        ];
        moves.into_iter().flatten().collect()
    }

    /// One sweep of each move that is due for a trial, and then the best move for the rest of the
    /// budget.
    fn plan(&self, possible: &[Move], budget: f64, group: &Group<'_>) -> Vec<(Move, usize)> {
        let record = |kind: &Move| self.records[*kind as usize];
        let by_efficiency =
            |a: &Move, b: &Move| record(a).efficiency.total_cmp(&record(b).efficiency);
        let best = possible.iter().copied().max_by(by_efficiency).unwrap_or(Move::Slice);
        let trials = possible.iter().filter(|kind| **kind != best && record(kind).wait <= 0.0);
        let sweeps = (budget / record(&best).cost_of_sweep).round().max(1.0) as usize;
        let mut plan: Vec<_> = trials.map(|&kind| (kind, 1)).chain([(best, sweeps)]).collect();
        if group.has_scarce_modes && possible.contains(&Move::Independence) {
            match plan.iter_mut().find(|(kind, _)| *kind == Move::Independence) {
                Some((_, sweeps)) => *sweeps = SWEEPS_FOR_SCARCE_MODES.max(*sweeps),
                None => plan.insert(0, (Move::Independence, SWEEPS_FOR_SCARCE_MODES)),
            }
        }
        plan
    }

    fn learn(&mut self, kind: Move, Sweeps { count, cost, fall, mean_outcome }: Sweeps) {
        let is_stale = self.records[kind as usize].wait <= 0.0;
        self.records.iter_mut().for_each(|record| record.wait -= cost);
        let record = &mut self.records[kind as usize];
        record.scale = if kind == Move::Hamiltonian {
            (record.scale * libm::exp(2.0 * (mean_outcome - 0.65))).clamp(1e-6, 2.0)
        } else {
            // A bracket of this many mean angles takes two or three candidates.
            (8.0 * mean_outcome).clamp(1e-12, TAU)
        };
        record.efficiency =
            if is_stale { fall / cost } else { 0.5 * (record.efficiency + fall / cost) };
        record.cost_of_sweep = cost / count;
        record.wait = RETRY_COST * record.cost_of_sweep;
    }
}

/// What some sweeps of one move did.
struct Sweeps {
    count: f64,
    cost: f64,
    /// The fall in the logarithm of the positions' correlation.
    fall: f64,
    /// The mean angle of a slice move, or the acceptance rate of trajectories.
    mean_outcome: f64,
}
