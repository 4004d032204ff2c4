//! Errors from independent repetitions of a design whose points depend on each other.

use super::{Summary, Tally};
use crate::exponent::shifted;
use crate::{Error, Estimates};

/// The means of the replicates, which give the error, and their values, which may discredit it.
#[derive(Clone, Debug)]
pub(crate) struct Replicates {
    pub means: Tally,
    pub values: Vec<Summary>,
}

impl Replicates {
    /// How many a method aims for. With half as many, intervals cover too seldom whenever the error of
    /// a replicate is skewed; with more, each is less even.
    pub const COUNT: u64 = 32;

    pub fn new(outputs: usize) -> Self {
        Self { means: Tally::new(outputs), values: vec![Summary::with_tails(); outputs] }
    }

    /// Empty summaries to merge into `values` later.
    pub fn fork(&self) -> Vec<Summary> {
        self.values.iter().map(Summary::fork).collect()
    }

    /// Adds a replicate that consists of these values.
    pub fn add(&mut self, values: &[Summary]) -> Result<(), Error> {
        Summary::merge_each(&mut self.values, values);
        self.means.add(&values.iter().map(Summary::mean).collect::<Vec<_>>())
    }

    /// `plain` has the spread of each output under plain sampling, if the values do not show it.
    pub fn estimates(&self, plain: Option<&[f64]>) -> Result<Estimates, Error> {
        self.means.estimates_by(|i, means| {
            let estimate = means.replicated_estimate(&self.values[i]);
            estimate.with_plain_spread(|unit| plain.map_or(self.values[i].std_dev(unit), |plain| shifted(plain[i], -unit)))
        })
    }
}
