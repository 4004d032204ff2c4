//! From a summary to an estimate, and whether its error can be believed.

use super::summary::{Moments, Summary};
use super::tails::MAX_KEPT;
use super::{tail_index, tail_length};
use crate::estimate::Shape;
use crate::{Estimate, Warning};

/// Below this many values, a heavy tail cannot be told from a light one.
const ENOUGH_VALUES: u64 = 100;
/// Below this many hits, the standard error of a count is uncertain by more than a sixth.
const ENOUGH_HITS: u64 = 10;
/// The variance is infinite from a tail index of 1/2. The fit scatters by 0.07 or more.
const HEAVY_INDEX: f64 = 0.42;
/// A tail is harmless, whatever its shape, if the variance rests on more values than this.
const BROAD_BASE: f64 = 250.0;
/// At this skewness of the mean, 95% intervals that ignore it miss 2% more often.
const MAX_SKEWNESS: f64 = 0.3;
/// Weights that are worth fewer values than this, and under a tenth of their number, have collapsed.
const ENOUGH_WEIGHT: f64 = 100.0;
/// Replicates whose errors come from a tail with this index are too skewed for Student's t.
const SKEWED_INDEX: f64 = 0.1;

/// Values that agree to this share differ by rounding, whose shape says nothing.
const ROUNDING: f64 = 1e-13;

/// What the kept tails tell of the higher moments. The rest of the values would add little to them
/// whenever they are large enough to matter.
struct Extremes {
    /// The deviations on the side that reaches further.
    far: Vec<f64>,
    /// Of the mean, not of one value.
    skewness: f64,
    /// The effective number of values that the variance rests on.
    base: f64,
}

impl Summary {
    fn extremes(&self) -> Extremes {
        let Moments { squares, least, greatest, .. } = self.moments;
        let [upper, lower] =
            self.tails.as_ref().map(|tails| tails.deviations(&self.moments)).unwrap_or_default();
        let is_rounding = greatest - least <= ROUNDING * greatest.abs();
        let unit = if is_rounding { 0.0 } else { squares.sqrt().recip() };
        let powers = |side: &mut Vec<f64>| {
            // Sorted, so that the sums do not depend on how the selection left them.
            side.sort_unstable_by(|a, b| b.total_cmp(a));
            side.iter().map(|x| x.max(0.0) * unit).fold((0.0, 0.0), |(cubes, fourths), z| {
                (cubes + z * z * z, fourths + z * z * z * z)
            })
        };
        let mut sides = [upper, lower];
        let [up, down] = sides.each_mut().map(powers);
        let [upper, lower] = sides;
        let is_upward = self.moments.deviation(greatest) >= -self.moments.deviation(least);
        Extremes {
            far: if is_upward { upper } else { lower },
            skewness: up.0 - down.0,
            base: f64::recip(up.1 + down.1),
        }
    }

    fn index_of(&self, extremes: &mut Extremes) -> Option<f64> {
        tail_index(&mut extremes.far, tail_length(self.count()).min(MAX_KEPT))
    }

    /// If there are just two values, how many are the greater, and how much greater it is. Only then
    /// does the variance reach the most that the mean and the range allow. Nothing but zeros, or
    /// nothing but ones, are counts too.
    fn hits(&self) -> Option<(u64, f64)> {
        let Moments { count, squares, least, greatest, exponent, .. } = self.moments;
        if least == greatest {
            let is_count = exponent == 0 && (least == 0.0 || least == 1.0);
            return is_count.then_some((if least == 0.0 { 0 } else { count }, 1.0));
        }
        let step = greatest - least;
        let hits = (-self.moments.deviation(least) / step * count as f64).round();
        let most = step * step * hits * (count as f64 - hits) / count as f64;
        let is_whole = (-self.moments.deviation(least) / step * count as f64 - hits).abs()
            <= 1e-9 * hits.min(count as f64 - hits).max(1e-3 * count as f64);
        (count > 2 && is_whole && (squares - most).abs() <= 1e-9 * most)
            .then_some((hits as u64, step))
    }

    fn mean_with(&self, shape: Shape) -> Estimate {
        let Moments { count, exponent, .. } = self.moments;
        let std_error = self.std_dev(exponent) / (count as f64).sqrt();
        Estimate::in_units(self.moments.mean(), std_error, exponent, shape).with_evaluations(count)
    }

    fn student(&self, extremes: &Extremes) -> Shape {
        Shape::Student { freedom: self.count() as f64 - 1.0, skewness: extremes.skewness }
    }

    fn scarcity(&self) -> Option<Warning> {
        let Moments { count, least, greatest, .. } = self.moments;
        if least == greatest {
            Some(Warning::NoVariation)
        } else {
            (count < ENOUGH_VALUES).then_some(Warning::FewEvaluations { evaluations: count })
        }
    }

    fn heavy_tail(&self, extremes: &mut Extremes) -> Option<Warning> {
        let index = (extremes.base < BROAD_BASE).then(|| self.index_of(extremes)).flatten()?;
        (index > HEAVY_INDEX).then_some(Warning::HeavyTail { index })
    }

    fn doubt(&self, extremes: &mut Extremes) -> Option<Warning> {
        let skewness = extremes.skewness;
        self.scarcity()
            .or_else(|| self.heavy_tail(extremes))
            .or((skewness.abs() > MAX_SKEWNESS).then_some(Warning::Skewed { skewness }))
    }

    /// The mean of independent values.
    pub(crate) fn estimate(&self) -> Estimate {
        let trials = self.count();
        let estimate = if let Some((hits, step)) = self.hits() {
            let rarer = hits.min(trials - hits);
            let few = (rarer < ENOUGH_HITS).then_some(Warning::FewHits { hits: rarer });
            self.mean_with(Shape::Count { hits, trials, step }).doubted(self.scarcity().or(few))
        } else {
            let mut extremes = self.extremes();
            self.mean_with(self.student(&extremes)).doubted(self.doubt(&mut extremes))
        };
        estimate.with_plain_spread(|exponent| self.std_dev(exponent))
    }

    /// The mean of independent weighted values, whose sizes are summarised in `weights`.
    pub(crate) fn weighted_estimate(&self, weights: &Self) -> Estimate {
        let (mut extremes, effective_size) = (self.extremes(), weights.effective_size());
        let has_collapsed =
            effective_size < ENOUGH_WEIGHT.min(0.1 * self.count() as f64) && !weights.is_zero();
        self.mean_with(self.student(&extremes))
            .doubted(has_collapsed.then_some(Warning::CollapsedWeights { effective_size }))
            .doubted(self.doubt(&mut extremes))
            .with_effective_size(effective_size)
            .with_tail_index(self.index_of(&mut extremes))
    }

    /// The mean of independent replicates, each a mean of some of `values`.
    pub(super) fn replicated_estimate(&self, values: &Self) -> Estimate {
        let estimate = self.mean_with(self.student(&self.extremes()));
        let mut extremes = values.extremes();
        let are_equal = self.moments.least == self.moments.greatest;
        let doubt = values
            .scarcity()
            .or(are_equal.then_some(Warning::NoVariation))
            .or_else(|| values.heavy_tail(&mut extremes))
            .or_else(|| self.skewed_by(values, &mut extremes));
        estimate.doubted(doubt).with_evaluations(values.count())
    }

    /// Even points remove the error of the bulk, but not that of each replicate's greatest value. This
    /// is the skewness that those alone would give the mean.
    fn skewed_by(&self, values: &Self, extremes: &mut Extremes) -> Option<Warning> {
        let exponent = values.moments.exponent;
        let error = self.std_dev(exponent) / (self.count() as f64).sqrt() * values.count() as f64;
        let rank = extremes.far.len().checked_sub(1)?.min(self.count() as usize);
        extremes.far.sort_unstable_by(|a, b| b.total_cmp(a));
        let excesses = extremes.far[..rank].iter().map(|x| (x - extremes.far[rank]) / error);
        let skewness: f64 = excesses.map(|z| z * z * z).sum();
        (skewness > MAX_SKEWNESS && values.index_of(extremes)? > SKEWED_INDEX)
            .then_some(Warning::Skewed { skewness: skewness.min(1.0) })
    }
}
