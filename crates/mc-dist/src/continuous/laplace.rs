//! The Laplace distribution.

use std::f64::consts::LN_2;

use rand::Rng;

use super::{symmetric_tails, to_upper_half};
use crate::bulk::{fill_zipped, map_in_place, uniform};
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::tabulated::{Parameters, Tabulated, slices_from_tables};
use crate::{Description, Error, Exponential, Tails, Uniform, describe};

/// The Laplace distribution, with density `exp(-|x - location| / scale) / (2 scale)`.
///
/// It is sampled as an exponential variable with a random sign: see Devroye (1986), *Non-Uniform
/// Random Variate Generation*, <https://doi.org/10.1007/978-1-4613-8643-8>.
///
/// ```
/// # use mc_dist::{Laplace, prelude::*};
/// let noise = Laplace::new(1.0, 0.5)?;
/// assert_eq!(noise.quantile(0.5), 1.0);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Laplace {
    location: f64,
    scale: f64,
}

impl Laplace {
    /// # Errors
    ///
    /// If `location` is not within ±1e300, or `scale` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(location: f64, scale: f64) -> Result<Self, Error> {
        Ok(Self { location: real("location", location)?, scale: positive("scale", scale)? })
    }

    #[inline(always)]
    fn draw(self, exponential: f64, u: f64) -> f64 {
        self.location + self.scale * exponential.copysign(u - 0.5)
    }
}

impl Distribution<f64> for Laplace {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.draw(Exponential::STANDARD.sample(rng), uniform(rng))
    }
}

impl Bulk<f64> for Laplace {
    fn fill<R: Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
        let this = *self;
        fill_zipped(
            &Exponential::STANDARD,
            &Uniform::STANDARD,
            rng,
            draws,
            #[inline(always)]
            move |e, u| this.draw(e, u),
        );
    }
}

impl Continuous for Laplace {
    fn ln_pdf(&self, x: f64) -> f64 {
        -(x - self.location).abs() / self.scale - libm::log(2.0 * self.scale)
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (Self { location, scale }, peak) = (*self, self.ln_pdf(self.location));
        map_in_place(
            values,
            #[inline(always)]
            move |x| peak - (x - location).abs() / scale,
        );
    }
}

impl Univariate for Laplace {
    fn tails(&self, x: f64) -> Tails {
        let z = (x - self.location) / self.scale;
        symmetric_tails(z, Tails::from_ln_upper(-z.abs() - LN_2))
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        let (sign, right) = to_upper_half(target);
        let distance = if right.upper() > 0.25 {
            -libm::log(2.0 * right.upper())
        } else {
            -right.ln_upper() - LN_2
        };
        self.location + self.scale * sign * distance
    }

    slices_from_tables!();

    fn mean(&self) -> Option<f64> {
        Some(self.location)
    }

    fn variance(&self) -> Option<f64> {
        Some(2.0 * self.scale * self.scale)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Laplace", [("location", self.location), ("scale", self.scale)])
    }
}

impl Tabulated for Laplace {
    fn parameters(&self) -> Parameters {
        Parameters::location_scale(self.location, self.scale)
    }

    fn at_origin(&self, scale: f64) -> Self {
        Self { location: 0.0, scale }
    }
}
