//! Random-walk Metropolis.

mod shape;
mod tuned_scale;
mod tuning;

use mc_dist::{Bulk, Normal};
use mc_rng::Rule;

use crate::{Error, Kernel, Point, Step, Stream, Target};
use shape::Shape;
use tuning::Tuning;

/// About how many normals are drawn at a time.
const NORMALS: usize = 512;

/// Metropolis with normal steps, whose scale and covariance are learnt during warm-up.
///
/// Warm-up first finds each parameter's scale, which may be anything from 1e-30 to 1e30, then their
/// covariance, and last the step length that gives the best acceptance rate. With `d` parameters,
/// learning strong correlations takes some `100 d²` steps; above 200 parameters they are not learnt.
/// A draw is worth about `0.3 / d` independent ones.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RandomWalk {
    fixed_std_dev: Option<f64>,
}

impl RandomWalk {
    /// With steps of this standard deviation in every parameter, and no tuning.
    ///
    /// # Errors
    ///
    /// If it is not finite and positive.
    pub fn fixed(std_dev: f64) -> Result<Self, Error> {
        Ok(Self { fixed_std_dev: Some(Rule::Positive.check("std_dev", std_dev)?) })
    }
}

/// One chain's state under [`RandomWalk`].
#[derive(Clone, Debug)]
pub struct RandomWalkState {
    shape: Shape,
    tuning: Option<Tuning>,
    proposal: Point,
    normals: Vec<f64>,
    /// How many of the normals have been used.
    used: usize,
}

impl<T: Target> Kernel<T> for RandomWalk {
    type Position = [f64];
    type State = RandomWalkState;

    fn init(&self, _: &T, start: &Point, warmup: usize) -> Result<RandomWalkState, Error> {
        let dimension = start.position().len();
        let normals = vec![0.0; NORMALS.next_multiple_of(dimension)];
        Ok(RandomWalkState {
            shape: Shape::diagonal(vec![self.fixed_std_dev.unwrap_or(1.0); dimension]),
            tuning: (self.fixed_std_dev.is_none() && warmup > 0)
                .then(|| Tuning::new(dimension, warmup)),
            proposal: start.clone(),
            used: normals.len(),
            normals,
        })
    }

    #[inline]
    fn step(
        &self,
        target: &T,
        point: &mut Point,
        state: &mut RandomWalkState,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let dimension = point.position().len();
        crate::error::same_size(
            "the number of parameters",
            state.proposal.position().len(),
            dimension,
        )?;
        if state.used == state.normals.len() {
            Normal::STANDARD.fill(rng, &mut state.normals);
            state.used = 0;
        }
        let normals = &state.normals[state.used..][..dimension];
        state.used += dimension;

        if let Some(scales) = state.tuning.as_mut().and_then(Tuning::coordinate_scales) {
            let mut last = Step::ACCEPTED;
            for (i, (scale, normal)) in scales.iter_mut().zip(normals).enumerate() {
                state.proposal.move_to(target, |position| {
                    position.copy_from_slice(point.position());
                    position[i] += scale.get() * normal;
                })?;
                last = point.accept_or_reject(&mut state.proposal, 0.0, rng);
                scale.learn(last.acceptance() - tuning::best_acceptance(1));
            }
            return Ok(last);
        }
        state
            .proposal
            .move_to(target, |position| state.shape.propose(point.position(), normals, position))?;
        Ok(point.accept_or_reject(&mut state.proposal, 0.0, rng))
    }

    fn adapt(&self, point: &Point, step: Step, state: &mut RandomWalkState) -> Result<(), Error> {
        let Some(tuning) = &mut state.tuning else { return Ok(()) };
        if tuning.learn(point.position(), step, &mut state.shape)?.is_break() {
            state.tuning = None;
        }
        Ok(())
    }
}
