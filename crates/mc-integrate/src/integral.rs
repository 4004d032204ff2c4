//! The statement of an integral.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::Arc;

use mc_dist::{Density, Multivariate, Sde, SdeSolver};

use crate::problem::{Measure, answer, conclude_with_bias, with_controls};
use crate::run::{Limits, LongRunOptions, Task, run_methods};
use crate::{
    Budget, Description, Error, Estimates, Integrand, Method, Outcome, PathFunction, Plain,
    Problem, Progress, Seed,
};

/// The integral of a function over a box, whose sides may be infinite, or under a distribution.
///
/// ```
/// use mc_integrate::{Integral, Seed, Sobol, Stop};
///
/// let bell = Integral::new(|x: &[f64]| (-x[0] * x[0]).exp(), [f64::NEG_INFINITY..=f64::INFINITY]);
/// let estimate = bell.method(Sobol::default()).rel_tol(1e-6).run(Seed::new(1))?;
/// assert_eq!(estimate.stop(), Some(Stop::Tolerance));
/// assert!(estimate.interval(0.999).contains(&std::f64::consts::PI.sqrt()));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
#[doc(alias("quad", "nquad", "integrate"))]
pub struct Integral<F, M = Plain> {
    integrand: F,
    measure: Measure,
    method: M,
    limits: Limits,
    options: LongRunOptions,
    controls: Vec<f64>,
    conclude: Conclude<F>,
}

/// Turns the estimates of an integrand's outputs, and the exact values of its controls, into the
/// result.
type Conclude<F> = fn(&F, Estimates, &[f64]) -> Result<Estimates, Error>;

impl<F: Integrand> Integral<F> {
    /// States an integral over a box, with one range for each coordinate. The ranges are checked by
    /// [`run`](Self::run).
    pub fn new(integrand: F, ranges: impl IntoIterator<Item = RangeInclusive<f64>>) -> Self {
        Self::by(integrand, Measure::Volume(ranges.into_iter().collect()))
    }

    /// States the expectation of the function under a continuous or a multivariate distribution.
    ///
    /// [`Plain`] and [`Importance`](crate::Importance) work with every such distribution. The other
    /// methods need one that can [map the unit cube](Multivariate::map_cube). For a discrete
    /// distribution, or one whose draws are not points, use
    /// [`Simulation::under`](crate::Simulation::under).
    ///
    /// ```
    /// use mc_integrate::{Integral, Seed, Sobol, dist::Normal};
    ///
    /// let root = Integral::under(|z: &[f64]| z[0].abs().sqrt(), Normal::STANDARD);
    /// let estimate = root.method(Sobol::default()).run(Seed::new(1))?;
    /// assert!(estimate.interval(0.999).contains(&0.822_178_958_662));
    /// # Ok::<(), mc_integrate::Error>(())
    /// ```
    pub fn under(
        integrand: F,
        distribution: impl Multivariate + Density<[f64]> + Send + Sync + 'static,
    ) -> Self {
        Self::by(integrand, Measure::Distribution(Arc::new(distribution)))
    }

    fn by(integrand: F, measure: Measure) -> Self {
        Self {
            integrand,
            measure,
            method: Plain,
            limits: Limits::default(),
            options: LongRunOptions::default(),
            controls: Vec::new(),
            conclude: |integrand, raw, controls| with_controls(integrand.conclude(raw)?, controls),
        }
    }
}

impl<F, V, E, const STATES: usize, const NOISES: usize> Integral<PathFunction<F, E, STATES, NOISES>>
where
    F: Fn(&[[f64; STATES]]) -> V + Sync,
    V: Outcome,
    E: Sde<STATES, NOISES> + Sync,
{
    /// States the expectation of a function of the solution of a stochastic differential equation.
    /// The function gets the state at each time of the solver's motion, without the start.
    ///
    /// Each path is solved a second time, with steps half as long, and the function is called for
    /// that too. The estimate [warns](crate::Warning::Discretisation) if this shows a bias that
    /// matters beside its standard error.
    ///
    /// ```
    /// use mc_integrate::dist::{BrownianMotion, Sde, SdeSolver};
    /// use mc_integrate::{Integral, Seed};
    ///
    /// struct Growth;
    ///
    /// impl Sde<1, 1> for Growth {
    ///     fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
    ///         [x]
    ///     }
    ///
    ///     fn diffusion(&self, _: f64, [x]: [f64; 1]) -> [[f64; 1]; 1] {
    ///         [[0.2 * x]]
    ///     }
    /// }
    ///
    /// let solver = SdeSolver::new(Growth, [1.0], BrownianMotion::even(1.0, 16)?)?;
    /// let mean = Integral::under_sde(|path| path[15][0], solver).run(Seed::new(1))?;
    /// // The true mean is e. Sixteen steps are too few, and the estimate says so.
    /// assert!(!mean.interval(0.999).contains(&std::f64::consts::E));
    /// assert_eq!(mean.warnings().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn under_sde(function: F, solver: SdeSolver<E, STATES, NOISES>) -> Self {
        let motion = solver.motion().clone();
        let conclude: Conclude<_> = |_, raw, controls| conclude_with_bias::<V>(raw, controls);
        Self { conclude, ..Self::under(PathFunction { function, solver }, motion) }
    }
}

impl<F: Integrand, M: Method> Integral<F, M> {
    /// Sets the method of integration. The default is [`Plain`].
    pub fn method<N: Method>(self, method: N) -> Integral<F, N> {
        let Self { integrand, measure, limits, options, controls, conclude, .. } = self;
        Integral { integrand, measure, method, limits, options, controls, conclude }
    }

    /// Takes the function's last outputs as control variates with these exact integrals. The answer
    /// has the other outputs, [corrected](crate::Estimates::controlled). It works with every random
    /// method.
    ///
    /// ```
    /// use mc_integrate::{Integral, Seed};
    ///
    /// let with_powers = |x: &[f64]| [x[0].exp(), x[0], x[0] * x[0]];
    /// let run = Integral::new(with_powers, [0.0..=1.0]).controls([1.0 / 2.0, 1.0 / 3.0]);
    /// assert!(run.run(Seed::new(1))?[0].gain() > Some(8_000.0));
    /// # Ok::<(), mc_integrate::Error>(())
    /// ```
    pub fn controls(self, exact: impl IntoIterator<Item = f64>) -> Self {
        Self { controls: exact.into_iter().collect(), ..self }
    }

    run_methods!(F::Answer);

    /// Runs as [`run`](Self::run) does, and shows the [`Progress`] to a callback, which may cancel
    /// the run.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut progress: impl FnMut(Progress<'_>) -> ControlFlow<()>,
    ) -> Result<F::Answer, Error> {
        let problem = self.options.share_failure(Problem::new(&self.integrand, &self.measure))?;
        let describe = || {
            let integral = Description::new("Integral")
                .with("outputs", problem.outputs())
                .with_numbers("controls", self.controls.iter().copied());
            let method = self.method.describe_settings();
            vec![("problem", integral), ("domain", self.measure.describe()), ("method", method)]
        };
        let task = Task {
            limits: self.limits,
            options: &self.options,
            seed,
            problem: Some(&problem),
            describe: &describe,
            method: &|budget| self.method.integrate(&problem, budget, seed),
            conclude: &|raw| (self.conclude)(&self.integrand, raw, &self.controls),
        };
        answer(Budget::run(&task, &mut progress)?)
    }
}

debug_by_name!(Integral<F, M> { measure, method, limits } where M: std::fmt::Debug);
