//! Slice sampling along ellipses.
//!
//! This is the generalised elliptical slice sampler of Nishihara, Murray and Adams (2014),
//! <https://arxiv.org/abs/1210.7477>, with a mixture in place of their one t distribution. Given a
//! component and its chi-square variable, the reference distribution is normal. An ellipse through
//! the particle and a draw from that normal distribution leaves it invariant. Another departure is
//! that the first bracket may be shorter than the whole ellipse.

use mc_dist::prelude::*;
use mc_dist::{Normal, Uniform, vector};

use super::{Candidates, Group, Mover};
use crate::Error;

/// A particle stays where it is after this many candidates, when its bracket has shrunk to
/// rounding.
pub(super) const MAX_CANDIDATES: usize = 80;

impl Mover<'_> {
    /// Moves each particle within a bracket of angles of this width. Returns the sum of the sizes
    /// of the angles that they moved by.
    pub(super) fn elliptical_sweep(
        &mut self,
        group: &mut Group<'_>,
        width: f64,
    ) -> Result<f64, Error> {
        let (reference, Group { particles, correlations, .. }) = (group.proposal(), group);
        let (count, dimension) = (particles.count(), particles.dimension);
        let densities = reference.densities(&particles.positions);
        let heights = self.draw_heights(particles, &densities.ln_totals);
        let mut axes = vec![0.0; count * dimension];
        Normal::STANDARD.fill(self.rng, &mut axes);
        let (mut centres, mut brackets) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (i, axis) in axes.chunks_exact_mut(dimension).enumerate() {
            let (component, squared_distance) = reference.source_of(i, &densities, self.rng);
            component.correlate(axis, component.draw_spread_given(squared_distance, self.rng));
            centres.push(component.centre());
            let end = width * Uniform::STANDARD.sample(self.rng);
            brackets.push([end - width, end]);
        }

        let (mut waiting, mut total_angle): (Vec<usize>, _) = ((0..count).collect(), 0.0);
        let mut positions = Vec::with_capacity(count * dimension);
        for _ in 0..MAX_CANDIDATES {
            if waiting.is_empty() {
                break;
            }
            let [mut angles, mut sines, mut cosines] = [(); 3].map(|()| vec![0.0; waiting.len()]);
            Uniform::STANDARD.fill(self.rng, &mut angles);
            for (angle, &i) in angles.iter_mut().zip(&waiting) {
                *angle = brackets[i][0] + *angle * (brackets[i][1] - brackets[i][0]);
            }
            vector::sin_cos(&angles, &mut sines, &mut cosines)?;
            positions.clear();
            for (k, &i) in waiting.iter().enumerate() {
                let (sine, drop, axis) = (sines[k], cosines[k] - 1.0, &axes[i * dimension..]);
                let each = particles.position(i).iter().zip(centres[i]).zip(axis);
                positions.extend(
                    each.map(|((x, centre), axis)| x + (drop * (x - centre) + sine * axis)),
                );
            }
            for (&i, &angle) in waiting.iter().zip(&angles) {
                // The bracket shrinks towards the particle, which is at the angle 0.
                brackets[i][usize::from(angle > 0.0)] = angle;
            }
            let candidates = Candidates { particles: &waiting, positions: &mut positions };
            let accepted = self.accept_above(&heights, reference, candidates, particles)?;
            for &(k, _) in accepted.iter().rev() {
                correlations[waiting.swap_remove(k)] *= cosines[k].abs();
                total_angle += angles[k].abs();
            }
        }
        Ok(total_angle)
    }
}
