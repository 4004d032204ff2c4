//! Inversion of any distribution.

use rand::Rng;

use crate::bulk::{fill_transformed, map_in_place, saturate, uniform};
use crate::prelude::*;
use crate::traits::forward_univariate;
use crate::{Description, Tails, Uniform, format_1};

/// Inverse transform sampling: a draw is the quantile of one uniform, so a larger word gives a
/// larger draw. See Devroye (1986), *Non-Uniform Random Variate Generation*,
/// <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// It takes any [`Univariate`] distribution, or a closure through
/// [`from_quantile`](Self::from_quantile) and [`from_cdf`](Self::from_cdf). The uniform has 52
/// bits, so tails beyond 1.1e-16 are never drawn.
///
/// ```
/// # use mc_dist::{Gamma, Inverse, prelude::*};
/// // Common random numbers: the larger shape gives the larger draw.
/// let draw = |shape| Gamma::with_scale(shape, 1.0).map(|gamma| Inverse::new(gamma).sample(&mut Seed::new(1).rng()));
/// assert!(draw(2.0)? < draw(2.1)?);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inverse<D> {
    inner: D,
}

impl<D: Univariate> Inverse<D> {
    /// Samples this distribution by inversion. Draws are `f64`, even for a discrete distribution.
    pub fn new(inner: D) -> Self {
        Self { inner }
    }
}

impl<D: Univariate> Distribution<f64> for Inverse<D> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        saturate(self.inner.solve_tails(Tails::from_lower(uniform(rng))))
    }
}

impl<D: Univariate> Bulk<f64> for Inverse<D> {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        if format_1::is_active() {
            return draws.fill_with(|| self.sample(rng));
        }
        fill_transformed(&Uniform::STANDARD, rng, draws, |draws| {
            self.inner.quantile_in_place(draws);
            map_in_place(draws, saturate);
        });
    }
}

impl<D: Univariate> Univariate for Inverse<D> {
    forward_univariate!(inner);

    fn describe_parameters(&self) -> Description {
        Description::new("Inverse").with_part("law", self.inner.describe_parameters())
    }
}

impl<D: Continuous> Continuous for Inverse<D> {
    fn ln_pdf(&self, x: f64) -> f64 {
        self.inner.ln_pdf(x)
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        self.inner.ln_pdf_in_place(values);
    }
}
