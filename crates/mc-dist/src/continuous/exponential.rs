//! The exponential distribution.

use std::ops::RangeInclusive;

use rand::Rng;

use super::ln_pdf_outside;
use crate::bulk::map_in_place;
use crate::continuous::ziggurat::EXPONENTIAL;
use crate::parameter::positive;
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::{Description, Error, Tails, describe};

/// The exponential distribution, with density `exp(-x / scale) / scale` for `x >= 0`.
///
/// It is sampled by the ziggurat method of McFarland (2016), "A modified ziggurat algorithm for
/// generating exponentially and normally distributed pseudorandom numbers",
/// <https://doi.org/10.1080/00949655.2015.1060234>, with 2,048 layers in place of 256.
///
/// ```
/// # use mc_dist::{Exponential, prelude::*};
/// let wait = Exponential::with_rate(4.0)?;
/// assert_eq!((wait.mean(), wait.ln_sf(1_000.0)), (Some(0.25), -4_000.0));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exponential {
    scale: f64,
}

impl Exponential {
    /// The distribution with mean 1.
    pub const STANDARD: Self = Self { scale: 1.0 };

    /// The distribution with mean `1 / rate`.
    ///
    /// # Errors
    ///
    /// If `rate` is not from 1e-300 to 1e300.
    #[inline]
    pub fn with_rate(rate: f64) -> Result<Self, Error> {
        Ok(Self { scale: positive("rate", rate)?.recip() })
    }

    /// The distribution with mean `scale`.
    ///
    /// # Errors
    ///
    /// If `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn with_scale(scale: f64) -> Result<Self, Error> {
        Ok(Self { scale: positive("scale", scale)? })
    }

    #[inline]
    pub(super) fn sample_standard<R: Rng + ?Sized>(rng: &mut R) -> f64 {
        Self::STANDARD.sample(rng)
    }
}

impl Distribution<f64> for Exponential {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.scale * EXPONENTIAL.sample(rng)
    }
}

impl Bulk<f64> for Exponential {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [f64]) {
        EXPONENTIAL.fill(&mut rng, draws, 0.0, self.scale);
    }
}

impl Continuous for Exponential {
    fn ln_pdf(&self, x: f64) -> f64 {
        if x >= 0.0 { -x / self.scale - libm::log(self.scale) } else { ln_pdf_outside(x) }
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (scale, ln_scale) = (self.scale, libm::log(self.scale));
        map_in_place(
            values,
            #[inline(always)]
            move |x| if x < 0.0 { f64::NEG_INFINITY } else { -x / scale - ln_scale },
        );
    }
}

impl Univariate for Exponential {
    fn tails(&self, x: f64) -> Tails {
        Tails::from_ln_upper(-x / self.scale)
    }

    fn support(&self) -> RangeInclusive<f64> {
        0.0..=f64::INFINITY
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        -self.scale * target.ln_upper()
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.scale)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.scale * self.scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Exponential", [("scale", self.scale)])
    }
}

impl Tabulated for Exponential {
    fn parameters(&self) -> Parameters {
        Parameters::location_scale(0.0, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { scale }
    }
}
