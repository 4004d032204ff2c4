//! An integral, as a method sees it.

mod domain;
mod far_tail;
mod integrand;
mod measure;
mod outcome;
mod path_function;
mod reductions;

use std::fmt;
use std::ops::RangeInclusive;
use std::slice::ChunksExact;

use mc_dist::{Bulk, Uniform};

use crate::error::same_size;
use crate::numerics::sums::first_not_finite;
use crate::run::PointObserver;
use crate::{Error, Estimates, Seed, Stream, UserError};
use domain::Domain;
pub use integrand::{Batched, Integrand};
pub(crate) use measure::Measure;
use measure::PointDistribution;
pub use outcome::{Answer, Outcome};
pub(crate) use outcome::{
    answer, answer_of_any_size, count_outputs, known_or_probed_outputs, store_trial, with_controls,
};
pub use path_function::PathFunction;
pub(crate) use path_function::conclude_with_bias;
pub use reductions::{Conditioned, Difference};

type Evaluate<'a> = dyn Fn(ChunksExact<'_, f64>, &mut [f64]) -> Result<(), UserError> + Sync + 'a;

/// An integrand with its box or distribution, as a [`Method`](crate::Method) sees them.
///
/// Points are given one after another. Values come as [`Tally::add`](crate::Tally::add) takes them:
/// the first output at each point, then the second, and so on.
pub struct Problem<'a> {
    integrand: Box<Evaluate<'a>>,
    outputs: usize,
    /// The box, which is the whole space if there is a distribution.
    domain: Domain,
    distribution: Option<&'a dyn PointDistribution>,
    observer: PointObserver,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        integrand: &'a (impl Integrand + ?Sized),
        measure: &'a Measure,
    ) -> Result<Self, Error> {
        let (domain, distribution) = match measure {
            Measure::Volume(ranges) => (Domain::new(ranges)?, None),
            Measure::Distribution(distribution) => (
                Domain::new(&vec![f64::NEG_INFINITY..=f64::INFINITY; distribution.width()])?,
                Some(&**distribution),
            ),
        };
        let mut problem = Self {
            integrand: Box::new(|points, values| integrand.evaluate(points, values)),
            outputs: integrand.outputs(),
            domain,
            distribution,
            observer: PointObserver::default(),
        };
        problem.outputs = known_or_probed_outputs(problem.outputs, || {
            let mut point = vec![0.0; problem.dimension()];
            problem.draw(&mut Seed::new(0).rng(), &mut point);
            integrand.outputs_at(&point).map_err(Error::Function)
        })?;
        Ok(problem)
    }

    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.ranges().len()
    }

    /// The number of values at each point.
    pub fn outputs(&self) -> usize {
        self.outputs
    }

    /// The sides of the box: all infinite under a distribution.
    pub fn ranges(&self) -> &[RangeInclusive<f64>] {
        self.domain.ranges()
    }

    /// The logarithm of the integrand's weight at a point. The weight is the distribution's
    /// density, or else 1 within the box and 0 outside it.
    pub fn ln_density(&self, point: &[f64]) -> f64 {
        match self.distribution {
            Some(distribution) => distribution.ln_density(point),
            None if self.domain.contains(point) => 0.0,
            None => f64::NEG_INFINITY,
        }
    }

    /// Writes the [`ln_density`](Self::ln_density) of each point.
    pub(crate) fn ln_densities(&self, points: &[f64], ln_densities: &mut [f64]) {
        if let Some(distribution) = self.distribution {
            return distribution.ln_density_of_each(points, ln_densities);
        }
        for (point, ln_density) in points.chunks(self.dimension()).zip(ln_densities) {
            *ln_density = self.ln_density(point);
        }
    }

    /// Evaluates the integrand at points of the box. Far out on an infinite side, a NaN or an
    /// infinity is taken as 0 if the integrand has vanished on the way there, which takes further
    /// calls to find out.
    ///
    /// # Errors
    ///
    /// If the integrand fails or is not finite, or the slices do not match.
    pub fn evaluate(&self, points: &[f64], values: &mut [f64]) -> Result<(), Error> {
        self.evaluate_unobserved(points, values)?;
        if points.is_empty() { Ok(()) } else { self.observer.observe(points, values) }
    }

    pub(crate) fn evaluate_unobserved(
        &self,
        points: &[f64],
        values: &mut [f64],
    ) -> Result<(), Error> {
        let (dimension, count) = (self.dimension(), points.len() / self.dimension());
        same_size("the number of coordinates", count * dimension, points.len())?;
        same_size("the number of values", count * self.outputs, values.len())?;
        if count > 0 {
            (self.integrand)(points.chunks_exact(dimension), values).map_err(Error::Function)?;
        }
        let mut checked = 0;
        while let Some(offset) = first_not_finite(&values[checked..]) {
            let place = checked + offset;
            let point = &points[place % count * dimension..][..dimension];
            if !self.has_vanished_before(point, place / count) {
                return Err(Error::IntegrandNotFinite {
                    point: point.to_vec(),
                    value: values[place],
                });
            }
            (values[place], checked) = (0.0, place + 1);
        }
        Ok(())
    }

    /// Whether a value that is not finite may be taken as 0: see [`far_tail`]. Under a distribution
    /// it never may, since the integrand need not be defined on the way to the point.
    fn has_vanished_before(&self, point: &[f64], output: usize) -> bool {
        let mut values = vec![0.0; self.outputs];
        let value_at = |x: &[f64]| {
            (self.integrand)(x.chunks_exact(x.len()), &mut values)
                .map_or(f64::NAN, |()| values[output])
        };
        self.distribution.is_none() && far_tail::has_vanished_before(point, self.ranges(), value_at)
    }

    /// Evaluates the integrand as a function on the open unit cube, also for infinite sides and for
    /// distributions. The points are overwritten with those at which it was evaluated. Pass the
    /// means of these values to [`integral_from`](Self::integral_from).
    ///
    /// # Errors
    ///
    /// As for [`evaluate`](Self::evaluate), or if a stretched value overflows, or the distribution
    /// has no map from the cube.
    pub fn evaluate_on_cube(&self, points: &mut [f64], values: &mut [f64]) -> Result<(), Error> {
        let jacobians = match self.distribution {
            Some(distribution) => distribution.place(points).map(|()| None)?,
            None => self.domain.place(points),
        };
        self.evaluate(points, values)?;
        let Some(jacobians) = jacobians else { return Ok(()) };
        for (value, jacobian) in values.iter_mut().zip(jacobians.iter().cycle()) {
            *value = if *value == 0.0 { 0.0 } else { *value * jacobian };
        }
        first_not_finite(values).map_or(Ok(()), |_| Err(Error::Overflow))
    }

    /// Draws independent uniform points, and evaluates them as
    /// [`evaluate_on_cube`](Self::evaluate_on_cube) does. A distribution is sampled directly, so it
    /// needs no map from the cube.
    ///
    /// # Errors
    ///
    /// As for [`evaluate`](Self::evaluate), or if a stretched value overflows.
    pub fn evaluate_at_random(
        &self,
        rng: &mut Stream,
        points: &mut [f64],
        values: &mut [f64],
    ) -> Result<(), Error> {
        if let Some(distribution) = self.distribution {
            distribution.draw(rng, points);
            return self.evaluate(points, values);
        }
        Uniform::STANDARD.fill(rng, points);
        self.evaluate_on_cube(points, values)
    }

    /// Turns means over the unit cube into integrals. The volume is applied only here, because in
    /// hundreds of dimensions it may not fit in `f64` although the integral does.
    pub fn integral_from(&self, means: Estimates) -> Estimates {
        let (factor, exponent) =
            if self.distribution.is_some() { (1.0, 0) } else { self.domain.volume() };
        means.with_each(|_, mean| mean.scaled(factor, exponent))
    }

    /// Maps points of the unit cube to those of the distribution, if there is one.
    pub(crate) fn map_cube(&self, points: &mut [f64]) -> Result<(), Error> {
        Ok(self.distribution.map_or(Ok(()), |distribution| distribution.place(points))?)
    }

    /// Draws the points of plain sampling, without evaluating them.
    pub(crate) fn draw(&self, rng: &mut Stream, points: &mut [f64]) {
        if let Some(distribution) = self.distribution {
            distribution.draw(rng, points);
        } else {
            Uniform::STANDARD.fill(rng, points);
            self.domain.place(points);
        }
    }

    /// The logarithm of the measure of the whole domain.
    pub(crate) fn ln_measure(&self) -> f64 {
        let widths = self.ranges().iter().map(|range| libm::log(range.end() - range.start()));
        if self.distribution.is_some() { 0.0 } else { widths.sum() }
    }
}

#[cfg(feature = "serde")]
impl Problem<'_> {
    pub(crate) fn observer(&self) -> &PointObserver {
        &self.observer
    }

    /// Returns a few seeded draws and their log densities, by which a checkpoint can recognise a
    /// distribution that does not describe itself.
    pub(crate) fn trial_of_distribution(&self) -> Option<Vec<f64>> {
        let distribution =
            self.distribution.filter(|distribution| !distribution.describe().is_complete())?;
        let mut points = vec![0.0; (256 / self.dimension()).max(2) * self.dimension()];
        distribution.draw(&mut Seed::new(0).rng(), &mut points);
        let ln_densities: Vec<_> =
            points.chunks(self.dimension()).map(|x| distribution.ln_density(x)).collect();
        Some([points, ln_densities].concat())
    }
}

impl fmt::Debug for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Problem").field("ranges", &self.ranges()).finish_non_exhaustive()
    }
}
