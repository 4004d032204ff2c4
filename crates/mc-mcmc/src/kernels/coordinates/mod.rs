//! Kernels that move one real coordinate at a time.

mod componentwise;
#[cfg(feature = "serde")]
mod saved;
mod slice;

use crate::error::same_size;
use crate::kernels::interface::{AdaptiveScale, check_growth, jitter};
use crate::{Description, Error, Kernel, Phase, Point, RunLength, Scan, Step, Stream, Target};
pub use componentwise::Componentwise;
pub use slice::Slice;

/// A target whose log density is an estimate rejects even the shortest steps often: half of them if
/// the estimate has a variance of 1. Its acceptance rate is tuned to this share of the usual one.
/// The optimum is 7% in many dimensions, by Sherlock, Thiery, Roberts and Rosenthal (2015),
/// <https://doi.org/10.1214/14-AOS1278>.
pub(crate) const NOISY_ACCEPTANCE_SHARE: f64 = 0.45;

/// One chain's state under [`Componentwise`] or [`Slice`].
#[derive(Clone, Debug)]
pub struct CoordinateState {
    scales: Vec<AdaptiveScale>,
    trial: Point,
}

/// The target along one coordinate through the current point, with that coordinate's scale.
struct Line<'a> {
    target: &'a dyn Target,
    point: &'a mut Point,
    trial: &'a mut Point,
    coordinate: usize,
    scale: f64,
}

/// Updates one coordinate. It returns the step and the error for [`AdaptiveScale::adapt`], which is
/// positive if the scale should grow.
type Update = fn(Line<'_>, &mut Stream) -> Result<(Step, f64), Error>;

impl Line<'_> {
    fn current(&self) -> f64 {
        self.point.position()[self.coordinate]
    }

    /// Moves the trial point to `x` on the line, and returns its log density.
    fn evaluate_at(&mut self, x: f64) -> Result<f64, Error> {
        self.trial.move_to(self.target, |position| {
            position.copy_from_slice(self.point.position());
            position[self.coordinate] = x;
        })?;
        Ok(self.trial.ln_density())
    }
}

impl CoordinateState {
    pub(crate) fn new(start: &Point) -> Self {
        Self { scales: vec![AdaptiveScale::ONE; start.position().len()], trial: start.clone() }
    }

    /// For each coordinate, the standard deviation of its steps or the width of its first interval.
    pub fn scales(&self) -> Vec<f64> {
        self.scales.iter().map(|scale| scale.get()).collect()
    }

    /// One sweep of warm-up by Metropolis steps, on a target whose log density is an estimate.
    pub(crate) fn noisy_warmup_sweep(
        &mut self,
        target: &dyn Target,
        point: &mut Point,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        self.sweep(componentwise::noisy_update, Scan::default(), target, point, Phase::Warmup, rng)
    }

    fn sweep(
        &mut self,
        update: Update,
        scan: Scan,
        target: &dyn Target,
        point: &mut Point,
        phase: Phase,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        same_size("the number of parameters", self.scales.len(), point.position().len())?;
        let mut all = Step::NONE;
        for coordinate in scan.pick(self.scales.len(), phase, rng) {
            let scale = &mut self.scales[coordinate];
            let line =
                Line { target, point, trial: &mut self.trial, coordinate, scale: scale.get() };
            let (step, error) = update(line, rng)?;
            if phase == Phase::Warmup {
                scale.adapt(error);
                check_growth(coordinate, scale.get())?;
            }
            all = all.and(step);
        }
        Ok(all)
    }
}

/// Implements `scan` and [`Kernel`] for a kernel that applies an [`Update`] to each coordinate.
macro_rules! coordinate_kernel {
    ($kernel:ident, $update:expr) => {
        impl $kernel {
            /// Chooses which coordinates a step updates. By default it updates all in turn.
            pub fn scan(self, scan: Scan) -> Self {
                Self { scan }
            }
        }

        impl<T: Target> Kernel<T> for $kernel {
            type Position = [f64];
            type State = CoordinateState;

            fn init(&self, _: &T, start: &Point, _warmup: usize) -> Result<CoordinateState, Error> {
                Ok(CoordinateState::new(start))
            }

            fn step(
                &self,
                target: &T,
                point: &mut Point,
                state: &mut CoordinateState,
                phase: Phase,
                rng: &mut Stream,
            ) -> Result<Step, Error> {
                state.sweep($update, self.scan, target, point, phase, rng)
            }

            fn run_length(&self, parameters: usize) -> RunLength {
                RunLength::new(1_000, 5_000 * self.scan.steps_in_a_sweep(parameters).min(10))
            }

            fn disperse(&self, position: &mut [f64], radius: f64, rng: &mut Stream) {
                jitter(position, radius, rng);
            }

            fn describe_settings(&self) -> Description {
                Description::new(stringify!($kernel)).with("scan", self.scan)
            }
        }
    };
}

coordinate_kernel!(Componentwise, componentwise::update);
coordinate_kernel!(Slice, slice::update);
