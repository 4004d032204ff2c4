//! The propagation of uncertainty: the whole distribution of a function of random inputs.
//!
//! A [`sampling`] method makes the points, and the run keeps every output. Each question is then
//! put to a [`sample`] as the mean of some terms, which gives it the error bar and the warnings of
//! an integral. A [`quantile`] inverts such a mean.

mod propagated;
mod quantile;
pub(crate) mod sample;
mod sampling;

use std::sync::Arc;

use mc_dist::{Density, Multivariate};
use mc_rng::Rule;

use crate::problem::{Measure, count_outputs, known_or_probed_outputs};
use crate::run::batch_length;
use crate::{Error, Integrand, Outcome, Plain, Problem, Seed, Stream};
pub use propagated::{Propagated, PropagatedAnswer};
use sample::{Layout, Part, Sample};
pub(crate) use sampling::length_of_net;
pub use sampling::{SampledPoints, Sampling};

pub(crate) const DEFAULT_EVALUATIONS: u64 = 100_000;

/// Runs a function of uncertain inputs, or a simulation, and keeps the outputs. The result gives
/// their mean, variance, quantiles, expected shortfalls and probabilities, each with its error.
///
/// ```
/// use mc_integrate::{Propagation, Seed, Sobol, dist::Normal};
///
/// let loss = Propagation::under(|z: &[f64]| z[0].exp(), Normal::STANDARD)
///     .method(Sobol::default()) // `Plain::default()` if left out
///     .run(Seed::new(1))?;
/// assert!(loss.quantile(0.99)?.interval(0.999).contains(&10.240_474));
/// assert!(loss.expected_shortfall(0.99)?.interval(0.999).contains(&15.227_960));
/// # Ok::<(), mc_integrate::Error>(())
/// ```
///
/// `A` is [`Estimate`](crate::Estimate) for a function with one output, and
/// [`Estimates`](crate::Estimates) for one with several.
#[must_use]
#[doc(alias("uncertainty_propagation", "value_at_risk", "risk"))]
pub struct Propagation<'a, A> {
    source: Source<'a, A>,
    method: Option<Box<dyn Sampling + 'a>>,
    evaluations: u64,
}

enum Source<'a, A> {
    Function(Box<dyn Integrand<Answer = A> + 'a>, Measure),
    Simulation(Box<dyn Trials + 'a>),
}

/// A simulation, as a trait object.
trait Trials: Sync {
    fn outputs(&self, seed: Seed) -> Result<usize, Error>;
    fn fill(
        &self,
        rng: &mut Stream,
        first: u64,
        outputs: usize,
        values: &mut [f64],
    ) -> Result<(), Error>;
}

impl<F: Fn(&mut Stream) -> V + Sync, V: Outcome> Trials for F {
    fn outputs(&self, seed: Seed) -> Result<usize, Error> {
        known_or_probed_outputs(V::OUTPUTS, || {
            count_outputs(self(&mut seed.rng())).map_err(Error::Function)
        })
    }

    fn fill(
        &self,
        rng: &mut Stream,
        first: u64,
        outputs: usize,
        values: &mut [f64],
    ) -> Result<(), Error> {
        crate::simulation::fill(self, rng, first..first + (values.len() / outputs) as u64, values)
    }
}

impl<'a, A: PropagatedAnswer> Propagation<'a, A> {
    /// Takes a function and the distribution of its inputs. The function may return a number, a
    /// list of them, or a `Result` of either.
    pub fn under(
        function: impl Integrand<Answer = A> + 'a,
        inputs: impl Multivariate + Density<[f64]> + Send + Sync + 'static,
    ) -> Self {
        Self::of(Source::Function(Box::new(function), Measure::Distribution(Arc::new(inputs))))
    }

    /// Takes a function that runs one trial of a simulation. It must take all its randomness from
    /// the stream.
    pub fn new<V: Outcome<Answer = A>>(trial: impl Fn(&mut Stream) -> V + Sync + 'a) -> Self {
        Self::of(Source::Simulation(Box::new(trial)))
    }

    fn of(source: Source<'a, A>) -> Self {
        Self { source, method: None, evaluations: DEFAULT_EVALUATIONS }
    }

    /// Sets how the inputs are sampled: by [`Plain`], which is the default,
    /// [`Sobol`](crate::Sobol), [`Lattice`](crate::Lattice), [`Halton`](crate::Halton),
    /// [`LatinHypercube`](crate::LatinHypercube) or [`Importance`](crate::Importance).
    pub fn method(self, method: impl Sampling + 'a) -> Self {
        Self { method: Some(Box::new(method)), ..self }
    }

    /// Sets the most evaluations to make. The default is 100,000.
    pub fn evaluations(self, evaluations: u64) -> Self {
        Self { evaluations, ..self }
    }

    /// Returns a [`Propagated`], or a `Vec` of them for a function with a list of outputs. One seed
    /// gives the same bits on any number of threads.
    ///
    /// # Errors
    ///
    /// If a setting is invalid, a simulation has been given a method, the outputs do not fit in
    /// memory, or the function fails or gives a value that is not finite.
    pub fn run(&self, seed: Seed) -> Result<A::Propagated, Error> {
        Rule::AtLeast(2.0).check("evaluations", self.evaluations as f64)?;
        let samples = match &self.source {
            Source::Function(function, measure) => {
                let problem = Problem::new(&**function, measure)?;
                let method = self.method.as_deref().unwrap_or(&Plain);
                let layout =
                    Layout::new(self.evaluations, method.replicate_length(self.evaluations))?;
                Sample::collect(layout, problem.outputs(), &|block| {
                    let count = block.items().end - block.items().start;
                    let mut points = SampledPoints::new(&problem, count);
                    method.sample(count, seed.child(block.index()), &mut points)?;
                    points.finish(count)
                })
            }
            Source::Simulation(_) if self.method.is_some() => Err(Error::MethodWithoutInputs),
            Source::Simulation(trials) => {
                let outputs = trials.outputs(seed)?;
                Sample::collect(Layout::new(self.evaluations, None)?, outputs, &|block| {
                    let (mut rng, items, mut values) = (block.rng(seed), block.items(), Vec::new());
                    let mut part = Part::new(outputs, items.end - items.start);
                    for first in items.clone().step_by(batch_length(outputs)) {
                        let count = batch_length(outputs).min((items.end - first) as usize);
                        values.resize(count * outputs, 0.0);
                        trials.fill(&mut rng, first, outputs, &mut values)?;
                        part.extend(&values);
                    }
                    Ok(part)
                })
            }
        };
        A::from_outputs(samples?.into_iter().map(Propagated::new).collect())
    }
}

debug_by_name!(Propagation<'a, A> { evaluations });
