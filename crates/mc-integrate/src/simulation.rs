//! The mean outcome of any random experiment.

use std::ops::{ControlFlow, Range};

use rand::distr::Distribution;
use rand::{RngExt, SeedableRng};

use crate::numerics::sums::first_not_finite;
use crate::problem::{answer, count_outputs, known_or_probed_outputs, store_trial, with_controls};
use crate::run::{Limits, LongRunOptions, Task, run_methods};
use crate::{Budget, Description, Difference, Error, Outcome, Progress, Seed, Stream, Tally};

/// The mean outcome of an experiment that draws whatever it needs from a stream.
///
/// An experiment with a fixed number of continuous inputs is better stated by
/// [`Integral::under`](crate::Integral::under), which can use every method.
///
/// ```
/// use mc_integrate::{Seed, Simulation, Stream, rand::RngExt};
///
/// let a_six = Simulation::new(|rng: &mut Stream| (0..4).any(|_| rng.random_range(1..=6) == 6));
/// assert!(a_six.run(Seed::new(1))?.interval(0.999).contains(&(671.0 / 1296.0)));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Simulation<F> {
    trial: F,
    limits: Limits,
    options: LongRunOptions,
    controls: Vec<f64>,
}

impl Simulation<()> {
    /// The expectation of a function under any distribution, of any type of value.
    ///
    /// ```
    /// use mc_integrate::{Seed, Simulation, dist::Poisson};
    ///
    /// let crowded = Simulation::under(|count: u64| count > 3, Poisson::new(2.0)?);
    /// assert!(crowded.run(Seed::new(1))?.interval(0.999).contains(&0.142_876_540));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn under<T, V: Outcome>(
        function: impl Fn(T) -> V + Sync,
        distribution: impl Distribution<T> + Sync,
    ) -> Simulation<impl Fn(&mut Stream) -> V + Sync> {
        Simulation::new(move |rng: &mut Stream| function(distribution.sample(rng)))
    }

    /// Estimates the first experiment's mean less the second's, by common random numbers: in each
    /// trial both get the same stream. It gains the most if they draw the same things in the same
    /// order.
    ///
    /// ```
    /// use mc_integrate::{Seed, Simulation, Stream, dist::Exponential, dist::prelude::*};
    ///
    /// let waiting = |limit: f64| move |rng: &mut Stream| Exponential::STANDARD.sample(rng).min(limit);
    /// let extra = Simulation::difference(waiting(1.1), waiting(1.0)).run(Seed::new(1))?;
    /// assert!(extra.interval(0.999).contains(&((-1_f64).exp() - (-1.1_f64).exp())));
    /// assert!(extra.gain() > Some(100.0));
    /// # Ok::<(), mc_integrate::Error>(())
    /// ```
    pub fn difference(
        first: impl Fn(&mut Stream) -> f64 + Sync,
        second: impl Fn(&mut Stream) -> f64 + Sync,
    ) -> Simulation<impl Fn(&mut Stream) -> Difference + Sync> {
        Simulation::new(move |rng: &mut Stream| {
            // A stream for each trial keeps the two in step even if one draws more.
            let mut common = Stream::from_seed(rng.random());
            Difference(first(&mut common.clone()), second(&mut common))
        })
    }
}

impl<F: Fn(&mut Stream) -> V + Sync, V: Outcome> Simulation<F> {
    /// Takes a function that runs one trial. It must take all its randomness from the stream.
    pub fn new(trial: F) -> Self {
        Self {
            trial,
            limits: Limits::default(),
            options: LongRunOptions::default(),
            controls: Vec::new(),
        }
    }

    /// Takes a trial's last outputs as control variates with these exact means. The answer has the
    /// other outputs, [corrected](crate::Estimates::controlled).
    pub fn controls(self, exact: impl IntoIterator<Item = f64>) -> Self {
        Self { controls: exact.into_iter().collect(), ..self }
    }

    run_methods!(V::Answer);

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
    ) -> Result<V::Answer, Error> {
        let trial = &self.trial;
        let probe = || count_outputs(trial(&mut seed.rng())).map_err(Error::Function);
        let outputs = self.options.share_failure(known_or_probed_outputs(V::OUTPUTS, probe))?;
        let start =
            || |rng: &mut Stream, trials, values: &mut [f64]| fill(trial, rng, trials, values);
        let describe = || {
            let simulation = Description::new("Simulation").with("outputs", outputs);
            vec![("problem", simulation.with_numbers("controls", self.controls.iter().copied()))]
        };
        let task = Task {
            limits: self.limits,
            options: &self.options,
            seed,
            problem: None,
            describe: &describe,
            method: &|budget| budget.spend(seed, outputs, outputs, start, Tally::estimates),
            conclude: &|raw| with_controls(V::conclude(raw)?, &self.controls),
        };
        answer(Budget::run(&task, &mut progress)?)
    }
}

pub(crate) fn fill<V: Outcome>(
    trial: &impl Fn(&mut Stream) -> V,
    rng: &mut Stream,
    trials: Range<u64>,
    values: &mut [f64],
) -> Result<(), Error> {
    let count = (trials.end - trials.start) as usize;
    for i in 0..count {
        store_trial(trial(rng), values, count, i).map_err(Error::Function)?;
    }
    first_not_finite(values).map_or(Ok(()), |place| {
        let trial = trials.start + (place % count) as u64;
        Err(Error::TrialNotFinite { trial, value: values[place] })
    })
}

debug_by_name!(Simulation<F> { limits });
