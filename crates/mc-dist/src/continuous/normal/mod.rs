//! The normal distribution.

mod methods;
mod quantile;
mod quantile_table;

use mc_rng::special::normal_tails;
use rand::Rng;

use crate::bulk::map_in_place;
use crate::continuous::ziggurat::NORMAL;
use crate::parameter::{positive, real};
use crate::prelude::*;
use crate::special::HALF_LN_TAU;
use crate::vector::lanes::map_lanes;
use crate::vector::normal_cdf;
use crate::{Description, Error, Tails, describe};
pub use methods::{NormalMethod, NormalSampler};
pub(crate) use quantile::standard_quantile;

/// The normal distribution, with density `exp(-z² / 2) / (std_dev √(2π))` at
/// `z = (x - mean) / std_dev`.
///
/// It is sampled by the ziggurat method of McFarland (2016), "A modified ziggurat algorithm for
/// generating exponentially and normally distributed pseudorandom numbers",
/// <https://doi.org/10.1080/00949655.2015.1060234>, with 2,048 layers in place of 256. For other
/// methods, see [`by`](Self::by).
///
/// Quantiles come from Wichura (1988), "Algorithm AS 241: the percentage points of the normal
/// distribution", <https://doi.org/10.2307/2347330>, and from Newton's method in tails too small
/// for `f64`.
///
/// ```
/// # use mc_dist::{Normal, prelude::*};
/// let height = Normal::new(170.0, 10.0)?;
/// assert!((height.quantile(0.975) - 189.599_639_845).abs() < 1e-9);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("Gaussian", "rnorm", "dnorm"))]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal {
    mean: f64,
    pub(crate) std_dev: f64,
}

impl Normal {
    /// The distribution with mean 0 and variance 1.
    pub const STANDARD: Self = Self { mean: 0.0, std_dev: 1.0 };

    /// # Errors
    ///
    /// If `mean` is not within ±1e300, or `std_dev` is not from 1e-300 to 1e300.
    #[inline]
    pub fn new(mean: f64, std_dev: f64) -> Result<Self, Error> {
        Ok(Self { mean: real("mean", mean)?, std_dev: positive("std_dev", std_dev)? })
    }

    #[inline(always)]
    fn standardise(&self, x: f64) -> f64 {
        (x - self.mean) / self.std_dev
    }
}

impl Distribution<f64> for Normal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.mean + self.std_dev * NORMAL.sample(rng)
    }
}

impl Bulk<f64> for Normal {
    fn fill<R: Rng + ?Sized>(&self, mut rng: &mut R, draws: &mut [f64]) {
        NORMAL.fill(&mut rng, draws, self.mean, self.std_dev);
    }
}

impl Continuous for Normal {
    fn ln_pdf(&self, x: f64) -> f64 {
        let z = self.standardise(x);
        -0.5 * z * z - (HALF_LN_TAU + libm::log(self.std_dev))
    }

    fn ln_pdf_in_place(&self, values: &mut [f64]) {
        let (this, peak) = (*self, self.ln_pdf(self.mean));
        map_in_place(
            values,
            #[inline(always)]
            move |x| {
                let z = this.standardise(x);
                -0.5 * z * z + peak
            },
        );
    }
}

impl Univariate for Normal {
    fn tails(&self, x: f64) -> Tails {
        normal_tails(self.standardise(x))
    }

    fn solve_tails(&self, target: Tails) -> f64 {
        self.mean + self.std_dev * standard_quantile(target)
    }

    fn quantile_in_place(&self, values: &mut [f64]) {
        quantile_table::quantiles(values, self.mean, self.std_dev);
    }

    fn upper_quantile_in_place(&self, values: &mut [f64]) {
        quantile_table::quantiles(values, self.mean, -self.std_dev);
    }

    fn quantile_of_normal_in_place(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|z| *z = self.mean + self.std_dev * *z);
    }

    fn cdf_in_place(&self, values: &mut [f64]) {
        map_lanes!(values, |x| normal_cdf((x - self.mean) / self.std_dev));
    }

    fn mean(&self) -> Option<f64> {
        Some(self.mean)
    }

    fn variance(&self) -> Option<f64> {
        Some(self.std_dev * self.std_dev)
    }

    fn is_continuous(&self) -> bool {
        true
    }

    fn describe_parameters(&self) -> Description {
        describe::named("Normal", [("mean", self.mean), ("std_dev", self.std_dev)])
    }
}
