//! The saved state of an ensemble.

use std::borrow::Cow;

use mc_rng::saved_as;
use serde::{Deserialize, Serialize};

use super::EnsembleState;
use crate::error::same_size;
use crate::saved::{at_least, at_most};
use crate::{Error, Point};

#[derive(Serialize, Deserialize)]
#[serde(rename = "EnsembleState")]
struct SavedState<'a> {
    dimension: usize,
    /// All the walkers but the chain's point, or none before the first step.
    walkers: Cow<'a, [Point]>,
    next: usize,
    inverse_temperature: f64,
}

impl<'a> SavedState<'a> {
    fn of(
        EnsembleState { others, next, inverse_temperature, proposal }: &'a EnsembleState,
    ) -> Self {
        let dimension = proposal.position().len();
        Self {
            dimension,
            walkers: others.into(),
            next: *next,
            inverse_temperature: *inverse_temperature,
        }
    }

    fn restore(self) -> Result<EnsembleState, Error> {
        let dimension = at_most(
            "the number of parameters",
            1 << 20,
            at_least("the number of parameters", 1, self.dimension)?,
        )?;
        if !self.walkers.is_empty() {
            at_least("the number of walkers", 2, self.walkers.len())?;
        }
        for walker in self.walkers.iter() {
            same_size("the number of a walker's parameters", dimension, walker.position().len())?;
        }
        Ok(EnsembleState {
            next: at_most("the next walker", self.walkers.len().saturating_sub(1), self.next)?,
            others: self.walkers.into_owned(),
            inverse_temperature: self.inverse_temperature,
            proposal: Point::placeholder(dimension),
        })
    }
}

saved_as!(EnsembleState, SavedState<'_>);
