//! The mean outcome of any random experiment.

use std::fmt;

use mc_rng::Rule;

use crate::problem::answer;
use crate::sums::first_not_finite;
use crate::{Budget, Error, Outcome, Seed, Stream};

/// The mean outcome of an experiment that draws whatever it needs from a stream.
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
    evaluations: u64,
}

impl<F: Fn(&mut Stream) -> V + Sync, V: Outcome> Simulation<F> {
    /// From a function that runs one trial. It must take all its randomness from the stream.
    pub fn new(trial: F) -> Self {
        Self { trial, evaluations: Budget::DEFAULT_EVALUATIONS }
    }

    /// How many trials to run: 100,000 if left out.
    pub fn evaluations(self, evaluations: u64) -> Self {
        Self { evaluations, ..self }
    }

    /// Estimates the mean. One seed gives the same bits on any number of threads.
    ///
    /// # Errors
    ///
    /// If there are under two trials, or one fails or is not finite.
    pub fn run(&self, seed: Seed) -> Result<V::Answer, Error> {
        Rule::AtLeast(1.0).check("the number of outputs", V::OUTPUTS as f64)?;
        let tally = Budget::new(self.evaluations)?.spend(seed, V::OUTPUTS, V::OUTPUTS, || {
            |rng, trials, values| {
                let count = values.len() / V::OUTPUTS;
                for i in 0..count {
                    let stored =
                        (self.trial)(rng).store(|output, value| values[output * count + i] = value);
                    stored.map_err(Error::Function)?;
                }
                first_not_finite(values).map_or(Ok(()), |place| {
                    Err(Error::TrialNotFinite {
                        trial: trials.start + (place % count) as u64,
                        value: values[place],
                    })
                })
            }
        })?;
        answer(tally.estimates()?)
    }
}

impl<F> fmt::Debug for Simulation<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("evaluations", &self.evaluations).finish_non_exhaustive()
    }
}
