//! Control variates.

use mc_rng::Rule;
use ndarray::Array2;

use super::cholesky::{cholesky, weights_for};
use super::influences::Residual;
use super::{ErrorModel, Estimate, Estimates, Warning};
use crate::Error;
use crate::numerics::exponent::shifted;
use crate::numerics::sums::dot;

/// A control disagrees with its exact value beyond this probability in either tail, which is five
/// standard errors. That happens by chance once in 1.7 million runs.
const MAX_TAIL: f64 = 3e-7;
/// A trial with more than this share of a control's variance decides its coefficient. The share is
/// empirical.
const MAX_LEVERAGE: f64 = 0.8;

impl Estimates {
    /// Takes the last estimates as control variates with these exact values, and returns the other
    /// estimates, corrected by least squares. They warn if a control disagrees with its exact
    /// value. A control that is a linear combination of others is ignored.
    ///
    /// The standard errors allow for the fitting of the coefficients, as in Lavenberg and Welch
    /// (1981), "A perspective on the use of control variables to increase the efficiency of Monte
    /// Carlo simulations", Management Science 27.
    ///
    /// Set [`Integral::controls`](crate::Integral::controls) instead if a tolerance is to apply to
    /// the corrected estimates.
    ///
    /// # Errors
    ///
    /// If no estimate would be left, an exact value is not finite, or there are too few trials or
    /// replicates to fit all the coefficients.
    #[doc(alias("control_variates"))]
    pub fn controlled(&self, exact: &[f64]) -> Result<Self, Error> {
        Rule::Below(self.len() as f64).check("the number of controls", exact.len() as f64)?;
        Rule::Finite.check_each("controls", exact)?;
        let targets = &self[..self.len() - exact.len()];
        // A control that the method has integrated exactly, as antithetic pairs do a linear one,
        // has nothing but rounding to fit.
        let is_spent = |i: usize| {
            let known = exact[i - targets.len()];
            let size = known.abs().max(self[i].plain_spread(0));
            self[i].is_at_rounding_level() && (self[i].value() - known).abs() <= 1e-12 * size
        };
        let varying =
            (targets.len()..self.len()).filter(|&i| self[i].std_error > 0.0 && !is_spent(i));
        let order: Vec<usize> = varying.chain(0..targets.len()).collect();
        let used = order.len() - targets.len();
        let factor = cholesky(self.correlation(), &order);

        // Whiten the controls' errors by forward substitution, so that they are independent with
        // variance 1.
        let mut errors = vec![0.0; used];
        for i in (0..used).filter(|&i| factor[[i, i]] > 0.0) {
            let (control, unit) = (&self[order[i]], self[order[i]].magnitude());
            let known = shifted(exact[order[i] - targets.len()], -unit);
            let own = ((control.value_in(unit) - known) / control.std_error_in(unit))
                .clamp(-1e100, 1e100);
            errors[i] =
                (0..i).fold(own, |left, k| left - factor[[i, k]] * errors[k]) / factor[[i, i]];
        }
        let rank = (0..used).filter(|&i| factor[[i, i]] > 0.0).count() as f64;
        // A target's row of the factor holds its regression on the whitened controls. `left` is the
        // share of its variance that they do not explain.
        let loadings: Vec<Vec<f64>> =
            (used..order.len()).map(|i| (0..used).map(|k| factor[[i, k]]).collect()).collect();
        let left: Vec<f64> =
            loadings.iter().map(|row| (1.0 - dot(row, row)).max(4.0 * f64::EPSILON)).collect();
        let is_wrong = order[..used]
            .iter()
            .any(|&i| !self[i].interval(1.0 - 2.0 * MAX_TAIL).contains(&exact[i - targets.len()]));

        let unfitted: Vec<_> = (targets.len()..)
            .zip(exact)
            .filter(|&(i, _)| !is_spent(i))
            .filter_map(|(i, &exact)| self.control_warning(i, exact))
            .collect();
        let residual = |i: usize| {
            let mut weights = vec![0.0; self.len()];
            weights[i] = 1.0;
            let fitted = order.iter().zip(weights_for(&factor, &loadings[i]));
            fitted.for_each(|(&control, weight)| weights[control] = -weight);
            Residual { weights, size: left[i].sqrt() }
        };
        let residuals: Vec<_> = (0..targets.len()).map(residual).collect();

        let corrected = targets.iter().enumerate().map(|(i, target)| {
            let (row, left) = (&loadings[i], left[i]);
            let (mut inflation, mut model) = (1.0, ErrorModel::Normal);
            if let Some(freedom) = target.model.freedom() {
                if freedom - rank < 1.0 {
                    return Err(Error::TooManyControls {
                        controls: exact.len(),
                        values: freedom as u64 + 1,
                    });
                }
                // This is the variance of a regression's prediction at the exact values.
                inflation = (freedom + dot(&errors, &errors)) / (freedom - rank);
                model = ErrorModel::new(Some(freedom - rank), target.model.skewness());
            }
            let unit = target.magnitude();
            let (value, error) = (target.value_in(unit), target.std_error_in(unit));
            let (value, error) =
                (value - error * dot(row, &errors), error * (left * inflation).sqrt());
            let corrected = Estimate::in_units(value, error, unit, model)
                .derived_from(order[..used].iter().map(|&i| &self[i]).chain([target]));
            Ok(residuals[i]
                .judge(corrected, self, &residuals[i].weights)
                .with_plain_spread(|unit| target.plain_spread(unit))
                .with_warnings(unfitted.iter().copied())
                .with_warnings(is_wrong.then_some(Warning::Disagreement)))
        });
        let correlation = Array2::from_shape_fn([targets.len(); 2], |(i, j)| {
            let shared = self.correlation()[[i, j]] - dot(&loadings[i], &loadings[j]);
            if i == j { 1.0 } else { (shared / (left[i] * left[j]).sqrt()).clamp(-1.0, 1.0) }
        });
        Ok(self.derived(corrected.collect::<Result<_, _>>()?, correlation, &residuals))
    }

    /// Warns of a control whose coefficient is unreliable in a way that the residuals cannot show.
    /// The fit passes through a trial that alone decides a coefficient, and no trial may have met
    /// the control's rare values.
    fn control_warning(&self, index: usize, exact: f64) -> Option<Warning> {
        let control = &self[index];
        if control.std_error == 0.0 {
            let is_off = (control.value() - exact).abs() > 1e-12 * exact.abs();
            return is_off.then_some(Warning::NoVariation);
        }
        let trials = self.influences.iter().flat_map(|own| own.trials.column(index));
        let is_decisive = trials.into_iter().any(|share| share * share > MAX_LEVERAGE);
        let is_rare = control.warnings.iter().any(|one| matches!(one, Warning::FewHits { .. }));
        (is_decisive || is_rare).then_some(Warning::Skewed { skewness: control.skewness() })
    }
}
