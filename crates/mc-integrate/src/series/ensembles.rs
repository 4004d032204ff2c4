//! Series in which the walkers of an ensemble take turns.
//!
//! The walkers depend on each other, so they are not separate chains. As in section 3 of Goodman
//! and Weare (2010), <https://doi.org/10.2140/camcos.2010.5.65>, the error comes from the series of
//! the ensemble's means.

use ndarray::{Array2, ArrayView2};

use super::{Centred, EffectiveSize, Undefined};
use crate::numerics::sums::sum;
use crate::{Error, Estimate};

impl Centred {
    /// The mean of each whole round of `walkers` draws, in this one's units and about its mean.
    fn means_of_rounds(&self, walkers: usize) -> Array2<f64> {
        let shape = (self.values.len() / self.length, self.length / walkers);
        Array2::from_shape_fn(shape, |(chain, round)| {
            let first = chain * self.length + round * walkers;
            sum(&self.values[first..first + walkers], |x| x) / walkers as f64
        })
    }
}

impl EffectiveSize {
    /// Works as [`of`](Self::of) does, for chains in which this many walkers of an ensemble take
    /// turns. The result counts single draws.
    ///
    /// # Errors
    ///
    /// As for `of`, with a round of all the walkers in place of a draw.
    pub fn of_ensembles(chains: ArrayView2<'_, f64>, walkers: usize) -> Result<Self, Undefined> {
        if walkers <= 1 {
            return Self::of(chains);
        }
        let draws = Centred::new(chains)?;
        let means = Centred::new(draws.means_of_rounds(walkers).view())?;
        let size = Self::of_centred(&means);
        let share = libm::scalbn(means.variance() / draws.variance(), 2 * means.exponent);
        let walkers = walkers as f64;
        Ok(Self { draws: size.draws * walkers, time: size.integrated_time() * walkers * share })
    }
}

impl Estimate {
    /// Works as [`from_chains`](Self::from_chains) does, for chains in which this many walkers of
    /// an ensemble take turns. A last round that is not whole is left out.
    ///
    /// # Errors
    ///
    /// As for `from_chains`, with a round of all the walkers in place of a draw.
    pub fn from_ensembles(chains: ArrayView2<'_, f64>, walkers: usize) -> Result<Self, Error> {
        let Some(draws) = (walkers > 1).then(|| Centred::new(chains).ok()).flatten() else {
            return Self::from_chains(chains);
        };
        let mean = Self::from_chains(draws.means_of_rounds(walkers).view())?;
        let size = draws.variance() / (mean.std_error() * mean.std_error());
        let estimate = mean.plus(draws.mean).scaled(1.0, draws.exponent.into());
        Ok(estimate.with_effective_size(size.min(f64::MAX)).with_evaluations(chains.len() as u64))
    }
}
