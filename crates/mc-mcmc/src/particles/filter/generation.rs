//! One population of a particle filter, at one time step.

use mc_integrate::Weights;

use crate::{Error, StateSpace, Stream};

/// A population is resampled systematically when its effective size is below this share of its
/// particles.
const RESAMPLING_SHARE: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Generation<S> {
    pub states: Vec<S>,
    /// Each particle's place in the generation before.
    pub parents: Vec<usize>,
    ln_weights: Vec<f64>,
    /// Their mean is the estimate of the latest observation's density, given those before it.
    pub weights: Weights,
    pub effective_size: f64,
}

/// Whether a population has a particle with a positive weight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    Alive,
    Extinct,
}

impl<S: Clone> Generation<S> {
    pub fn initial(
        model: &impl StateSpace<State = S>,
        count: usize,
        rng: &mut Stream,
    ) -> Result<Self, Error> {
        let ln_weights = vec![0.0; count];
        Ok(Self {
            states: (0..count).map(|_| model.draw_initial(rng)).collect(),
            parents: (0..count).collect(),
            weights: Weights::from_ln(&ln_weights)?,
            ln_weights,
            effective_size: count as f64,
        })
    }

    /// Overwrites `next`, which has as many particles, with the generation of this time step.
    pub fn step_into<M: StateSpace<State = S>>(
        &self,
        next: &mut Self,
        model: &M,
        (time, observation): (usize, Option<&M::Observation>),
        rng: &mut Stream,
    ) -> Result<Fate, Error> {
        if self.effective_size < RESAMPLING_SHARE * self.states.len() as f64 {
            self.weights.resample_into(rng, &mut next.parents);
            next.ln_weights.fill(0.0);
        } else {
            next.parents.iter_mut().zip(0..).for_each(|(parent, own)| *parent = own);
            let (ln_mean, each) =
                (self.weights.ln_mean(), next.ln_weights.iter_mut().zip(&self.ln_weights));
            each.for_each(|(new, old)| *new = old - ln_mean);
        }
        let each = next.states.iter_mut().zip(&next.parents);
        each.for_each(|(state, &parent)| state.clone_from(&self.states[parent]));
        // The state of a particle with no weight may be one that the model cannot handle.
        let each = next.states.iter_mut().zip(&mut next.ln_weights);
        let alive = each.filter(|(_, ln_weight)| **ln_weight > f64::NEG_INFINITY);
        match observation {
            Some(y) => alive.for_each(|(state, ln)| *ln += model.propose(state, y, time, rng)),
            None => alive.for_each(|(state, _)| model.transition(state, time, rng)),
        }
        let Ok(weights) = Weights::from_ln(&next.ln_weights) else {
            return match next.ln_weights.iter().find(|x| x.is_nan() || **x == f64::INFINITY) {
                Some(&value) => {
                    Err(Error::FilterValue { name: "log weight of a particle", time, value })
                }
                None => Ok(Fate::Extinct),
            };
        };
        (next.effective_size, next.weights) = (weights.effective_size(), weights);
        Ok(Fate::Alive)
    }
}
