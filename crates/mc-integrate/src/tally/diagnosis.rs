//! From a summary to an estimate, and whether its error can be believed.

use super::summary::{Moments, Summary};
use super::tails::MAX_KEPT;
use super::{tail_index, tail_length};
use crate::estimate::Shape;
use crate::exponent::shifted;
use crate::{Error, Estimate, Rule, Warning};

/// Below this many values, a heavy tail cannot be told from a light one.
const ENOUGH_VALUES: u64 = 100;
/// Below this many hits, the standard error of a count is uncertain by more than a sixth.
const ENOUGH_HITS: u64 = 10;
/// The variance is infinite from a tail index of 1/2. The fit scatters by 0.05 or more, so the limit is
/// lower: the first of these for a long tail, and up to the second for a short one, where light tails
/// would pass it by chance.
const HEAVY_INDEX: [f64; 2] = [0.42, 0.45];
/// From 24 values, an index of 1/2 comes out below this in one run of a hundred.
const LEVEL_INDEX: f64 = 0.29;
/// A tail is harmless, whatever its shape, if the variance rests on more values than this.
const BROAD_BASE: f64 = 250.0;
/// At this skewness of the mean, 95% intervals that ignore it miss 2% more often.
const MAX_SKEWNESS: f64 = 0.3;
/// Weights that are worth fewer values than this, and under a tenth of their number, have collapsed.
const ENOUGH_WEIGHT: f64 = 100.0;
/// Replicates are too skewed for Student's t if their extreme values decide them this closely, and come
/// from a tail with at least this index. In 98% of Sobol runs the grip is above 0.96 for `x^-0.25` and
/// stronger singularities, and below 0.92 for Genz's corner peak in ten dimensions.
const TIGHT_GRIP: f64 = 0.94;
const SKEWED_INDEX: f64 = 0.12;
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

impl Estimate {
    /// The share of hits among independent trials, with the error `√(p (1 - p) / trials)`. Its
    /// [`interval`](Self::interval) is Clopper and Pearson's, which is sound for any count.
    ///
    /// ```
    /// assert!(mc_integrate::Estimate::proportion(0, 100)?.interval(0.95).contains(&0.03));
    /// # Ok::<(), mc_integrate::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there are no trials, or more hits than trials.
    pub fn proportion(hits: u64, trials: u64) -> Result<Self, Error> {
        let count = Rule::AtLeast(1.0).check("the number of trials", trials as f64)?;
        let share = Rule::AtMost(count).check("the number of hits", hits as f64)? / count;
        let hits = hits.min(trials);
        let std_error = (share * (trials - hits) as f64).sqrt() / count;
        let estimate =
            Self::in_units(share, std_error, 0, Shape::Count { hits, trials, step: 1.0 });
        Ok(estimate.with_evaluations(trials).doubted(few_hits(hits, trials)))
    }
}

fn few_hits(hits: u64, trials: u64) -> Option<Warning> {
    let rarer = hits.min(trials - hits);
    (rarer < ENOUGH_HITS).then_some(Warning::FewHits { hits: rarer })
}

impl Summary {
    fn extremes(&self) -> Extremes {
        let Moments { squares, least, greatest, .. } = self.moments;
        let [upper, lower] =
            self.tails.as_ref().map(|tails| tails.deviations(&self.moments)).unwrap_or_default();
        let is_rounding = greatest - least <= ROUNDING * greatest.abs();
        let unit = if is_rounding { 0.0 } else { squares.sqrt().recip() };
        // The sums are at most 1, and are taken in whole numbers so that their order does not matter.
        let powers = |side: &[f64]| {
            let whole = |x: f64| (x.min(1.0) / f64::EPSILON) as i64;
            let sums =
                side.iter().map(|x| x.max(0.0) * unit).fold([0, 0], |[cubes, fourths], z| {
                    [cubes + whole(z * z * z), fourths + whole(z * z * z * z)]
                });
            sums.map(|sum| sum as f64 * f64::EPSILON)
        };
        let (up, down) = (powers(&upper), powers(&lower));
        Extremes {
            far: if self.reaches_up() { upper } else { lower },
            skewness: up[0] - down[0],
            base: f64::recip(up[1] + down[1]),
        }
    }

    /// Whether the greatest value is further from the mean than the least.
    pub(super) fn reaches_up(&self) -> bool {
        self.moments.deviation(self.moments.greatest) >= -self.moments.deviation(self.moments.least)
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
        let scatter = (tail_length(self.count()) as f64).sqrt().recip();
        let limit = (0.25 + 3.4 * scatter).clamp(HEAVY_INDEX[0], HEAVY_INDEX[1]);
        (index > limit && !levels_off(&mut extremes.far)).then_some(Warning::HeavyTail { index })
    }

    pub(super) fn infinite_variance(&self) -> Option<Warning> {
        (self.count() >= ENOUGH_VALUES).then(|| self.heavy_tail(&mut self.extremes())).flatten()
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
            let few = few_hits(hits, trials);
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

    /// The mean, if these means agree to rounding although the `values` in them vary: the method is exact
    /// for the integrand, as mirrored points are for a linear one.
    pub(crate) fn exact_estimate(&self, values: &Self) -> Option<Estimate> {
        let unit = values.moments.exponent;
        let rounding =
            f64::EPSILON * values.root_mean_square(unit).max(self.root_mean_square(unit));
        let is_exact =
            self.std_dev(unit) <= 4.0 * rounding && values.std_dev(unit) > 1e3 * rounding;
        let mean = shifted(self.moments.mean(), self.moments.exponent - unit);
        is_exact.then(|| {
            Estimate::in_units(mean, rounding, unit, Shape::Normal).with_evaluations(self.count())
        })
    }

    /// The mean of independent replicates, each a mean of some of `values`.
    ///
    /// Even points remove the error of the bulk, but not that of each replicate's most extreme value.
    /// `grip` is the correlation between that and the replicate's mean. A few dozen replicates seldom show
    /// how skewed this makes them, so it is worked out from the tail of all the values.
    pub(super) fn replicated_estimate(&self, values: &Self, grip: f64) -> Estimate {
        if let Some(exact) = self.exact_estimate(values).filter(|_| values.hits().is_none()) {
            return exact.doubted(values.scarcity()).with_evaluations(values.count());
        }
        let (mut extremes, count) = (values.extremes(), self.count() as f64);
        let length = tail_length(values.count()).min(MAX_KEPT).min(8 * count.min(1e3) as usize);
        let is_held = grip > 0.5 && extremes.base.is_finite();
        let index = is_held.then(|| tail_index(&mut extremes.far, length)).flatten();
        // The theory of a sum has the cube of the grip. In several dimensions the neighbours of an extreme
        // value cancel a part of it, and the sixth power fits the measured coverage.
        let share = grip * grip;
        let from_tail = index.map_or(0.0, pareto_skewness) * share * share * share / count.sqrt();
        let is_skewed = grip > TIGHT_GRIP
            && index.is_some_and(|index| index > SKEWED_INDEX)
            && from_tail > MAX_SKEWNESS;
        let are_equal = self.moments.least == self.moments.greatest;
        let doubt = values
            .doubt(&mut extremes)
            .or(are_equal.then_some(Warning::NoVariation))
            .or(is_skewed.then_some(Warning::Skewed { skewness: from_tail }));
        let skewness = self.extremes().skewness.abs().max(from_tail.min(MAX_SKEWNESS));
        let shape = Shape::Student { freedom: count - 1.0, skewness };
        self.mean_with(shape).doubted(doubt).with_evaluations(values.count())
    }
}

/// Whether the very greatest deviations lie closer together than a power law would put them, as at the
/// top of a peak. The measure is Hill's estimate of the index.
fn levels_off(deviations: &mut [f64]) -> bool {
    const TOP: usize = 24;
    if deviations.len() <= TOP {
        return false;
    }
    let (top, &mut base, _) = deviations.select_nth_unstable_by(TOP, |a, b| b.total_cmp(a));
    top.sort_unstable_by(f64::total_cmp);
    base > 0.0 && top.iter().map(|x| libm::log(x / base)).sum::<f64>() < LEVEL_INDEX * TOP as f64
}

/// The skewness of a generalised Pareto law. From an index of 1/3 it is infinite, and a large number stands
/// for that.
fn pareto_skewness(index: f64) -> f64 {
    let k = index.clamp(-1.0, 0.27);
    2.0 * (1.0 + k) * (1.0 - 2.0 * k).sqrt() / (1.0 - 3.0 * k)
}
