//! The output of chains, and its diagnostics.

mod parameter;
mod r_hat;
mod ranks;
mod summary;
mod warning;

use mc_rng::{Blocks, Rule};
use ndarray::{Array2, Array3, ArrayView3, Axis};

use crate::error::same_size;
use crate::{Error, Estimate, Step, Verdict};
pub use parameter::ParameterSummary;
pub use summary::Summary;
pub use warning::SummaryWarning;

/// The draws of one or more chains, after warm-up.
#[derive(Clone, Debug, PartialEq)]
pub struct Draws {
    /// In standard layout.
    array: Array3<f64>,
    names: Vec<String>,
    tallies: Vec<Tally>,
}

/// What became of one chain's proposals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    accepted: u64,
    not_a_number: u64,
}

impl Tally {
    #[inline]
    pub(crate) fn add(&mut self, step: Step) {
        self.accepted += u64::from(step.verdict() == Verdict::Accepted);
        self.not_a_number += u64::from(step.verdict() == Verdict::NotANumber);
    }
}

impl Draws {
    /// From any sampler's array, indexed by chain, draw and parameter.
    ///
    /// # Errors
    ///
    /// If it is empty.
    pub fn from_array(array: Array3<f64>) -> Result<Self, Error> {
        for (name, &count) in ["chains", "draws", "parameters"].into_iter().zip(array.shape()) {
            Rule::AtLeast(1.0).check(name, count as f64)?;
        }
        let names = (0..array.dim().2).map(|i| format!("x[{i}]")).collect();
        let array = if array.is_standard_layout() {
            array
        } else {
            array.as_standard_layout().into_owned()
        };
        Ok(Self { array, names, tallies: Vec::new() })
    }

    /// With these names for the parameters, instead of `x[0]`, `x[1]` and so on.
    ///
    /// # Errors
    ///
    /// Unless there is one for each.
    pub fn with_names(
        self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        same_size("the number of names", self.names.len(), names.len())?;
        Ok(Self { names, ..self })
    }

    pub(crate) fn with_tallies(self, tallies: Vec<Tally>) -> Self {
        Self { tallies, ..self }
    }

    /// The draws, indexed by chain, draw and parameter.
    pub fn view(&self) -> ArrayView3<'_, f64> {
        self.array.view()
    }

    /// The names of the parameters.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The share of proposals that each chain accepted. Empty for draws from an array.
    pub fn acceptance_rates(&self) -> Vec<f64> {
        self.tallies.iter().map(|tally| tally.accepted as f64 / self.array.dim().1 as f64).collect()
    }

    /// The mean of a function of the parameters, with an error that allows for autocorrelation.
    ///
    /// # Errors
    ///
    /// If the chains have under four draws, or the function is not finite at one of them.
    pub fn expectation(&self, mut function: impl FnMut(&[f64]) -> f64) -> Result<Estimate, Error> {
        let (chains, draws, parameters) = self.array.dim();
        let values = self.array.as_slice().unwrap_or_default();
        let images = Array2::from_shape_fn((chains, draws), |(chain, draw)| {
            function(&values[(chain * draws + draw) * parameters..][..parameters])
        });
        Ok(Estimate::from_chains(images.view())?)
    }

    /// Each parameter's mean, spread and diagnostics, with warnings if the chains cannot be trusted.
    pub fn summary(&self) -> Summary {
        let parameters = Blocks::SINGLE.map(self.names.len() as u64, |block| {
            let i = block.index() as usize;
            ParameterSummary::new(
                self.names[i].clone(),
                self.array.index_axis(Axis(2), i).as_standard_layout().view(),
            )
        });
        let not_a_number = self.tallies.iter().map(|tally| tally.not_a_number).sum();
        Summary::new(parameters, self.array.dim().0, not_a_number)
    }
}
