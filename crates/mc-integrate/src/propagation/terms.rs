//! The functions of an output whose means answer questions about it, and the tally of their values.

use crate::numerics::sums::first_not_finite;
use crate::tally::{Replicates, Summary};
use crate::{Error, Estimate, Warning};

/// Terms are made and tallied this many at a time, so that they stay in the cache.
pub(super) const BATCH: usize = 1_024;

/// A function of an output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Term {
    Value,
    SquaredDistanceFrom(f64),
    /// The excess over a threshold, times a factor.
    Excess {
        threshold: f64,
        factor: f64,
    },
    /// 1 from `low` to `high` inclusive, and otherwise 0.
    Within {
        low: f64,
        high: f64,
    },
}

/// What is kept of the values of a term, which are independent or come in replicates.
#[derive(Clone, PartialEq)]
pub(super) struct TermTally {
    terms: Summary,
    /// The absolute values of the terms, if they are weighted.
    sizes: Option<Summary>,
    /// The mean and the extremes of each replicate.
    replicates: Vec<[f64; 3]>,
}

impl Term {
    pub fn at_most(x: f64) -> Self {
        Self::Within { low: f64::NEG_INFINITY, high: x }
    }

    pub fn above(x: f64) -> Self {
        Self::Within { low: x.next_up(), high: f64::INFINITY }
    }

    pub fn bin(low: f64, high: f64) -> Self {
        Self::Within { low, high: high.next_down() }
    }

    pub fn add_to(
        self,
        tally: &mut TermTally,
        values: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<(), Error> {
        match self {
            Self::Value => tally.add_function(|x| x, values, weights),
            Self::SquaredDistanceFrom(c) => {
                tally.add_function(|x| (x - c) * (x - c), values, weights)
            }
            Self::Excess { threshold, factor } => {
                tally.add_function(|x| (x - threshold).max(0.0) * factor, values, weights)
            }
            Self::Within { low, high } => {
                tally.add_function(|x| f64::from((low <= x) & (x <= high)), values, weights)
            }
        }
    }
}

impl TermTally {
    pub fn new() -> Self {
        Self { terms: Summary::with_tails(), sizes: None, replicates: Vec::new() }
    }

    /// Returns an empty tally to merge into this one later.
    pub fn fork(&self) -> Self {
        Self { terms: self.terms.fork(), ..Self::new() }
    }

    pub fn add(&mut self, terms: &[f64]) -> Result<(), Error> {
        first_not_finite(terms).map_or(Ok(()), |_| Err(Error::Overflow))?;
        self.terms.add(terms);
        Ok(())
    }

    /// Adds a function of each value, times its weight.
    pub fn add_function(
        &mut self,
        function: impl Fn(f64) -> f64,
        values: &[f64],
        weights: Option<&[f64]>,
    ) -> Result<(), Error> {
        let mut buffer = [0.0; BATCH];
        for (batch, values) in values.chunks(BATCH).enumerate() {
            let terms = &mut buffer[..values.len()];
            let Some(weights) = weights else {
                terms.iter_mut().zip(values).for_each(|(term, &x)| *term = function(x));
                self.add(terms)?;
                continue;
            };
            for ((term, &x), &weight) in terms.iter_mut().zip(values).zip(&weights[batch * BATCH..])
            {
                *term = if weight > 0.0 { weight * function(x) } else { 0.0 };
            }
            self.add(terms)?;
            terms.iter_mut().for_each(|term| *term = term.abs());
            self.sizes.get_or_insert_default().add(terms);
        }
        Ok(())
    }

    /// Marks all its terms as one replicate.
    pub fn end_replicate(&mut self) {
        self.replicates = vec![self.terms.mean_and_extremes()];
    }

    pub fn merge(&mut self, later: &Self) {
        self.terms.merge(&later.terms);
        if let Some(sizes) = &later.sizes {
            self.sizes.get_or_insert_default().merge(sizes);
        }
        self.replicates.extend(&later.replicates);
    }

    pub fn mean(&self) -> Result<Estimate, Error> {
        if self.replicates.is_empty() {
            let weighted = self.sizes.as_ref().map(|sizes| self.terms.weighted_estimate(sizes));
            return Ok(weighted.unwrap_or_else(|| self.terms.estimate()));
        }
        let mut all = Replicates::new(1);
        all.values[0] = self.terms.clone();
        all.replace(&self.replicates)?;
        Ok(all.estimates(None)?[0].clone())
    }

    /// The mean of terms that mark an event.
    pub fn probability(&self) -> Result<Estimate, Error> {
        let share = self.mean()?;
        if self.sizes.is_some() || self.replicates.is_empty() {
            return Ok(share);
        }
        let size = self.terms.count();
        let of_counts =
            Estimate::proportion((self.terms.mean() * size as f64).round() as u64, size)?;
        // Replicates cannot tell the error of a few hits, and that of independent points bounds it.
        if !of_counts.warnings().is_empty() {
            return Ok(of_counts);
        }
        // Even points may give every replicate the same count, although one in a few dozen would
        // have another. So the error is at least that of one point.
        let share = share.without_warnings(|warning| *warning == Warning::NoVariation);
        Ok(share.with_added_error((size as f64).recip()))
    }
}
