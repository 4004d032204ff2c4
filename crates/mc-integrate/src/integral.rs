//! The statement of an integral.

use std::fmt;
use std::ops::RangeInclusive;

use crate::problem::answer;
use crate::{Budget, Error, Integrand, Method, Plain, Problem, Seed};

/// The integral of a function over a box, whose sides may be infinite.
///
/// ```
/// use mc_integrate::{Integral, Seed};
///
/// let bell = Integral::new(|x: &[f64]| (-x[0] * x[0]).exp(), [f64::NEG_INFINITY..=f64::INFINITY]);
/// assert!(bell.run(Seed::new(1))?.interval(0.999).contains(&std::f64::consts::PI.sqrt()));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Integral<F, M = Plain> {
    integrand: F,
    ranges: Vec<RangeInclusive<f64>>,
    method: M,
    evaluations: u64,
}

impl<F: Integrand> Integral<F> {
    /// With one range for each coordinate. They are checked by [`run`](Self::run).
    pub fn new(integrand: F, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Self {
        let ranges = ranges.into_iter().collect();
        Self { integrand, ranges, method: Plain, evaluations: Budget::DEFAULT_EVALUATIONS }
    }
}

impl<F: Integrand, M: Method> Integral<F, M> {
    /// How to integrate: [`Plain`] if left out.
    pub fn method<N: Method>(self, method: N) -> Integral<F, N> {
        let Self { integrand, ranges, evaluations, .. } = self;
        Integral { integrand, ranges, method, evaluations }
    }

    /// How many points to use: 100,000 if left out.
    pub fn evaluations(self, evaluations: u64) -> Self {
        Self { evaluations, ..self }
    }

    /// Estimates the integral. One seed gives the same bits on any number of threads.
    ///
    /// # Errors
    ///
    /// If a range is empty, reversed or NaN, there are under two evaluations, or the integrand fails
    /// or is not finite somewhere.
    pub fn run(&self, seed: Seed) -> Result<F::Answer, Error> {
        let problem = Problem::new(&self.integrand, &self.ranges)?;
        answer(self.method.integrate(&problem, &Budget::new(self.evaluations)?, seed)?)
    }
}

impl<F, M: fmt::Debug> fmt::Debug for Integral<F, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Integral")
            .field("ranges", &self.ranges)
            .field("method", &self.method)
            .field("evaluations", &self.evaluations)
            .finish_non_exhaustive()
    }
}
