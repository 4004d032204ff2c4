//! An ensemble of walkers, each of which steps by the positions of the others.

#[cfg(feature = "serde")]
mod saved;

use mc_dist::Uniform;
use mc_dist::prelude::*;
use rand::RngExt;

use crate::error::same_size;
use crate::kernels::interface::{check_growth, jitter};
use crate::{
    Description, Error, Kernel, Phase, Point, Rule, RunLength, Slice, Step, Stream, Target,
};

/// The greatest factor of a stretch move. It is that of Goodman and Weare, and of emcee.
const MAX_STRETCH: f64 = 2.0;
/// The sweeps of slice sampling from one walker's first position to the next's.
const SPREADING_SWEEPS: usize = 3;
/// The share of differential evolution's steps that are a whole difference, and can change modes.
const JUMP_SHARE: f64 = 0.05;
/// A limit that catches a mistaken argument before it exhausts the memory.
const MAX_WALKERS: f64 = 1e6;

/// An affine-invariant ensemble sampler, for targets with no gradient. It needs no tuning, however
/// the parameters are scaled or correlated.
///
/// Each chain is a whole ensemble, which spreads out from the chain's start. A step moves the next
/// walker and records it, so the walkers take turns in the chain's draws. The diagnostics and the
/// error bars of [`Draws`](crate::Draws) come from the series of the ensemble's means: walkers
/// depend on each other, and do not count as chains.
///
/// ```
/// use mc_mcmc::{Ensemble, Sampler, Seed};
///
/// let ridge = |x: &[f64]| -0.5 * (x[0] + x[1]).powi(2) - 5e3 * (x[0] - x[1]).powi(2);
/// let draws = Sampler::new(ridge, Ensemble::default()).start([0.0, 0.0]).run(Seed::new(1))?;
/// assert!(draws.expectation(|x| x[0] * x[1])?.interval(0.999).contains(&0.249_975));
/// # Ok::<(), mc_mcmc::Error>(())
/// ```
///
/// A step is the stretch move of Goodman and Weare (2010),
/// <https://doi.org/10.2140/camcos.2010.5.65>, or the differential evolution move of ter Braak
/// (2006), <https://doi.org/10.1007/s11222-006-8769-1>. The latter's length is random here, in
/// place of his added noise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[doc(alias("emcee", "EnsembleSampler", "stretch_move", "DEMove", "differential_evolution"))]
pub struct Ensemble {
    walkers: Option<usize>,
    stretch_share: f64,
}

impl Default for Ensemble {
    fn default() -> Self {
        Self { walkers: None, stretch_share: 0.2 }
    }
}

impl Ensemble {
    /// The number of walkers in each chain, at least the number of parameters plus 3. If left out
    /// it is four for each parameter, but at least 32.
    #[doc(alias = "nwalkers")]
    pub fn walkers(self, walkers: usize) -> Self {
        Self { walkers: Some(walkers), ..self }
    }

    /// The share of steps that are stretch moves: 0.2 if left out. The others are differential
    /// evolution's, which is the faster on targets that are close to normal.
    pub fn stretch_share(self, share: f64) -> Self {
        Self { stretch_share: share, ..self }
    }

    fn count(&self, parameters: usize) -> usize {
        self.walkers.unwrap_or(parameters.saturating_mul(4).max(32))
    }
}

/// One chain's state under [`Ensemble`].
#[derive(Clone, Debug)]
pub struct EnsembleState {
    /// All the walkers but the one that is the chain's point. It is empty before the first step.
    others: Vec<Point>,
    /// The place in `others` of the walker that moves next.
    next: usize,
    /// The power of the target under which the others' densities were computed.
    inverse_temperature: f64,
    proposal: Point,
}

impl EnsembleState {
    /// Places the other walkers along a chain of slice sampling, which finds the scale of each
    /// parameter and stays within the support.
    #[cold]
    fn spread(
        &mut self,
        target: &impl Target,
        start: &Point,
        count: usize,
        rng: &mut Stream,
    ) -> Result<(), Error> {
        let (slice, mut point) = (Slice::default(), start.clone());
        let mut state = slice.init(target, start, 0)?;
        for _ in 1..count {
            for _ in 0..SPREADING_SWEEPS {
                slice.step(target, &mut point, &mut state, Phase::Warmup, rng)?;
            }
            self.others.push(point.clone());
        }
        Ok(())
    }

    /// During warm-up, replaces the walker with the lowest density by the present one if it is
    /// hopelessly far below the others. Such a walker would never catch up.
    #[cold]
    fn recall_straggler(&mut self, point: &Point) -> Result<(), Error> {
        let mut each = point.position().iter().zip(self.others[0].position()).enumerate();
        each.try_for_each(|(parameter, (x, y))| check_growth(parameter, (x - y).abs()))?;
        let mut ln_densities: Vec<f64> = self.others.iter().map(Point::ln_density).collect();
        let places = [1, 3].map(|quarters| quarters * ln_densities.len() / 4);
        let [low, high] =
            places.map(|place| *ln_densities.select_nth_unstable_by(place, f64::total_cmp).1);
        let limit = low - 10.0 * (high - low) - 20.0;
        if let Some(straggler) = self.others.iter_mut().find(|other| other.ln_density() < limit) {
            straggler.clone_from(point);
        }
        Ok(())
    }
}

impl<T: Target> Kernel<T> for Ensemble {
    type Position = [f64];
    type State = EnsembleState;

    fn init(&self, target: &T, start: &Point, _warmup: usize) -> Result<EnsembleState, Error> {
        if target.is_conditional() {
            return Err(Error::EnsembleOnBlock);
        }
        let dimension = start.position().len();
        Rule::AtLeast(dimension as f64 + 3.0).check("walkers", self.count(dimension) as f64)?;
        Rule::AtMost(MAX_WALKERS).check("walkers", self.count(dimension) as f64)?;
        Rule::Probability.check("stretch_share", self.stretch_share)?;
        let inverse_temperature = target.inverse_temperature();
        Ok(EnsembleState {
            others: Vec::new(),
            next: 0,
            inverse_temperature,
            proposal: start.clone(),
        })
    }

    #[inline]
    fn step(
        &self,
        target: &T,
        point: &mut Point,
        state: &mut EnsembleState,
        phase: Phase,
        rng: &mut Stream,
    ) -> Result<Step, Error> {
        let dimension = state.proposal.position().len();
        same_size("the number of parameters", dimension, point.position().len())?;
        if state.others.is_empty() {
            state.spread(target, point, self.count(dimension), rng)?;
        }
        // The walker that has just moved goes to the end of the queue, and the first takes its
        // turn.
        std::mem::swap(point, &mut state.others[state.next]);
        state.next = if state.next + 1 < state.others.len() { state.next + 1 } else { 0 };
        if target.inverse_temperature() != state.inverse_temperature {
            state.inverse_temperature = target.inverse_temperature();
            let mut all = state.others.iter_mut().chain([&mut *point]);
            all.try_for_each(|walker| walker.move_to(target, |_| {}))?;
        }

        let (others, here) = (&state.others, point.position());
        let first = rng.random_range(0..others.len() as u32) as usize;
        let [choice, size]: [f64; 2] = [(); 2].map(|()| Uniform::STANDARD.sample(rng));
        let (from, to, factor, ln_hastings) = if choice < self.stretch_share {
            // The stretch has a density proportional to its inverse root.
            let root = 1.0 + (MAX_STRETCH - 1.0) * size;
            let stretch = root * root / MAX_STRETCH;
            (
                others[first].position(),
                here,
                stretch - 1.0,
                (dimension - 1) as f64 * libm::log(stretch),
            )
        } else {
            let second = rng.random_range(0..others.len() as u32 - 1) as usize;
            let second = second + usize::from(second >= first);
            let length =
                if size < JUMP_SHARE { 1.0 } else { 2.38 / (2.0 * dimension as f64).sqrt() };
            // One step in ten is up to a hundred times shorter, for narrow and curved targets: 46
            // is 10 ln 100.
            let shortening = if size > 0.9 { libm::exp(46.0 * (0.9 - size)) } else { 1.0 };
            // What is left of `choice` is uniform, and varies the length by a few percent.
            let factor = length * shortening * (1.02 - 0.04 * choice);
            (others[first].position(), others[second].position(), factor, 0.0)
        };
        state.proposal.move_to(target, |proposal| {
            let each = proposal.iter_mut().zip(here).zip(from.iter().zip(to));
            each.for_each(|((proposal, x), (from, to))| *proposal = x + factor * (to - from));
        })?;
        let step = point.accept_or_reject(&mut state.proposal, ln_hastings, rng);
        // Stragglers are looked for in about one round of eight.
        if phase == Phase::Warmup && state.next == 0 && size < 0.125 {
            state.recall_straggler(point)?;
        }
        Ok(step)
    }

    /// Each walker takes 1,000 steps of warm-up and gives 4,000 draws, or more in many dimensions.
    fn run_length(&self, parameters: usize) -> RunLength {
        let (walkers, turns) =
            (self.count(parameters).max(1), (100 * parameters.min(30)).max(1_000));
        RunLength::new(walkers.saturating_mul(turns), walkers.saturating_mul(4_000))
            .with_walkers(walkers)
    }

    fn disperse(&self, position: &mut [f64], radius: f64, rng: &mut Stream) {
        jitter(position, radius, rng);
    }

    fn describe_settings(&self) -> Description {
        Description::new("Ensemble")
            .with("walkers", self.walkers)
            .with("stretch_share", self.stretch_share)
    }
}
