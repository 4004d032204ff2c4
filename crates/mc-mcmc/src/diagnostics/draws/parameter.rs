//! The summary of one parameter.

use super::column::{ChainShape, Column, Deviations};
use super::r_hat::moments;
use super::ranks::Scores;
use crate::{EffectiveSize, Undefined};

/// One parameter's row of a [`Summary`](crate::Summary).
///
/// The diagnostics are those of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021),
/// "Rank-normalization, folding, and localization", <https://doi.org/10.1214/20-BA1221>, as in Stan
/// and ArviZ. One departure is that the tail effective sample size skips a quantile with no draws
/// beyond it, and falls back to the bulk one.
///
/// A statistic that is undefined is an error with the reason. All are undefined if a draw is not
/// finite, and the diagnostics are if the draws are too few or constant.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterSummary {
    pub(super) name: String,
    pub(super) statistics: Result<Statistics, Undefined>,
    pub(super) diagnostics: Result<Diagnostics, Undefined>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Statistics {
    pub(super) mean: f64,
    pub(super) std_dev: f64,
    pub(super) quantiles: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Diagnostics {
    pub(super) mcse_mean: f64,
    pub(super) mcse_std_dev: f64,
    pub(super) mean: EffectiveSize,
    pub(super) bulk: EffectiveSize,
    pub(super) tail: EffectiveSize,
    pub(super) r_hat: f64,
}

impl ParameterSummary {
    /// Summarises `values`, which holds chains of this shape one after another.
    pub(super) fn new(name: String, values: &[f64], shape: ChainShape, scores: &Scores) -> Self {
        let column = match Column::new(values, shape) {
            Ok(column) => column,
            Err(reason) => return Self { name, statistics: Err(reason), diagnostics: Err(reason) },
        };
        let deviations = column.deviations();
        let statistics = Ok(Statistics::of(&column, &deviations));
        Self { name, statistics, diagnostics: Diagnostics::of(&column, deviations, scores) }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mean of the draws.
    pub fn mean(&self) -> Result<f64, Undefined> {
        Ok(self.statistics?.mean)
    }

    /// The standard deviation of the draws.
    pub fn std_dev(&self) -> Result<f64, Undefined> {
        Ok(self.statistics?.std_dev)
    }

    /// The 5%, 50% and 95% quantiles.
    pub fn quantiles(&self) -> Result<[f64; 3], Undefined> {
        Ok(self.statistics?.quantiles)
    }

    /// The Monte Carlo standard error of the mean.
    pub fn mcse_mean(&self) -> Result<f64, Undefined> {
        Ok(self.diagnostics?.mcse_mean)
    }

    /// The Monte Carlo standard error of the standard deviation.
    pub fn mcse_std_dev(&self) -> Result<f64, Undefined> {
        Ok(self.diagnostics?.mcse_std_dev)
    }

    /// The effective sample size for the mean, which also gives the
    /// [integrated autocorrelation time](EffectiveSize::integrated_time).
    pub fn ess_mean(&self) -> Result<EffectiveSize, Undefined> {
        Ok(self.diagnostics?.mean)
    }

    /// The bulk effective sample size, which is that of the rank-normalised draws.
    #[doc(alias("n_eff", "effective_sample_size"))]
    pub fn ess_bulk(&self) -> Result<EffectiveSize, Undefined> {
        Ok(self.diagnostics?.bulk)
    }

    /// The smaller of the effective sample sizes for the 5% and 95% quantiles.
    pub fn ess_tail(&self) -> Result<EffectiveSize, Undefined> {
        Ok(self.diagnostics?.tail)
    }

    /// The rank-normalised split R-hat, which measures how far the halves of the chains disagree in
    /// location or scale. It approaches 1 as they mix.
    #[doc(alias("rhat", "gelman_rubin", "psrf"))]
    pub fn r_hat(&self) -> Result<f64, Undefined> {
        Ok(self.diagnostics?.r_hat)
    }
}

impl Statistics {
    fn of(column: &Column<'_>, deviations: &Deviations) -> Self {
        Self {
            mean: libm::scalbn(deviations.mean, deviations.exponent),
            std_dev: libm::scalbn(deviations.variance.sqrt(), deviations.exponent),
            quantiles: [0.05, 0.5, 0.95].map(|p| column.quantile(p)),
        }
    }
}

impl Diagnostics {
    fn of(column: &Column<'_>, deviations: Deviations, scores: &Scores) -> Result<Self, Undefined> {
        let mean = column.effective_size(column.values)?;
        let (bulk, r_hat) = column.ess_and_r_hat(scores)?;
        // A discrete distribution may have no draw beyond a quantile.
        let tails = [0.05, 0.95].map(|p| column.ess_quantile(p));
        let tail =
            tails.into_iter().flatten().min_by(|a, b| a.get().total_cmp(&b.get())).unwrap_or(bulk);

        // The error of the standard deviation follows from that of the mean square, by the delta
        // method.
        let Deviations { values: mut squares, variance, exponent, .. } = deviations;
        squares.iter_mut().for_each(|x| *x *= *x);
        let ((square, square_variance), count) = (moments(&squares), squares.len() as f64);
        let size = column.effective_size(&squares).unwrap_or(mean).get();
        let errors =
            [variance / mean.get(), square_variance * (count - 1.0) / count / size / square / 4.0];
        let [mcse_mean, mcse_std_dev] = errors.map(|error| libm::scalbn(error.sqrt(), exponent));
        Ok(Self { mcse_mean, mcse_std_dev, mean, bulk, tail, r_hat })
    }
}
