//! Several estimates from the same samples.

use std::fmt;
use std::ops::Deref;

use mc_rng::Rule;
use ndarray::{Array2, ArrayView2};

use super::influences::{Influences, Residual, SingleValues};
use crate::error::same_size;
use crate::{Error, Estimate};

/// One [`Estimate`] for each output of a vector-valued function, with the correlations of their
/// errors. It can be used as a slice.
///
/// ```
/// use mc_integrate::{Integral, Seed};
///
/// let moments = Integral::new(|x: &[f64]| [x[0], 1.0 - x[0]], [0.0..=1.0]).run(Seed::new(1))?;
/// assert!(moments[1].interval(0.999).contains(&0.5));
/// assert!(moments.correlation()[[0, 1]] < -0.999);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Estimates {
    parts: Vec<Estimate>,
    correlation: Array2<f64>,
    /// The outlying trials by which functions of the estimates are judged.
    pub(super) influences: Option<Influences>,
}

impl Estimates {
    /// Joins estimates from a method of your own with the correlation matrix of their errors.
    ///
    /// # Errors
    ///
    /// If the matrix has another size, or an entry outside `[-1, 1]`.
    pub fn new(parts: Vec<Estimate>, correlation: Array2<f64>) -> Result<Self, Error> {
        same_size("the number of rows", parts.len(), correlation.nrows())?;
        same_size("the number of columns", parts.len(), correlation.ncols())?;
        Rule::AtLeast(-1.0).check_each("correlation", &correlation)?;
        Rule::AtMost(1.0).check_each("correlation", &correlation)?;
        Ok(Self::from_parts(parts, correlation))
    }

    pub(crate) fn from_parts(parts: Vec<Estimate>, correlation: Array2<f64>) -> Self {
        Self { parts, correlation, influences: None }
    }

    pub(crate) fn with_influences(self, influences: Option<Influences>) -> Self {
        Self { influences, ..self }
    }

    pub(crate) fn with_single_values(mut self, values: Option<SingleValues>) -> Self {
        self.influences = self.influences.map(|own| Influences { values, ..own });
        self
    }

    pub(crate) fn influences(&self) -> Option<&Influences> {
        self.influences.as_ref()
    }

    /// Several functions of these estimates, which have been [judged](Residual::judge) by these
    /// residuals.
    pub(super) fn derived(
        &self,
        parts: Vec<Estimate>,
        correlation: Array2<f64>,
        residuals: &[Residual],
    ) -> Self {
        let influences = self.influences.as_ref().filter(|_| parts.len() > 1);
        Self { parts, correlation, influences: influences.map(|own| own.of_derived(residuals)) }
    }

    /// The correlation matrix of the errors.
    pub fn correlation(&self) -> ArrayView2<'_, f64> {
        self.correlation.view()
    }

    /// The covariance matrix of the errors, with the squared standard errors on its diagonal.
    pub fn covariance(&self) -> Array2<f64> {
        Array2::from_shape_fn(self.correlation.dim(), |(i, j)| {
            self.correlation[[i, j]] * self[i].std_error() * self[j].std_error()
        })
    }

    pub(crate) fn with_each(self, mut change: impl FnMut(usize, Estimate) -> Estimate) -> Self {
        let parts = self.parts.into_iter().enumerate().map(|(i, part)| change(i, part));
        Self { parts: parts.collect(), ..self }
    }

    /// Returns the last estimates, without their outlying trials.
    pub(crate) fn last(&self, count: usize) -> Self {
        let skipped = self.len() - count;
        let entry = |(i, j)| self.correlation[[skipped + i, skipped + j]];
        Self::from_parts(self[skipped..].to_vec(), Array2::from_shape_fn([count; 2], entry))
    }

    pub(crate) fn first(mut self, count: usize) -> Self {
        self.parts.truncate(count);
        let correlation = Array2::from_shape_fn([count; 2], |place| self.correlation[place]);
        let influences = self.influences.filter(|_| count > 1).map(|own| own.first(count));
        Self { parts: self.parts, correlation, influences }
    }
}

impl Deref for Estimates {
    type Target = [Estimate];

    fn deref(&self) -> &[Estimate] {
        &self.parts
    }
}

impl<'a> IntoIterator for &'a Estimates {
    type Item = &'a Estimate;
    type IntoIter = std::slice::Iter<'a, Estimate>;

    fn into_iter(self) -> Self::IntoIter {
        self.parts.iter()
    }
}

/// Prints one estimate on each line.
impl fmt::Display for Estimates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().enumerate().try_for_each(|(i, part)| {
            f.write_str(if i == 0 { "" } else { "\n" })?;
            part.fmt(f)
        })
    }
}
