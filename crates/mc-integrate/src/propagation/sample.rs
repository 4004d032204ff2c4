//! The kept values of one output, and how its points depend on each other.

use std::num::NonZeroU64;
use std::ops::Range;
use std::sync::Arc;

use mc_rng::{Block, Blocks, Rule, memory};

use super::terms::{BATCH, Term, TermTally};
use crate::{Error, Estimate};

/// The independent points in a block of parallel work. Changing it changes the seeded output.
const BLOCK: NonZeroU64 = NonZeroU64::new(1 << 14).unwrap();
/// A value is held in a block, in its sample and in sorted order. A weight may go with each.
const BYTES_PER_VALUE: f64 = 40.0;

/// How the points of a run depend on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub points: u64,
    /// The points in each replicate, unless all are independent.
    pub replicate_length: Option<NonZeroU64>,
}

/// Takes the outputs of a block or of a replicate as they are made.
pub(crate) trait Sink {
    /// `values` has the first output of some points, then the second, and so on. Without `weights`,
    /// each point has the weight 1.
    fn add(&mut self, values: &[f64], weights: Option<&[f64]>) -> Result<(), Error>;
}

/// Makes the outputs of a block or of a replicate.
pub(crate) type Work<'a> = &'a (dyn Fn(Block, &mut dyn Sink) -> Result<(), Error> + Sync);

/// The outputs of a block or of a replicate.
struct Part {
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

    pub fn blocks(self) -> Blocks {
        Blocks::of(self.replicate_length.unwrap_or(BLOCK))
    }

    /// Estimates the mean of terms, one for each point.
    pub fn mean(self, terms: &[f64]) -> Result<Estimate, Error> {
        let add = &mut |tally: &mut TermTally, points: Range<usize>| {
            terms[points].chunks(BATCH).try_for_each(|batch| tally.add(batch))
        };
        self.tally(add)?.mean()
    }

    /// Calls `add` for the points of each replicate, or once for all.
    fn tally(
        self,
        add: &mut impl FnMut(&mut TermTally, Range<usize>) -> Result<(), Error>,
    ) -> Result<TermTally, Error> {
        let mut all = TermTally::new();
        let Some(length) = self.replicate_length.map(|length| length.get() as usize) else {
            return add(&mut all, 0..self.points as usize).map(|()| all);
        };
        for first in (0..self.points as usize).step_by(length) {
            let mut own = all.fork();
            add(&mut own, first..first + length)?;
            own.end_replicate();
            all.merge(&own);
        }
        Ok(all)
    }
}

impl Part {
    fn count(&self) -> usize {
        self.outputs[0].len()
    }
}

impl Sink for Part {
    fn add(&mut self, values: &[f64], weights: Option<&[f64]>) -> Result<(), Error> {
        if let Some(weights) = weights {
            self.weights.resize(self.count(), 1.0);
            self.weights.extend_from_slice(weights);
        }
        let rows = values.chunks((values.len() / self.outputs.len()).max(1));
        self.outputs.iter_mut().zip(rows).for_each(|(output, row)| output.extend_from_slice(row));
        Ok(())
    }
}

impl Sample {
    /// Runs each block or replicate in parallel, and returns the sample of each output.
    pub fn collect(layout: Layout, outputs: usize, work: Work<'_>) -> Result<Vec<Self>, Error> {
        if !memory::fits(BYTES_PER_VALUE * layout.points as f64 * outputs as f64) {
            return Err(Error::TooManyValues { points: layout.points, outputs });
        }
        let parts = layout.blocks().map(layout.points, |block| {
            let count = (block.items().end - block.items().start) as usize;
            let outputs = (0..outputs).map(|_| Vec::with_capacity(count)).collect();
            let mut part = Part { outputs, weights: Vec::new() };
            work(block, &mut part).map(|()| part)
        });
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

    /// Calls `add` with the values and the weights of each replicate, or once with all.
    pub(super) fn tally(
        &self,
        add: impl Fn(&mut TermTally, &[f64], Option<&[f64]>) -> Result<(), Error>,
    ) -> Result<TermTally, Error> {
        self.layout.tally(&mut |tally, points| {
            let weights = self.weights.as_deref().map(|weights| &weights[points.clone()]);
            add(tally, &self.values[points], weights)
        })
    }

    pub(super) fn tally_of(&self, term: Term) -> Result<TermTally, Error> {
        self.tally(|tally, values, weights| term.add_to(tally, values, weights))
    }
}
