//! Slice sampling along paths that leave the prior invariant.
//!
//! Standard normal coordinates move on an ellipse, as in Murray, Adams and MacKay (2010),
//! <https://arxiv.org/abs/1001.0175>, but the first bracket may be shorter than the whole ellipse.
//! Uniform coordinates move on a line that is reflected at their bounds, so no candidate leaves the
//! box. Only the level's factor on the prior then decides whether a candidate is accepted.

use std::f64::consts::FRAC_1_PI;

use mc_dist::prelude::*;
use mc_dist::{Exponential, Normal, Uniform, vector};

use super::elliptical::MAX_CANDIDATES;
use super::{Group, Mover};
use crate::Error;

impl Mover<'_> {
    /// Moves each particle within a bracket of angles of this width. Returns the sum of the sizes
    /// of the angles that they moved by.
    pub(super) fn prior_slice_sweep(
        &mut self,
        group: &mut Group<'_>,
        width: f64,
    ) -> Result<f64, Error> {
        let Group { particles, correlations, .. } = group;
        let (count, dimension) = (particles.count(), particles.dimension);
        let least_scores = self.draw_least_scores(&particles.scores);
        let [mut axes, mut all_positions] = [(); 2].map(|()| vec![0.0; count * dimension]);
        let mut buffers = [(); 5].map(|()| vec![0.0; count]);
        Normal::STANDARD.fill(self.rng, &mut axes);
        Uniform::STANDARD.fill(self.rng, &mut buffers[0]);
        let mut brackets: Vec<_> =
            buffers[0].iter().map(|u| [width * (u - 1.0), width * u]).collect();
        let (mut waiting, mut accepted): (Vec<usize>, _) =
            ((0..count).collect(), vec![(0, 0); count]);
        let mut total_angle = 0.0;
        for _ in 0..MAX_CANDIDATES {
            if waiting.is_empty() {
                break;
            }
            let [angles, sines, cosines, ln_priors, scores] =
                buffers.each_mut().map(|all| &mut all[..waiting.len()]);
            let positions = &mut all_positions[..waiting.len() * dimension];
            Uniform::STANDARD.fill(self.rng, angles);
            for (angle, &i) in angles.iter_mut().zip(&waiting) {
                *angle = brackets[i][0] + *angle * (brackets[i][1] - brackets[i][0]);
                // The bracket shrinks towards the particle, which is at the angle 0.
                brackets[i][usize::from(*angle > 0.0)] = *angle;
            }
            vector::sin_cos(angles, sines, cosines)?;
            for (k, (position, &i)) in
                positions.chunks_exact_mut(dimension).zip(&waiting).enumerate()
            {
                let each =
                    position.iter_mut().zip(particles.position(i)).zip(&axes[i * dimension..]);
                each.for_each(|((new, x), axis)| *new = cosines[k] * x + sines[k] * axis);
                // At this speed, a uniform coordinate loses its correlation as a normal one does.
                for &j in self.problem.uniform {
                    let step = angles[k] * FRAC_1_PI * axes[i * dimension + j];
                    position[j] = reflect_into_unit_interval(particles.position(i)[j] + step);
                }
            }
            self.problem.model.ln_priors(positions, ln_priors);
            // The function must not see a candidate that is beyond the reach of the quantiles.
            for k in (0..waiting.len()).filter(|&k| !ln_priors[k].is_finite()) {
                positions[k * dimension..][..dimension]
                    .copy_from_slice(particles.position(waiting[k]));
            }
            self.problem.score(positions, scores)?;
            self.candidates += waiting.len() as u64;
            self.evaluations += waiting.len() as u64;

            // Acceptance is unpredictable, so the two lists are made without a branch.
            let (mut moved, mut left) = (0, 0);
            for k in 0..waiting.len() {
                let is_accepted = (scores[k] > least_scores[waiting[k]]) & ln_priors[k].is_finite();
                (accepted[moved], waiting[left]) = ((k, waiting[k]), waiting[k]);
                (moved, left) =
                    (moved + usize::from(is_accepted), left + usize::from(!is_accepted));
            }
            waiting.truncate(left);
            for &(k, i) in &accepted[..moved] {
                particles.set(i, &positions[k * dimension..][..dimension], ln_priors[k], scores[k]);
                correlations[i] *= cosines[k].abs();
                total_angle += angles[k].abs();
            }
        }
        Ok(total_angle)
    }

    /// For each particle, draws a slice: the score that a candidate must exceed.
    fn draw_least_scores(&mut self, scores: &[f64]) -> Vec<f64> {
        let (floor, power) = (self.level.floor.unwrap_or(f64::NEG_INFINITY), self.level.power);
        let mut least = vec![floor; scores.len()];
        if power > 0.0 {
            Exponential::STANDARD.fill(self.rng, &mut least);
            least.iter_mut().zip(scores).for_each(|(x, score)| *x = floor.max(score - *x / power));
        }
        least
    }
}

fn reflect_into_unit_interval(x: f64) -> f64 {
    (x - 2.0 * (0.5 * x).round_ties_even()).abs()
}
