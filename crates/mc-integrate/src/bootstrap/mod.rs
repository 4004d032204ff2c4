//! The bootstrap.

mod places;

use std::num::NonZeroU64;

use mc_dist::{Normal, StudentT, Univariate};
use mc_rng::{Blocks, Rule, memory};
use rand::seq::SliceRandom;

use crate::tally::Summary;
use crate::{Error, Estimate, Seed, Stream, Warning};
use places::Places;

/// The resamples in a block of parallel work. Changing it changes the seeded output.
const BLOCKS: Blocks = Blocks::of(NonZeroU64::new(64).unwrap());
/// The jackknife leaves out at most this many groups of the data, so that it costs less than the
/// resamples do.
const MAX_GROUPS: usize = 1_000;
/// Neighbouring blocks of a series whose influences are more correlated than this are too short.
/// The variance is then low by a sixth or more.
const MAX_CORRELATION: f64 = 0.1;
/// Resamples that are off-centre by this many standard errors show more bias than BCa can mend. The
/// value is empirical.
const MAX_BIAS: f64 = 0.6;

/// The bootstrap: the error of any statistic of a sample, from its spread over samples that are
/// drawn from the data.
///
/// ```
/// use mc_integrate::dist::{Exponential, prelude::*};
/// use mc_integrate::Bootstrap;
///
/// let mut waits = vec![0.0; 500];
/// Exponential::STANDARD.fill(&mut Seed::new(1).rng(), &mut waits);
/// let geometric_mean = |x: &[f64]| (x.iter().map(|x| x.ln()).sum::<f64>() / x.len() as f64).exp();
/// assert!(Bootstrap::new(&waits, geometric_mean).run(Seed::new(2))?.interval(0.999).contains(&0.561_459));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
///
/// The default intervals are the bias-corrected and accelerated ones of Efron (1987),
/// <https://doi.org/10.1080/01621459.1987.10478410>. All are widened for a small sample as in
/// Hesterberg (2015), <https://doi.org/10.1080/00031305.2015.1089789>. The warnings come from each
/// datum's influence on the statistic, which is judged as a term of a mean is.
#[derive(Clone)]
#[must_use]
#[doc(alias("boot", "resample"))]
pub struct Bootstrap<'a, T, F> {
    data: &'a [T],
    statistic: F,
    resamples: u64,
    intervals: BootstrapIntervals,
    block_length: Option<usize>,
}

/// How a [`Bootstrap`] makes its confidence intervals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BootstrapIntervals {
    /// Quantiles of the resamples' statistics, at levels that correct for bias and skewness.
    #[default]
    #[doc(alias = "BCa")]
    BiasCorrectedAccelerated,
    /// Their plain quantiles.
    Percentile,
}

impl<'a, T: Clone + Sync, F: Fn(&[T]) -> f64 + Sync> Bootstrap<'a, T, F> {
    /// Takes independent data and a statistic of them. A datum may be of any type, such as a pair
    /// or a row. The statistic is also called on slightly shorter samples.
    pub fn new(data: &'a [T], statistic: F) -> Self {
        Self {
            data,
            statistic,
            resamples: 9_999,
            intervals: BootstrapIntervals::default(),
            block_length: None,
        }
    }

    /// Sets the number of resamples, at least 199. The default is 9,999.
    pub fn resamples(self, resamples: u64) -> Self {
        Self { resamples, ..self }
    }

    /// Sets the kind of interval.
    pub fn intervals(self, intervals: BootstrapIntervals) -> Self {
        Self { intervals, ..self }
    }

    /// Takes the data as a stationary series, and resamples blocks of this length. That should be
    /// ten times its autocorrelation time or more, and leave a hundred blocks.
    ///
    /// It is the circular block bootstrap of Politis and Romano (1992), "A circular
    /// block-resampling procedure for stationary data". It warns if neighbouring blocks are clearly
    /// correlated.
    pub fn blocks(self, length: usize) -> Self {
        Self { block_length: Some(length), ..self }
    }

    /// Returns the statistic of the data, with its standard error and intervals. One seed gives the
    /// same bits on any number of threads.
    ///
    /// # Errors
    ///
    /// If a setting is invalid, there are fewer than three data or blocks, or the statistic is not
    /// finite for the data or for a resample.
    pub fn run(&self, seed: Seed) -> Result<Estimate, Error> {
        let (size, length) = (self.data.len(), self.block_length.unwrap_or(1));
        Rule::AtLeast(3.0).check("the number of data", size as f64)?;
        Rule::AtMost(u32::MAX.into()).check("the number of data", size as f64)?;
        Rule::AtLeast(1.0).check("the length of a block", length as f64)?;
        Rule::AtMost((size / 3) as f64).check("the length of a block", length as f64)?;
        Rule::AtLeast(199.0).check("resamples", self.resamples as f64)?;
        if !memory::fits(16.0 * self.resamples as f64) {
            return Err(Error::TooManyValues { points: self.resamples, outputs: 1 });
        }
        let value = Rule::Finite.check("the statistic of the data", (self.statistic)(self.data))?;
        let mut statistics = self.resample(seed.child(0), length);
        Rule::Finite.check_each("the statistics of the resamples", &statistics)?;
        let influences = self.influences(value, &mut seed.child(1).rng())?;
        let [spread, terms] = [&statistics, &influences].map(|values| {
            let mut summary = Summary::with_tails();
            summary.add(values);
            summary
        });
        statistics.sort_unstable_by(f64::total_cmp);
        let offset = spread.mean() - value;
        let is_at_end = statistics[0] >= value || statistics[statistics.len() - 1] <= value;
        let is_biased =
            offset.abs() > MAX_BIAS * spread.std_dev(0) || (is_at_end && spread.std_dev(0) > 0.0);
        // The joins between blocks bias a statistic of neighbouring values, such as an
        // autocorrelation. The data have no joins, so that bias is taken out.
        if length > 1 {
            statistics.iter_mut().for_each(|statistic| *statistic -= offset);
        }

        let units = (size / length) as f64;
        let (student, widening) = (StudentT::new(units - 1.0)?, (units / (units - 1.0)).sqrt());
        let judged = terms.estimate();
        let (bias, acceleration) = match self.intervals {
            BootstrapIntervals::Percentile => (0.0, 0.0),
            _ => (median_bias(&statistics, value), moment(&influences, |x, _| x * x * x) / 6.0),
        };
        let end = |z: f64| {
            let moved = bias + (bias + z) / (1.0 - acceleration * (bias + z)).max(1e-3);
            let rank = Normal::STANDARD.cdf(moved) * statistics.len() as f64;
            statistics[(rank as usize).min(statistics.len() - 1)]
        };
        let estimate =
            Estimate::new(value, widening * spread.std_dev(0))?.with_intervals(|confidence| {
                let z = widening * student.upper_quantile(0.5 * (1.0 - confidence));
                end(-z).min(value)..=end(z).max(value)
            })?;
        // A median has ties that no single datum breaks, although the resamples vary.
        let varies = statistics[0] < statistics[statistics.len() - 1];
        let is_real = |warning: &Warning| {
            !varies || judged.std_error() > 0.0 || *warning != Warning::NoVariation
        };
        let correlation = moment(&influences, |x, next| x * next);
        let is_clear = correlation > MAX_CORRELATION.max(2.1 / (influences.len() as f64).sqrt());
        let slow = self
            .block_length
            .filter(|_| is_clear)
            .map(|_| Warning::SlowComponent { ratio: 1.0 + 2.0 * correlation });
        let biased = (is_biased && length == 1).then_some(Warning::BiasedStatistic { offset });
        let warnings = judged.warnings().iter().copied().filter(is_real).chain(slow).chain(biased);
        Ok(estimate
            .with_warnings(warnings)
            .with_evaluations(self.resamples + influences.len() as u64 + 1))
    }

    /// Returns the statistic of each resample.
    fn resample(&self, seed: Seed, length: usize) -> Vec<f64> {
        let size = self.data.len();
        let statistics = BLOCKS.map(self.resamples, |block| {
            let (mut rng, mut sample) = (block.rng(seed), self.data.to_vec());
            let mut places = Places::new(size, size.div_ceil(length));
            let one = |_| {
                let places = places.draw(&mut rng);
                if length == 1 {
                    // The `min` changes no index, and spares a check of the bounds.
                    let (data, last) = (self.data, self.data.len() - 1);
                    let each = sample.iter_mut().zip(places);
                    each.for_each(|(slot, &place)| {
                        slot.clone_from(&data[(place as usize).min(last)])
                    });
                } else {
                    for (slots, &place) in sample.chunks_mut(length).zip(places) {
                        let (before_end, after_end) =
                            slots.split_at_mut(slots.len().min(size - place as usize));
                        before_end
                            .clone_from_slice(&self.data[place as usize..][..before_end.len()]);
                        after_end.clone_from_slice(&self.data[..after_end.len()]);
                    }
                }
                (self.statistic)(&sample)
            };
            block.items().map(one).collect::<Vec<_>>()
        });
        statistics.concat()
    }

    /// Returns how far the statistic falls when each group of the data is left out. The groups of a
    /// series are its blocks, and those of independent data are random.
    fn influences(&self, value: f64, rng: &mut Stream) -> Result<Vec<f64>, Error> {
        let (size, mut data) = (self.data.len(), self.data.to_vec());
        let length = self.block_length.unwrap_or_else(|| {
            data.shuffle(rng);
            size.div_ceil(MAX_GROUPS)
        });
        // Of very many blocks, the first ones are enough.
        let influences = BLOCKS.map((size / length).min(4 * MAX_GROUPS) as u64, |block| {
            let first = block.items().start as usize * length;
            let mut rest = [&data[..first], &data[first + length..]].concat();
            let influence = |group: u64| {
                // The group before this one comes back, in the place of this one.
                if let Some(before) =
                    (group as usize * length).checked_sub(length).filter(|&at| at >= first)
                {
                    rest[before..][..length].clone_from_slice(&data[before..][..length]);
                }
                value - (self.statistic)(&rest)
            };
            block.items().map(influence).collect::<Vec<_>>()
        });
        let influences = influences.concat();
        Rule::Finite.check_each("the statistics with a part of the data left out", &influences)?;
        Ok(influences)
    }
}

debug_by_name!(Bootstrap<'a, T, F> { resamples, intervals, block_length });

/// The normal quantile of the share of the sorted statistics that are below the value. Ties count
/// half.
fn median_bias(sorted: &[f64], value: f64) -> f64 {
    let twice = sorted.partition_point(|&x| x < value) + sorted.partition_point(|&x| x <= value);
    Normal::STANDARD.quantile((twice + 1) as f64 / (2 * sorted.len() + 2) as f64)
}

/// The sum of a function of each value and the next, after they are centred and scaled so that
/// their squares add up to 1. It is 0 if they are all equal.
fn moment(values: &[f64], function: fn(f64, f64) -> f64) -> f64 {
    let mean = values.iter().map(|x| x / values.len() as f64).sum::<f64>();
    let norm =
        values.iter().fold(0.0, |norm, x| libm::hypot(norm, x - mean)).max(f64::MIN_POSITIVE);
    let scaled = values.iter().map(|x| (x - mean) / norm);
    scaled.clone().zip(scaled.skip(1).chain([0.0])).map(|(x, next)| function(x, next)).sum()
}
