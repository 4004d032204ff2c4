//! The probability of a rare event, by adaptive splitting.

use std::ops::ControlFlow;

use mc_dist::{Density, Multivariate};
use mc_integrate::Integrand;

use super::population::StepContext;
use super::problem::{Coordinates, Problem, Role, Under};
use super::results::Totals;
use super::run::{Algorithm, End, Outcome, PopulationRun, Settings, Task, population_settings};
use crate::run::Watcher;
use crate::{Description, Error, Estimate, PopulationProgress, Rule, Seed, Warning, WeightedDraws};

/// Estimates the probability that a score of random inputs is beyond a level, however small it is.
///
/// Each step keeps the half of the particles whose scores are nearer to the event, and replaces the
/// others by moved copies. So the cost grows only with the logarithm of the probability. The event
/// may have several regions, and there may be hundreds of inputs.
///
/// ```
/// use mc_mcmc::dist::{Independent, Normal};
/// use mc_mcmc::{RareEvent, Seed};
///
/// let inputs = Independent::new([Normal::STANDARD; 2])?;
/// let chance = RareEvent::under(|x: &[f64]| x[0].max(x[1]), inputs).above(5.0).run(Seed::new(1))?;
/// assert!(chance.interval(0.999).contains(&5.733_031e-7));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
///
/// By default there are 16 populations of 1,024 particles. The intervals are symmetric in the
/// logarithm of the probability.
///
/// This is the subset simulation of Au and Beck (2001),
/// <https://doi.org/10.1016/S0266-8920(01)00019-4>, in the form of the adaptive multilevel
/// splitting of Cérou and Guyader (2007), <https://doi.org/10.1080/07362990601139628>, which is
/// unbiased for fixed moves. Moves that adapt to the particles leave a bias that falls as their
/// number grows.
#[must_use]
#[doc(alias(
    "subset_simulation",
    "SubsetSampling",
    "multilevel_splitting",
    "failure_probability",
    "reliability"
))]
pub struct RareEvent<'a> {
    under: Under<'a>,
    event: Option<Event>,
    min_probability: f64,
    settings: Settings<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    Above(f64),
    AtLeast(f64),
    Below(f64),
    AtMost(f64),
}

/// Halves the population's mass until its scores are above the level.
struct Splitting {
    event: Event,
    level: f64,
    min_probability: f64,
}

impl<'a> RareEvent<'a> {
    /// Takes a score and the distribution of its inputs. The score should change all the way to the
    /// event, as a load less a strength does: one that is only 0 or 1 gives no guidance.
    ///
    /// The closure may return a `Result`. To evaluate many points at once, wrap it in
    /// [`Batched`](mc_integrate::Batched).
    pub fn under(
        score: impl Integrand<Answer = Estimate> + 'a,
        inputs: impl Multivariate + Density<[f64]> + Sync + 'a,
    ) -> Self {
        Self {
            under: Under::new(score, inputs),
            event: None,
            min_probability: 1e-30,
            settings: Settings::default(),
        }
    }

    /// The event is `score > level`. This and the next three each replace any event that was set
    /// before.
    pub fn above(self, level: f64) -> Self {
        Self { event: Some(Event::Above(level)), ..self }
    }

    /// The event is `score >= level`.
    pub fn at_least(self, level: f64) -> Self {
        Self { event: Some(Event::AtLeast(level)), ..self }
    }

    /// The event is `score < level`.
    pub fn below(self, level: f64) -> Self {
        Self { event: Some(Event::Below(level)), ..self }
    }

    /// The event is `score <= level`.
    pub fn at_most(self, level: f64) -> Self {
        Self { event: Some(Event::AtMost(level)), ..self }
    }

    /// The search ends with a bound once the event is known to be about this improbable: 1e-30 if
    /// left out, and at least 1e-280.
    pub fn min_probability(self, probability: f64) -> Self {
        Self { min_probability: probability, ..self }
    }

    population_settings!('a);

    /// Runs the populations. Population `i` uses `seed.child(i)`.
    ///
    /// If no particle reaches the event, the estimate is 0, its intervals end at an upper bound,
    /// and it has [`Warning::EventNotReached`].
    ///
    /// # Errors
    ///
    /// If no level is set, a setting is wrong, or the score fails or is NaN at some point.
    pub fn run(&self, seed: Seed) -> Result<Estimate, Error> {
        self.with_outcome(seed, None, |outcome, problem| probability(&outcome, problem))
    }

    /// Runs as [`run`](Self::run) does, and shows the progress to a callback, which may cancel the
    /// run.
    ///
    /// # Errors
    ///
    /// As for `run`, or if it is cancelled. Its checkpoint is saved then.
    pub fn run_with_progress(
        &self,
        seed: Seed,
        mut watch: impl FnMut(PopulationProgress) -> ControlFlow<()>,
    ) -> Result<Estimate, Error> {
        self.with_outcome(seed, Some(&mut watch), |outcome, problem| probability(&outcome, problem))
    }

    /// Runs as [`run`](Self::run) does, and also returns draws of the inputs given the event, which
    /// show how it happens. There are none if no particle reached it.
    ///
    /// # Errors
    ///
    /// As for `run`.
    #[doc(alias("design_point", "failure_samples"))]
    pub fn run_with_draws(&self, seed: Seed) -> Result<(Estimate, Option<WeightedDraws>), Error> {
        self.with_outcome(seed, None, |outcome, problem| {
            let (estimate, totals) = (probability(&outcome, problem)?, outcome.totals());
            Ok((estimate, totals.map(|totals| outcome.into_draws(problem, &totals)).transpose()?))
        })
    }

    fn with_outcome<R>(
        &self,
        seed: Seed,
        watcher: Watcher<'_, PopulationProgress>,
        conclude: impl FnOnce(Outcome, Problem<'_>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.settings.options.with_runner(|runner| {
            let event = self.event.ok_or(Error::NoEvent)?;
            let finite = |level| Rule::Finite.check("level", level);
            let (role, level) = match event {
                Event::Above(level) => (Role::Score, finite(level)?),
                Event::AtLeast(level) => (Role::Score, finite(level)?.next_down()),
                Event::Below(level) => (Role::NegatedScore, -finite(level)?),
                Event::AtMost(level) => (Role::NegatedScore, -finite(level)?.next_up()),
            };
            let min_probability =
                crate::error::within("min_probability", 1e-280, 1.0, self.min_probability)?;
            let transformed =
                self.under.in_coordinates(self.settings.coordinates(Coordinates::Normal));
            let (problem, algorithm) =
                (transformed.problem(role), &Splitting { event, level, min_probability });
            let task =
                Task { problem, algorithm, default_particles: 1_024, default_populations: 16 };
            conclude(self.settings.run(runner, task, seed, watcher)?, problem)
        })
    }
}

impl Algorithm for Splitting {
    fn step(&self, context: StepContext<'_>, run: &mut PopulationRun) -> Result<(), Error> {
        let population = &mut run.population;
        let floor = population.median_score().min(self.level);
        let split = population.split(context, floor)?;
        let ln_mass = population.ln_mass + libm::log(split.share_above);
        if split.above.count() == 0 {
            // Correlated particles count as half as many independent ones.
            let ln_bound = population.ln_mass - libm::log(0.5 * split.examined as f64);
            run.end = Some(End::ShortOfEvent { ln_bound });
        } else if floor == self.level {
            run.keep(&split.above, ln_mass - libm::log(split.above.count() as f64), 0.0);
            run.end = Some(End::Complete);
        } else if ln_mass < libm::log(self.min_probability)
            && population.particles.highest_score() <= self.level
        {
            run.end = Some(End::ShortOfEvent { ln_bound: ln_mass });
        } else {
            population.raise_floor(context, floor, &split)?;
        }
        Ok(())
    }

    fn describe(&self) -> Description {
        Description::new("RareEvent")
            .with("event", self.event)
            .with("min_probability", self.min_probability)
    }
}

fn probability(outcome: &Outcome, problem: Problem<'_>) -> Result<Estimate, Error> {
    let Some(totals) = outcome.totals() else { return upper_bound(outcome, problem) };
    let logarithm = totals.ln_estimate()?;
    let value = libm::exp(logarithm.value()).min(1.0);
    let estimate =
        Estimate::new(value, value * logarithm.std_error())?.with_intervals(|confidence| {
            let (low, high) = logarithm.interval(confidence).into_inner();
            libm::exp(low).min(value)..=libm::exp(high).clamp(value, 1.0)
        })?;
    let unseen = (totals.spread() == 0.0).then_some(Warning::NoVariation);
    Ok(outcome.judge(unseen.into_iter().fold(estimate, Estimate::with_warning), &totals))
}

/// With no hit in `n` trials, a probability is below `-ln(1 - c) / n` at the confidence level `c`.
/// The populations are not pooled, since they may have missed the event for the same reason.
fn upper_bound(outcome: &Outcome, problem: Problem<'_>) -> Result<Estimate, Error> {
    let ln_bound = |run: &PopulationRun| match run.end {
        Some(End::ShortOfEvent { ln_bound }) => ln_bound,
        _ => 0.0,
    };
    let ln_bounds: Vec<f64> = outcome.runs.iter().map(ln_bound).collect();
    let unit = Totals::from_ln(&ln_bounds).map_or(0.0, |bounds| libm::exp(bounds.ln_mean()));
    let bound = |confidence: f64| (-unit * libm::log1p(-confidence)).min(1.0);
    let highest = outcome.runs.iter().map(|run| run.population.particles.highest_score());
    let nearest_score = problem.role.signed(highest.fold(f64::MIN, f64::max));
    let estimate = Estimate::new(0.0, unit)?
        .with_intervals(|confidence| 0.0..=bound(confidence))?
        .with_evaluations(outcome.evaluations())
        .with_warning(Warning::EventNotReached { nearest_score, bound: bound(0.95) });
    Ok(outcome.run_warnings.iter().copied().fold(estimate, Estimate::with_warning))
}

debug_by_name!(RareEvent<'a> { event });
