//! A search for the peak of the posterior density, from the best particle.
//!
//! It is the (1+1) evolution strategy with the one-fifth rule, as in Kern and others (2004),
//! <https://doi.org/10.1023/B:NACO.0000023416.59689.4e>. It shrinks the volume around a peak by a
//! factor of `e` every five evaluations or so, where a population takes thousands.

use mc_dist::Normal;
use mc_dist::prelude::*;

use crate::Error;
use crate::particles::mixture::{Mixture, WeightedPoints};
use crate::particles::population::{Population, Setting};

/// The highest values that a search has met, the particles' included.
pub(super) struct Peak {
    pub ln_likelihood: f64,
    pub ln_density: f64,
}

pub(super) fn climb(setting: Setting<'_>, population: &mut Population) -> Result<Peak, Error> {
    let Population { particles, rng, evaluations, .. } = population;
    let (problem, dimension) = (setting.problem, particles.dimension);
    let ln_density = |i: usize| particles.ln_priors[i] + particles.scores[i];
    let best = (0..particles.count())
        .max_by(|&a, &b| ln_density(a).total_cmp(&ln_density(b)))
        .unwrap_or(0);
    let mut peak = Peak { ln_likelihood: particles.highest_score(), ln_density: ln_density(best) };
    let mixture = Mixture::fit(
        &WeightedPoints::new(&particles.positions, dimension),
        setting.max_dense(),
        None,
    );
    let mut position = particles.position(best).to_vec();
    let (shape, _) = mixture.source_of(0, &mixture.densities(&position), rng);
    let (mut step_size, mut candidate) = ((dimension as f64).sqrt().recip(), position.clone());
    for _ in 0..100 + 40 * dimension {
        Normal::STANDARD.fill(rng, &mut candidate);
        shape.correlate(&mut candidate, step_size);
        candidate.iter_mut().zip(&position).for_each(|(x, from)| *x += from);
        let (mut ln_prior, mut score) = ([0.0], [f64::NEG_INFINITY]);
        problem.model.ln_priors(&candidate, &mut ln_prior);
        if ln_prior[0].is_finite() {
            problem.score(&candidate, &mut score)?;
            *evaluations += 1;
        }
        if ln_prior[0] + score[0] > peak.ln_density {
            std::mem::swap(&mut position, &mut candidate);
            peak = Peak {
                ln_likelihood: peak.ln_likelihood.max(score[0]),
                ln_density: ln_prior[0] + score[0],
            };
            step_size *= 1.5;
        } else {
            // Four failures undo one success.
            step_size *= 0.9036;
        }
    }
    Ok(peak)
}
