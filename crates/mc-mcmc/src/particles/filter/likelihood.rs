//! The likelihood of a series, from the estimates of independent populations.
//!
//! The mean of the populations' estimates is unbiased. Over a long series they drift so far apart
//! that one alone makes up the mean. So the series is cut into blocks, each of which ends when the
//! populations have begun to differ, and the blocks' means are multiplied. That rests on the filter
//! forgetting its past, which is checked. This estimate is our own. The last block needs no
//! correction for its bias, which is below a tenth of its error.

use crate::particles::results::Totals;
use crate::{Error, Estimate, Warning};

/// A block ends when the coefficient of variation of its estimates is above this. It is a choice.
const MAX_SPREAD: f64 = 0.5;
/// If the populations' errors add up to this many times the variance that independent blocks would
/// give, the filter does not forget. With 8 populations, chance does that once in 5,000 runs.
const MAX_VARIANCE_RATIO: f64 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Likelihood {
    /// Each population's log likelihood of the whole series.
    ln_totals: Vec<f64>,
    /// The same of the present block.
    ln_blocks: Vec<f64>,
    /// The estimate of the log likelihood of the blocks that have ended.
    ln_ended: f64,
    /// The sum of each population's relative errors in those blocks.
    deviations: Vec<f64>,
    /// The sum of the variances of those errors.
    variance: f64,
}

impl Likelihood {
    pub fn new(populations: usize) -> Self {
        let [ln_totals, ln_blocks, deviations] = [(); 3].map(|()| vec![0.0; populations]);
        Self { ln_totals, ln_blocks, ln_ended: 0.0, deviations, variance: 0.0 }
    }

    /// The estimates of the present block, which also weigh the populations' particles.
    pub fn block(&self) -> Totals {
        Totals::from_ln(&self.ln_blocks).expect("a population is alive")
    }

    /// Adds each population's log density of one observation. At least one must be finite.
    pub fn add(&mut self, ln_densities: &[f64]) {
        let block = self.block();
        if block.spread() > MAX_SPREAD || self.ln_blocks.contains(&f64::NEG_INFINITY) {
            let variance = block.spread() * block.spread();
            // The logarithm of an unbiased estimate is too low by half its relative variance.
            self.ln_ended += block.ln_mean() + 0.5 * variance / self.ln_blocks.len() as f64;
            self.deviations.iter_mut().zip(block.deviations()).for_each(|(sum, own)| *sum += own);
            self.variance += variance;
            self.ln_blocks.fill(0.0);
        }
        for sums in [&mut self.ln_blocks, &mut self.ln_totals] {
            sums.iter_mut().zip(ln_densities).for_each(|(sum, term)| *sum += term);
        }
    }

    pub fn ln_of_unbiased(&self) -> f64 {
        Totals::from_ln(&self.ln_totals).map_or(f64::NEG_INFINITY, |totals| totals.ln_mean())
    }

    /// The variance of one population's relative error over the whole series.
    fn total_variance(&self, block: &Totals) -> f64 {
        let totals = self.deviations.iter().zip(block.deviations()).map(|(sum, own)| sum + own);
        totals.map(|x| x * x).sum::<f64>() / (self.deviations.len() - 1) as f64
    }

    /// Warns if the same populations are ahead in block after block.
    pub fn persistent_disagreement(&self) -> Option<Warning> {
        let block = self.block();
        let (total, apart) =
            (self.total_variance(&block), self.variance + block.spread() * block.spread());
        (total > MAX_VARIANCE_RATIO * apart)
            .then(|| Warning::PopulationsDisagree { spread: total.sqrt() })
    }

    pub fn ln_estimate(&self) -> Result<Estimate, Error> {
        let (block, count) = (self.block(), self.deviations.len() as f64);
        let error = (self.total_variance(&block) / count).sqrt();
        Ok(Estimate::new(self.ln_ended + block.ln_mean(), error)?
            .with_degrees_of_freedom(count - 1.0)?)
    }
}
