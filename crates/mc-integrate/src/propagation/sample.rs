//! The kept values of one output, and the estimate of the mean of any function of them.

use std::num::NonZeroU64;
use std::sync::Arc;

use mc_rng::{Block, Blocks, Rule, memory};

use crate::numerics::sums::first_not_finite;
use crate::tally::{Replicates, Summary};
use crate::{Error, Estimate};

/// The independent points in a block of parallel work. Changing it changes the seeded output.
const BLOCK: NonZeroU64 = NonZeroU64::new(1 << 14).unwrap();
/// Terms are made and tallied this many at a time, so that they stay in the cache.
const BATCH: usize = 1_024;
/// A value is held in a block, in its sample and in sorted order. A weight may go with each.
const BYTES_PER_VALUE: f64 = 40.0;

/// How the points of a run depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub points: u64,
    /// The points in each replicate, unless all are independent.
    pub replicate_length: Option<NonZeroU64>,
}

/// The outputs of a block or of a replicate.
pub(crate) struct Part {
    outputs: Vec<Vec<f64>>,
    /// It is shorter than the outputs if the last points have the weight 1.
    weights: Vec<f64>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Sample {
    pub values: Vec<f64>,
    /// Their mean is about 1. They are not normalised, since the greatest may lie far from the tail
    /// that is asked about.
    pub weights: Option<Arc<[f64]>>,
    pub layout: Layout,
}

impl Layout {
    /// Fits whole replicates of this length into a number of points.
    pub fn new(most: u64, replicate_length: Option<u64>) -> Result<Self, Error> {
        let Some(length) = replicate_length else {
            return Ok(Self { points: most, replicate_length: None });
        };
        Rule::AtLeast(1.0).check("the length of a replicate", length as f64)?;
        Rule::AtLeast(2.0).check("the number of replicates", (most / length) as f64)?;
        Ok(Self { points: most / length * length, replicate_length: NonZeroU64::new(length) })
    }

    /// Estimates the mean of independent or replicated terms. `fill` writes those of the points
    /// from a number on.
    pub fn mean(self, fill: &mut dyn FnMut(usize, &mut [f64])) -> Result<Estimate, Error> {
        let Some(length) = self.replicate_length else {
            return Ok(summarise(Summary::with_tails(), 0, self.points as usize, fill)?.estimate());
        };
        let (mut all, mut extremes, length) =
            (Replicates::new(1), Vec::new(), length.get() as usize);
        for first in (0..self.points as usize).step_by(length) {
            let own = summarise(all.values[0].fork(), first, length, fill)?;
            extremes.push(own.mean_and_extremes());
            all.values[0].merge(&own);
        }
        all.replace(&extremes)?;
        Ok(all.estimates(None)?[0].clone())
    }
}

fn summarise(
    mut summary: Summary,
    first: usize,
    count: usize,
    fill: &mut dyn FnMut(usize, &mut [f64]),
) -> Result<Summary, Error> {
    let mut buffer = [0.0; BATCH];
    for done in (0..count).step_by(BATCH) {
        let terms = &mut buffer[..BATCH.min(count - done)];
        fill(first + done, terms);
        first_not_finite(terms).map_or(Ok(()), |_| Err(Error::Overflow))?;
        summary.add(terms);
    }
    Ok(summary)
}

impl Part {
    pub fn new(outputs: usize, count: u64) -> Self {
        let outputs = (0..outputs).map(|_| Vec::with_capacity(count as usize)).collect();
        Self { outputs, weights: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.outputs[0].len()
    }

    /// Adds the first output of some points, then the second, and so on.
    pub fn extend(&mut self, values: &[f64]) {
        let rows = values.chunks((values.len() / self.outputs.len()).max(1));
        self.outputs.iter_mut().zip(rows).for_each(|(output, row)| output.extend_from_slice(row));
    }

    pub fn extend_weighted(&mut self, values: &[f64], weights: &[f64]) {
        self.weights.resize(self.count(), 1.0);
        self.weights.extend_from_slice(weights);
        self.extend(values);
    }
}

impl Sample {
    /// Runs each block or replicate in parallel, and returns the sample of each output.
    pub fn collect(
        layout: Layout,
        outputs: usize,
        work: &(dyn Fn(Block) -> Result<Part, Error> + Sync),
    ) -> Result<Vec<Self>, Error> {
        if !memory::fits(BYTES_PER_VALUE * layout.points as f64 * outputs as f64) {
            return Err(Error::TooManyValues { points: layout.points, outputs });
        }
        let parts = Blocks::of(layout.replicate_length.unwrap_or(BLOCK)).map(layout.points, work);
        let parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
        let weights = parts.iter().any(|part| !part.weights.is_empty()).then(|| {
            let padded = |part: &Part| {
                part.weights.clone().into_iter().chain(std::iter::repeat(1.0)).take(part.count())
            };
            parts.iter().flat_map(padded).collect::<Arc<[f64]>>()
        });
        let sample = |output: usize| {
            let pieces: Vec<&[f64]> = parts.iter().map(|part| &part.outputs[output][..]).collect();
            Self { values: pieces.concat(), weights: weights.clone(), layout }
        };
        Ok((0..outputs).map(sample).collect())
    }

    pub fn size(&self) -> f64 {
        self.values.len() as f64
    }

    /// Estimates the expectation of a function of the output.
    pub fn mean_of(&self, function: impl Fn(f64) -> f64) -> Result<Estimate, Error> {
        let Some(weights) = &self.weights else {
            return self.layout.mean(&mut |first, terms| {
                terms
                    .iter_mut()
                    .zip(&self.values[first..])
                    .for_each(|(term, &x)| *term = function(x));
            });
        };
        let mut sizes = Summary::default();
        let fill = &mut |first, terms: &mut [f64]| {
            for ((term, &x), &weight) in
                terms.iter_mut().zip(&self.values[first..]).zip(&weights[first..])
            {
                *term = if weight > 0.0 { weight * function(x) } else { 0.0 };
            }
            sizes.add(&terms.iter().map(|term| term.abs().min(f64::MAX)).collect::<Vec<_>>());
        };
        if self.layout.replicate_length.is_some() {
            return self.layout.mean(fill);
        }
        Ok(summarise(Summary::with_tails(), 0, self.values.len(), fill)?.weighted_estimate(&sizes))
    }

    /// Estimates the probability of an event of the output.
    pub fn probability(&self, event: impl Fn(f64) -> bool) -> Result<Estimate, Error> {
        let share = self.mean_of(|x| f64::from(event(x)))?;
        if self.weights.is_some() || self.layout.replicate_length.is_none() {
            return Ok(share);
        }
        let hits = self.values.iter().filter(|&&x| event(x)).count() as u64;
        let of_counts = Estimate::proportion(hits, self.layout.points)?;
        // Replicates cannot tell the error of a few hits, and that of independent points bounds it.
        if !of_counts.warnings().is_empty() {
            return Ok(of_counts);
        }
        // Even points may give every replicate the same count, although one in a few dozen would
        // have another. So the error is at least that of one point.
        let floor = self.size().recip();
        Ok(share
            .without_warnings(|warning| *warning == crate::Warning::NoVariation)
            .with_added_error(floor))
    }
}
