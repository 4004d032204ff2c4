//! Metropolis, one coordinate at a time.

use mc_dist::Normal;
use mc_dist::prelude::*;

use super::Line;
use crate::{Error, Scan, Step, Stream};

/// The optimal acceptance rate for a normal target in one dimension (Roberts and Rosenthal 2001).
const TARGET_ACCEPTANCE: f64 = 0.44;

/// Metropolis-within-Gibbs: a normal random-walk proposal in one coordinate at a time.
///
/// A sweep evaluates the density once for each coordinate. Strong correlations slow it down.
/// Warm-up adapts each coordinate's scale to the acceptance rate of 0.44 from Roberts and Rosenthal
/// (2001), "Optimal scaling for various Metropolis-Hastings algorithms",
/// <https://doi.org/10.1214/ss/1015346320>.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
#[doc(alias = "metropolis_within_gibbs")]
pub struct Componentwise {
    pub(super) scan: Scan,
}

pub(super) fn update(mut line: Line<'_>, rng: &mut Stream) -> Result<(Step, f64), Error> {
    line.evaluate_at(line.current() + line.scale * Normal::STANDARD.sample(rng))?;
    let step = line.point.accept_or_reject(line.trial, 0.0, rng);
    Ok((step, step.acceptance() - TARGET_ACCEPTANCE))
}

/// Works as [`update`] does, but aims for the lower acceptance rate of a noisy target.
pub(super) fn noisy_update(line: Line<'_>, rng: &mut Stream) -> Result<(Step, f64), Error> {
    let (step, _) = update(line, rng)?;
    Ok((step, step.acceptance() - super::NOISY_ACCEPTANCE_SHARE * TARGET_ACCEPTANCE))
}
