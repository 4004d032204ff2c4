//! The chi-square distribution.

use mc_rng::Rule;
use rand::Rng;

use crate::parameter::shape;
use crate::prelude::*;
use crate::traits::forward_univariate;
use crate::{Description, Error, Gamma, describe};

/// The chi-square distribution: a [`Gamma`] distribution with half the degrees of freedom as its
/// shape, and scale 2.
///
/// ```
/// # use mc_dist::{ChiSquare, prelude::*};
/// let critical = ChiSquare::new(1.0)?.upper_quantile(0.05);
/// assert!((critical - 3.841_458_820_694).abs() < 1e-11);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("chi2", "rchisq"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChiSquare {
    gamma: Gamma,
}

impl ChiSquare {
    /// # Errors
    ///
    /// If `degrees_of_freedom` is not from 2e-300 to 1e100.
    #[inline]
    pub fn new(degrees_of_freedom: f64) -> Result<Self, Error> {
        let degrees = Rule::AtLeast(2e-300)
            .check("degrees_of_freedom", shape("degrees_of_freedom", degrees_of_freedom)?)?;
        Ok(Self { gamma: Gamma::with_scale(0.5 * degrees, 2.0)? })
    }
}

impl Distribution<f64> for ChiSquare {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.gamma.sample(rng)
    }
}

impl Bulk<f64> for ChiSquare {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        self.gamma.fill(rng, draws);
    }
}

impl Continuous for ChiSquare {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.gamma.ln_pdf(x)
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        self.gamma.ln_pdf_in_place(values);
    }
}

impl Univariate for ChiSquare {
    forward_univariate!(gamma);

    fn describe_parameters(&self) -> Description {
        describe::named("ChiSquare", [("degrees_of_freedom", 2.0 * self.gamma.shape)])
    }
}
