//! A run in bounded memory, which answers only the questions that were named before it.
//!
//! A pilot run guesses each quantile. The main run tallies the terms that a sample would be asked
//! for at that guess, which give the errors and the warnings, and [`Bins`] around it, which move
//! the guess to the quantile. This arrangement is our own.

use std::num::NonZeroU64;
use std::ops::ControlFlow;

use mc_dist::Binomial;
use mc_rng::Blocks;

use super::bins::Bins;
use super::quantile::{Sorted, TailShares, between_ranks, exact_ranks};
use super::sample::{Layout, Sample, Sink, Work};
use super::terms::{Term, TermTally};
use crate::{Error, Estimate};

/// The points that share one set of tallies, unless a replicate has more. Changing it changes the
/// last digits of seeded results.
const POINTS_IN_A_JOB: u64 = 1 << 20;
/// A pilot run should have this many points beyond each quantile, which puts the probability beyond
/// the guess within 7% of the level's.
const PILOT_BEYOND: f64 = 200.0;
/// The least and the most points in a pilot run.
const PILOT_POINTS: [f64; 2] = [65_536.0, 4_194_304.0];

/// The questions that a run will be asked.
#[derive(Clone, Debug, Default)]
pub(super) struct Questions {
    pub levels: Vec<f64>,
    pub thresholds: Vec<f64>,
}

/// The tallies of one output.
#[derive(Clone, PartialEq)]
pub(super) struct Tallied {
    layout: Layout,
    /// The pilot run's mean.
    pub centre: f64,
    terms: Vec<(Term, TermTally)>,
    levels: Vec<Level>,
    is_weighted: bool,
}

#[derive(Clone, PartialEq)]
struct Level {
    p: f64,
    /// A threshold that is most likely below the quantile. The excess over it varies more than that
    /// over the quantile, so the shortfall's error is on the safe side.
    floor: f64,
    bins: Bins,
}

impl Questions {
    pub fn pilot_points(&self, evaluations: u64) -> u64 {
        let rarest = self.levels.iter().fold(0.5, |rarest: f64, &p| rarest.min(p).min(1.0 - p));
        evaluations.min((PILOT_BEYOND / rarest).clamp(PILOT_POINTS[0], PILOT_POINTS[1]) as u64)
    }
}

impl Level {
    fn excess(&self) -> Term {
        Term::Excess { threshold: self.floor, factor: (1.0 - self.p).recip() }
    }
}

impl Tallied {
    /// Returns empty tallies for the questions, placed by a pilot run.
    pub fn after_pilot(
        pilot: &Sample,
        questions: &Questions,
        layout: Layout,
    ) -> Result<Self, Error> {
        let (sorted, mean) = (Sorted::new(pilot), pilot.tally_of(Term::Value)?.mean()?);
        let (mut terms, mut levels) =
            (vec![Term::Value, Term::SquaredDistanceFrom(mean.value())], Vec::new());
        for &p in &questions.levels {
            let quantile = sorted.estimate(pilot, p)?;
            let guess = quantile.value();
            // The error of a quantile on an atom may be 0, and so may that of the mean.
            let scales = [quantile.std_error(), mean.std_error(), 1e-6 * guess.abs()];
            let scale = scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1e-4);
            let floor = Some(*quantile.interval(0.9).start()).filter(|&floor| floor > f64::MIN);
            let level =
                Level { p, floor: floor.unwrap_or(guess), bins: Bins::new(guess, scale / 16.0) };
            terms.extend(TailShares::events(guess, p).into_iter().chain([level.excess()]));
            levels.push(level);
        }
        let mut thresholds = questions.thresholds.clone();
        thresholds.sort_by(f64::total_cmp);
        terms.extend(thresholds.iter().flat_map(|&x| [Term::above(x), Term::at_most(x)]));
        terms.extend(thresholds.windows(2).map(|ends| Term::bin(ends[0], ends[1])));
        let terms = terms.into_iter().map(|term| (term, TermTally::new())).collect();
        Ok(Self {
            layout,
            centre: mean.value(),
            terms,
            levels,
            is_weighted: pilot.weights.is_some(),
        })
    }

    /// Runs all the blocks or replicates, and returns the tallies of each output.
    pub fn collect(empty: Vec<Self>, layout: Layout, work: Work<'_>) -> Result<Vec<Self>, Error> {
        let (blocks, mut all) = (layout.blocks(), empty.clone());
        let count = blocks.count(layout.points);
        let in_a_job = NonZeroU64::new(POINTS_IN_A_JOB / layout.points.div_ceil(count));
        let job = |job: mc_rng::Block| {
            let mut outputs = empty.clone();
            for block in job.items().filter_map(|index| blocks.get(layout.points, index)) {
                let earlier: Vec<_> = outputs.iter_mut().map(Self::begin_block).collect();
                work(block, &mut outputs)?;
                outputs.iter_mut().zip(earlier).for_each(|(own, earlier)| own.end_block(earlier));
            }
            Ok::<_, Error>(outputs)
        };
        let merge = |outputs: Result<Vec<Self>, Error>| match outputs {
            Ok(outputs) => {
                all.iter_mut().zip(&outputs).for_each(|(own, later)| own.merge(later));
                ControlFlow::Continue(())
            }
            Err(error) => ControlFlow::Break(error),
        };
        let outcome = Blocks::of(in_a_job.unwrap_or(NonZeroU64::MIN)).merge(count, job, merge);
        outcome.break_value().map_or(Ok(all), Err)
    }

    /// Sets aside the tallies of the terms so far.
    fn begin_block(&mut self) -> Vec<TermTally> {
        self.terms.iter_mut().map(|(_, tally)| std::mem::replace(tally, tally.fork())).collect()
    }

    fn end_block(&mut self, earlier: Vec<TermTally>) {
        for ((_, tally), earlier) in self.terms.iter_mut().zip(earlier) {
            let mut block = std::mem::replace(tally, earlier);
            if self.layout.replicate_length.is_some() {
                block.end_replicate();
            }
            tally.merge(&block);
        }
    }

    fn merge(&mut self, later: &Self) {
        self.terms.iter_mut().zip(&later.terms).for_each(|(own, later)| own.1.merge(&later.1));
        self.levels
            .iter_mut()
            .zip(&later.levels)
            .for_each(|(own, later)| own.bins.merge(&later.bins));
    }

    pub fn tally_of(&self, term: Term) -> Option<&TermTally> {
        self.terms.iter().find(|(own, _)| *own == term).map(|(_, tally)| tally)
    }

    fn level(&self, p: f64) -> Result<&Level, Error> {
        let level = self.levels.iter().find(|level| level.p == p);
        level.ok_or(Error::NotNamedBeforeRun { list: "levels", value: p })
    }

    fn tally_at_level(&self, term: Term) -> &TermTally {
        self.tally_of(term).expect("the terms of each level are tallied")
    }

    pub fn quantile(&self, p: f64) -> Result<Estimate, Error> {
        let (level, points) = (self.level(p)?, self.layout.points);
        let bins = level.bins.filled(points)?;
        let ((value, few), below) = (bins.quantile(p), Binomial::new(points, p)?);
        let shares = (self.is_weighted || self.layout.replicate_length.is_some())
            .then(|| {
                TailShares::new(level.bins.guess(), p, |event| {
                    self.tally_at_level(event).probability()
                })
            })
            .transpose()?;
        let ranks = |confidence| {
            let shifts = match &shares {
                // The quantile may be on either side of an atom at the guess.
                Some(shares) => {
                    let [down, up] = shares.reaches(confidence);
                    [-down.max(up), down.max(up)]
                }
                None => {
                    exact_ranks(&below, confidence).map(|rank| (rank + 0.5) / points as f64 - p)
                }
            };
            shifts.map(|shift| bins.tails.rank(p, shift))
        };
        let estimate = between_ranks(value, ranks, bins.count(), |index| bins.span(index))?;
        let warnings = few.into_iter().chain(shares.iter().flat_map(TailShares::warnings));
        Ok(estimate.with_warnings(warnings).with_evaluations(points))
    }

    pub fn expected_shortfall(&self, p: f64) -> Result<Estimate, Error> {
        let level = self.level(p)?;
        let bins = level.bins.filled(self.layout.points)?;
        let (quantile, few) = bins.quantile(p);
        let rest = quantile - bins.fall_in_excess(level.floor, quantile) / (1.0 - p);
        Ok(self.tally_at_level(level.excess()).mean()?.plus(rest).with_warnings(few))
    }
}

impl Sink for Vec<Tallied> {
    fn add(&mut self, values: &[f64], weights: Option<&[f64]>) -> Result<(), Error> {
        let rows = values.chunks((values.len() / self.len()).max(1));
        for (output, values) in self.iter_mut().zip(rows) {
            output.levels.iter_mut().for_each(|level| level.bins.add(values, weights));
            for (term, tally) in &mut output.terms {
                term.add_to(tally, values, weights)?;
            }
        }
        Ok(())
    }
}
