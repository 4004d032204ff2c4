//! Finding a named distribution's parameters: from data by maximum likelihood, or from two
//! quantiles.

mod family;
mod goodness;
mod maximise;
mod named;
mod quantiles;

use std::fmt;
use std::ops::RangeInclusive;

use mc_rng::Rule;
use nalgebra::DMatrix;
use ndarray::Array2;

use crate::{Error, StudentT, Univariate};
use family::{Family, Sample, Solution};

/// A distribution that is fitted to data by maximum likelihood, with the uncertainty of its
/// parameters. The function `fit` of a named distribution makes one.
///
/// ```
/// use mc_dist::{Gamma, Weibull, prelude::*};
///
/// let mut lives = vec![0.0; 200];
/// Weibull::with_scale(3.0, 50.0)?.fill(&mut Seed::new(1).rng(), &mut lives);
/// let fitted = Weibull::fit(&lives)?;
/// assert!(fitted.parameters()[0].interval(0.999).contains(&3.0));
/// assert!(fitted.aic() < Gamma::fit(&lives)?.aic());
/// let warranty = fitted.distribution().quantile(0.01);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone)]
pub struct Fitted<D> {
    distribution: D,
    parameters: Vec<FittedParameter>,
    covariance: Array2<f64>,
    ln_likelihood: f64,
    family: Family<D>,
    sample: Sample,
}

/// One parameter of a [`Fitted`] distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FittedParameter {
    name: &'static str,
    domain: Domain,
    value: f64,
    std_error: f64,
    /// The number of data less that of the parameters.
    freedom: f64,
}

/// The values that a parameter can take, which set the scale on which its error is nearest to
/// normal.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Domain {
    /// It has the unit of the data, and the next parameter is its scale.
    Location,
    Positive,
    Probability,
    /// The shape of an extreme-value distribution, whose error is about in proportion to 1 plus it.
    TailShape,
    /// It is an end of the support, and is fitted by the least or the greatest value. Its error is
    /// exponential.
    LowerEnd,
    UpperEnd,
}

impl Domain {
    fn unconstrain(self, x: f64) -> f64 {
        match self {
            Self::Positive => libm::log(x),
            Self::TailShape => libm::log1p(x),
            Self::Probability => libm::log(x) - libm::log1p(-x),
            _ => x,
        }
    }

    fn constrain(self, y: f64) -> f64 {
        match self {
            Self::Positive => libm::exp(y),
            Self::TailShape => libm::expm1(y),
            Self::Probability => (1.0 + libm::exp(-y)).recip(),
            _ => y,
        }
    }

    /// The derivative of [`constrain`](Self::constrain), where its value is `x`.
    fn slope(self, x: f64) -> f64 {
        match self {
            Self::Positive => x,
            Self::TailShape => 1.0 + x,
            Self::Probability => x * (1.0 - x),
            _ => 1.0,
        }
    }
}

impl<D: Univariate> Fitted<D> {
    fn new(family: Family<D>, data: &[f64]) -> Result<Self, Error> {
        let sample = family.check(data)?;
        let Solution { values, factor } = family.solve(&sample)?;
        let distribution = family.build(&values)?;
        let freedom = (data.len() - values.len()) as f64;
        let parameter = |(i, (&(name, domain), &value)): (usize, (&(_, _), _))| {
            let std_error = factor.row(i).iter().fold(0.0, |norm, &x| libm::hypot(norm, x));
            FittedParameter { name, domain, value, std_error, freedom }
        };
        Ok(Self {
            parameters: family.parameters.iter().zip(&values).enumerate().map(parameter).collect(),
            covariance: outer_product(&factor),
            ln_likelihood: family.ln_likelihood(&distribution, &sample),
            distribution,
            family,
            sample,
        })
    }
}

fn outer_product(factor: &DMatrix<f64>) -> Array2<f64> {
    Array2::from_shape_fn([factor.nrows(); 2], |(i, j)| factor.row(i).dot(&factor.row(j)))
}

impl<D> Fitted<D> {
    /// The distribution with the fitted parameters.
    pub fn distribution(&self) -> &D {
        &self.distribution
    }

    /// The fitted parameters, in the order of the distribution's constructor.
    pub fn parameters(&self) -> &[FittedParameter] {
        &self.parameters
    }

    /// The covariance of the parameters: the inverse of the observed information. For an end of the
    /// support, and for the location of a Laplace distribution, it has the variance of that
    /// estimator.
    pub fn covariance(&self) -> &Array2<f64> {
        &self.covariance
    }

    /// The log likelihood at its maximum.
    pub fn ln_likelihood(&self) -> f64 {
        self.ln_likelihood
    }

    /// Akaike's information criterion. Of the families that are fitted to the same data, that with
    /// the least is expected to predict best.
    pub fn aic(&self) -> f64 {
        2.0 * (self.parameters.len() as f64 - self.ln_likelihood)
    }
}

impl FittedParameter {
    /// Its name in the distribution's constructor.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The maximum-likelihood estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The standard deviation of the estimate from one sample to the next, for large samples.
    pub fn std_error(&self) -> f64 {
        self.std_error
    }

    /// The confidence interval at this level, such as 0.95. It is NaN for a level outside `[0, 1]`.
    ///
    /// It is Wald's, with Student's t. That of a positive parameter is symmetric in the logarithm,
    /// and that of an end of the support lies beyond the data.
    pub fn interval(&self, confidence: f64) -> RangeInclusive<f64> {
        let (Ok(confidence), Ok(student)) =
            (Rule::Probability.check("confidence", confidence), StudentT::new(self.freedom))
        else {
            return f64::NAN..=f64::NAN;
        };
        let Self { domain, value, std_error, freedom, .. } = *self;
        // An exponential error over an estimate of its mean has an F distribution.
        let beyond = std_error * freedom * libm::expm1(-libm::log1p(-confidence) / freedom);
        let reach =
            student.upper_quantile(0.5 * (1.0 - confidence)) * std_error / domain.slope(value);
        let end = |reach: f64| domain.constrain(domain.unconstrain(value) + reach);
        match domain {
            Domain::LowerEnd => value - beyond..=value,
            Domain::UpperEnd => value..=value + beyond,
            _ => end(-reach)..=end(reach),
        }
    }
}

impl fmt::Display for FittedParameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, value, std_error, .. } = *self;
        // The error has two digits, and the value ends at the same place.
        let place = |x: f64| libm::log10(x).floor();
        if (1e-6..1e6).contains(&std_error) {
            let decimals = (1.0 - place(std_error)).max(0.0) as usize;
            return write!(f, "{name} = {value:.decimals$} ± {std_error:.decimals$}");
        }
        let decimals = (1.0 + place(value.abs()) - place(std_error)).clamp(1.0, 16.0) as usize;
        write!(f, "{name} = {value:.decimals$e} ± {std_error:.1e}")
    }
}

impl<D> fmt::Display for Fitted<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {} values: ", self.family.name, self.sample.sorted.len())?;
        self.parameters.iter().try_for_each(|parameter| write!(f, "{parameter}, "))?;
        write!(f, "AIC {:.1}", self.aic())
    }
}

debug_by_name!(Fitted<D> { parameters, ln_likelihood });
