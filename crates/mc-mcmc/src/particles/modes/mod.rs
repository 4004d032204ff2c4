//! The modes of a posterior, as a search finds them before the populations start.
//!
//! On the way from the prior, a narrow mode has few particles until it takes over at the end, and
//! all the populations may lose it. So a mode with a low expected count gets a component of its own
//! in the proposals, which keeps it filled. The search is independent of the populations, and only
//! shapes their proposals and their steps, so its errors cost efficiency, not validity.

mod climb;
mod laplace;
mod search;

use std::f64::consts::TAU;

use nalgebra::{Cholesky, DMatrix, Dyn};

use super::mixture::Component;
use super::population::Level;
use super::problem::Problem;
use crate::Error;
pub(super) use climb::{Climber, Evaluated};

/// A mode with a smaller share of a level's mass does not matter yet.
const NEGLIGIBLE_SHARE: f64 = 1e-5;
/// A mode has a cluster in the fitted proposals once it is expected to have this many of a
/// population's particles, plus [`PARTICLES_PER_DIMENSION`].
const ENOUGH_PARTICLES: f64 = 16.0;
const PARTICLES_PER_DIMENSION: f64 = 10.0;
/// In one step of tempering, a mode's share may rise to this, or by the factor [`MAX_RISE`].
const SMALL_SHARE: f64 = 1e-3;
const MAX_RISE: f64 = 3.0;

#[derive(Default)]
pub(super) struct Modes {
    modes: Vec<Mode>,
    /// The inverse variance of each coordinate under the prior.
    prior_precisions: Vec<f64>,
    pub evaluations: u64,
}

/// A peak of the posterior density, with its Laplace approximation.
struct Mode {
    peak: Evaluated,
    /// The curvature of the log likelihood, plus the prior's precisions. It is positive definite.
    precision: DMatrix<f64>,
}

impl Modes {
    pub fn highest_score(&self) -> f64 {
        self.modes.iter().map(|mode| mode.peak.score).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The logarithm of the posterior's mass around a peak, if its approximation can be found.
    pub fn ln_mass_around(
        &self,
        peak: Evaluated,
        problem: Problem<'_>,
        evaluations: &mut u64,
    ) -> Result<Option<f64>, Error> {
        if self.prior_precisions.is_empty() {
            return Ok(None);
        }
        let mut climber = Climber { problem, evaluations: 0 };
        let mode = climber.approximate(peak, &self.prior_precisions)?;
        *evaluations += climber.evaluations;
        Ok(mode.and_then(|mode| self.at_level(&mode, Level::POSTERIOR)).map(|(_, ln_mass)| ln_mass))
    }

    /// Proposals for the modes that are expected to have few of this many particles, each with its
    /// weight. `ln_mass` is the level's.
    pub fn scarce(&self, level: Level, ln_mass: f64, particles: usize) -> Vec<(Component, f64)> {
        let enough =
            ENOUGH_PARTICLES + PARTICLES_PER_DIMENSION * self.prior_precisions.len() as f64;
        let shares = NEGLIGIBLE_SHARE..(enough / particles as f64).min(0.15);
        let proposal = |mode: &Mode| {
            let (precision, own_ln_mass) = self.at_level(mode, level)?;
            let share = libm::exp(own_ln_mass - ln_mass);
            shares.contains(&share).then_some(())?;
            let lower = precision.inverse().cholesky()?.unpack();
            Some((Component::around(&mode.peak.position, &lower), (4.0 * share).clamp(0.01, 0.1)))
        };
        self.modes.iter().filter_map(proposal).collect()
    }

    /// Whether no mode gains mass faster than particles can enter it, between two levels that are
    /// given with the logarithms of their masses.
    pub fn can_keep_up(&self, levels: [(Level, f64); 2]) -> bool {
        self.modes.iter().all(|mode| {
            let [before, after] = levels.map(|(level, ln_mass)| {
                self.at_level(mode, level).map_or(0.0, |(_, own)| libm::exp(own - ln_mass))
            });
            before > 1.0 || after <= SMALL_SHARE.max(MAX_RISE * before)
        })
    }

    /// The precision of the normal distribution that approximates a level near a mode, and the
    /// logarithm of the level's mass there.
    fn at_level(&self, mode: &Mode, level: Level) -> Option<(Cholesky<f64, Dyn>, f64)> {
        let dimension = mode.precision.nrows() as f64;
        let (factor, ln_height) = match level.floor {
            _ if level.power > 0.0 => (level.power, level.power * mode.peak.score),
            // The level fills an ellipsoid, which gets the normal distribution of equal covariance.
            Some(floor) if floor.is_finite() && floor < mode.peak.score => {
                let half = 0.5 * dimension;
                let ln_ratio_of_volumes = half * libm::log(half + 1.0) - libm::lgamma(half + 1.0);
                ((half + 1.0) / (mode.peak.score - floor), ln_ratio_of_volumes)
            }
            _ => return None,
        };
        let mut precision = &mode.precision * factor;
        for (i, of_prior) in self.prior_precisions.iter().enumerate() {
            precision[(i, i)] += (1.0 - factor).max(0.0) * of_prior;
        }
        let precision = precision.cholesky()?;
        let ln_pivots: f64 = precision.l_dirty().diagonal().iter().map(|&x| libm::log(x)).sum();
        let ln_volume = 0.5 * dimension * libm::log(TAU) - ln_pivots;
        Some((precision, mode.peak.ln_prior + ln_height + ln_volume))
    }
}
