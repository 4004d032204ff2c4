//! Multilevel Monte Carlo.
//!
//! The [`coupling`] gives pairs of a fine and a coarse value, each [`level`] tallies their
//! differences, and the [`hierarchy`] of levels decides where to sample next. The [`bias`] is
//! extrapolated from the finest levels.

mod bias;
mod coupling;
mod hierarchy;
mod level;

use mc_dist::{Sde, SdeSolver};
use mc_rng::Rule;

use crate::{Error, Estimate, Estimates, Outcome, Seed, Stream};
use coupling::{CoupledPaths, Coupling};
use hierarchy::Hierarchy;

/// Multilevel Monte Carlo: the limit of an expectation as a discretisation is refined.
///
/// It adds to the mean on a coarse grid the mean changes from each grid to the next finer one.
/// Those vary little if both grids share their random numbers, so the costly levels need few
/// samples. It chooses the levels and the sample sizes for a tolerance, and **its error includes
/// the estimated bias** of the finest level. The method is that of Giles (2008),
/// <https://doi.org/10.1287/opre.1070.0496>, with the adaptive algorithm of Giles (2015),
/// <https://doi.org/10.1017/S096249291500001X>.
///
/// ```
/// use mc_integrate::{Multilevel, Seed, Stream, rand::RngExt};
///
/// // At a random rate, interest is added 2, 4, 8, ... times in a year.
/// let pair = |level: u32, rng: &mut Stream| {
///     let rate: f64 = rng.random();
///     [2 << level, 1 << level].map(|times| (1.0 + rate / f64::from(times)).powi(times))
/// };
/// let growth = Multilevel::new(pair).abs_tol(1e-3).run(Seed::new(1))?;
/// assert!(growth.interval(0.999).contains(&(std::f64::consts::E - 1.0)));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[must_use]
#[doc(alias("MLMC", "mlmc"))]
pub struct Multilevel<'a> {
    coupling: Box<dyn Coupling + 'a>,
    settings: Settings,
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    abs_tol: Option<f64>,
    rel_tol: Option<f64>,
    cost_ratio: f64,
    weak_order: Option<f64>,
    min_samples: u64,
    max_level: u32,
    max_cost: f64,
}

/// How a [`Multilevel`] estimate is made up.
#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    corrections: Vec<Estimate>,
    bias: f64,
    cost: f64,
}

impl<'a> Multilevel<'a> {
    /// Takes a function of a level and a stream, which returns `[fine, coarse]`, or a `Result` of
    /// that. They are one trial's values at that level and at the one below, from the same random
    /// numbers. The coarse value of level 0 is not used.
    ///
    /// Each level should halve the step of the one below.
    pub fn new<V: Outcome<Answer = Estimates>>(
        pair: impl Fn(u32, &mut Stream) -> V + Sync + 'a,
    ) -> Self {
        Self::of(Box::new(pair))
    }

    /// Takes a function of a solution of a stochastic differential equation. Level 0 has the
    /// solver's own steps, so give it few. Each further level halves them.
    ///
    /// The function gets the times of a level and the state at each, without the start. **Their
    /// number depends on the level.** The states at the solver's own `n` times are
    /// `path.chunks(path.len() / n).flat_map(<[_]>::last)`.
    pub fn under_sde<V, E, const STATES: usize, const NOISES: usize>(
        function: impl Fn(&[f64], &[[f64; STATES]]) -> V + Sync + 'a,
        solver: SdeSolver<E, STATES, NOISES>,
    ) -> Self
    where
        V: Outcome<Answer = Estimate>,
        E: Sde<STATES, NOISES> + Sync + 'a,
    {
        Self::of(Box::new(CoupledPaths { function, solver }))
    }

    fn of(coupling: Box<dyn Coupling + 'a>) -> Self {
        let settings = Settings {
            abs_tol: None,
            rel_tol: None,
            cost_ratio: 2.0,
            weak_order: None,
            min_samples: 200,
            max_level: 20,
            max_cost: 1e10,
        };
        Self { coupling, settings }
    }

    /// Ends the run once its root-mean-square error, with the bias, is at most this.
    pub fn abs_tol(mut self, tolerance: f64) -> Self {
        self.settings.abs_tol = Some(tolerance);
        self
    }

    /// Ends the run once that error is at most this share of the value. With both tolerances,
    /// either is enough.
    pub fn rel_tol(mut self, tolerance: f64) -> Self {
        self.settings.rel_tol = Some(tolerance);
        self
    }

    /// Sets how many times as costly each level is as the one below. The default is 2, as for time
    /// steps. A wrong ratio wastes time, but does not change what the error means.
    pub fn cost_ratio(mut self, ratio: f64) -> Self {
        self.settings.cost_ratio = ratio;
        self
    }

    /// States that each level divides the bias by `2^order`. By default the order is estimated, but
    /// never taken to be above 1, so a scheme of higher order gets a level or two too many.
    pub fn weak_order(mut self, order: f64) -> Self {
        self.settings.weak_order = Some(order);
        self
    }

    /// Sets the least number of samples at a level. The default is 200.
    pub fn min_samples(mut self, samples: u64) -> Self {
        self.settings.min_samples = samples;
        self
    }

    /// Sets the finest level that may be used, from 2 to 30. The default is 20.
    pub fn max_level(mut self, level: u32) -> Self {
        self.settings.max_level = level;
        self
    }

    /// Sets the most work to do, in time steps for an equation, and otherwise in samples of level
    /// 0. The default is 1e10. The first samples of levels 0 to 2 are always made.
    pub fn max_cost(mut self, cost: f64) -> Self {
        self.settings.max_cost = cost;
        self
    }

    /// Returns the estimate. Its [`std_error`](Estimate::std_error) is the root of the variance
    /// plus the squared bias. If the limits keep that above the tolerance, it warns
    /// [`ToleranceMissed`](crate::Warning::ToleranceMissed). One seed gives the same bits on any
    /// number of threads.
    ///
    /// # Errors
    ///
    /// If there is no tolerance, a setting is invalid, or the function fails or is not finite.
    pub fn run(&self, seed: Seed) -> Result<Estimate, Error> {
        self.run_with_levels(seed).map(|(estimate, _)| estimate)
    }

    /// Runs as [`run`](Self::run) does, and also returns what each level gave.
    ///
    /// # Errors
    ///
    /// As for `run`.
    pub fn run_with_levels(&self, seed: Seed) -> Result<(Estimate, Levels), Error> {
        self.settings.check()?;
        Hierarchy::new(&*self.coupling, self.settings, seed).run()
    }
}

debug_by_name!(Multilevel<'a> { settings });

impl Settings {
    fn check(&self) -> Result<(), Error> {
        self.abs_tol.or(self.rel_tol).ok_or(Error::NoTolerance)?;
        let positive = [
            ("abs_tol", self.abs_tol),
            ("rel_tol", self.rel_tol),
            ("max_cost", Some(self.max_cost)),
        ];
        for (name, value) in positive {
            value.map(|value| Rule::Positive.check(name, value)).transpose()?;
        }
        let ranges = [
            ("cost_ratio", self.cost_ratio, 1.0, 1e6),
            ("min_samples", self.min_samples as f64, 10.0, 1e12),
            ("weak_order", self.weak_order.unwrap_or(1.0), 0.01, 100.0),
            ("max_level", self.max_level.into(), 2.0, 30.0),
        ];
        for (name, value, least, most) in ranges {
            Rule::AtMost(most).check(name, Rule::AtLeast(least).check(name, value)?)?;
        }
        Ok(())
    }

    fn tolerance(&self, value: f64) -> f64 {
        self.abs_tol.unwrap_or(0.0).max(self.rel_tol.unwrap_or(0.0) * value.abs())
    }
}

impl Levels {
    /// The mean at level 0, and then the mean change at each further level. The
    /// [`evaluations`](Estimate::evaluations) of each are its samples.
    pub fn corrections(&self) -> &[Estimate] {
        &self.corrections
    }

    /// The estimated size of the bias of the finest level.
    pub fn bias(&self) -> f64 {
        self.bias
    }

    /// The work that was done, in the units of [`Multilevel::max_cost`].
    pub fn cost(&self) -> f64 {
        self.cost
    }
}
