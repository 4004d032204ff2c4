//! What a histogram is made from.

use std::borrow::Cow;

use mc_integrate::Propagated;
use mc_rng::Rule;
use ndarray::{Array, ArrayView, Dimension};

use super::Sorted;
use crate::error::{Error, all_finite, check_each, not_empty, same_length};
use crate::layout::Span;

/// The values of a [histogram](crate::Plot::histogram), which may have weights. A slice, a `Vec`,
/// an array of any shape and a [`Propagated`] all convert to it.
#[derive(Clone, Debug)]
pub struct Values<'a> {
    values: Cow<'a, [f64]>,
    weights: Weights<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Weights<'a> {
    Equal,
    /// Only their ratios matter.
    Relative(&'a [f64]),
    /// Ratios of normalised densities. They are divided by their number and not by their sum, which
    /// is noisy when a proposal aims at a tail.
    Importance(&'a [f64]),
}

impl<'a> Values<'a> {
    /// Values with a weight each, such as particles. The weights need not add up to 1.
    pub fn weighted(values: &'a [f64], weights: &'a [f64]) -> Self {
        Self { values: values.into(), weights: Weights::Relative(weights) }
    }

    /// Checks the values, and sorts those that have weight.
    pub(crate) fn sorted(&self) -> Result<Sorted, Error> {
        let values = self.values.iter().copied();
        not_empty("values", values.len())?;
        all_finite("each value", values.clone())?;
        let (Weights::Relative(weights) | Weights::Importance(weights)) = self.weights else {
            return Ok(Sorted::new(values));
        };
        same_length("weights", values.len(), weights.len())?;
        let weights = weights.iter().copied();
        check_each("each weight", weights.clone(), "finite and at least 0", |weight| {
            weight.is_finite() && weight >= 0.0
        })?;
        let greatest =
            Rule::Positive.check("the greatest weight", Span::of(weights.clone()).high)?;
        let (unit, total) = match self.weights {
            Weights::Importance(_) => (1.0, values.len() as f64),
            _ => (greatest, weights.clone().map(|weight| weight / greatest).sum()),
        };
        let sorted = Sorted::with_masses(values.zip(weights.map(|weight| weight / unit / total)));
        not_empty("values with weight", sorted.points().len())?;
        Ok(sorted)
    }
}

impl<'a> From<&'a [f64]> for Values<'a> {
    fn from(values: &'a [f64]) -> Self {
        Self { values: values.into(), weights: Weights::Equal }
    }
}

impl<'a, const N: usize> From<&'a [f64; N]> for Values<'a> {
    fn from(values: &'a [f64; N]) -> Self {
        values.as_slice().into()
    }
}

impl<'a> From<&'a Vec<f64>> for Values<'a> {
    fn from(values: &'a Vec<f64>) -> Self {
        values.as_slice().into()
    }
}

impl<'a, D: Dimension> From<ArrayView<'a, f64, D>> for Values<'a> {
    fn from(values: ArrayView<'a, f64, D>) -> Self {
        Self { values: values.iter().copied().collect(), weights: Weights::Equal }
    }
}

impl<'a, D: Dimension> From<&'a Array<f64, D>> for Values<'a> {
    fn from(values: &'a Array<f64, D>) -> Self {
        values.view().into()
    }
}

impl<'a> From<&'a Propagated> for Values<'a> {
    fn from(output: &'a Propagated) -> Self {
        let weights = output.weights().map_or(Weights::Equal, Weights::Importance);
        Self { values: output.values().into(), weights }
    }
}
