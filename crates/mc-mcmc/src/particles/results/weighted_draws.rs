//! The weighted particles of independent populations.

use std::fmt;

use mc_integrate::Weights;
use ndarray::{Array2, ArrayView2, Axis};
use rand::seq::SliceRandom;

use super::{Replicated, Totals};
use crate::error::{index_of_name, same_size};
use crate::particles::mixture::dot;
use crate::particles::population::Population;
use crate::particles::problem::Problem;
use crate::particles::run::{End, Outcome};
use crate::{Error, Estimate, Seed, Warning};

/// Moves that leave the scores more correlated than this have failed. The value is empirical.
const MAX_CORRELATION: f64 = 0.7;

/// Weighted draws from a posterior distribution, or from a rare event.
///
/// They come from independent populations, whose spread gives the error of each estimate. It prints
/// as a table of the parameters.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("samples", "weighted_samples"))]
pub struct WeightedDraws {
    pub(super) points: Array2<f64>,
    pub(super) names: Vec<String>,
    pub(super) sample: Replicated,
}

impl Outcome {
    /// Returns `None` if every population's estimate is 0.
    pub fn totals(&self) -> Option<Totals> {
        Totals::from_ln(&self.runs.iter().map(|run| run.ln_total).collect::<Vec<_>>())
    }

    pub fn evaluations(&self) -> u64 {
        self.runs.iter().map(|run| run.population.evaluations).sum()
    }

    /// The warnings that hold for every estimate from these populations.
    fn warnings(&self, totals: &Totals) -> Vec<Warning> {
        let mean = |value: fn(&Population) -> f64| {
            self.runs.iter().map(|run| value(&run.population)).sum::<f64>() / self.runs.len() as f64
        };
        let correlation = mean(|population| population.tuning.worst_correlation);
        let peak = self.runs.iter().find_map(|run| match run.end {
            Some(End::BelowPeak { excess }) => Some(Warning::HigherPeak { excess }),
            _ => None,
        });
        let mixing = (correlation > MAX_CORRELATION).then_some(Warning::PoorMixing { correlation });
        let own = [totals.disagreement(mean(|population| population.ideal_variance)), peak, mixing]
            .into_iter()
            .flatten();
        own.chain(self.run_warnings.iter().copied()).collect()
    }

    /// Gives an estimate from these populations their evaluations and their warnings.
    pub fn judge(&self, estimate: Estimate, totals: &Totals) -> Estimate {
        let estimate = estimate.with_evaluations(self.evaluations());
        self.warnings(totals).into_iter().fold(estimate, Estimate::with_warning)
    }

    pub fn into_draws(self, problem: Problem<'_>, totals: &Totals) -> Result<WeightedDraws, Error> {
        let (warnings, evaluations) = (self.warnings(totals), self.evaluations());
        let (mut sample, mut values) =
            (Replicated { warnings, evaluations, ..Replicated::default() }, Vec::new());
        for (run, &share) in self.runs.into_iter().zip(totals.shares()) {
            let weights = Weights::from_ln(&run.ln_weights).ok();
            sample.push(share, weights.as_ref().map_or(&[], Weights::normalised));
            values.extend(problem.model.parameters(&run.positions).map_err(Error::Prior)?);
        }
        let shape = (sample.weights.len(), self.names.len());
        same_size("the number of the parameters' values", shape.0 * shape.1, values.len())?;
        let points = Array2::from_shape_vec(shape, values).expect("the sizes agree");
        Ok(WeightedDraws { points, names: self.names, sample })
    }
}

impl WeightedDraws {
    /// The draws, one in each row. They follow the distribution only with their
    /// [`weights`](Self::weights).
    pub fn points(&self) -> ArrayView2<'_, f64> {
        self.points.view()
    }

    /// The weight of each draw. They add up to 1.
    pub fn weights(&self) -> &[f64] {
        &self.sample.weights
    }

    /// The names of the parameters.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The index of the parameter with this name.
    ///
    /// # Errors
    ///
    /// If there is no such parameter.
    pub fn index_of(&self, name: &str) -> Result<usize, Error> {
        index_of_name(self.names.iter().map(String::as_str), name)
    }

    /// The effective sample size of the weights, `(Σ w)² / Σ w²`. It leaves out that related
    /// particles are correlated, which the errors of estimates include.
    pub fn effective_size(&self) -> f64 {
        dot(self.weights(), self.weights()).recip()
    }

    /// The mean of a function of the parameters.
    ///
    /// # Errors
    ///
    /// If the function is not finite at a draw.
    pub fn expectation(&self, function: impl FnMut(&[f64]) -> f64) -> Result<Estimate, Error> {
        let rows = self.points.as_slice().unwrap_or_default().chunks_exact(self.names.len());
        self.sample.mean(&self.sample.values_of(rows, function))
    }

    /// A quantile of a parameter. Its intervals run from one draw to another.
    ///
    /// # Errors
    ///
    /// If there is no such parameter, `p` is not strictly between 0 and 1, or a draw is not finite.
    pub fn quantile(&self, parameter: usize, p: f64) -> Result<Estimate, Error> {
        crate::Rule::Below(self.names.len() as f64).check("parameter", parameter as f64)?;
        self.sample.quantile(&self.points.column(parameter).to_vec(), p)
    }

    /// Returns `count` draws of equal weight, one in each row, in random order. Some repeat, and
    /// many do if there are more than the [`effective_size`](Self::effective_size).
    ///
    /// # Errors
    ///
    /// If they do not fit in memory.
    #[doc(alias("resample_equal", "samples_equal"))]
    pub fn resample(&self, count: usize, seed: Seed) -> Result<Array2<f64>, Error> {
        let parameters = self.names.len();
        if !mc_rng::memory::fits(8.0 * count as f64 * (parameters + 1) as f64) {
            return Err(Error::TooLarge { chains: 1, draws: count, parameters });
        }
        let (mut ln_weights, mut rng) = (self.weights().to_vec(), seed.rng());
        mc_dist::vector::ln(&mut ln_weights);
        let mut chosen = vec![0; count];
        Weights::from_ln(&ln_weights)?.resample_into(&mut rng, &mut chosen);
        chosen.shuffle(&mut rng);
        Ok(self.points.select(Axis(0), &chosen))
    }
}

impl fmt::Display for WeightedDraws {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        write!(f, "{:width$}", "")?;
        ["mean", "sd", "5%", "50%", "95%", "MCSE"]
            .iter()
            .try_for_each(|title| write!(f, " {title:>11}"))?;
        for (i, name) in self.names.iter().enumerate() {
            write!(f, "\n{name:width$}")?;
            let row = || {
                let mean = self.expectation(|x| x[i])?;
                let variance =
                    self.expectation(|x| (x[i] - mean.value()) * (x[i] - mean.value()))?;
                let quantile = |p| self.quantile(i, p).map(|quantile| quantile.value());
                let std_dev = variance.value().sqrt();
                Ok::<_, Error>([
                    mean.value(),
                    std_dev,
                    quantile(0.05)?,
                    quantile(0.5)?,
                    quantile(0.95)?,
                    mean.std_error(),
                ])
            };
            let Ok(row) = row() else {
                f.write_str(" not finite")?;
                continue;
            };
            // The digits go down to the first of the error, or to the fifth of the largest number.
            let largest = row.iter().fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
            let decimals = -libm::floor(libm::log10(row[5].max(1e-6 * largest)));
            for x in row {
                match decimals {
                    ..=8.0 if largest < 1e9 => write!(f, " {x:>11.*}", decimals.max(0.0) as usize)?,
                    _ => write!(f, " {x:>11.4e}")?,
                }
            }
        }
        self.sample.warnings.iter().try_for_each(|warning| write!(f, "\nWarning: {warning}"))
    }
}
