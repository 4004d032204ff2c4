//! Truncation.

use std::ops::RangeInclusive;

use rand::Rng;

use crate::bulk::{BLOCK, MAX_TRIALS, saturate, uniform};
use crate::continuous::ln_pdf_outside;
use crate::numerics::first_near;
use crate::parameter::ends;
use crate::prelude::*;
use crate::special::{ExactTails, ln_add, ln_between, smaller_tail};
use crate::{Description, Error, Scalar, Tails, describe};

/// If the range has more than this probability, it is sampled by rejection, and otherwise by
/// inversion. The value is a choice that weighs ten draws against one quantile.
const MIN_REJECTION_MASS: f64 = 0.1;
/// The smallest ratio of the range's probability to that of the tail that it lies in. Below this,
/// the difference of two tails has fewer than six digits.
const MIN_SHARE: f64 = 1e-10;
/// The limit on minus the logarithm of the tail. Rounding in that logarithm is a relative error in
/// every probability, of 1e-7 at this size.
const MAX_LN_TAIL: f64 = 1e9;
/// The fraction of the range's probability that may be misplaced at its lower end.
const NEGLIGIBLE: f64 = 1e-12;
/// The slice of quantiles keeps 13 digits of a tail that is this share of the inner distribution's
/// CDF.
const KEPT_SHARE: f64 = 1e-3;

/// A distribution restricted to a closed range: continuous or discrete, and out to tails of
/// `exp(-1e9)`.
///
/// It is sampled by rejection if the range holds a tenth of the distribution, and otherwise by
/// inversion with the probabilities held as logarithms.
///
/// ```
/// # use mc_dist::{Normal, Poisson, Truncated, prelude::*};
/// let tail = Truncated::new(Normal::STANDARD, 38.0..=f64::INFINITY)?;
/// assert!((tail.mean().unwrap() - 38.026_279_466_6).abs() < 1e-9);
///
/// let positive = Truncated::new(Poisson::new(0.01)?, 1.0..=f64::INFINITY)?;
/// assert!(positive.sample(&mut Seed::new(1).rng()) >= 1_u64);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias = "truncnorm")]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Truncated<D> {
    inner: D,
    low: f64,
    high: f64,
    /// The distribution's tails just below the range, and at its end.
    before: Tails,
    after: Tails,
    ln_mass: f64,
}

impl<D: Univariate> Truncated<D> {
    /// # Errors
    ///
    /// If the range is empty, or holds no probability. That includes a range so narrow that it
    /// holds under 1e-10 of the tail that it lies in. If the range is so far out that `f64` cannot
    /// resolve its probabilities: a normal distribution may be cut up to 44,000 standard deviations
    /// from its mean.
    pub fn new(inner: D, range: RangeInclusive<f64>) -> Result<Self, Error> {
        let (low, high) = ends(&range)?;
        let (mut before, after) = (inner.tails(low.next_down()), inner.tails(high));
        let mut ln_mass = ln_between(before, after);
        if inner.is_continuous() {
            // There is no atom to include at the lower end, and far from 0 the step down to the
            // next number takes in probability that matters.
            let at_low = inner.tails(low);
            if ln_between(before, at_low) - ln_mass > libm::log(NEGLIGIBLE) {
                (before, ln_mass) = (at_low, ln_between(at_low, after));
            }
        }
        let ln_tail = after.ln_lower().min(before.ln_upper());
        let share = libm::exp(ln_mass - ln_tail);
        // In a narrow range, cancellation multiplies the rounding of the logarithm.
        let limit = -(share / MIN_SHARE).clamp(1.0, MAX_LN_TAIL);
        if ln_tail.is_finite() && ln_tail < -MAX_LN_TAIL {
            return Err(Error::FarTail { low, high, ln_tail, limit: -MAX_LN_TAIL });
        } else if !ln_mass.is_finite() || share < MIN_SHARE {
            return Err(Error::NoMass { low, high });
        } else if ln_tail < limit {
            return Err(Error::FarTail { low, high, ln_tail, limit });
        }
        let (low, high) = (low.max(*inner.support().start()), high.min(*inner.support().end()));
        Ok(Self { inner, low, high, before, after, ln_mass })
    }

    /// The logarithm of the probability that the whole distribution gives to the range.
    pub fn ln_mass(&self) -> f64 {
        self.ln_mass
    }

    fn uses_rejection(&self) -> bool {
        self.ln_mass > libm::log(MIN_REJECTION_MASS)
    }

    fn contains(&self, draw: impl Scalar) -> bool {
        (self.low..=self.high).contains(&draw.to_real())
    }

    /// The quantile of the untruncated distribution that corresponds to `target` within the range.
    fn inner_quantile(&self, target: Tails) -> f64 {
        // Each untruncated tail is the mass outside the range plus the target's mass inside. Keep
        // it strictly apart from its value just below the range.
        let ln_lower = ln_add(self.before.ln_lower(), target.ln_lower() + self.ln_mass)
            .max(self.before.ln_lower().next_up());
        let ln_upper = ln_add(self.after.ln_upper(), target.ln_upper() + self.ln_mass)
            .min(self.before.ln_upper().next_down());
        self.inner.quantile_at(smaller_tail(ln_lower, ln_upper)).clamp(self.low, self.high)
    }

    /// Draws by inversion. An integer draw is rounded in the direction that keeps it in the range.
    fn invert<T: Scalar, R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        let x = saturate(self.inner_quantile(Tails::from_lower(uniform(rng))));
        let mut candidates = [x, x.ceil(), x.floor()].into_iter().map(T::from_real);
        candidates.find(|&draw| self.contains(draw)).unwrap_or(T::from_real(x))
    }
}

impl<T: Scalar, D: Univariate + Distribution<T>> Distribution<T> for Truncated<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> T {
        let trials = if self.uses_rejection() { MAX_TRIALS } else { 0 };
        let kept = (0..trials).map(|_| self.inner.sample(rng)).find(|&draw| self.contains(draw));
        kept.unwrap_or_else(|| self.invert(rng))
    }
}

impl<T: Scalar, D: Univariate + Bulk<T>> Bulk<T> for Truncated<D> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [T]) {
        for mut rest in draws.chunks_mut(1 << 13) {
            for _ in 0..if self.uses_rejection() { MAX_TRIALS } else { 0 } {
                if rest.is_empty() {
                    break;
                }
                self.inner.fill(rng, rest);
                // Move the draws that are in range to the front, without branches, and redraw the
                // rest.
                let mut kept = 0;
                for i in 0..rest.len() {
                    rest[kept] = rest[i];
                    kept += usize::from(self.contains(rest[i]));
                }
                rest = &mut rest[kept..];
            }
            rest.fill_with(|| self.invert(rng));
        }
    }
}

impl<D: Univariate + Continuous> Continuous for Truncated<D> {
    fn ln_pdf(&self, x: f64) -> f64 {
        if self.contains(x) { self.inner.ln_pdf(x) - self.ln_mass } else { ln_pdf_outside(x) }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        for values in values.chunks_mut(BLOCK) {
            let mut points = [0.0; BLOCK];
            points[..values.len()].copy_from_slice(values);
            self.inner.ln_pdf_in_place(values);
            for (value, x) in values.iter_mut().zip(points) {
                *value = if self.contains(x) { *value - self.ln_mass } else { ln_pdf_outside(x) };
            }
        }
    }
}

impl<D: Univariate + Discrete<Value: Scalar>> Discrete for Truncated<D> {
    type Value = D::Value;

    fn ln_pmf(&self, k: D::Value) -> f64 {
        if self.contains(k) { self.inner.ln_pmf(k) - self.ln_mass } else { f64::NEG_INFINITY }
    }
}

impl<D: Univariate> Univariate for Truncated<D> {
    fn tails(&self, x: f64) -> Tails {
        if x < self.low || x >= self.high {
            return Tails::from_lower(f64::from(x >= self.high));
        }
        let here = self.inner.tails(x);
        if !self.is_continuous() {
            let [here, before, after] = [here, self.before, self.after].map(ExactTails::nearest);
            if let Some(tails) = here.between(before, after) {
                return tails;
            }
        }
        smaller_tail(
            ln_between(self.before, here) - self.ln_mass,
            ln_between(here, self.after) - self.ln_mass,
        )
    }

    fn support(&self) -> RangeInclusive<f64> {
        self.low..=self.high
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let guess = self.inner_quantile(target);
        if self.is_continuous() {
            return guess;
        }
        // Rounding in the whole distribution's probability can carry the guess over a step.
        first_near(self.support(), guess, |x| self.tails(x).reaches(target))
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        // The inner distribution's slice function takes `start + p * slope`: its lower tail, or its
        // upper one if the range lies above its median.
        let (is_upper, mass) = (self.before.lower() > 0.5, libm::exp(self.ln_mass));
        let (start, slope) =
            if is_upper { (self.before.upper(), -mass) } else { (self.before.lower(), mass) };
        let inner_quantiles = |values: &mut [f64]| match is_upper {
            true => self.inner.upper_quantile_in_place(values),
            false => self.inner.quantile_in_place(values),
        };
        // Outside this range of `p`, rounding that sum would cost too many digits of the smaller
        // tail.
        let (least, greatest) =
            (KEPT_SHARE * start / mass, 1.0 - KEPT_SHARE * start.max(start + slope) / mass);
        if !(self.is_continuous() && least < greatest && mass > 1e-100) {
            return values.iter_mut().for_each(|p| *p = self.quantile(*p));
        }
        let least = least.max(1e-200);
        // The scalar quantiles outside that range must not overtake those at its ends.
        let mut ends = [least, greatest].map(|p| start + p * slope);
        inner_quantiles(&mut ends);
        let [first, last] = ends.map(|x| x.clamp(self.low, self.high));
        for values in values.chunks_mut(BLOCK) {
            let mut probabilities = [0.0; BLOCK];
            probabilities[..values.len()].copy_from_slice(values);
            values.iter_mut().for_each(|p| *p = start + *p * slope);
            inner_quantiles(values);
            for (x, p) in values.iter_mut().zip(probabilities) {
                *x = if (least..=greatest).contains(&p) {
                    x.clamp(self.low, self.high)
                } else {
                    match self.quantile(p) {
                        x if p < least && x > first => first,
                        x if p > greatest && x < last => last,
                        x => x,
                    }
                };
            }
        }
    }

    fn is_continuous(&self) -> bool {
        self.inner.is_continuous()
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Truncated", [("low", self.low), ("high", self.high)])
            .with_part("law", self.inner.describe_parameters())
    }
}
