//! Hamiltonian moves, whose mass matrix is the inverse of the population's covariance.
//!
//! Under a floor on the likelihood, a trajectory that falls below it is reflected by the
//! likelihood's gradient there, as in Skilling (2012), "Bayesian computation in big spaces",
//! <https://doi.org/10.1063/1.3703630>. The reflection stands between the two half kicks of the
//! leapfrog, so the step stays reversible and keeps volume.

use mc_dist::prelude::*;
use mc_dist::{Exponential, Normal, Uniform};

use super::{Group, Mover};
use crate::Error;
use crate::particles::mixture::{Component, dot};

/// The longest time of a trajectory. A normal distribution forgets its start after `π / 2`.
const MAX_TIME: f64 = 2.0;
const MAX_LEAPFROGS: f64 = 64.0;

/// A point of a trajectory. The momentum and the gradients are in whitened coordinates.
struct PhasePoint {
    position: Vec<f64>,
    momentum: Vec<f64>,
    force: Vec<f64>,
    likelihood_gradient: Vec<f64>,
    ln_prior: f64,
    score: f64,
}

impl Mover<'_> {
    /// Tries one trajectory from each particle, and returns the number that were accepted.
    pub(super) fn hamiltonian_sweep(
        &mut self,
        group: &mut Group<'_>,
        step_size: f64,
    ) -> Result<f64, Error> {
        let (proposal, Group { particles, correlations, .. }) = (group.proposal(), group);
        let (metric, mut accepted) = (proposal.whole(), 0.0);
        let [position, momentum, force, likelihood_gradient] =
            [(); 4].map(|()| vec![0.0; particles.dimension]);
        let mut point = PhasePoint {
            position,
            momentum,
            force,
            likelihood_gradient,
            ln_prior: 0.0,
            score: 0.0,
        };
        for (i, correlation) in correlations.iter_mut().enumerate() {
            point.position.copy_from_slice(particles.position(i));
            if self.follow_trajectory(&mut point, metric, step_size) {
                *correlation *= metric.likeness([particles.position(i), &point.position]);
                particles.set(i, &point.position, point.ln_prior, point.score);
                accepted += 1.0;
            }
        }
        Ok(accepted)
    }

    /// Draws a momentum and integrates for a random time. Returns whether the end is accepted.
    fn follow_trajectory(
        &mut self,
        point: &mut PhasePoint,
        metric: &Component,
        step_size: f64,
    ) -> bool {
        let [time, step_size] = [MAX_TIME, step_size]
            .map(|longest| longest * (0.5 + 0.5 * Uniform::STANDARD.sample(self.rng)));
        let leapfrogs = (time / step_size).ceil().min(MAX_LEAPFROGS) as usize;
        Normal::STANDARD.fill(self.rng, &mut point.momentum);
        if !self.differentiate(point, metric) {
            return false;
        }
        let max_energy = self.energy(point) + Exponential::STANDARD.sample(self.rng);
        let mut velocity = point.momentum.clone();
        for _ in 0..leapfrogs {
            point.kick(0.5 * step_size);
            velocity.copy_from_slice(&point.momentum);
            metric.correlate(&mut velocity, step_size);
            point.position.iter_mut().zip(&velocity).for_each(|(x, step)| *x += step);
            if !self.differentiate(point, metric) {
                return false;
            }
            point.kick(0.5 * step_size);
            if self.level.ln_factor(point.score) == f64::NEG_INFINITY {
                point.reflect();
            }
        }
        self.energy(point) < max_energy
    }

    /// Evaluates the densities and the force at the point's position. Returns whether the densities
    /// are finite.
    fn differentiate(&mut self, point: &mut PhasePoint, metric: &Component) -> bool {
        let PhasePoint { position, force, likelihood_gradient, .. } = point;
        [point.ln_prior, point.score] =
            self.problem.model.gradients(position, force, likelihood_gradient);
        self.evaluations += 1;
        // A gradient costs about as much again as a value.
        self.candidates += 4;
        metric.whiten_gradient(force);
        metric.whiten_gradient(likelihood_gradient);
        force
            .iter_mut()
            .zip(likelihood_gradient)
            .for_each(|(f, slope)| *f += self.level.power * *slope);
        point.ln_prior.is_finite() && point.score.is_finite()
    }

    fn energy(&self, point: &PhasePoint) -> f64 {
        0.5 * dot(&point.momentum, &point.momentum)
            - point.ln_prior
            - self.level.ln_factor(point.score)
    }
}

impl PhasePoint {
    fn kick(&mut self, time: f64) {
        self.momentum.iter_mut().zip(&self.force).for_each(|(p, force)| *p += time * force);
    }

    fn reflect(&mut self) {
        let normal = &self.likelihood_gradient;
        let factor = 2.0 * dot(&self.momentum, normal) / dot(normal, normal);
        self.momentum.iter_mut().zip(normal).for_each(|(p, slope)| *p -= factor * slope);
    }
}
