//! Running means and covariances of independent values.
//!
//! A [`Tally`] has one [`Summary`] for each output, which holds its moments and its most extreme
//! values. With several outputs, it also keeps their sums of products and their most outlying
//! trials. [`crate::judgement`] turns summaries into estimates with warnings.
//!
//! Parallel work uses forks. A fork is an empty tally that knows which values are too ordinary for
//! its parent to keep, and is merged into the parent later.

mod joint_sample;
mod moments;
mod outliers;
mod replicates;
#[cfg(feature = "serde")]
pub(crate) mod saved;
mod summary;
mod tails;

use std::borrow::Cow;

use mc_rng::{Rule, vectorised};
use ndarray::Array2;

use crate::error::same_size;
use crate::estimate::Influences;
use crate::numerics::exponent::shifted;
use crate::numerics::sums::{first_not_finite, sum_pairs};
use crate::{Error, Estimate, Estimates};
pub(crate) use joint_sample::JointSample;
use moments::Change;
pub(crate) use moments::Moments;
use outliers::{Column, MAX_OUTPUTS, Mahalanobis, Outliers};
pub(crate) use replicates::Replicates;
pub(crate) use summary::Summary;
pub(crate) use tails::MAX_KEPT;
#[cfg(feature = "serde")]
pub(crate) use tails::{OneTail, TailValues};

/// An accumulator that turns independent values into [`Estimates`] of their means, in constant
/// memory.
///
/// It is as accurate for values near 1e-200, 1e200 or `1e9 + x` as for those near 1. It keeps the
/// most extreme values and trials, to [warn](crate::Warning) of heavy tails in each output and in
/// functions of them.
///
/// ```
/// let mut tally = mc_integrate::Tally::new(1);
/// tally.add(&[1.0, 2.0, 3.0, 6.0])?;
/// assert_eq!(tally.estimates()?[0].value(), 3.0);
/// # Ok::<(), mc_integrate::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("accumulator", "welford"))]
pub struct Tally {
    /// The summaries of the outputs, and then those of the auxiliary quantities. A method tallies
    /// such a quantity for a diagnostic, and not for an estimate: the weights for an effective
    /// sample size, for example. It has no correlations, and its tails are kept only on request.
    summaries: Vec<Summary>,
    outputs: usize,
    /// The sums of products of the outputs' deviations: the strict lower triangle, row by row.
    products: Vec<f64>,
    /// `None` for one output, for more than [`MAX_OUTPUTS`], and for a tally that was saved without
    /// them.
    outliers: Option<Outliers>,
}

fn pairs(outputs: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..outputs).flat_map(|i| (0..i).map(move |j| (i, j)))
}

/// Returns the sum of products of deviations for each of the [`pairs`] of these outputs.
fn products(outputs: &[(Moments, Cow<'_, [f64]>)]) -> Vec<f64> {
    vectorised(
        #[inline(always)]
        || {
            if let [(b, right), (a, left)] = outputs {
                return vec![sum_pairs(left, right, |x, y| a.deviation(x) * b.deviation(y))];
            }
            let count = outputs[0].1.len();
            let mut deviations = vec![0.0; outputs.len() * count];
            for (row, (moments, values)) in deviations.chunks_mut(count).zip(outputs) {
                for (slot, &x) in row.iter_mut().zip(values.iter()) {
                    *slot = moments.deviation(x);
                }
            }
            let mut products = Vec::with_capacity(outputs.len() * outputs.len() / 2);
            for (i, left) in deviations.chunks(count).enumerate() {
                for right in deviations.chunks(count).take(i) {
                    products.push(sum_pairs(left, right, |x, y| x * y));
                }
            }
            products
        },
    )
}

impl Tally {
    /// Creates an empty tally, for trials that each give this many values.
    pub fn new(outputs: usize) -> Self {
        Self::with_auxiliaries(outputs, 0)
    }

    pub(crate) fn with_auxiliaries(outputs: usize, auxiliaries: usize) -> Self {
        let mut summaries = vec![Summary::with_tails(); outputs];
        summaries.resize(outputs + auxiliaries, Summary::default());
        let outliers = (2..=MAX_OUTPUTS).contains(&outputs).then(Outliers::default);
        Self { summaries, outputs, products: vec![0.0; pairs(outputs).count()], outliers }
    }

    /// Adds `count` more auxiliary quantities, whose tails are kept.
    pub(crate) fn with_tailed_auxiliaries(mut self, count: usize) -> Self {
        self.summaries.extend(vec![Summary::with_tails(); count]);
        self
    }

    /// Stops keeping outlying trials, for outputs of which no function will be taken.
    pub(crate) fn without_outliers(self) -> Self {
        Self { outliers: None, ..self }
    }

    /// Matches the number of auxiliary quantities to that of `other`, by dropping the last ones or
    /// by copying those that are lacking. Checkpoints of format version 1 have fewer.
    pub(crate) fn with_auxiliaries_of(mut self, other: &Self) -> Self {
        self.summaries.truncate(other.summaries.len());
        self.summaries.extend_from_slice(&other.summaries[self.summaries.len()..]);
        self
    }

    fn without_tails(outputs: usize) -> Self {
        let summaries = vec![Summary::default(); outputs];
        Self { summaries, ..Self::new(outputs).without_outliers() }
    }

    /// Returns an empty tally to merge into this one later. It skips values that are no longer
    /// extreme.
    pub(crate) fn fork(&self) -> Self {
        // Methods with auxiliary quantities report the Pareto index however harmless the tail is,
        // so they need the small values of the tail too.
        let has_auxiliaries = self.summaries.len() > self.outputs;
        let fork = if has_auxiliaries { Summary::fork } else { Summary::fork_skipping_negligible };
        Self {
            summaries: self.summaries.iter().map(fork).collect(),
            outputs: self.outputs,
            products: vec![0.0; self.products.len()],
            outliers: self.outliers.as_ref().map(|outliers| outliers.fork(self.metric())),
        }
    }

    fn metric(&self) -> Mahalanobis {
        Mahalanobis::new(&self.summaries, &self.correlation())
    }

    /// The number of trials so far.
    pub fn count(&self) -> u64 {
        self.summaries.first().map_or(0, Summary::count)
    }

    /// The summaries of the outputs, and then those of the auxiliary quantities.
    pub(crate) fn summaries(&self) -> &[Summary] {
        &self.summaries
    }

    /// Adds a batch of trials: the first output of each, then the second of each, and so on.
    ///
    /// # Errors
    ///
    /// If a value is not finite, or the last trial is incomplete. Nothing is added then.
    pub fn add(&mut self, values: &[f64]) -> Result<(), Error> {
        self.add_shifted(values, &[])
    }

    /// Adds a batch as [`add`](Self::add) does. Quantity `i` is in units of `2^exponents[i]`, or of
    /// 1 if the list is shorter.
    pub(crate) fn add_shifted(&mut self, values: &[f64], exponents: &[i64]) -> Result<(), Error> {
        let count = values.len().checked_div(self.summaries.len()).unwrap_or(0);
        same_size("the number of values", count * self.summaries.len(), values.len())?;
        if first_not_finite(values).is_some() {
            Rule::Finite.check_each("values", values)?;
        }
        let (earlier, mut batches, mut changes) = (self.count(), Vec::new(), Vec::new());
        for (i, (summary, row)) in
            self.summaries.iter_mut().zip(values.chunks(count.max(1))).enumerate()
        {
            let (moments, row) = Moments::of(row, exponents.get(i).copied().unwrap_or(0));
            let change = summary.add_moments(moments, &row);
            if self.outputs > 1 && i < self.outputs {
                batches.push((moments, row));
                changes.push(change);
            }
        }
        if batches.is_empty() {
            return Ok(());
        }
        self.merge_products(&changes, products(&batches).into_iter());
        if let Some(mut outliers) = self.outliers.take() {
            let columns: Vec<_> =
                (batches.iter()).map(|(moments, values)| Column { values, moments }).collect();
            outliers.add((&columns, &changes), earlier, || self.metric());
            self.outliers = Some(outliers);
        }
        Ok(())
    }

    /// Adds all the trials of another tally.
    ///
    /// # Errors
    ///
    /// If it has another number of outputs.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        same_size("the number of outputs", self.outputs, other.outputs)?;
        let changes: Vec<_> =
            self.summaries.iter_mut().zip(&other.summaries).map(|(a, b)| a.merge(b)).collect();
        self.merge_products(&changes, other.products.iter().copied());
        self.outliers =
            self.outliers.take().zip(other.outliers.as_ref()).map(|(mut own, added)| {
                own.merge(added, &changes[..self.outputs], || self.metric());
                own
            });
        Ok(())
    }

    fn merge_products(&mut self, changes: &[Change], added: impl Iterator<Item = f64>) {
        for ((own, added), (i, j)) in self.products.iter_mut().zip(added).zip(pairs(self.outputs)) {
            let (a, b) = (changes[i], changes[j]);
            *own = shifted(*own, a.own + b.own)
                + shifted(added, a.added + b.added)
                + a.gap * b.gap * a.weight;
        }
    }

    /// Returns the mean of each output, with its standard error and warnings.
    ///
    /// # Errors
    ///
    /// If there are fewer than two trials.
    pub fn estimates(&self) -> Result<Estimates, Error> {
        self.estimates_by(|_, summary| summary.estimate())
    }

    /// Calls `estimate` on the summary of each output, and adds this tally's correlations and
    /// outlying trials to the results.
    pub(crate) fn estimates_by(
        &self,
        mut estimate: impl FnMut(usize, &Summary) -> Estimate,
    ) -> Result<Estimates, Error> {
        Rule::AtLeast(2.0).check("the number of trials", self.count() as f64)?;
        let parts = (0..self.outputs).map(|i| estimate(i, &self.summaries[i])).collect();
        let outputs = &self.summaries[..self.outputs];
        let influences = self
            .outliers
            .as_ref()
            .map(|outliers| Influences { trials: outliers.deviations(outputs), values: None });
        Ok(Estimates::from_parts(parts, self.correlation()).with_influences(influences))
    }

    fn correlation(&self) -> Array2<f64> {
        let mut correlation = Array2::eye(self.outputs);
        for ((i, j), &product) in pairs(self.outputs).zip(&self.products) {
            let [a, b] = [i, j].map(|k| self.summaries[k].moments.squares.sqrt());
            if a > 0.0 && b > 0.0 {
                correlation[[i, j]] = (product / a / b).clamp(-1.0, 1.0);
                correlation[[j, i]] = correlation[[i, j]];
            }
        }
        correlation
    }
}
