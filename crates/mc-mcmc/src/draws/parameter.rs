//! The summary of one parameter.

use ndarray::{ArrayView2, Axis};

use super::r_hat::{moments, split_r_hat};
use super::ranks::{normal_scores, quantile, sorted};
use crate::{EffectiveSize, Undefined};

/// One parameter's row of a [`Summary`](crate::Summary).
///
/// The diagnostics are the rank-normalised ones of Vehtari, Gelman, Simpson, Carpenter and Bürkner
/// (2021), as in Stan and ArviZ. Each figure is an error, with the reason, where it is undefined:
/// all of them if a draw is not finite, and the diagnostics if the draws are too few or constant.
#[derive(Clone, Debug, PartialEq)]
pub struct ParameterSummary {
    name: String,
    spread: Result<Spread, Undefined>,
    mixing: Result<Mixing, Undefined>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Spread {
    mean: f64,
    std_dev: f64,
    quantiles: [f64; 3],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Mixing {
    mcse_mean: f64,
    bulk: EffectiveSize,
    tail: EffectiveSize,
    r_hat: f64,
}

impl ParameterSummary {
    pub(super) fn new(name: String, chains: ArrayView2<'_, f64>) -> Self {
        let spread = Spread::of(chains);
        Self { name, spread, mixing: spread.and_then(|spread| Mixing::of(chains, spread)) }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mean of the draws.
    pub fn mean(&self) -> Result<f64, Undefined> {
        Ok(self.spread?.mean)
    }

    /// The standard deviation of the draws.
    pub fn std_dev(&self) -> Result<f64, Undefined> {
        Ok(self.spread?.std_dev)
    }

    /// The 5%, 50% and 95% quantiles.
    pub fn quantiles(&self) -> Result<[f64; 3], Undefined> {
        Ok(self.spread?.quantiles)
    }

    /// The Monte Carlo standard error of the mean.
    pub fn mcse_mean(&self) -> Result<f64, Undefined> {
        Ok(self.mixing?.mcse_mean)
    }

    /// The effective sample size for the centre of the law.
    pub fn ess_bulk(&self) -> Result<EffectiveSize, Undefined> {
        Ok(self.mixing?.bulk)
    }

    /// The smaller of the effective sample sizes for the 5% and 95% quantiles.
    pub fn ess_tail(&self) -> Result<EffectiveSize, Undefined> {
        Ok(self.mixing?.tail)
    }

    /// How far the halves of the chains disagree in place or in spread. It nears 1 as they mix.
    pub fn r_hat(&self) -> Result<f64, Undefined> {
        Ok(self.mixing?.r_hat)
    }
}

impl Spread {
    fn of(chains: ArrayView2<'_, f64>) -> Result<Self, Undefined> {
        if let Some(((chain, draw), &value)) =
            chains.indexed_iter().find(|(_, value)| !value.is_finite())
        {
            return Err(Undefined::NotFinite { chain, draw, value });
        }
        let mut values = sorted(chains);
        let quantiles = [0.05, 0.5, 0.95].map(|p| quantile(&values, p));
        // Squares of the draws themselves might be out of range.
        let exponent = libm::frexp(values[values.len() - 1].max(-values[0])).1;
        values.iter_mut().for_each(|value| *value = libm::scalbn(*value, -exponent));
        let (mean, variance) = moments(&values);
        Ok(Self {
            mean: libm::scalbn(mean, exponent),
            std_dev: libm::scalbn(variance.sqrt(), exponent),
            quantiles,
        })
    }
}

impl Mixing {
    fn of(chains: ArrayView2<'_, f64>, spread: Spread) -> Result<Self, Undefined> {
        let mcse_mean = spread.std_dev / EffectiveSize::of(chains)?.get().sqrt();
        // Splitting an odd chain drops its middle draw, which must then have no rank.
        let length = chains.ncols();
        let kept: Vec<usize> = (0..length / 2).chain(length.div_ceil(2)..length).collect();
        let even = chains.select(Axis(1), &kept);
        let median = quantile(&sorted(even.view()), 0.5);
        let scores = normal_scores(even.view());
        let place = split_r_hat(scores.view()).ok_or(Undefined::Constant { value: median })?;
        let width = split_r_hat(normal_scores(even.mapv(|x| (x - median).abs()).view()).view());
        let bulk = EffectiveSize::of(scores.view())?;

        // A law with atoms may have no draw beyond a quantile.
        let [low, _, high] = spread.quantiles;
        let tails = [low, high]
            .map(|limit| EffectiveSize::of(chains.mapv(|x| f64::from(x <= limit)).view()));
        let tail =
            tails.into_iter().flatten().min_by(|a, b| a.get().total_cmp(&b.get())).unwrap_or(bulk);
        Ok(Self { mcse_mean, bulk, tail, r_hat: place.max(width.unwrap_or(place)) })
    }
}
