//! Noticing observations that a filter's particles cannot follow.
//!
//! One such observation leaves few particles with weight. A run of milder ones does not, but each
//! selects the same tail of the last generation, and the populations' likelihoods of the run then
//! differ widely. Either biases the estimates by more than their spread shows. The checks are our
//! own, and their limits are empirical.

use crate::Warning;

/// A single observation is too far out if the average population's effective size is below this.
const MIN_EFFECTIVE_SIZE: f64 = 4.0;
/// The weight of an observation in the recent log likelihood falls by this factor at each step.
const MEMORY: f64 = 0.95;
/// The greatest variance of that among the populations.
const MAX_VARIANCE: f64 = 0.5;
/// Estimates of the state repeat a warning for this many time steps.
const RECOVERY_STEPS: usize = 10;
/// An excess below this adds a variance of under 1 to a population's log likelihood, with a bias
/// that is negligible if the whole series adds `NOISY_TOTAL` or more.
const MILD_EXCESS: f64 = 2.0;
const NOISY_TOTAL: f64 = 5.0;

#[derive(Clone, Debug)]
pub(super) struct Strain {
    /// Each population's recent log likelihood, less the mean of all.
    recent: Vec<f64>,
    latest: Option<Breach>,
    worst: Option<Breach>,
}

#[derive(Clone, Copy, Debug)]
struct Breach {
    time: usize,
    /// The factor by which a limit was passed.
    excess: f64,
    warning: Warning,
}

impl Strain {
    pub fn new(populations: usize) -> Self {
        Self { recent: vec![0.0; populations], latest: None, worst: None }
    }

    /// Takes each population's log density of an observation, and their mean effective size.
    pub fn add(&mut self, time: usize, ln_densities: &[f64], effective_size: f64) {
        let count = ln_densities.len() as f64;
        let mean = ln_densities.iter().sum::<f64>() / count;
        let collapse = Warning::CollapsedFilter { time, effective_size };
        let (excess, warning) = if !mean.is_finite() {
            // A population has died.
            (MILD_EXCESS.max(MIN_EFFECTIVE_SIZE / effective_size), collapse)
        } else if effective_size < MIN_EFFECTIVE_SIZE {
            (MIN_EFFECTIVE_SIZE / effective_size, collapse)
        } else {
            let each = self.recent.iter_mut().zip(ln_densities);
            each.for_each(|(recent, ln_density)| *recent = MEMORY * *recent + (ln_density - mean));
            let variance = self.recent.iter().map(|x| x * x).sum::<f64>() / (count - 1.0);
            (variance / MAX_VARIANCE, Warning::LaggingFilter { time, std_dev: variance.sqrt() })
        };
        if excess > 1.0 {
            self.latest = Some(Breach { time, excess, warning });
            // What follows a collapse is blamed on it.
            let is_worse = |worst: Breach| match (worst.warning, warning) {
                (Warning::CollapsedFilter { .. }, Warning::LaggingFilter { .. }) => {
                    excess > worst.excess && time > worst.time + RECOVERY_STEPS
                }
                _ => excess > worst.excess,
            };
            self.worst = if self.worst.is_none_or(is_worse) { self.latest } else { self.worst };
        }
    }

    /// The warning for an estimate of the state after this many observations.
    pub fn of_state(&self, observations: usize) -> Option<Warning> {
        let is_recent = |breach: &Breach| breach.time + RECOVERY_STEPS >= observations;
        self.worst.filter(is_recent).or(self.latest.filter(is_recent)).map(|breach| breach.warning)
    }

    /// The warning for estimates that depend on every time step.
    pub fn of_paths(&self) -> Option<Warning> {
        self.worst.map(|breach| breach.warning)
    }

    /// The warning for the log likelihood, which has this variance in one population.
    pub fn of_likelihood(&self, variance: f64) -> Option<Warning> {
        let matters = |breach: &Breach| breach.excess >= MILD_EXCESS || variance < NOISY_TOTAL;
        self.worst.filter(matters).map(|breach| breach.warning)
    }
}
