//! One case of the audit: the random choices that make its problem, and a record of them.

use std::fmt;
use std::ops::RangeInclusive;

use anyhow::Result;
use mc_dist::rand::RngExt;
use mc_integrate::{Estimate, Estimates, Integral, Integrand};
use mc_rng::{Seed, Stream};

use crate::methods::{AnyMethod, METHODS, NewMethod};

/// A real function of a point. Its type is erased, so that the library's generic code is compiled
/// once for many families.
pub type Real<'a> = &'a (dyn Fn(&[f64]) -> f64 + Sync);

/// The library's estimate for a problem, and the exact answer.
pub struct Outcome {
    pub estimate: Estimate,
    pub exact: f64,
}

pub fn outcome(estimate: Estimate, exact: f64) -> Result<Option<Outcome>> {
    Ok(Some(Outcome { estimate, exact }))
}

/// Draws the parameters of one problem, and records each by name so that `--case` can show them.
pub struct Case {
    rng: Stream,
    /// The seed for solving the problem, which is independent of the draws that define it.
    pub seed: Seed,
    choices: Vec<String>,
    /// The method, for a family that does not pick one at random.
    method: Option<NewMethod>,
}

/// What ends an integration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Budget,
    Tolerance,
}

impl Case {
    pub fn new(seed: Seed) -> Self {
        Self { rng: seed.child(0).rng(), seed: seed.child(1), choices: Vec::new(), method: None }
    }

    /// Records a choice, and returns it.
    pub fn note<T: fmt::Debug>(&mut self, name: &str, value: T) -> T {
        self.choices.push(format!("{name} {value:?}"));
        value
    }

    fn between(&mut self, range: &RangeInclusive<f64>) -> f64 {
        range.start() + (range.end() - range.start()) * self.rng.random::<f64>()
    }

    pub fn uniform(&mut self, name: &str, range: RangeInclusive<f64>) -> f64 {
        let value = self.between(&range);
        self.note(name, value)
    }

    pub fn log_uniform(&mut self, name: &str, range: RangeInclusive<f64>) -> f64 {
        let value = self.between(&(range.start().ln()..=range.end().ln())).exp();
        self.note(name, value)
    }

    /// Draws a whole number that is approximately log-uniform.
    pub fn count(&mut self, name: &str, range: RangeInclusive<usize>) -> usize {
        let value =
            self.between(&((*range.start() as f64).ln()..=(*range.end() as f64 + 1.0).ln()));
        self.note(name, (value.exp() as usize).clamp(*range.start(), *range.end()))
    }

    pub fn list(&mut self, name: &str, length: usize, range: RangeInclusive<f64>) -> Vec<f64> {
        let values = (0..length).map(|_| self.between(&range)).collect();
        self.note(name, values)
    }

    pub fn pick<T: Copy + fmt::Debug>(&mut self, name: &str, choices: &[T]) -> T {
        let choice = choices[self.rng.random_range(0..choices.len() as u32) as usize];
        self.note(name, choice)
    }

    pub fn budget(&mut self) -> u64 {
        self.count("evaluations", 1_000..=100_000) as u64
    }

    pub fn limit(&mut self) -> Limit {
        self.pick("limit", &[Limit::Budget, Limit::Tolerance])
    }

    /// Makes [`method`](Self::method) return this one.
    pub fn always_use(&mut self, method: NewMethod) -> &mut Self {
        self.method = Some(method);
        self
    }

    /// Picks one of the random methods that need nothing but the problem.
    pub fn method(&mut self) -> AnyMethod {
        if let Some(method) = self.method {
            return method();
        }
        let (name, method) = METHODS[self.rng.random_range(0..METHODS.len() as u32) as usize];
        self.note("method", name);
        method()
    }

    /// Picks a function of a standard normal variable, and returns it with its exact mean.
    pub fn function_of_a_normal(&mut self) -> (fn(f64) -> f64, f64) {
        match self.pick("function", &["x", "square", "above 1"]) {
            "x" => (|z| z, 0.0),
            "square" => (|z| z * z, 1.0),
            _ => (|z| f64::from(z > 1.0), normal_tail(1.0)),
        }
    }

    /// Integrates with a random budget, or to a tolerance. The tolerance is the standard error that
    /// this budget reaches on another seed. That is the hardest case, since a run then stops first
    /// when its error comes out low by chance.
    pub fn solve(
        &mut self,
        integral: Integral<impl Integrand<Answer = Estimates>>,
        method: AnyMethod,
        limit: Limit,
    ) -> Result<Estimates> {
        let budget = self.budget();
        let integral = integral.method(method).evaluations(budget);
        if limit == Limit::Budget {
            return Ok(integral.run(self.seed)?);
        }
        let pilot = integral.run(self.seed.child(u64::MAX))?;
        let error = pilot.iter().map(Estimate::std_error).fold(1e-12, f64::max);
        Ok(integral.abs_tol(self.note("abs_tol", error)).evaluations(1 << 21).run(self.seed)?)
    }

    /// Integrates one output over the unit cube, by any method.
    pub fn on_cube(
        &mut self,
        function: Real<'_>,
        dimension: usize,
        limit: Limit,
    ) -> Result<Estimate> {
        let method = self.method();
        let integral = Integral::new(|x: &[f64]| [function(x)], vec![0.0..=1.0; dimension]);
        Ok(self.solve(integral, method, limit)?[0].clone())
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.choices.join(", "))
    }
}

/// The probability that a standard normal variable is above `z`. It is computed without `mc-dist`,
/// so that the exact answers do not depend on the code under test.
pub fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / std::f64::consts::SQRT_2)
}

pub fn normal_density(z: f64) -> f64 {
    (-0.5 * z * z).exp() / std::f64::consts::TAU.sqrt()
}

/// The mean of `max(Z - level, 0)` for a standard normal `Z`.
pub fn normal_excess(level: f64) -> f64 {
    normal_density(level) - level * normal_tail(level)
}
