//! The mean of the populations' estimates of one normalising constant.

use mc_integrate::Weights;

use crate::{Error, Estimate, Warning};

/// Above this coefficient of variation, the mean of the totals is too skewed for its interval. The
/// value is empirical.
const MAX_SPREAD: f64 = 0.8;
/// Good moves leave about twice the ideal variance. This many times as much comes from a region
/// that hangs on a few particles, so that the totals have a long upper tail. That matters from the
/// given spread on. Both values are empirical.
const MAX_EXCESS: f64 = 7.0;
const NOTABLE_SPREAD: f64 = 0.2;
/// A population whose total is below this share of the mean has missed most of what the others
/// found. A log-normal total at [`MAX_SPREAD`] is that low once in 1,000 times.
const MIN_RATIO: f64 = 0.09;

/// Unbiased estimates of one positive number, which may be beyond the range of `f64`.
pub(in crate::particles) struct Totals(Weights);

impl Totals {
    /// Returns `None` if all are 0.
    pub fn from_ln(ln_totals: &[f64]) -> Option<Self> {
        Weights::from_ln(ln_totals).ok().map(Self)
    }

    pub fn ln_mean(&self) -> f64 {
        self.0.ln_mean()
    }

    /// Each total's share of their sum.
    pub fn shares(&self) -> &[f64] {
        self.0.normalised()
    }

    /// Each total over their mean, less 1.
    pub fn deviations(&self) -> impl Iterator<Item = f64> {
        self.shares().iter().map(|share| share * self.count() - 1.0)
    }

    fn count(&self) -> f64 {
        self.shares().len() as f64
    }

    /// The coefficient of variation.
    pub fn spread(&self) -> f64 {
        (self.deviations().map(|x| x * x).sum::<f64>() / (self.count() - 1.0)).sqrt()
    }

    /// `ideal_variance` is that of the logarithm of a total, if the moves were perfect.
    pub fn disagreement(&self, ideal_variance: f64) -> Option<Warning> {
        let spread = self.spread();
        let is_unexplained =
            spread > NOTABLE_SPREAD && spread * spread > MAX_EXCESS * ideal_variance;
        let is_one_far_below = self.deviations().any(|deviation| 1.0 + deviation < MIN_RATIO);
        (spread > MAX_SPREAD || is_unexplained || is_one_far_below)
            .then_some(Warning::PopulationsDisagree { spread })
    }

    /// The logarithm of the mean. The totals are products of many factors, and so are nearer to
    /// normal on this scale.
    pub fn ln_estimate(&self) -> Result<Estimate, Error> {
        let estimate = Estimate::new(self.ln_mean(), self.spread() / self.count().sqrt())?;
        Ok(estimate.with_degrees_of_freedom(self.count() - 1.0)?)
    }
}
