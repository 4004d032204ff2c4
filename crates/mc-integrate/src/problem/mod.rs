//! An integral, as a method sees it.

mod domain;
mod integrand;
mod outcome;

use std::fmt;
use std::ops::RangeInclusive;
use std::slice::ChunksExact;

use crate::error::same_size;
use crate::sums::first_not_finite;
use crate::{Error, Estimates, UserError};
use domain::Domain;
pub use integrand::Integrand;
pub(crate) use outcome::answer;
pub use outcome::{Answer, Outcome};

type Evaluate<'a> = dyn Fn(ChunksExact<'_, f64>, &mut [f64]) -> Result<(), UserError> + Sync + 'a;

/// An integrand with its box, as a [`Method`](crate::Method) sees them.
///
/// Points are given one after another. Values come as [`Tally::add`](crate::Tally::add) takes them:
/// the first output at each point, then the second, and so on.
pub struct Problem<'a> {
    integrand: Box<Evaluate<'a>>,
    outputs: usize,
    domain: Domain,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        integrand: &'a impl Integrand,
        ranges: &[RangeInclusive<f64>],
    ) -> Result<Self, Error> {
        mc_rng::Rule::AtLeast(1.0).check("the number of outputs", integrand.outputs() as f64)?;
        Ok(Self {
            integrand: Box::new(|points, values| integrand.evaluate(points, values)),
            outputs: integrand.outputs(),
            domain: Domain::new(ranges)?,
        })
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.ranges().len()
    }

    /// The number of values at each point.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The sides of the box.
    pub fn ranges(&self) -> &[RangeInclusive<f64>] {
        self.domain.ranges()
    }

    /// The integrand at points of the box.
    ///
    /// # Errors
    ///
    /// If the integrand fails or is not finite, or the slices do not match.
    pub fn evaluate(&self, points: &[f64], values: &mut [f64]) -> Result<(), Error> {
        let (dimension, count) = (self.dimension(), points.len() / self.dimension());
        same_size("the number of coordinates", count * dimension, points.len())?;
        same_size("the number of values", count * self.outputs, values.len())?;
        (self.integrand)(points.chunks_exact(dimension), values).map_err(Error::Function)?;
        first_not_finite(values).map_or(Ok(()), |place| {
            let point = points[place % count * dimension..][..dimension].to_vec();
            Err(Error::IntegrandNotFinite { point, value: values[place] })
        })
    }

    /// The integrand as a function on the open unit cube, infinite sides included. The points are
    /// moved into the box. Pass the means of these values to [`integral_from`](Self::integral_from).
    ///
    /// # Errors
    ///
    /// As for [`evaluate`](Self::evaluate), or if a stretched value overflows.
    pub fn evaluate_on_cube(&self, points: &mut [f64], values: &mut [f64]) -> Result<(), Error> {
        let jacobians = self.domain.place(points);
        self.evaluate(points, values)?;
        let Some(jacobians) = jacobians else { return Ok(()) };
        for (value, jacobian) in values.iter_mut().zip(jacobians.iter().cycle()) {
            *value = if *value == 0.0 { 0.0 } else { *value * jacobian };
        }
        first_not_finite(values).map_or(Ok(()), |_| Err(Error::Overflow))
    }

    /// The integral over the box, from the mean over the unit cube. The volume is applied only here,
    /// because in hundreds of dimensions it may not fit in `f64` although the integral does.
    ///
    /// # Errors
    ///
    /// If the integral overflows.
    pub fn integral_from(&self, means: Estimates) -> Result<Estimates, Error> {
        let (factor, exponent) = self.domain.volume();
        means.scaled(factor, exponent)
    }

    pub(crate) fn contains(&self, point: &[f64]) -> bool {
        point.iter().zip(self.ranges()).all(|(x, range)| range.contains(x))
    }

    /// Moves points from the open unit cube into the box.
    pub(crate) fn place(&self, points: &mut [f64]) {
        self.domain.place(points);
    }
}

impl fmt::Debug for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").field("ranges", &self.ranges()).finish_non_exhaustive()
    }
}
