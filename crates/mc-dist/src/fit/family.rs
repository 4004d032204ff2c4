//! What a fit needs to know of a family of distributions, and the steps that all families share.

use mc_rng::Rule;
use nalgebra::{DMatrix, DVector};

use super::Domain;
use super::maximise::{Failure, Maximum, maximise};
use crate::{Error, Moments};

pub(super) struct Family<D> {
    pub name: &'static str,
    pub parameters: &'static [(&'static str, Domain)],
    pub support: Support,
    /// A parameter that the user gives, and that is not fitted.
    pub given: f64,
    /// Takes the fitted parameters and the given one.
    pub constructor: fn(&[f64], f64) -> Result<D, Error>,
    /// Replaces data by their log densities or masses.
    pub ln_densities: fn(&D, &mut [f64]),
    pub method: Method,
}

impl<D> Clone for Family<D> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Support {
    Real,
    /// The first rule bounds the data from below, and the second from above.
    Within(Rule, Rule),
    /// Whole numbers from 0 to this one.
    Counts(f64),
}

/// Either function also takes the given parameter.
#[derive(Clone, Copy)]
pub(super) enum Method {
    /// Gives each parameter's estimate and standard error. They are uncorrelated.
    Exact(fn(&Sample, f64) -> Vec<[f64; 2]>),
    /// Gives the start of a search, at which every value has a positive density.
    SearchFrom(fn(&Sample, f64) -> Vec<f64>),
}

#[derive(Clone)]
pub(super) struct Sample {
    pub sorted: Vec<f64>,
}

pub(super) struct Solution {
    pub values: Vec<f64>,
    /// Its product with its transpose is their covariance.
    pub factor: DMatrix<f64>,
}

impl Sample {
    pub fn size(&self) -> f64 {
        self.sorted.len() as f64
    }

    pub fn quantile(&self, p: f64) -> f64 {
        let place = p * (self.size() - 1.0);
        self.sorted[place.floor() as usize].midpoint(self.sorted[place.ceil() as usize])
    }

    /// The mean and the standard deviation of a function of the data. The latter divides by `n`.
    pub fn moments(&self, function: impl Fn(f64) -> f64) -> [f64; 2] {
        let values: Vec<f64> = self.sorted.iter().map(|&x| function(x)).collect();
        let moments = Moments::of(&values).ok();
        let [mean, std_dev] = [Moments::mean, Moments::std_dev]
            .map(|of| moments.as_ref().and_then(of).unwrap_or(f64::NAN));
        [mean, std_dev * (1.0 - self.size().recip()).sqrt()]
    }

    pub fn mean(&self) -> f64 {
        self.moments(|x| x)[0]
    }

    /// Half the interquartile range, unless ties make that 0.
    pub fn spread(&self) -> f64 {
        let spread = 0.5 * self.quantile(0.75) - 0.5 * self.quantile(0.25);
        if spread > 0.0 { spread } else { self.moments(|x| x)[1] }
    }
}

impl<D> Family<D> {
    pub fn build(&self, values: &[f64]) -> Result<D, Error> {
        (self.constructor)(values, self.given)
    }

    pub fn ln_likelihood(&self, distribution: &D, sample: &Sample) -> f64 {
        let mut terms = sample.sorted.clone();
        (self.ln_densities)(distribution, &mut terms);
        // Summing in blocks keeps the rounding far below the finite differences.
        terms.chunks(256).map(|block| block.iter().sum::<f64>()).sum()
    }

    pub fn check(&self, data: &[f64]) -> Result<Sample, Error> {
        let least = self.parameters.len() as f64 + 1.0;
        Rule::AtLeast(least).check("the number of data", data.len() as f64)?;
        Rule::Finite.check_each("data", data)?;
        let rules = match self.support {
            Support::Real => [Rule::AtLeast(-1e300), Rule::AtMost(1e300)],
            Support::Within(low, high) => [low, high],
            Support::Counts(most) => [Rule::NonNegative, Rule::AtMost(most)],
        };
        rules.into_iter().try_for_each(|rule| rule.check_each("data", data))?;
        let is_fraction = |x: &f64| matches!(self.support, Support::Counts(_)) && x.fract() != 0.0;
        if let Some(index) = data.iter().position(is_fraction) {
            return Err(Error::NotACount { index, value: data[index] });
        }
        let mut sorted = data.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        if self.parameters.len() > 1 && sorted[0] == sorted[sorted.len() - 1] {
            return Err(Error::ConstantData { family: self.name, value: sorted[0] });
        }
        Ok(Sample { sorted })
    }

    pub fn solve(&self, sample: &Sample) -> Result<Solution, Error> {
        let solution = match self.method {
            Method::SearchFrom(guess) => self.search(sample, &guess(sample, self.given))?,
            Method::Exact(formulas) => {
                let (values, errors): (Vec<_>, Vec<_>) =
                    formulas(sample, self.given).into_iter().map(|[a, b]| (a, b)).unzip();
                Solution { values, factor: DMatrix::from_diagonal(&DVector::from_vec(errors)) }
            }
        };
        // An estimate on the edge of its range, such as a probability of 0, has no standard error.
        let is_regular = |i: &usize| solution.factor.row(*i).amax().is_normal();
        match (0..solution.values.len()).find(|i| !is_regular(i)) {
            Some(i) => Err(self.no_maximum(i, solution.values[i])),
            None => Ok(solution),
        }
    }

    fn search(&self, sample: &Sample, start: &[f64]) -> Result<Solution, Error> {
        let domain = |i: usize| self.parameters[i].1;
        let unit = |i: usize| if domain(i) == Domain::Location { start[i + 1] } else { 1.0 };
        let values_at = |point: &DVector<f64>| -> Vec<f64> {
            let value = |i: usize| {
                domain(i).constrain(domain(i).unconstrain(start[i]) + unit(i) * point[i])
            };
            (0..start.len()).map(value).collect()
        };
        let function = |point: &DVector<f64>| {
            let distribution = self.build(&values_at(point));
            distribution.map_or(f64::NEG_INFINITY, |one| self.ln_likelihood(&one, sample))
        };
        match maximise(&function, start.len(), sample.size().sqrt().recip()) {
            Ok(Maximum { point, mut factor }) => {
                let values = values_at(&point);
                for (i, mut row) in factor.row_iter_mut().enumerate() {
                    row *= unit(i) * domain(i).slope(values[i]);
                }
                Ok(Solution { values, factor })
            }
            Err(Failure { point, coordinate }) => {
                Err(self.no_maximum(coordinate, values_at(&point)[coordinate]))
            }
        }
    }

    fn no_maximum(&self, index: usize, value: f64) -> Error {
        Error::NoMaximum { family: self.name, parameter: self.parameters[index].0, value }
    }
}
