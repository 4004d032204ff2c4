//! Where weighted draws come from.

use mc_dist::{Density, Multivariate};

use crate::numerics::exponent::MAX_LN_WEIGHT;
use crate::{Description, Error, Stream};

/// Independent trials that each give one or more draws with log weights, for
/// [`Weighted`](crate::Weighted).
///
/// Any closure from `&mut Stream` to a draw and its log weight is one.
pub trait Source: Sync {
    /// What is drawn.
    type Draw: ?Sized;

    /// How many draws make up one trial. They may depend on each other.
    fn draws_in_a_trial(&self) -> usize {
        1
    }

    /// Runs this many trials, and shows each draw to `visit` with its log weight.
    ///
    /// # Errors
    ///
    /// Those of `visit`, and any of its own.
    fn draw(
        &self,
        rng: &mut Stream,
        trials: usize,
        visit: &mut impl FnMut(&Self::Draw, f64) -> Result<(), Error>,
    ) -> Result<(), Error>;

    /// Describes its name and settings, by which checkpoints and ranks tell it from another source.
    /// Without a description, only some of its trials are compared.
    fn describe_settings(&self) -> Description {
        Description::default()
    }
}

impl<F: Fn(&mut Stream) -> (T, f64) + Sync, T> Source for F {
    type Draw = T;

    fn draw(
        &self,
        rng: &mut Stream,
        trials: usize,
        visit: &mut impl FnMut(&T, f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        (0..trials).try_for_each(|_| {
            let (draw, ln_weight) = self(rng);
            visit(&draw, ln_weight)
        })
    }
}

/// Points from a proposal, weighted by a target's density over its own: the [`Source`] of
/// [`Weighted::new`](crate::Weighted::new).
#[derive(Clone)]
pub struct Proposed<T, P> {
    pub(super) ln_target: T,
    pub(super) proposal: P,
}

/// The logarithm of the target's density over the proposal's, at a point that the proposal drew.
pub(crate) fn ln_weight(
    ln_target: f64,
    proposal: &impl Density<[f64]>,
    point: &[f64],
) -> Result<f64, Error> {
    if ln_target == f64::NEG_INFINITY {
        return Ok(ln_target);
    }
    ln_ratio(ln_target, proposal.ln_density(point), point)
}

/// Works as [`ln_weight`] does, given the proposal's log density.
#[inline]
pub(crate) fn ln_ratio(ln_target: f64, ln_proposal: f64, point: &[f64]) -> Result<f64, Error> {
    match ln_proposal {
        _ if ln_target == f64::NEG_INFINITY => Ok(ln_target),
        ln_density if ln_density.is_nan() || ln_density == f64::NEG_INFINITY => {
            Err(Error::Uncovered { point: point.to_vec(), ln_density })
        }
        ln_density if ln_target - ln_density <= MAX_LN_WEIGHT => Ok(ln_target - ln_density),
        ln_density => {
            Err(Error::Weight { point: point.to_vec(), ln_weight: ln_target - ln_density })
        }
    }
}

impl<T: Fn(&[f64]) -> f64 + Sync, P: Multivariate + Density<[f64]> + Sync> Source
    for Proposed<T, P>
{
    type Draw = [f64];

    fn draw(
        &self,
        rng: &mut Stream,
        trials: usize,
        visit: &mut impl FnMut(&[f64], f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let dimension = self.proposal.dimension().max(1);
        let mut points = vec![0.0; trials * dimension];
        self.proposal.fill_points(rng, &mut points);
        let mut ln_densities = vec![0.0; trials];
        self.proposal.ln_densities(&points, &mut ln_densities);
        points.chunks(dimension).zip(ln_densities).try_for_each(|(point, ln_density)| {
            visit(point, ln_ratio((self.ln_target)(point), ln_density, point)?)
        })
    }

    fn describe_settings(&self) -> Description {
        Description::new("Proposed").with_part("proposal", self.proposal.describe_distribution())
    }
}

debug_by_name!(Proposed<T, P> { proposal } where P: std::fmt::Debug);
