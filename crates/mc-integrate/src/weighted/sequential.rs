//! Sequential importance sampling.

use super::{Source, Weights};
use crate::numerics::exponent::MAX_LN_WEIGHT;
use crate::{Description, Error, Stream};

/// Sequential importance sampling: a state is built a step at a time, and each step multiplies its
/// weight. It is a [`Source`] for [`Weighted`](crate::Weighted), where one evaluation is one
/// finished state.
///
/// Over many steps the weights collapse, which [`resampling`](Self::resampling) prevents.
///
/// See Liu and Chen (1998), "Sequential Monte Carlo methods for dynamic systems",
/// <https://doi.org/10.1080/01621459.1998.10473765>. The resampling here is systematic.
///
/// ```
/// use mc_integrate::{Seed, Sequential, Stream, Weighted, rand::RngExt};
///
/// // The strings of 100 bits with no two ones together. The state is the last bit.
/// let strings = Sequential::new(|_: &mut Stream| false, 100, |last: &mut bool, _, rng: &mut Stream| {
///     let choices: f64 = if *last { 1.0 } else { 2.0 };
///     *last = !*last && rng.random();
///     choices.ln()
/// });
/// let count = Weighted::from_source(strings.resampling(100)).run(Seed::new(1))?;
/// assert!(count.interval(0.999).contains(&927_372_692_193_078_999_176.0));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
#[doc(alias("smc", "sis"))]
pub struct Sequential<A, B> {
    start: A,
    steps: usize,
    step: B,
    particles: usize,
}

impl<S, A, B> Sequential<A, B>
where
    A: Fn(&mut Stream) -> S + Sync,
    B: Fn(&mut S, usize, &mut Stream) -> f64 + Sync,
{
    /// `start` draws a state with the weight 1. `step` gets a state and the number of the step,
    /// from 0, extends the state, and returns the logarithm of the factor for its weight. After
    /// `-inf`, the state takes no more steps.
    pub fn new(start: A, steps: usize, step: B) -> Self {
        Self { start, steps, step, particles: 1 }
    }

    /// Moves populations of this many states together, up to 1e7, and resamples one whenever its
    /// effective size falls below half. The normalising constant stays unbiased.
    ///
    /// The error and the diagnostics come from the independent populations, so allow evaluations
    /// for a few hundred. Give each about as many states as there are steps, or more.
    pub fn resampling(self, particles: usize) -> Self {
        Self { particles, ..self }
    }
}

impl<S: Clone, A, B> Source for Sequential<A, B>
where
    A: Fn(&mut Stream) -> S + Sync,
    B: Fn(&mut S, usize, &mut Stream) -> f64 + Sync,
{
    type Draw = S;

    fn draws_in_a_trial(&self) -> usize {
        self.particles
    }

    fn draw(
        &self,
        rng: &mut Stream,
        trials: usize,
        visit: &mut impl FnMut(&S, f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut states, mut ln_weights) = (Vec::new(), vec![0.0; self.particles]);
        let mut parents = vec![0; self.particles];
        for _ in 0..trials {
            states.clear();
            states.extend((0..self.particles).map(|_| (self.start)(rng)));
            ln_weights.fill(0.0);
            for step in 0..self.steps {
                let mut is_alive = false;
                for (state, total) in states.iter_mut().zip(&mut ln_weights) {
                    if *total > f64::NEG_INFINITY {
                        let ln_weight = (self.step)(state, step, rng);
                        if ln_weight.is_nan() || ln_weight > MAX_LN_WEIGHT {
                            return Err(Error::StepWeight { step, ln_weight });
                        }
                        *total += ln_weight;
                        is_alive |= *total > f64::NEG_INFINITY;
                    }
                }
                if !is_alive {
                    break;
                } else if self.particles > 1 && step + 1 < self.steps {
                    let weights = Weights::from_ln(&ln_weights)?;
                    if weights.effective_size() < 0.5 * self.particles as f64 {
                        weights.resample_into(rng, &mut parents);
                        states = parents.iter().map(|&i| states[i].clone()).collect();
                        ln_weights.fill(weights.ln_mean());
                    }
                }
            }
            for (state, &ln_weight) in states.iter().zip(&ln_weights) {
                visit(state, ln_weight)?;
            }
        }
        Ok(())
    }

    fn describe_settings(&self) -> Description {
        Description::new("Sequential").with("steps", self.steps).with("particles", self.particles)
    }
}

debug_by_name!(Sequential<A, B> { steps, particles });
