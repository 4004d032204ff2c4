//! Random-walk Metropolis.

mod adaptation;
mod covariance;
#[cfg(feature = "serde")]
mod saved;

use crate::error::same_size;
use crate::kernels::coordinates::NOISY_ACCEPTANCE_SHARE;
use crate::kernels::interface::{Batch, jitter};
use crate::{Description, Error, Kernel, Phase, Point, Rule, RunLength, Step, Stream, Target};
use adaptation::Adaptation;
use covariance::{Covariance, GROUP};

/// Random-walk Metropolis with a normal proposal, whose scale and covariance are adapted during
/// warm-up.
///
/// Warm-up first finds each parameter's scale, which may be anything from 1e-30 to 1e30, then their
/// covariance, and last the overall scale that gives the best acceptance rate. With `d` parameters,
/// learning strong correlations takes some `100 d²` steps, and above 200 parameters they are not
/// learnt. A draw is worth about `0.3 / d` independent ones.
///
/// The covariance is adapted as in Haario, Saksman and Tamminen (2001), "An adaptive Metropolis
/// algorithm", <https://doi.org/10.2307/3318737>, but in growing windows and only during warm-up.
/// The optimal scale and acceptance rates are from Roberts and Rosenthal (2001),
/// <https://doi.org/10.1214/ss/1015346320>.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(alias("AdaptiveMetropolis", "rwmh"))]
pub struct RandomWalk {
    fixed_std_dev: Option<f64>,
    density: Density,
}

/// How the target's density is known.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Density {
    #[default]
    Exact,
    Estimated,
}

impl RandomWalk {
    /// Uses a proposal with this standard deviation in every parameter, and no adaptation.
    ///
    /// # Errors
    ///
    /// If it is not finite and positive.
    pub fn fixed(std_dev: f64) -> Result<Self, Error> {
        Ok(Self {
            fixed_std_dev: Some(Rule::Positive.check("std_dev", std_dev)?),
            ..Self::default()
        })
    }

    /// Adapts to a lower acceptance rate, for a pseudo-marginal chain.
    pub(crate) fn for_noisy_target() -> Self {
        Self { density: Density::Estimated, ..Self::default() }
    }
}

/// One chain's state under [`RandomWalk`].
#[derive(Clone, Debug)]
pub struct RandomWalkState {
    covariance: Covariance,
    adaptation: Option<Box<Adaptation>>,
    proposal: Point,
    /// Increments that have been drawn ahead, before they are multiplied by the overall scale.
    steps: Batch,
    scratch: Vec<[f64; GROUP]>,
}

impl RandomWalkState {
    fn new(dimension: usize, covariance: Covariance, adaptation: Option<Adaptation>) -> Self {
        Self {
            covariance,
            adaptation: adaptation.map(Box::new),
            proposal: Point::placeholder(dimension),
            steps: Batch::in_groups(dimension, GROUP),
            scratch: vec![[0.0; GROUP]; dimension],
        }
    }

    #[inline(always)]
    fn walk(
        &mut self,
        target: &(impl Target + ?Sized),
        point: &mut Point,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let step =
            self.steps.next_from(|steps| self.covariance.fill(steps, &mut self.scratch, rng));
        // The step is summed apart from the position, so that it rounds the same way in both
        // directions.
        self.proposal.move_to(target, |to| {
            let moves = to.iter_mut().zip(point.position()).zip(step);
            moves.for_each(|((to, from), step)| *to = from + self.covariance.scale * step);
        })?;
        Ok(point.accept_or_reject(&mut self.proposal, 0.0, rng))
    }

    fn warm_up(
        &mut self,
        target: &impl Target,
        density: Density,
        point: &mut Point,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let step = match self.adaptation.as_mut().and_then(|adaptation| adaptation.coordinates()) {
            Some(state) if density == Density::Estimated => {
                state.noisy_warmup_sweep(target, point, rng)?
            }
            Some(state) => {
                crate::Componentwise::default().step(target, point, state, Phase::Warmup, rng)?
            }
            None => self.walk(target, point, rng)?,
        };
        if let Some(adaptation) = &mut self.adaptation {
            let share = if density == Density::Estimated { NOISY_ACCEPTANCE_SHARE } else { 1.0 };
            if let Some(covariance) =
                adaptation.adapt(point.position(), step, share, &mut self.covariance)?
            {
                self.covariance = covariance;
                self.steps.discard();
            }
            if adaptation.is_over() {
                self.adaptation = None;
            }
        }
        Ok(step)
    }
}

impl<T: Target> Kernel<T> for RandomWalk {
    type Position = [f64];
    type State = RandomWalkState;

    fn init(&self, _: &T, start: &Point, warmup: usize) -> Result<RandomWalkState, Error> {
        let dimension = start.position().len();
        let std_devs = vec![self.fixed_std_dev.unwrap_or(1.0); dimension];
        let adapts = self.fixed_std_dev.is_none() && warmup > 0;
        let adaptation = adapts.then(|| Adaptation::new(start, warmup));
        Ok(RandomWalkState::new(dimension, Covariance::diagonal(std_devs), adaptation))
    }

    #[inline(always)]
    fn step(
        &self,
        target: &T,
        point: &mut Point,
        state: &mut RandomWalkState,
        phase: Phase,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let dimension = state.proposal.position().len();
        same_size("the number of parameters", dimension, point.position().len())?;
        match phase {
            Phase::Warmup => state.warm_up(target, self.density, point, rng),
            Phase::Sampling => state.walk(target, point, rng),
        }
    }

    fn run_length(&self, parameters: usize) -> RunLength {
        let d = parameters.min(100);
        RunLength::new((100 * d * d).clamp(2_000, 100_000), (2_000 * d).clamp(5_000, 20_000))
    }

    fn disperse(&self, position: &mut [f64], radius: f64, rng: &mut Stream) {
        jitter(position, radius, rng);
    }

    fn describe_settings(&self) -> Description {
        let description = Description::new("RandomWalk");
        match self.fixed_std_dev {
            Some(std_dev) => description.with("fixed", std_dev),
            None if self.density == Density::Estimated => description.with("density", self.density),
            None => description,
        }
    }
}
