//! Quantiles of a sample, with intervals that also hold where the distribution has atoms.
//!
//! Independent values get the exact interval between two order statistics. Others get the quantiles
//! at the ends of the interval of the CDF there, as in Woodruff (1952),
//! <https://doi.org/10.1080/01621459.1952.10483443>. Weights are summed from the nearer end of the
//! distribution, as in Glynn (1996), "Importance sampling for Monte Carlo estimation of quantiles".

use mc_dist::{Binomial, Univariate};

use super::sample::Sample;
use crate::{Error, Estimate, Warning};

/// With fewer values than this beyond a quantile, its intervals reach the end of the data.
const ENOUGH_BEYOND: usize = 10;
/// The standard error is the 95% interval's width over this.
const WIDTH_IN_ERRORS: f64 = 2.0 * 1.959_963_984_540_054;

/// The values that have weight, in rising order.
#[derive(Clone)]
pub(super) struct Sorted {
    values: Vec<f64>,
    /// If there are weights, the probability of each value and those before it, and that of the
    /// values after it.
    tails: Vec<[f64; 2]>,
}

impl Sorted {
    pub fn new(sample: &Sample) -> Self {
        let Some(weights) = &sample.weights else {
            let mut values = sample.values.clone();
            values.sort_unstable_by(f64::total_cmp);
            return Self { values, tails: Vec::new() };
        };
        let mut pairs: Vec<(f64, f64)> =
            sample.values.iter().copied().zip(weights.iter().copied()).collect();
        pairs.retain(|&(_, weight)| weight > 0.0);
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut tails, mut sums) = (vec![[0.0; 2]; pairs.len()], [0.0; 2]);
        for (i, j) in (0..pairs.len()).zip((0..pairs.len()).rev()) {
            (tails[i][0], tails[j][1]) = (sums[0] + pairs[i].1 / sample.size(), sums[1]);
            sums = [tails[i][0], sums[1] + pairs[j].1 / sample.size()];
        }
        Self { values: pairs.into_iter().map(|(value, _)| value).collect(), tails }
    }

    /// The number of values below the quantile at `p + shift`. It is -1 or the number of all the
    /// values if the quantile lies beyond them.
    fn rank(&self, p: f64, shift: f64) -> f64 {
        let count = self.values.len() as f64;
        match p < 0.5 {
            // The factor keeps a product that should be whole from rounding up.
            _ if self.tails.is_empty() => {
                (count * (p + shift) * (1.0 - 2.0 * f64::EPSILON)).ceil() - 1.0
            }
            true if p + shift <= 0.0 => -1.0,
            true => self.tails.partition_point(|tails| tails[0] < p + shift) as f64,
            false => self.tails.partition_point(|tails| tails[1] > 1.0 - p - shift) as f64,
        }
    }

    fn at(&self, rank: f64) -> f64 {
        self.values[(rank.max(0.0) as usize).min(self.values.len() - 1)]
    }

    /// The quantile, with a warning if few values lie beyond it.
    pub fn value(&self, p: f64) -> Result<(f64, Option<Warning>), Error> {
        let (rank, count) = (self.rank(p, 0.0), self.values.len());
        if count == 0 {
            return Err(Error::NoWeight { count: 0 });
        }
        let below = (rank.max(0.0) as usize).min(count - 1);
        let beyond = below.min(count - 1 - below);
        Ok((
            self.at(rank),
            (beyond < ENOUGH_BEYOND).then_some(Warning::FewBeyond { count: beyond as u64 }),
        ))
    }

    pub fn estimate(&self, sample: &Sample, p: f64) -> Result<Estimate, Error> {
        let (value, few) = self.value(p)?;
        let mut warnings = Vec::from_iter(few);
        let ranks: Box<dyn Fn(f64) -> [f64; 2]> = if sample.weights.is_none()
            && sample.layout.replicate_length.is_none()
        {
            let below = Binomial::new(sample.layout.points, p)?;
            Box::new(move |confidence| {
                let tail = 0.5 * (1.0 - confidence);
                [below.quantile(tail) - 1.0, below.upper_quantile(tail)]
            })
        } else {
            // The two ends depend on the CDF on either side of an atom.
            let before = sample.probability(|x| (x < value) == (p < 0.5))?;
            let after = sample.probability(|x| (x <= value) == (p < 0.5))?;
            // A side of an atom may have no values at all, and that is no fault of the quantile.
            let informed = [&before, &after].into_iter().filter(|share| share.value() > 0.0);
            let is_about_counts = |warning: &&Warning| {
                matches!(warning, Warning::FewHits { .. } | Warning::NoVariation)
            };
            warnings.extend(
                informed.flat_map(Estimate::warnings).filter(|warning| !is_about_counts(warning)),
            );
            Box::new(move |confidence| {
                let reach = |share: &Estimate| {
                    let interval = share.interval(confidence);
                    (interval.end() - share.value()).max(share.value() - interval.start())
                };
                [self.rank(p, -reach(&before)), self.rank(p, reach(&after))]
            })
        };
        let [low, high] = ranks(0.95).map(|rank| self.at(rank) / WIDTH_IN_ERRORS);
        let estimate = Estimate::new(value, high - low)?.with_intervals(|confidence| {
            let [low, high] = ranks(confidence);
            let low = if low < 0.0 { f64::MIN } else { self.at(low).min(value) };
            low..=if high >= self.values.len() as f64 { f64::MAX } else { self.at(high).max(value) }
        })?;
        Ok(estimate.with_warnings(warnings).with_evaluations(sample.layout.points))
    }
}
