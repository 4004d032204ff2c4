//! Moves by a [`Kernel`] of the user's choice.

use std::sync::atomic::{AtomicU64, Ordering};

use super::{Group, Mover};
use crate::particles::population::Level;
use crate::particles::problem::Problem;
use crate::target::scratch;
use crate::{Description, Differentiable, Error, Kernel, Phase, Point, Stream, Target, UserError};

/// The steps of each particle in a sweep. Several share the two evaluations that it takes to hand a
/// particle to the kernel and back.
const STEPS: usize = 4;

/// The target of a kernel that moves particles: the prior times a power of the likelihood, or the
/// prior where the likelihood or the score is above a threshold. Its gradient is that of
/// [`PriorAndLikelihood::gradients`](crate::PriorAndLikelihood::gradients).
pub struct Intermediate<'a> {
    problem: Problem<'a>,
    level: Level,
    evaluations: AtomicU64,
}

/// A tuned kernel, which moves the position that it is given.
pub(super) type Steps<'a> = Box<dyn FnMut(&mut [f64], &mut Stream) -> Result<(), Error> + 'a>;

/// A [`Kernel`], as a trait object.
pub(in crate::particles) trait AnyKernel: Sync {
    /// Tunes the kernel on a chain from `start`, whose draws are discarded.
    fn tune<'a>(
        &'a self,
        target: &'a Intermediate<'a>,
        start: &[f64],
        rng: &mut Stream,
    ) -> Result<Steps<'a>, Error>;

    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only checkpoints ask"))]
    fn description(&self) -> Description;
}

impl<K: for<'a> Kernel<Intermediate<'a>, Position = [f64]>> AnyKernel for K {
    fn tune<'a>(
        &'a self,
        target: &'a Intermediate<'a>,
        start: &[f64],
        rng: &mut Stream,
    ) -> Result<Steps<'a>, Error> {
        // The start is already typical, so a quarter of the usual warm-up is enough.
        let warmup = self.run_length(start.len()).warmup() / 4;
        let mut point = Point::new(target, start)?;
        let mut state = self.init(target, &point, warmup)?;
        for _ in 0..warmup {
            self.step(target, &mut point, &mut state, Phase::Warmup, rng)?;
        }
        Ok(Box::new(move |position, rng| {
            point.move_to(target, |own| own.copy_from_slice(position))?;
            for _ in 0..STEPS {
                self.step(target, &mut point, &mut state, Phase::Sampling, rng)?;
            }
            position.copy_from_slice(point.position());
            Ok(())
        }))
    }

    fn description(&self) -> Description {
        self.describe_settings()
    }
}

impl Target for Intermediate<'_> {
    fn ln_density(&self, position: &[f64]) -> Result<f64, UserError> {
        let (mut ln_prior, mut score) = ([0.0], [0.0]);
        self.problem.model.ln_priors(position, &mut ln_prior);
        if !ln_prior[0].is_finite() {
            return Ok(f64::NEG_INFINITY);
        }
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        self.problem.score(position, &mut score)?;
        Ok(ln_prior[0] + self.level.ln_factor(score[0]))
    }
}

impl Differentiable for Intermediate<'_> {
    fn ln_density_and_gradient(
        &self,
        position: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, UserError> {
        if !self.problem.model.has_gradients() {
            return Err("this kernel needs a gradient, and the problem has none".into());
        }
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        scratch::with(position.len(), |slopes| {
            let [ln_prior, score] = self.problem.model.gradients(position, gradient, slopes);
            gradient
                .iter_mut()
                .zip(slopes)
                .for_each(|(sum, slope)| *sum += self.level.power * *slope);
            Ok(ln_prior + self.level.ln_factor(score))
        })
    }
}

impl<'a> Mover<'a> {
    pub(super) fn target(&self) -> Intermediate<'a> {
        Intermediate { problem: self.problem, level: self.level, evaluations: AtomicU64::new(0) }
    }

    pub(super) fn count_warmup(&mut self, target: &Intermediate<'_>) {
        self.warmup_evaluations += target.evaluations.swap(0, Ordering::Relaxed);
    }

    pub(super) fn kernel_sweep(
        &mut self,
        group: &mut Group<'_>,
        target: &Intermediate<'_>,
        steps: &mut Steps<'_>,
    ) -> Result<(), Error> {
        let (proposal, Group { particles, correlations, .. }) = (group.proposal(), group);
        let before = particles.positions.clone();
        let positions = particles.positions.chunks_exact_mut(particles.dimension);
        for ((position, before), correlation) in
            positions.zip(before.chunks(particles.dimension)).zip(correlations)
        {
            steps(position, self.rng)?;
            *correlation *= proposal.whole().likeness([before, position]);
        }
        self.problem.model.ln_priors(&particles.positions, &mut particles.ln_priors);
        self.evaluations +=
            particles.count() as u64 + target.evaluations.swap(0, Ordering::Relaxed);
        self.problem.score(&particles.positions, &mut particles.scores)
    }
}

debug_by_name!(Intermediate<'a> { level });
