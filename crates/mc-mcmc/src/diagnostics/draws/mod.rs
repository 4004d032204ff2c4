//! The output of chains, and its diagnostics.

mod chain_moments;
mod column;
mod csv;
mod parameter;
mod quantile;
mod r_hat;
mod ranks;
mod sample_stats;
#[cfg(feature = "serde")]
mod saved;
mod summary;
mod warning;

use std::num::NonZeroU64;

use mc_rng::{Blocks, Rule};
use ndarray::{Array1, Array2, Array3, ArrayView2, ArrayView3, Axis};

use crate::error::{index_of_name, same_size};
use crate::{Error, Estimate, Orbit, PrincipalComponents, Stop, Warning};
pub(crate) use chain_moments::ChainMoments;
use column::{ChainShape, Column};
pub use parameter::ParameterSummary;
use ranks::Scores;
pub(crate) use sample_stats::{ChainTotals, SampleStats};
pub use summary::Summary;
pub use warning::SummaryWarning;

/// Parameters are summarised in groups of 8, which fill one cache line of each draw.
const GROUPS: Blocks = Blocks::of(NonZeroU64::new(8).expect("it is not 0"));
/// The chains are compared on about this many draws of each. It is a choice that keeps the
/// comparison cheap.
const COMPARED_DRAWS: usize = 256;

/// The draws of one or more chains, after warm-up.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("trace", "InferenceData", "samples"))]
pub struct Draws {
    /// The draws by chain, draw and parameter, in standard layout.
    array: Array3<f64>,
    names: Vec<String>,
    /// The sampler's statistics for each chain. Draws from an array have none.
    stats: Vec<SampleStats>,
    stop: Option<Stop>,
    /// The number of an ensemble's walkers that take turns in each chain, or 1.
    walkers: usize,
    /// Warnings about the run itself, which every estimate and summary repeats.
    run_warnings: Vec<Warning>,
    /// The warning that the chains disagree, if they do. It depends only on `array`, which never
    /// changes.
    unmixed: Option<Warning>,
}

impl Draws {
    /// Takes the draws of any sampler, as an array indexed by chain, draw and parameter.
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
        let unmixed = compare_chains(&array);
        Ok(Self {
            array,
            names,
            stats: Vec::new(),
            stop: None,
            walkers: 1,
            run_warnings: Vec::new(),
            unmixed,
        })
    }

    /// Gives the parameters these names, instead of `x[0]`, `x[1]` and so on.
    ///
    /// # Errors
    ///
    /// Unless there is one name for each parameter.
    pub fn with_names(
        self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        same_size("the number of names", self.names.len(), names.len())?;
        Ok(Self { names, ..self })
    }

    pub(crate) fn with_walkers(self, walkers: usize) -> Self {
        Self { walkers, ..self }
    }

    pub(crate) fn with_run(self, stats: Vec<SampleStats>, stop: Stop) -> Self {
        Self { stats, stop: Some(stop), ..self }
    }

    pub(crate) fn with_run_warnings(self, run_warnings: Vec<Warning>) -> Self {
        Self { run_warnings, ..self }
    }

    /// Adds the warnings that hold for every estimate from these draws.
    pub(crate) fn add_warnings(&self, estimate: Estimate) -> Estimate {
        let estimate = ChainTotals::add_warnings(&self.totals(), estimate);
        self.shared_warnings().into_iter().fold(estimate, Estimate::with_warning)
    }

    /// The warnings that hold for any function of these draws too.
    fn shared_warnings(&self) -> Vec<Warning> {
        if self.run_warnings.iter().any(|warning| matches!(warning, Warning::Unmixed { .. })) {
            return self.run_warnings.clone();
        }
        self.unmixed.into_iter().chain(self.run_warnings.iter().copied()).collect()
    }

    /// Applies a function to each draw, as for Stan's generated quantities. The result keeps the
    /// sampler's statistics and warnings.
    ///
    /// # Errors
    ///
    /// If the function returns no values, or not always equally many.
    pub fn map<V: AsRef<[f64]>>(
        &self,
        mut function: impl FnMut(&[f64]) -> V,
    ) -> Result<Self, Error> {
        let (mut values, mut width) = (Vec::new(), None);
        for row in self.rows() {
            let image = function(row);
            let image = image.as_ref();
            let expected = *width.get_or_insert(image.len());
            same_size("the number of the function's values", expected, image.len())?;
            values.extend(image);
        }
        let (chains, draws, _) = self.array.dim();
        let array = Array3::from_shape_vec((chains, draws, width.unwrap_or(0)), values)
            .expect("the sizes agree");
        Ok(Self {
            stats: self.stats.clone(),
            stop: self.stop,
            walkers: self.walkers,
            run_warnings: self.shared_warnings(),
            ..Self::from_array(array)?
        })
    }

    /// Every draw as a row of parameters: all those of the first chain, then of the second, and so
    /// on.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[f64]> + Clone {
        self.array.as_slice().unwrap_or_default().chunks_exact(self.names.len())
    }

    /// The index of the parameter with this name, for [`quantile`](Self::quantile) or a row.
    ///
    /// # Errors
    ///
    /// If there is no such parameter.
    pub fn index_of(&self, name: &str) -> Result<usize, Error> {
        index_of_name(self.names.iter().map(String::as_str), name)
    }

    /// The draws of the parameter with this name, indexed by chain and draw.
    ///
    /// # Errors
    ///
    /// If there is no such parameter.
    pub fn parameter(&self, name: &str) -> Result<ArrayView2<'_, f64>, Error> {
        Ok(self.array.index_axis(Axis(2), self.index_of(name)?))
    }

    fn column(&self, parameter: usize) -> Result<Vec<f64>, Error> {
        Rule::Below(self.names.len() as f64).check("parameter", parameter as f64)?;
        Ok(self.rows().map(|row| row[parameter]).collect())
    }

    fn shape_of_chains(&self) -> ChainShape {
        ChainShape { length: self.array.dim().1, walkers: self.walkers }
    }

    fn totals(&self) -> Vec<ChainTotals> {
        self.stats.iter().map(|stats| stats.totals).collect()
    }

    /// The draws, indexed by chain, draw and parameter.
    pub fn view(&self) -> ArrayView3<'_, f64> {
        self.array.view()
    }

    /// The number of walkers that take turns in each chain of an [`Ensemble`](crate::Ensemble). It
    /// is 1 for other kernels.
    pub fn walkers(&self) -> usize {
        self.walkers
    }

    /// The names of the parameters.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The fraction of proposals that each chain accepted. Empty for draws from an array.
    pub fn acceptance_rates(&self) -> Vec<f64> {
        self.stats.iter().map(|stats| stats.totals.acceptance_rate()).collect()
    }

    /// What ended the run. `None` for draws from an array.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The log density by chain and draw. `None` for draws from an array.
    pub fn ln_densities(&self) -> Option<Array2<f64>> {
        let (chains, draws, _) = self.array.dim();
        self.stop.map(|_| {
            Array2::from_shape_fn((chains, draws), |(chain, draw)| {
                self.stats[chain].ln_densities[draw]
            })
        })
    }

    /// The trajectory that led to a draw, if it came from a gradient kernel.
    pub fn orbit(&self, chain: usize, draw: usize) -> Option<Orbit> {
        *self.stats.get(chain)?.orbits.get(draw)?
    }

    /// The number of trajectories that diverged after warm-up, in all chains.
    pub fn divergences(&self) -> u64 {
        ChainTotals::sum(&self.totals(), |chain| chain.steps.divergences())
    }

    /// The energy Bayesian fraction of missing information of each chain: the mean squared change
    /// in energy over the variance of the energy (Betancourt 2016,
    /// <https://arxiv.org/abs/1604.00695>). Below 0.3, resampling the momentum does too little to
    /// reach the tails. It is `None` unless every chain has several trajectories.
    #[doc(alias = "bfmi")]
    pub fn e_bfmi(&self) -> Option<Vec<f64>> {
        self.stop.and_then(|_| self.stats.iter().map(|stats| stats.totals.e_bfmi()).collect())
    }

    /// The mean of a function of the parameters, with an error that allows for autocorrelation. It
    /// warns as [`Estimate::from_chains`] does, and if the chains are far apart in any parameter.
    ///
    /// # Errors
    ///
    /// If the chains have under four draws, or the function is not finite at one of them.
    pub fn expectation(&self, function: impl FnMut(&[f64]) -> f64) -> Result<Estimate, Error> {
        let mapped: Vec<_> = self.rows().map(function).collect();
        Ok(self.add_warnings(Estimate::from_ensembles(self.by_chain(&mapped), self.walkers)?))
    }

    fn by_chain<'a>(&self, values: &'a [f64]) -> ArrayView2<'a, f64> {
        let (chains, draws, _) = self.array.dim();
        ArrayView2::from_shape((chains, draws), values).expect("there is one for each draw")
    }

    /// A quantile of a parameter, with the Monte Carlo standard error of Vehtari and others (2021),
    /// <https://doi.org/10.1214/20-BA1221>, as in ArviZ. Its confidence intervals run from one draw
    /// to another, so they may be asymmetric, or a single value of a discrete parameter.
    ///
    /// # Errors
    ///
    /// If there is no such parameter, `p` is not strictly between 0 and 1, the chains have under
    /// four draws, or one is not finite.
    pub fn quantile(&self, parameter: usize, p: f64) -> Result<Estimate, Error> {
        Rule::Below(1.0).check("p", Rule::Positive.check("p", p)?)?;
        let values = self.column(parameter)?;
        let estimate = Column::new(&values, self.shape_of_chains())?.quantile_estimate(p)?;
        Ok(self.add_warnings(estimate.with_evaluations(values.len() as u64)))
    }

    /// A parameter's autocorrelation at each lag from 0 to `max_lag`, from the mean autocovariance
    /// of the chains, each about its own mean.
    ///
    /// # Errors
    ///
    /// If there is no such parameter or lag, or the draws are too few, constant or not finite.
    #[doc(alias = "acf")]
    pub fn autocorrelation(&self, parameter: usize, max_lag: usize) -> Result<Array1<f64>, Error> {
        Ok(mc_integrate::autocorrelation(self.by_chain(&self.column(parameter)?), max_lag)?)
    }

    /// The directions in which the draws of all chains vary most.
    ///
    /// # Errors
    ///
    /// If there is only one draw, nothing varies, or a draw is not finite.
    pub fn principal_components(&self) -> Result<PrincipalComponents, Error> {
        let shape = (self.array.len() / self.names.len(), self.names.len());
        Ok(PrincipalComponents::of(
            &self.array.view().into_shape_with_order(shape).expect("the layout is standard"),
        )?)
    }

    /// Each parameter's mean, standard deviation, quantiles and diagnostics, with warnings if the
    /// chains cannot be trusted.
    pub fn summary(&self) -> Summary {
        let (chains, length) = (self.array.len_of(Axis(0)), self.array.len_of(Axis(1)));
        let scores = Scores::new(chains * (length / 2 * 2));
        let groups = GROUPS.map(self.names.len() as u64, |block| {
            let group = block.items().start as usize..block.items().end as usize;
            let mut columns = vec![vec![0.0; chains * length]; group.len()];
            for (draw, row) in self.rows().enumerate() {
                for (column, &x) in columns.iter_mut().zip(&row[group.clone()]) {
                    column[draw] = x;
                }
            }
            let named = self.names[group].iter().zip(columns);
            named
                .map(|(name, values)| {
                    ParameterSummary::new(name.clone(), &values, self.shape_of_chains(), &scores)
                })
                .collect::<Vec<_>>()
        });
        // An autocorrelation time is measured on the ensembles' means, which need as long a series.
        let series = chains.max(self.walkers);
        Summary::new(groups.concat(), series, &self.totals(), &self.run_warnings)
    }
}

/// Returns a warning if the chains disagree on some parameter, judged from evenly spaced draws.
fn compare_chains(array: &Array3<f64>) -> Option<Warning> {
    let moments = |chain: ArrayView2<'_, f64>| {
        let mut moments = ChainMoments::default();
        let draws = chain.outer_iter().step_by((chain.nrows() / COMPARED_DRAWS).max(1));
        draws.for_each(|draw| moments.add(draw.iter().copied()));
        moments
    };
    let chains: Vec<_> = array.outer_iter().map(moments).collect();
    ChainMoments::warning(&chains.iter().collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use ndarray::Array3;

    use crate::{Draws, SummaryWarning, Warning};

    #[test]
    fn warnings_about_the_run_reach_every_result() {
        let warnings = [Warning::NotSaved { os_error: Some(28) }, Warning::NotBitIdentical];
        let array = Array3::from_shape_fn((2, 50, 12), |(i, j, k)| ((i + j * j + k) % 11) as f64);
        let draws = Draws::from_array(array).unwrap().with_run_warnings(warnings.to_vec());
        for draws in [draws.map(|x| [x[1]]).unwrap(), draws] {
            assert!(draws.expectation(|x| x[0]).unwrap().warnings().ends_with(&warnings));
            assert!(draws.quantile(0, 0.5).unwrap().warnings().ends_with(&warnings));
            let summary = draws.summary();
            assert!(summary.warnings().starts_with(&warnings.map(SummaryWarning::Run)));
            assert!(
                summary.to_string().contains("Warning: the last checkpoint could not be saved")
            );
        }
    }
}
