//! The settings that end a run, and the rule that applies them.
//!
//! The constants are choices. They trade extra evaluations against stopping with a standard error
//! that is too small, which the audit's families with a tolerance measure.

use mc_rng::{InvalidParameter, Rule};

use crate::estimate::ErrorModel;
use crate::{Estimate, Estimates, Warning};

const DEFAULT_EVALUATIONS: u64 = 100_000;
/// The default limit on the evaluations if there is a tolerance.
const DEFAULT_LIMIT: u64 = 1 << 31;
/// Under the default limit, a tolerance that is out of reach is given up from this many evaluations
/// on.
const GIVE_UP_FROM: u64 = 1 << 24;
/// The number of equal values that it takes to believe a standard error of 0, or one at the level
/// of rounding.
const ENOUGH_EQUAL: u64 = 1 << 20;
/// If a run has a warning when it first meets its tolerance, it goes on to this many times the
/// evaluations.
const SECOND_LOOK_FACTOR: u64 = 16;
/// Evenly spread points can meet a tolerance before any has hit a thin feature or the top of a
/// singularity. So a run goes on to at least this many if its error is very small, or slightly
/// skewed.
const ENOUGH_FOR_THIN_FEATURES: u64 = 1 << 14;
/// The most that one stage multiplies the evaluations by, on the way to a tolerance.
const MAX_GROWTH: f64 = 4.0;
/// An error with at most this many degrees of freedom is taken to come from replicates, since an
/// estimate does not record its method. Methods with replicates usually have 32 to 64, and the
/// first stage of independent trials has about 1,000.
const MAX_REPLICATE_FREEDOM: f64 = 200.0;
/// A mean of independent trials with more skewness than this gets a second look. This and the next
/// two limits are empirical, in the sense of [`crate::judgement`].
const SUSPECT_SKEWNESS: f64 = 0.12;
/// A mean of replicates with more skewness than this gets a second look. The limit is higher, since
/// any long tail skews replicates, and a few dozen of them measure that with more noise.
const SUSPECT_REPLICATE_SKEWNESS: f64 = 0.45;
/// A mean of replicates with more skewness than this goes on to [`ENOUGH_FOR_THIN_FEATURES`].
const SLIGHT_REPLICATE_SKEWNESS: f64 = 0.15;

/// What the user set.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limits {
    pub evaluations: Option<u64>,
    pub rel_tol: Option<f64>,
    pub abs_tol: Option<f64>,
}

impl Limits {
    pub(super) fn check(&self) -> Result<(), InvalidParameter> {
        Rule::AtLeast(2.0).check("evaluations", self.most() as f64)?;
        // Either tolerance may be 0 if the other is positive.
        let rule = if self.rel_tol.is_some() && self.abs_tol.is_some_and(|x| x > 0.0) {
            Rule::NonNegative
        } else {
            Rule::Positive
        };
        self.rel_tol.map(|x| rule.check("rel_tol", x)).transpose()?;
        let rule = if self.rel_tol.is_some() { Rule::NonNegative } else { Rule::Positive };
        self.abs_tol.map(|x| rule.check("abs_tol", x)).transpose().map(drop)
    }

    pub fn has_tolerance(&self) -> bool {
        self.rel_tol.or(self.abs_tol).is_some()
    }

    pub fn most(&self) -> u64 {
        let default = if self.has_tolerance() { DEFAULT_LIMIT } else { DEFAULT_EVALUATIONS };
        self.evaluations.unwrap_or(default)
    }

    /// Returns the standard error divided by the one that the tolerances allow.
    pub(super) fn excess(&self, estimate: &Estimate) -> f64 {
        let relative = self.rel_tol.map(|allowed| estimate.relative_error() / allowed);
        let absolute = self.abs_tol.map(|allowed| estimate.std_error() / allowed);
        relative.into_iter().chain(absolute).fold(f64::INFINITY, f64::min)
    }

    /// Whether even an error that falls as `evaluations^-1.5` could not meet the tolerance within
    /// the default limit.
    fn is_hopeless(&self, excess: f64, spent: u64) -> bool {
        let room = DEFAULT_LIMIT as f64 / spent as f64;
        self.evaluations.is_none() && spent >= GIVE_UP_FROM && excess > room * room.sqrt()
    }
}

/// What to do after a stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Decision {
    Met,
    GiveUp,
    GrowBy(f64),
}

/// Decides after each stage whether a run has met its tolerance.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct StoppingRule {
    /// The number of evaluations at which an error will be accepted despite a warning. There is
    /// only one second look, since with many a warning would sooner or later vanish by chance.
    pub second_look: Option<u64>,
}

impl StoppingRule {
    pub fn decide(&mut self, limits: &Limits, latest: Option<&Estimates>, spent: u64) -> Decision {
        if !limits.has_tolerance() {
            return Decision::GrowBy(2.0);
        }
        let parts = latest.map_or(&[][..], |estimates| estimates);
        let excess = parts.iter().map(|part| limits.excess(part)).reduce(f64::max);
        let excess = excess.unwrap_or(f64::INFINITY);
        if excess > 1.0 {
            // The variance falls as `1 / evaluations`, and a tenth is added so as not to fall just
            // short.
            let growth = (1.1 * excess * excess).clamp(1.125, MAX_GROWTH);
            return if limits.is_hopeless(excess, spent) {
                Decision::GiveUp
            } else {
                Decision::GrowBy(growth)
            };
        }
        if parts.iter().any(may_hide_a_tail) {
            self.second_look.get_or_insert(spent.saturating_mul(SECOND_LOOK_FACTOR));
        }
        let mut wanted = 0;
        for part in parts.iter().filter(|part| !part.warnings().contains(&Warning::NotRandom)) {
            if part.is_at_rounding_level() {
                wanted = ENOUGH_EQUAL;
            } else if part.is_finer_than_one_value() || has_skewed_replicates(part) {
                wanted = wanted.max(ENOUGH_FOR_THIN_FEATURES);
            }
        }
        for warning in parts.iter().flat_map(Estimate::warnings) {
            wanted = wanted.max(match warning {
                Warning::OutOfRange | Warning::NotRandom | Warning::Discretisation { .. } => 0,
                Warning::NoVariation => ENOUGH_EQUAL,
                _ => *self.second_look.get_or_insert(spent.saturating_mul(SECOND_LOOK_FACTOR)),
            });
        }
        // A method may fall a little short of a goal.
        let shortfall = wanted.max(self.second_look.unwrap_or(0)) as f64 / spent as f64;
        if shortfall > 1.125 { Decision::GrowBy(shortfall.min(MAX_GROWTH)) } else { Decision::Met }
    }
}

/// Whether the estimate is skewed enough that more values might show a heavy tail.
fn may_hide_a_tail(estimate: &Estimate) -> bool {
    let ErrorModel::Student { freedom, skewness } = estimate.model() else { return false };
    let is_of_trials = freedom > MAX_REPLICATE_FREEDOM;
    skewness.abs() > if is_of_trials { SUSPECT_SKEWNESS } else { SUSPECT_REPLICATE_SKEWNESS }
}

fn has_skewed_replicates(estimate: &Estimate) -> bool {
    let ErrorModel::Student { freedom, skewness } = estimate.model() else { return false };
    freedom <= MAX_REPLICATE_FREEDOM && skewness.abs() > SLIGHT_REPLICATE_SKEWNESS
}

/// Defines the settings and `run` for a type that has the fields `limits` and `options` and a
/// method `run_with_progress`.
macro_rules! run_methods {
    ($answer:ty) => {
        /// Sets the most evaluations to make. The default is 100,000, or 2³¹ with a tolerance.
        pub fn evaluations(mut self, evaluations: u64) -> Self {
            self.limits.evaluations = Some(evaluations);
            self
        }

        /// Ends the run once the standard error of each output is at most this share of its value.
        /// [`Estimate::stop`](crate::Estimate::stop) tells whether it got there.
        pub fn rel_tol(mut self, tolerance: f64) -> Self {
            self.limits.rel_tol = Some(tolerance);
            self
        }

        /// Ends the run once the standard error of each output is at most this. With both
        /// tolerances, either is enough.
        pub fn abs_tol(mut self, tolerance: f64) -> Self {
            self.limits.abs_tol = Some(tolerance);
            self
        }

        /// Saves the run as it goes, and resumes it if it has been saved before. Given more
        /// evaluations or a tighter tolerance than before, it goes on from what is saved.
        #[cfg(feature = "serde")]
        pub fn checkpoints(mut self, checkpoints: crate::Checkpoints) -> Self {
            self.options.checkpoints = Some(checkpoints);
            self
        }

        /// Shares the run's blocks among these ranks.
        #[cfg(feature = "serde")]
        pub fn ranks(mut self, ranks: &crate::Ranks) -> Self {
            self.options.ranks = Some(ranks.clone());
            self
        }

        /// Names whatever the function depends on, such as the version of a data file. A checkpoint
        /// or a rank with another label is refused.
        #[cfg(feature = "serde")]
        pub fn label(mut self, label: impl Into<String>) -> Self {
            self.options.label = Some(label.into());
            self
        }

        /// Makes the estimate. One seed gives the same bits on any number of threads.
        ///
        /// # Errors
        ///
        /// If a setting is invalid, or a function fails or gives a value that is not finite.
        pub fn run(&self, seed: crate::Seed) -> Result<$answer, crate::Error> {
            self.run_with_progress(seed, |_| std::ops::ControlFlow::Continue(()))
        }
    };
}
pub(crate) use run_methods;
