//! The levels of a run, and the choice of where to sample next.

use super::bias::{self, Correction, Extremes};
use super::coupling::Coupling;
use super::level::{Level, greatest_deviation};
use super::{Levels, Settings};
use crate::judgement::skewed;
use crate::tally::Summary;
use crate::{Error, Estimate, Seed, Stop, Warning};

/// The share of the tolerance that the bias may take. If it takes all of that, a 95% interval
/// covers as it should, and if it is half as large again, 92% of the time.
const BIAS_SHARE: f64 = 0.5;
/// A round of sampling lowers the standard error at most by this factor, so that the variances and
/// the bias are measured again before most of the work is done.
const MAX_FALL: f64 = 3.0;
/// Each round aims this far below its target, so that few more are needed.
const MARGIN: f64 = 0.97;
/// The most rounds. A tolerance that the limit on the cost allows takes a few dozen.
const MAX_ROUNDS: usize = 500;
/// The share of the tolerance by which one unseen change may move a level's mean. It is empirical.
const JUMP_SHARE: f64 = 0.07;
/// The levels that a payoff with jumps gets beyond those that its bias seems to need.
const SPARE_LEVELS: u32 = 2;
/// A correction within this many standard errors of 0 may be noise.
const NOISE: f64 = 3.0;
/// The most times that a warning prolongs a run that has reached its tolerance.
const MAX_SECOND_LOOKS: u32 = 4;
/// A level's warning of a heavy tail counts if it has this share of the variance.
const NOTABLE_SHARE: f64 = 0.3;
/// Two means of one level's values disagree from this many standard errors on.
const DISAGREEMENT: f64 = 5.0;

pub(super) struct Hierarchy<'a> {
    coupling: &'a dyn Coupling,
    settings: Settings,
    seed: Seed,
    levels: Vec<Level<'a>>,
}

/// What the samples so far say.
struct Assessment {
    value: f64,
    /// The standard deviation of one sample at each level.
    spreads: Vec<f64>,
    /// The standard error of each level's mean.
    std_errors: Vec<f64>,
    std_error: f64,
    bias: f64,
}

impl<'a> Hierarchy<'a> {
    pub fn new(coupling: &'a dyn Coupling, settings: Settings, seed: Seed) -> Self {
        Self { coupling, settings, seed, levels: Vec::new() }
    }

    pub fn run(mut self) -> Result<(Estimate, Levels), Error> {
        (0..3).try_for_each(|_| self.add_level())?;
        let (mut has_new_level, mut second_looks, mut spare_levels) = (true, 0, 0);
        for _ in 0..MAX_ROUNDS {
            let now = self.assess();
            let tolerance = self.settings.tolerance(now.value);
            if self.search_for_jumps(tolerance.max(now.std_error / MAX_FALL))? {
                continue;
            }
            let bias_share = (now.bias / tolerance).min(BIAS_SHARE);
            let goal = tolerance * (1.0 - bias_share * bias_share).sqrt();
            let is_biased = now.bias > BIAS_SHARE * tolerance;
            if now.std_error <= goal && !is_biased {
                if spare_levels < SPARE_LEVELS && self.has_jumps() && self.has_room_for_level() {
                    self.add_level()?;
                    (has_new_level, spare_levels) = (true, spare_levels + 1);
                    continue;
                }
                let result = self.conclude(&now, Stop::Tolerance)?;
                if second_looks == MAX_SECOND_LOOKS || !self.look_again(&result, &now)? {
                    return Ok(result);
                }
                second_looks += 1;
                continue;
            }
            // A level's first samples are too few to show whether another level is needed.
            let is_clear = now.std_error <= goal || (!has_new_level && now.bias > now.std_error);
            if is_biased && is_clear && self.sample_finest_if_noisy(&now)? {
                continue;
            }
            has_new_level = is_biased && is_clear && self.has_room_for_level();
            if has_new_level {
                self.add_level()?;
                continue;
            }
            // Beside a bias that cannot be lowered, more samples would be wasted.
            let goal = if is_biased && !self.has_room_for_level() {
                goal.max(now.bias / 3.0)
            } else {
                goal
            };
            let target = (MARGIN * goal).max(now.std_error / MAX_FALL);
            if now.std_error <= goal || !self.sample_towards(target, &now.spreads)? {
                break;
            }
        }
        self.conclude(&self.assess(), Stop::Budget)
    }

    fn cost(&self) -> f64 {
        self.levels.iter().map(|level| level.cost * level.samples() as f64).sum()
    }

    /// Above level 0, a sample also has the cost of the level below.
    fn cost_of_next_level(&self) -> f64 {
        let (number, ratio) = (self.levels.len(), self.settings.cost_ratio);
        let own = self.coupling.base_cost() * libm::pow(ratio, number as f64);
        if number == 0 { own } else { own + own / ratio }
    }

    fn has_room_for_level(&self) -> bool {
        let cost = self.cost() + self.cost_of_next_level() * self.settings.min_samples as f64;
        self.levels.len() <= self.settings.max_level as usize && cost <= self.settings.max_cost
    }

    fn add_level(&mut self) -> Result<(), Error> {
        let number = self.levels.len() as u32;
        let (sampler, seed) = (self.coupling.sampler(number)?, self.seed.child(number.into()));
        let mut level = Level::new(number, sampler, self.cost_of_next_level(), seed);
        level.add_samples(self.settings.min_samples)?;
        self.levels.push(level);
        Ok(())
    }

    /// With a barrier or a digital payoff, a level's mean change comes from rare paths on which the
    /// payoff jumps. A level that has met none of them looks both exact and precise. So each gets
    /// enough samples that one more change, as large as any at it or at the level below, would move
    /// its mean by little. This rule is our own. Returns whether it added samples.
    fn search_for_jumps(&mut self, tolerance: f64) -> Result<bool, Error> {
        let before = self.cost();
        for number in 0..self.levels.len() {
            // Level 0 may not yet have met a rare payoff that the others have.
            let near = self.levels[number.saturating_sub(1)..=number]
                .iter()
                .map(|level| &level.tallies.changes);
            let values =
                self.levels.iter().map(|level| &level.tallies.fine).filter(|_| number == 0);
            let jump = near.chain(values).map(greatest_deviation).fold(0.0, f64::max);
            let room = self.settings.max_cost - self.cost();
            let level = &mut self.levels[number];
            let lacking = jump / (JUMP_SHARE * tolerance) - level.samples() as f64;
            if lacking > 0.2 * level.samples() as f64 && tolerance > 0.0 {
                level.add_samples(lacking.min(0.5 * room / level.cost) as u64)?;
            }
        }
        Ok(self.cost() > before)
    }

    /// Whether the finest levels still have changes that are rare, and large beside the values.
    /// Their means can then be small for a few levels by cancelling those of the scheme, and grow
    /// again. The ratios are empirical.
    fn has_jumps(&self) -> bool {
        let size = greatest_deviation(&self.levels[0].tallies.changes);
        let jumps = |level: &Level<'_>| {
            let changes = &level.tallies.changes;
            greatest_deviation(changes)
                > (0.1 * size).max(10.0 * changes.std_dev(0)).min(0.7 * size)
        };
        self.settings.weak_order.is_none() && self.levels.iter().rev().take(2).any(jumps)
    }

    /// If the corrections from which the bias is extrapolated may all be noise, a further level
    /// would only bring more of it. So this doubles the samples of the noisiest instead. Returns
    /// whether it did.
    fn sample_finest_if_noisy(&mut self, now: &Assessment) -> Result<bool, Error> {
        let first = self.levels.len().saturating_sub(bias::LAST_LEVELS).max(1);
        let (room, finest) = (self.settings.max_cost - self.cost(), &mut self.levels[first..]);
        let mut each = finest.iter().zip(&now.std_errors[first..]);
        let is_noise =
            each.all(|(level, error)| level.tallies.changes.mean().abs() < NOISE * error);
        let worst = now.std_errors[first..].iter().copied().fold(0.0, f64::max);
        let noisiest = finest
            .iter_mut()
            .zip(&now.std_errors[first..])
            .filter(|(_, error)| **error > 0.7 * worst);
        let noisiest = Vec::from_iter(noisiest.map(|(level, _)| level));
        let cost: f64 = noisiest.iter().map(|level| level.cost * level.samples() as f64).sum();
        if !is_noise || noisiest.is_empty() || cost > room {
            return Ok(false);
        }
        noisiest.into_iter().try_for_each(|level| level.add_samples(level.samples())).map(|()| true)
    }

    fn extremes(&self) -> Extremes {
        let sizes = Vec::from_iter(
            self.levels[1..].iter().map(|level| greatest_deviation(&level.tallies.changes)),
        );
        let [first, last] = [&sizes[..2], &sizes[sizes.len() - 2..]].map(|two| two[0].max(two[1]));
        if last > 0.7 * first { Extremes::Lasting } else { Extremes::Shrinking }
    }

    fn assess(&self) -> Assessment {
        let mut spreads = Vec::from_iter(self.levels.iter().map(|l| l.tallies.changes.std_dev(0)));
        // A level may have met few of the rare paths that make its variance, as with a digital
        // option. So, as in Giles (2015), it is given at least half of the variance that the levels
        // below lead one to expect, and here all of it if its own rests on a few samples. Levels 1
        // and 2 have no such trend, and are expected to have a hundredth of the variance below.
        for number in 1..spreads.len() {
            let fall = match number {
                1 | 2 => 0.1,
                _ => (spreads[number - 1] / spreads[number - 2]).min(1.0),
            };
            let share = if self.levels[number].rests_on_few() { 1.0 } else { 0.5_f64 };
            spreads[number] = spreads[number].max(share.sqrt() * fall * spreads[number - 1]);
        }
        let each = self.levels.iter().zip(&spreads);
        let std_errors = Vec::from_iter(each.map(|(level, s)| s / (level.samples() as f64).sqrt()));
        let corrections: Vec<_> = (self.levels.iter().zip(&std_errors))
            .map(|(level, &std_error)| Correction { mean: level.tallies.changes.mean(), std_error })
            .collect();
        Assessment {
            value: corrections.iter().map(|correction| correction.mean).sum(),
            std_error: std_errors.iter().copied().fold(0.0, libm::hypot),
            bias: bias::extrapolate(&corrections[1..], self.settings.weak_order, self.extremes()),
            spreads,
            std_errors,
        }
    }

    /// Adds the samples that reach a standard error at the least cost, or the share of them that
    /// the limit allows. Returns whether it added any.
    fn sample_towards(&mut self, target: f64, spreads: &[f64]) -> Result<bool, Error> {
        let each = || self.levels.iter().zip(spreads);
        let total: f64 = each().map(|(level, spread)| spread / target * level.cost.sqrt()).sum();
        let lacking: Vec<f64> = each()
            .map(|(level, spread)| {
                (spread / target / level.cost.sqrt() * total - level.samples() as f64)
                    .max(0.0)
                    .ceil()
            })
            .collect();
        let cost: f64 = self.levels.iter().zip(&lacking).map(|(level, n)| level.cost * n).sum();
        let share = ((self.settings.max_cost - self.cost()) / cost).min(1.0);
        let counts = Vec::from_iter(lacking.iter().map(|count| (share * count) as u64));
        self.levels
            .iter_mut()
            .zip(&counts)
            .try_for_each(|(level, &count)| level.add_samples(count))?;
        Ok(counts.iter().any(|&count| count > 0))
    }

    /// If the result warns of too few or too skewed values, quadruples the samples of the level
    /// that is most to blame. Returns whether it did.
    fn look_again(
        &mut self,
        (estimate, parts): &(Estimate, Levels),
        now: &Assessment,
    ) -> Result<bool, Error> {
        let is_curable = |warning: &Warning| !matches!(warning, Warning::InconsistentLevels { .. });
        let blame =
            |&i: &usize| libm::cbrt(parts.corrections[i].skewness().abs()) * now.std_errors[i];
        let worst = (0..self.levels.len()).rev().max_by(|a, b| blame(a).total_cmp(&blame(b)));
        let room = self.settings.max_cost - self.cost();
        let level = &mut self.levels[worst.unwrap_or(0)];
        let more = 3 * level.samples();
        if !estimate.warnings().iter().any(is_curable) || more as f64 * level.cost > room {
            return Ok(false);
        }
        level.add_samples(more).map(|()| true)
    }

    fn conclude(&self, now: &Assessment, stop: Stop) -> Result<(Estimate, Levels), Error> {
        let corrections = Vec::from_iter(self.levels.iter().map(|l| l.tallies.changes.estimate()));
        let error = libm::hypot(now.std_error, now.bias);
        if !(now.value.is_finite() && error.is_finite()) {
            return Err(Error::Overflow);
        }
        let (mut skewness, mut inverse_freedom, mut warnings) = (0.0, 0.0, Vec::new());
        for (correction, std_error) in corrections.iter().zip(&now.std_errors) {
            let share = if error > 0.0 { std_error / error } else { 0.0 };
            skewness += correction.skewness() * share * share * share;
            // This is the formula of Welch and Satterthwaite.
            inverse_freedom += libm::pow(share, 4.0) / (correction.evaluations() - 1) as f64;
            let counts = |warning: &&Warning| {
                matches!(warning, Warning::HeavyTail { .. }) && share * share > NOTABLE_SHARE
            };
            warnings.extend(correction.warnings().iter().filter(counts));
        }
        let estimate = Estimate::new(now.value, error)?
            .with_error_shape(inverse_freedom.max(1e-15).recip(), skewness.clamp(-10.0, 10.0))?
            .with_evaluations(corrections.iter().map(Estimate::evaluations).sum())
            .with_warnings((now.std_error == 0.0).then_some(Warning::NoVariation))
            .with_warnings(warnings.into_iter().chain(skewed(skewness, 1.0)).take(1))
            .with_warnings(self.inconsistent_level())
            .with_warnings((stop == Stop::Budget).then_some(Warning::ToleranceMissed))
            .with_run(stop, Vec::new());
        Ok((estimate, Levels { corrections, bias: now.bias, cost: self.cost() }))
    }

    /// The corrections add up to the finest level's mean only if each level's coarse values have
    /// the mean of the fine values of the level below.
    fn inconsistent_level(&self) -> Option<Warning> {
        let disagree = |fine: &Summary, coarse: &Summary| {
            // Under that hypothesis the larger sample tells the spread of both.
            let spread = fine.std_dev(0).max(coarse.std_dev(0));
            let variance = (fine.count() as f64).recip() + (coarse.count() as f64).recip();
            (fine.mean() - coarse.mean()).abs()
                > DISAGREEMENT * spread * variance.sqrt() + 1e-12 * fine.mean().abs()
        };
        let mut pairs = self.levels.windows(2);
        let below =
            pairs.position(|pair| disagree(&pair[0].tallies.fine, &pair[1].tallies.coarse))?;
        Some(Warning::InconsistentLevels { level: below as u32 + 1 })
    }
}
