//! The two families of extreme value theory. See Coles (2001), *An Introduction to Statistical
//! Modeling of Extreme Values*, <https://doi.org/10.1007/978-1-4471-3675-0>.
//!
//! Each is `location + scale × (exp(shape × y) - 1) / shape`, of a reduced variable `y`. That is a
//! Gumbel variable for maxima, and an exponential one for excesses.

mod excesses;
mod maxima;

use mc_rng::Rule;
use mc_rng::fearless_simd::prelude::*;

use crate::bulk::saturate;
use crate::parameter::{positive, real};
use crate::tabulated::Parameters;
use crate::vector::exponential::exp_m1;
use crate::vector::lanes::{Vector, finite_or, map_lanes};
use crate::vector::logarithm::ln_1p;
use crate::{Description, Error, describe};
pub use excesses::GeneralisedPareto;
pub use maxima::GeneralisedExtremeValue;

/// Real data have shapes within ±2. Up to this one, the tails stay within the range of `f64`.
const MAX_SHAPE: f64 = 10.0;
/// Below this size of `shape × y`, the map is linear to the last digit.
const LINEAR: f64 = 1e-17;

/// The map between a variable and its reduced form.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Reduction {
    location: f64,
    scale: f64,
    shape: f64,
}

impl Reduction {
    fn new(location: f64, scale: f64, shape: f64) -> Result<Self, Error> {
        Rule::AtMost(MAX_SHAPE).check("shape", Rule::AtLeast(-MAX_SHAPE).check("shape", shape)?)?;
        Ok(Self { location: real("location", location)?, scale: positive("scale", scale)?, shape })
    }

    /// It is infinite at the bound and beyond it.
    fn reduce(self, x: f64) -> f64 {
        let z = (x - self.location) / self.scale;
        match self.shape * z {
            product if self.shape == 0.0 || product.abs() < LINEAR => z,
            product if product <= -1.0 || x == self.bound() => f64::INFINITY.copysign(z),
            f64::INFINITY => {
                let ln_z = libm::log((x - self.location).abs()) - libm::log(self.scale);
                (ln_z + libm::log(self.shape.abs())) / self.shape
            }
            product => libm::log1p(product) / self.shape,
        }
    }

    /// Lanes at the bound or beyond it are not finite.
    #[inline(always)]
    fn reduce_lanes<S: Simd>(self, x: Vector<S>) -> Vector<S> {
        let z = (x - self.location) / self.scale;
        let product = z * self.shape;
        product.abs().simd_lt(LINEAR).select(z, ln_1p(product) / self.shape)
    }

    fn expand(self, y: f64) -> f64 {
        let distance = match self.shape * y {
            product if self.shape == 0.0 || product.abs() < LINEAR => self.scale * y,
            product if product > 700.0 => super::scaled_exp(self.scale / self.shape, product),
            product => self.scale * (libm::expm1(product) / self.shape),
        };
        self.location + distance
    }

    fn expand_in_place(self, values: &mut [f64]) {
        map_lanes!(values, |y| {
            let product = y * self.shape;
            let z = product.abs().simd_lt(LINEAR).select(y, exp_m1(product) / self.shape);
            finite_or(y, z * self.scale + self.location, |y| saturate(self.expand(y)))
        });
    }

    /// The end of the support that the shape sets: a lower one if it is positive, and an upper one
    /// if it is negative.
    fn bound(self) -> f64 {
        self.location - self.scale * self.shape.recip()
    }

    fn upper_end(self) -> f64 {
        if self.shape < 0.0 { self.bound() } else { f64::INFINITY }
    }

    fn parameters(self) -> Parameters {
        Parameters { shapes: [self.shape, 0.0, 0.0], location: self.location, scale: self.scale }
    }

    fn describe(self, name: &str) -> Description {
        let Self { location, scale, shape } = self;
        describe::named(name, [("location", location), ("scale", scale), ("shape", shape)])
    }
}
