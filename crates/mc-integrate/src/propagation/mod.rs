//! The propagation of uncertainty: the whole distribution of a function of random inputs.
//!
//! A [`sampling`] method makes the points, and the run keeps every output. Each question is then
//! put to a [`sample`] as the mean of some terms, which gives it the error bar and the warnings of
//! an integral. A [`quantile`] inverts such a mean. A run that is too large to keep is
//! [`tallied`] as it goes.

mod bins;
mod propagated;
mod quantile;
pub(crate) mod sample;
mod sampling;
mod tallied;
mod terms;

use std::sync::Arc;

use mc_dist::{Density, Multivariate};
use mc_rng::{Block, Rule};

use crate::problem::{Measure, count_outputs, known_or_probed_outputs};
use crate::run::batch_length;
use crate::{Error, Integrand, Outcome, Plain, Problem, Seed, Stream};
pub use propagated::{Propagated, PropagatedAnswer};
use sample::{Layout, Sample, Sink};
pub(crate) use sampling::length_of_net;
pub use sampling::{SampledPoints, Sampling};
use tallied::{Questions, Tallied};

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
    /// With these, the values are not kept.
    questions: Option<Questions>,
}

enum Source<'a, A> {
    Function(Box<dyn Integrand<Answer = A> + 'a>, Measure),
    Simulation(Box<dyn Trials + 'a>),
}

/// Makes the outputs of a block or of a replicate of the run with this seed.
type SeededWork<'a> = &'a (dyn Fn(Block, Seed, &mut dyn Sink) -> Result<(), Error> + Sync);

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
        Self { source, method: None, evaluations: DEFAULT_EVALUATIONS, questions: None }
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

    /// Names the levels of all the quantiles and shortfalls that will be asked for. The run then
    /// keeps no values, and its memory does not grow with the evaluations.
    ///
    /// A pilot run comes first, of at least 65,536 and at most 4 million further evaluations, but
    /// no more than the run itself.
    #[doc(alias("streaming", "tdigest"))]
    pub fn levels(mut self, levels: impl IntoIterator<Item = f64>) -> Self {
        self.questions.get_or_insert_default().levels = Vec::from_iter(levels);
        self
    }

    /// Names all the values at which exceedances, the CDF and the edges of a histogram will be
    /// asked for. As with [`levels`](Self::levels), the run then keeps no values.
    pub fn thresholds(mut self, thresholds: impl IntoIterator<Item = f64>) -> Self {
        self.questions.get_or_insert_default().thresholds = Vec::from_iter(thresholds);
        self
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
        let results = match &self.source {
            Source::Function(function, measure) => {
                let problem = Problem::new(&**function, measure)?;
                self.collect(problem.outputs(), seed, &|block, seed, sink| {
                    SampledPoints::fill(&problem, self.sampling(), block, seed, sink)
                })
            }
            Source::Simulation(_) if self.method.is_some() => Err(Error::MethodWithoutInputs),
            Source::Simulation(trials) => {
                let outputs = trials.outputs(seed)?;
                self.collect(outputs, seed, &|block, seed, sink| {
                    let (mut rng, items, mut values) = (block.rng(seed), block.items(), Vec::new());
                    items.clone().step_by(batch_length(outputs)).try_for_each(|first| {
                        let count = batch_length(outputs).min((items.end - first) as usize);
                        values.resize(count * outputs, 0.0);
                        trials.fill(&mut rng, first, outputs, &mut values)?;
                        sink.add(&values, None)
                    })
                })
            }
        };
        A::from_outputs(results?)
    }

    fn sampling(&self) -> &dyn Sampling {
        self.method.as_deref().unwrap_or(&Plain)
    }

    fn collect(
        &self,
        outputs: usize,
        seed: Seed,
        work: SeededWork<'_>,
    ) -> Result<Vec<Propagated>, Error> {
        let layout = |points| Layout::new(points, self.sampling().replicate_length(points));
        let keep = |points, seed| {
            Sample::collect(layout(points)?, outputs, &|block, sink| work(block, seed, sink))
        };
        let Some(questions) = &self.questions else {
            return Ok(keep(self.evaluations, seed)?
                .into_iter()
                .map(Propagated::of_sample)
                .collect());
        };
        questions.levels.iter().try_for_each(|&p| propagated::check_level(p).map(drop))?;
        Rule::Number.check_each("thresholds", &questions.thresholds)?;
        let layout = layout(self.evaluations)?;
        let pilots = keep(questions.pilot_points(self.evaluations), seed.child(u64::MAX))?;
        let empty = pilots.into_iter().map(|pilot| Tallied::after_pilot(&pilot, questions, layout));
        let empty = empty.collect::<Result<_, _>>()?;
        let tallies = Tallied::collect(empty, layout, &|block, sink| work(block, seed, sink))?;
        Ok(tallies.into_iter().map(Propagated::of_tallies).collect())
    }
}

debug_by_name!(Propagation<'a, A> { evaluations });
