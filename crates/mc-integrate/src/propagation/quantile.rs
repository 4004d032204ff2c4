//! Quantiles of a sample, with intervals that also hold where the distribution has atoms.
//!
//! Independent values get the exact interval between two order statistics. Others get the quantiles
//! at the ends of the interval of the CDF there, as in Woodruff (1952),
//! <https://doi.org/10.1080/01621459.1952.10483443>. Weights are summed from the nearer end of the
//! distribution, as in Glynn (1996), "Importance sampling for Monte Carlo estimation of quantiles".

use std::ops::RangeInclusive;

use mc_dist::{Binomial, Univariate};

use super::sample::Sample;
use super::terms::Term;
use crate::{Error, Estimate, Warning};

/// With fewer values than this beyond a quantile, its intervals reach the end of the data.
const ENOUGH_BEYOND: u64 = 10;
/// The standard error is the 95% interval's width over this.
const WIDTH_IN_ERRORS: f64 = 2.0 * 1.959_963_984_540_054;

/// The values that have weight, in rising order.
#[derive(Clone)]
pub(super) struct Sorted {
    values: Vec<f64>,
    /// They are only kept if there are weights.
    tails: Option<Tails>,
}

/// For each item of a sorted list, the probability of it and those before it, and that of the items
/// after it.
#[derive(Clone)]
pub(super) struct Tails(pub Vec<[f64; 2]>);

/// The probabilities of the nearer tail on either side of a value. They differ if it is an atom.
pub(super) struct TailShares([Estimate; 2]);

impl Tails {
    pub fn new(weights: &[f64], points: u64) -> Self {
        let (mut tails, mut sums) = (vec![[0.0; 2]; weights.len()], [0.0; 2]);
        for (i, j) in (0..weights.len()).zip((0..weights.len()).rev()) {
            (tails[i][0], tails[j][1]) = (sums[0] + weights[i] / points as f64, sums[1]);
            sums = [tails[i][0], sums[1] + weights[j] / points as f64];
        }
        Self(tails)
    }

    /// The number of items below the quantile at `p + shift`. It is -1 or the number of all the
    /// items if the quantile lies beyond them.
    pub fn rank(&self, p: f64, shift: f64) -> f64 {
        match p < 0.5 {
            true if p + shift <= 0.0 => -1.0,
            true => self.0.partition_point(|tails| tails[0] < p + shift) as f64,
            false => self.0.partition_point(|tails| tails[1] > 1.0 - p - shift) as f64,
        }
    }
}

impl TailShares {
    pub fn events(value: f64, p: f64) -> [Term; 2] {
        [value.next_down(), value].map(if p < 0.5 { Term::at_most } else { Term::above })
    }

    pub fn new(
        value: f64,
        p: f64,
        probability: impl Fn(Term) -> Result<Estimate, Error>,
    ) -> Result<Self, Error> {
        let [before, after] = Self::events(value, p);
        Ok(Self([probability(before)?, probability(after)?]))
    }

    /// How far the level may be off, downwards and upwards.
    pub fn reaches(&self, confidence: f64) -> [f64; 2] {
        self.0.each_ref().map(|share| {
            let interval = share.interval(confidence);
            (interval.end() - share.value()).max(share.value() - interval.start())
        })
    }

    /// A side of an atom may have few values or none, and that is no fault of the quantile.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let informed = self.0.iter().filter(|share| share.value() > 0.0);
        let warnings = informed.flat_map(Estimate::warnings).copied();
        warnings
            .filter(|warning| !matches!(warning, Warning::FewHits { .. } | Warning::NoVariation))
    }
}

/// The ranks of the order statistics of independent values that enclose a quantile.
pub(super) fn exact_ranks(below: &Binomial, confidence: f64) -> [f64; 2] {
    let tail = 0.5 * (1.0 - confidence);
    [below.quantile(tail) - 1.0, below.upper_quantile(tail)]
}

/// Warns if few of the values lie on one side of a quantile.
pub(super) fn few_beyond(below: u64, count: u64) -> Option<Warning> {
    let beyond = below.min((count - 1).saturating_sub(below));
    (beyond < ENOUGH_BEYOND).then_some(Warning::FewBeyond { count: beyond })
}

/// Builds the estimate of a quantile from the ranks of each interval's ends among `count` items.
/// `span` gives the least and the greatest value of an item.
pub(super) fn between_ranks(
    value: f64,
    ranks: impl Fn(f64) -> [f64; 2],
    count: usize,
    span: impl Fn(usize) -> RangeInclusive<f64>,
) -> Result<Estimate, Error> {
    let ends = |ranks: [f64; 2]| {
        let [low, high] = ranks.map(|rank| span((rank.max(0.0) as usize).min(count - 1)));
        [low.start().min(value), high.end().max(value)]
    };
    let [low, high] = ends(ranks(0.95)).map(|end| end / WIDTH_IN_ERRORS);
    Estimate::new(value, high - low)?.with_intervals(|confidence| {
        let ranks = ranks(confidence);
        let [low, high] = ends(ranks);
        let low = if ranks[0] < 0.0 { f64::MIN } else { low };
        low..=if ranks[1] >= count as f64 { f64::MAX } else { high }
    })
}

impl Sorted {
    pub fn new(sample: &Sample) -> Self {
        let Some(weights) = &sample.weights else {
            let mut values = sample.values.clone();
            values.sort_unstable_by(f64::total_cmp);
            return Self { values, tails: None };
        };
        let mut pairs: Vec<(f64, f64)> =
            sample.values.iter().copied().zip(weights.iter().copied()).collect();
        pairs.retain(|&(_, weight)| weight > 0.0);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (values, weights): (_, Vec<f64>) = pairs.into_iter().unzip();
        Self { values, tails: Some(Tails::new(&weights, sample.layout.points)) }
    }

    /// As [`Tails::rank`].
    fn rank(&self, p: f64, shift: f64) -> f64 {
        let count = self.values.len() as f64;
        // The factor keeps a product that should be whole from rounding up.
        let unweighted = || (count * (p + shift) * (1.0 - 2.0 * f64::EPSILON)).ceil() - 1.0;
        self.tails.as_ref().map_or_else(unweighted, |tails| tails.rank(p, shift))
    }

    /// The quantile, with a warning if few values lie beyond it.
    pub fn value(&self, p: f64) -> Result<(f64, Option<Warning>), Error> {
        let last = self.values.len().checked_sub(1).ok_or(Error::NoWeight { count: 0 })?;
        let below = (self.rank(p, 0.0).max(0.0) as usize).min(last);
        Ok((self.values[below], few_beyond(below as u64, self.values.len() as u64)))
    }

    pub fn estimate(&self, sample: &Sample, p: f64) -> Result<Estimate, Error> {
        let ((value, few), count) = (self.value(p)?, self.values.len());
        let span = |i: usize| self.values[i]..=self.values[i];
        let estimate = if sample.weights.is_none() && sample.layout.replicate_length.is_none() {
            let below = Binomial::new(sample.layout.points, p)?;
            between_ranks(value, |confidence| exact_ranks(&below, confidence), count, span)?
                .with_warnings(few)
        } else {
            let shares = TailShares::new(value, p, |event| sample.tally_of(event)?.probability())?;
            let ranks = |confidence| {
                let [down, up] = shares.reaches(confidence);
                [self.rank(p, -down), self.rank(p, up)]
            };
            between_ranks(value, ranks, count, span)?
                .with_warnings(few)
                .with_warnings(shares.warnings())
        };
        Ok(estimate.with_evaluations(sample.layout.points))
    }
}
