//! The warnings of a function of estimates.
//!
//! To first order, such a function is the mean of one linear combination of the outputs of each
//! trial, which we call its residual. The residual can be skewed or heavy-tailed where no output
//! is, and well-behaved where every output has a heavy tail.
//!
//! The tail of a residual is fitted to about a hundred outlying trials, and that of an output to up
//! to 768 values. So the outputs' fits are the better evidence, unless the outputs cancel and
//! uncover a tail that their other variation hid.

use ndarray::Array2;

use super::{ENOUGH_VALUES, Evidence, skewed};
use crate::estimate::{ErrorModel, Residual, SingleValues};
use crate::numerics::sums::magnitude;
use crate::{Estimate, Estimates, Warning};

/// A residual below this share of its parts' terms cannot be told from 0. It is worked out from
/// correlations, which resolve a share of about 1e-13 of the variance (`estimate/cholesky.rs`), and
/// this is just above the square root of that.
const RESOLUTION: f64 = 4e-7;
/// Standardised residuals are rounded to multiples of this, about `√ε`, so that the noise in their
/// last digits does not look like a tail.
const ROUNDING_STEP: f64 = 1e-8;
/// A residual above this share of its parts' terms is never put down to rounding, however small
/// those terms are beside the values. The share is a choice.
const MAX_ROUNDING_SHARE: f64 = 0.01;
/// If a residual is below this share of the greatest term, the parts' errors have mostly cancelled,
/// and their warnings need not apply to it. Nor need their checks have seen its tail. The share is
/// empirical.
const CANCELLATION_SHARE: f64 = 0.3;
/// The index that a residual's tail must pass to overrule parts whose tails are light. It is one
/// standard error above the 1/2 of an infinite variance: a fit to 100 values has the standard error
/// `(1 + 1/2) / √100`.
const OVERRULING_INDEX: f64 = 0.65;

impl Residual {
    /// `inv_norm` is one over the root of the sum of the squares of all `count` residuals.
    fn evidence(&self, count: u64, outliers: &Array2<f64>, inv_norm: f64) -> Evidence {
        let rounded = |term: f64| (term * inv_norm / ROUNDING_STEP).round() * ROUNDING_STEP;
        let terms = self.terms(outliers).into_iter().map(rounded).collect();
        // The rows were chosen by all outputs together, so only the greatest residuals are sure to
        // be among them. Trusting a third of the rows is an empirical choice.
        Evidence::of_terms(count, terms, 1.0, outliers.nrows() / 3)
    }

    /// Warns of a heavy tail in the residuals of the single values of some replicates.
    fn heavy_tail(&self, count: u64, values: &SingleValues, parts: &[Estimate]) -> Option<Warning> {
        let length = self.terms(&values.covariance_root).into_iter().fold(0.0, libm::hypot);
        // The single values may cancel where the means of replicates do not, and the other way.
        let terms = (values.covariance_root.columns().into_iter().zip(&self.weights))
            .map(|(column, weight)| column.fold(0.0, |a, &b| libm::hypot(a, b)) * weight.abs());
        let share = length * self.size / terms.fold(0.0, f64::max);
        (length > 0.0)
            .then(|| self.evidence(count, &values.outliers, length.recip()).heavy_tail())?
            .filter(|warning| self.is_credible(warning, share, parts))
    }

    /// Whether to give a warning of a heavy tail that a short fit has found. The residual is
    /// `share` of the greatest of its terms.
    ///
    /// A sum of terms with finite variances has a finite variance. So if the parts would have shown
    /// the tail and did not, the fit must be beyond its own scatter.
    fn is_credible(&self, warning: &Warning, share: f64, parts: &[Estimate]) -> bool {
        let are_light = (parts.iter().zip(&self.weights)).all(|(part, &weight)| {
            weight == 0.0 || !part.warnings().iter().any(is_about_normality)
        });
        let is_beyond_scatter =
            matches!(warning, Warning::HeavyTail { index } if *index > OVERRULING_INDEX);
        is_beyond_scatter || !are_light || share < CANCELLATION_SHARE
    }

    /// Returns the warning of a heavy tail in a part that carries much of the residual.
    fn heavy_part(&self, parts: &[Estimate], slopes: &[f64]) -> Option<Warning> {
        let is_large = |(_, slope): &(_, &f64)| slope.abs() >= CANCELLATION_SHARE * self.size;
        let large = parts.iter().zip(slopes).filter(is_large);
        let mut warnings = large.flat_map(|(part, _)| part.warnings().iter().copied());
        warnings.find(|warning| matches!(warning, Warning::HeavyTail { .. }))
    }

    /// Whether the parts' errors cancel down to rounding. `slopes` has the change in the function
    /// for one standard error of each part.
    fn is_rounding(&self, parts: &[Estimate], slopes: &[f64]) -> bool {
        // Each value carries a few units of rounding in its last place. Relative to the spread of
        // the values, that is `ε` over their coefficient of variation.
        let rounding = |(part, slope): (&Estimate, &f64)| {
            let variation = part.relative_error() * (trials(part) as f64).sqrt();
            slope.abs() * (RESOLUTION + 4.0 * f64::EPSILON / variation).min(MAX_ROUNDING_SHARE)
        };
        let floor: f64 = parts.iter().zip(slopes).map(rounding).sum();
        floor > 0.0 && self.size <= floor
    }

    /// Gives `derived` the warnings and the skewness of this residual. It comes with the warnings
    /// of its `parts`, and those about normality are withdrawn if the residual can be judged alone.
    ///
    /// `slopes` has the change in the function for one standard error of each part. For a linear
    /// combination, these are the residual's weights.
    pub fn judge(&self, derived: Estimate, parts: &Estimates, slopes: &[f64]) -> Estimate {
        if self.is_rounding(parts, slopes) {
            return derived.with_warning(Warning::NoVariation);
        }
        let Some(influences) = parts.influences() else { return derived };
        let count = parts.iter().map(trials).max().unwrap_or(0);
        let mut evidence = self.evidence(count, &influences.trials, 1.0);
        let share = self.size / magnitude(slopes);
        let has_cancelled = share < CANCELLATION_SHARE;
        // A few dozen replicates are too few to clear a residual, unless the parts have cancelled.
        let is_judged_alone = match influences.values {
            Some(_) => has_cancelled,
            None => count >= ENOUGH_VALUES,
        };
        let (derived, skewness) = if is_judged_alone {
            (derived.without_warnings(is_about_normality), evidence.skewness)
        } else {
            let skewness = derived.skewness().abs().max(evidence.skewness.abs());
            (derived, skewness)
        };
        let values = influences.values.as_ref();
        let is_credible = |warning: &Warning| self.is_credible(warning, share, parts);
        let warning = values
            .and_then(|values| self.heavy_tail(derived.evaluations(), values, parts))
            .or_else(|| evidence.heavy_tail().filter(is_credible))
            // A short fit can also miss a tail that a part's longer fit has found.
            .or_else(|| {
                let is_inherited = !has_cancelled && evidence.may_be_heavy();
                is_inherited.then(|| self.heavy_part(parts, slopes))?
            })
            .or_else(|| skewed(evidence.skewness, 1.0))
            .or_else(|| evidence.heavy_tail_by_hill().filter(is_credible));
        let model = ErrorModel::new(derived.degrees_of_freedom(), skewness);
        derived.with_model(model).with_warnings(warning)
    }
}

/// The number of independent trials or replicates behind an estimate.
fn trials(part: &Estimate) -> u64 {
    part.degrees_of_freedom().map_or(1, |freedom| (freedom as u64).saturating_add(1))
}

fn is_about_normality(warning: &Warning) -> bool {
    matches!(warning, Warning::HeavyTail { .. } | Warning::Skewed { .. } | Warning::FewHits { .. })
}
