//! The error of the mean of a correlated series.

mod autocovariance;
mod batch_means;
mod effective_size;
mod ensembles;
mod fft;
#[cfg(feature = "serde")]
mod saved;

use ndarray::ArrayView2;

use crate::judgement::{Series, Variance};
use crate::numerics::sums::{extremes, first_not_finite, magnitude, sum};
use crate::{Error, Estimate, Warning};
pub use autocovariance::autocorrelation;
pub use batch_means::BatchMeans;
pub use effective_size::EffectiveSize;

/// Each half of a chain needs two values to have a variance.
const MIN_LENGTH: usize = 4;
/// Batch means uses this many batches, or up to twice as many. Schmeiser (1982) found little to
/// gain from more than about 30.
const BATCHES: usize = 32;
/// Below this effective sample size, the autocorrelation time tends to come out too short. Stan's
/// rule of thumb for each chain is the same.
const ENOUGH_ESS: f64 = 100.0;

/// Why a diagnostic of a series has no value.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    /// There is no chain, or the chains have under four draws.
    #[error("a chain of at least {MIN_LENGTH} draws is needed, got {chains} of {draws}")]
    TooFew {
        /// The number of chains.
        chains: usize,
        /// The length of each.
        draws: usize,
    },
    /// A draw is NaN or infinite.
    #[error("draw {draw} of chain {chain} is {value}")]
    NotFinite {
        /// Its chain, from 0.
        chain: usize,
        /// Its index in the chain, from 0.
        draw: usize,
        /// The value of the draw.
        value: f64,
    },
    /// All draws are equal.
    #[error("every draw is {value:?}")]
    Constant {
        /// The value of every draw.
        value: f64,
    },
}

impl Estimate {
    /// Estimates the mean of one or more stationary series of equal length, one in each row, with
    /// its Monte Carlo standard error.
    ///
    /// The error allows for the autocorrelation and for disagreement between the series: see
    /// [`EffectiveSize`]. If the means of long batches vary more than that explains, they give the
    /// error instead. The estimate warns of a short series, a slow component, a heavy tail and rare
    /// values.
    ///
    /// To pass one slice, use `ndarray::aview1(&series).insert_axis(Axis(0))`.
    ///
    /// # Errors
    ///
    /// If the series are shorter than four, or hold a value that is not finite.
    #[doc(alias("mcse_mean"))]
    pub fn from_chains(chains: ArrayView2<'_, f64>) -> Result<Self, Error> {
        let estimate = match Centred::new(chains) {
            Err(Undefined::Constant { value }) => {
                Self::new(value, 0.0)?.with_warning(Warning::NoVariation)
            }
            centred => {
                let centred = centred?;
                let size = EffectiveSize::of_centred(&centred);
                let max_z = magnitude(&centred.values) / centred.variance().sqrt();
                let (estimate, variance) =
                    centred.estimate(centred.variance_by(size), size, ENOUGH_ESS, max_z);
                estimate.with_effective_size(centred.variance() / variance)
            }
        };
        Ok(estimate.with_evaluations(chains.len() as u64))
    }
}

/// Chains that have been checked, with their overall mean subtracted. They are in units of
/// `2^exponent` that bring the greatest value near 1.
struct Centred {
    values: Vec<f64>,
    length: usize,
    mean: f64,
    exponent: i32,
}

impl Centred {
    fn new(chains: ArrayView2<'_, f64>) -> Result<Self, Undefined> {
        let length = chains.ncols();
        if length < MIN_LENGTH || chains.is_empty() {
            return Err(Undefined::TooFew { chains: chains.nrows(), draws: length });
        }
        let mut values =
            chains.to_slice().map_or_else(|| chains.iter().copied().collect(), <[f64]>::to_vec);
        if let Some(place) = first_not_finite(&values) {
            return Err(Undefined::NotFinite {
                chain: place / length,
                draw: place % length,
                value: values[place],
            });
        }
        let (least, greatest) = extremes(&values);
        if least == greatest {
            return Err(Undefined::Constant { value: least });
        }
        let exponent = libm::frexp(greatest.max(-least)).1.clamp(-1_000, 1_000);
        let unit = libm::scalbn(1.0, -exponent);
        let origin = values[0] * unit;
        let offset = sum(&values, |x| x * unit - origin) / values.len() as f64;
        values.iter_mut().for_each(|x| *x = *x * unit - origin - offset);
        Ok(Self { values, length, mean: origin + offset, exponent })
    }

    fn series(&self) -> Series<'_> {
        Series { deviations: &self.values, length: self.length }
    }

    /// The variance of one value.
    fn variance(&self) -> f64 {
        sum(&self.values, |x| x * x) / (self.values.len() - 1) as f64
    }

    fn variance_by(&self, size: EffectiveSize) -> Variance {
        Variance { of_mean: self.variance() / size.get(), freedom: (size.get() - 1.0).max(1.0) }
    }

    /// Returns the mean with its warnings, and its variance in these units. The variance is `fine`,
    /// unless longer batches show more. An effective sample size below `enough` gives a warning.
    /// The most extreme single value is `max_z` standard deviations from the mean.
    fn estimate(
        &self,
        fine: Variance,
        size: EffectiveSize,
        enough: f64,
        max_z: f64,
    ) -> (Estimate, f64) {
        let judged = self.series().judge(fine, size.integrated_time(), max_z);
        let effective_size = size.get();
        let estimate = Estimate::in_units(
            self.mean,
            judged.variance.sqrt(),
            self.exponent.into(),
            judged.model,
        )
        .with_warnings((effective_size < enough).then_some(Warning::ShortSeries { effective_size }))
        .with_warnings(judged.warnings);
        (estimate, judged.variance)
    }
}
