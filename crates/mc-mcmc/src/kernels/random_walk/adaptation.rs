//! The warm-up of a random walk, in three [stages](Stage).
//!
//! The lengths of the stages and windows are choices. They trade quick early updates of the
//! covariance against its noise.

use std::ops::ControlFlow;

use nalgebra::{DMatrix, DVector};

use super::covariance::Covariance;
use crate::kernels::coordinates::CoordinateState;
use crate::kernels::interface::{AdaptiveScale, check_growth};
use crate::{Error, Point, Step};

/// With more parameters than this the proposal stays diagonal. The limit is a choice: a dense
/// covariance would cost more than a random walk can learn of it.
const MAX_DENSE: usize = 200;
/// For a normal target in `d` dimensions, the optimal proposal has the target's covariance times
/// `2.38² / d` (Roberts and Rosenthal 2001).
const OPTIMAL_SCALE: f64 = 2.38;

/// Interpolates between the optimal acceptance rates for normal targets: 0.44 in one dimension, and
/// 0.234 in many.
fn optimal_acceptance(dimension: usize) -> f64 {
    0.234 + 0.206 / dimension as f64
}

#[derive(Clone, Debug)]
pub(super) struct Adaptation {
    pub(super) stage: Stage,
    pub(super) scale: AdaptiveScale,
    pub(super) steps_left: usize,
    /// How many steps are reserved for the last stage.
    pub(super) final_steps: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Stage {
    /// One parameter moves at a time, each with its own scale.
    Coordinates { state: CoordinateState, sweeps_left: usize },
    /// The covariance is estimated in a series of windows, each a quarter longer than the last.
    Covariance(Window),
    /// Only the overall scale is adapted.
    Scale,
}

impl Adaptation {
    pub(super) fn new(start: &Point, warmup: usize) -> Self {
        let state = CoordinateState::new(start);
        let stage = Stage::Coordinates { state, sweeps_left: warmup.div_ceil(5).min(200) };
        Self { stage, scale: AdaptiveScale::ONE, steps_left: warmup, final_steps: warmup / 8 }
    }

    pub(super) fn coordinates(&mut self) -> Option<&mut CoordinateState> {
        if let Stage::Coordinates { state, .. } = &mut self.stage { Some(state) } else { None }
    }

    pub(super) fn is_over(&self) -> bool {
        self.steps_left == 0
    }

    /// Adapts the overall scale of `covariance` to one step, and returns a new covariance when one
    /// is due. The acceptance rate is tuned to the given share of the optimal one.
    pub(super) fn adapt(
        &mut self,
        position: &[f64],
        step: Step,
        acceptance_share: f64,
        covariance: &mut Covariance,
    ) -> Result<Option<Covariance>, Error> {
        let (dimension, mut estimate) = (position.len(), None);
        self.steps_left -= 1;
        if let Stage::Coordinates { state, sweeps_left } = &mut self.stage {
            estimate = Some(Covariance::diagonal(
                state.scales().iter().map(|scale| scale / (dimension as f64).sqrt()).collect(),
            ));
            *sweeps_left -= 1;
            if *sweeps_left == 0 {
                self.stage = self.next_stage(dimension, 20 + 5 * dimension);
            }
        } else {
            self.scale.adapt(step.acceptance() - acceptance_share * optimal_acceptance(dimension));
            covariance.scale = self.scale.get();
            if let Stage::Covariance(window) = &mut self.stage
                && window.add(position, step).is_break()
            {
                if let Some(learnt) = Covariance::from_matrix(window.blend(covariance.matrix())) {
                    (estimate, self.scale) = (Some(learnt), AdaptiveScale::ONE);
                }
                let longer = window.length + window.length / 4;
                self.stage = self.next_stage(dimension, longer);
            }
        }
        let covariance = estimate.as_ref().unwrap_or(covariance);
        (0..dimension)
            .try_for_each(|parameter| check_growth(parameter, covariance.step(parameter)))?;
        Ok(estimate)
    }

    fn next_stage(&self, dimension: usize, length: usize) -> Stage {
        match self.steps_left.saturating_sub(self.final_steps) {
            room if room < length || dimension > MAX_DENSE => Stage::Scale,
            // The last window takes all that is left.
            room if room < 3 * length => Stage::Covariance(Window::new(dimension, room)),
            _ => Stage::Covariance(Window::new(dimension, length)),
        }
    }
}

/// The running mean and scatter matrix of the draws in one adaptation window.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub(super) length: usize,
    pub(super) draws: usize,
    pub(super) accepted: f64,
    pub(super) mean: DVector<f64>,
    pub(super) deviation: DVector<f64>,
    pub(super) scatter: DMatrix<f64>,
}

impl Window {
    fn new(dimension: usize, length: usize) -> Self {
        let zeros = DVector::zeros(dimension);
        Self {
            length,
            draws: 0,
            accepted: 0.0,
            mean: zeros.clone(),
            deviation: zeros,
            scatter: DMatrix::zeros(dimension, dimension),
        }
    }

    /// Adds a draw by Welford's update, and breaks when the window is full.
    fn add(&mut self, position: &[f64], step: Step) -> ControlFlow<()> {
        self.draws += 1;
        self.accepted += step.acceptance_rate();
        let weight = (self.draws as f64).recip();
        self.deviation.copy_from_slice(position);
        self.deviation -= &self.mean;
        self.mean.axpy(weight, &self.deviation, 1.0);
        self.scatter.ger(1.0 - weight, &self.deviation, &self.deviation, 1.0);
        if self.draws == self.length { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// The next proposal covariance: a weighted mean of the window's estimate and the present
    /// covariance `steps`. The window counts as its rough effective sample size, and the present
    /// covariance as one draw for each parameter, so that no direction collapses for lack of data.
    fn blend(&self, steps: DMatrix<f64>) -> DMatrix<f64> {
        let dimension = self.mean.len() as f64;
        let effective_size = 2.0 * self.accepted / dimension;
        let weight = effective_size / (effective_size + dimension);
        &self.scatter * (weight * OPTIMAL_SCALE * OPTIMAL_SCALE / dimension / self.draws as f64)
            + steps * (1.0 - weight)
    }
}
