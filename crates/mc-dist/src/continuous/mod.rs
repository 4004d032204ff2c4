//! The named distributions with a density on the real line, and the ziggurat that many are built
//! on.

mod beta;
mod cauchy;
mod chi_square;
mod exponential;
mod extreme_value;
mod gamma;
mod gumbel;
mod laplace;
mod log_normal;
pub(crate) mod normal;
mod pareto;
mod pert;
mod rayleigh;
mod semicircle;
mod student_t;
mod triangular;
mod uniform;
mod weibull;
pub(crate) mod ziggurat;

pub use beta::Beta;
pub use cauchy::Cauchy;
pub use chi_square::ChiSquare;
pub use exponential::Exponential;
pub use extreme_value::{GeneralisedExtremeValue, GeneralisedPareto};
pub use gamma::Gamma;
pub(crate) use gamma::StandardGamma;
pub use gumbel::Gumbel;
pub use laplace::Laplace;
pub use log_normal::LogNormal;
pub use normal::{Normal, NormalMethod, NormalSampler};
pub use pareto::Pareto;
pub use pert::Pert;
pub use rayleigh::Rayleigh;
pub use semicircle::Semicircle;
pub use student_t::StudentT;
pub use triangular::Triangular;
pub use uniform::Uniform;
pub use weibull::Weibull;

use mc_rng::fearless_simd::prelude::*;

use crate::Tails;
use crate::vector::lanes::Vector;

/// The log density at a point that is not in the support.
#[inline(always)]
pub(crate) fn ln_pdf_outside(x: f64) -> f64 {
    if x.is_nan() { x } else { f64::NEG_INFINITY }
}

/// The log density at an end of the support, near which it is `constant * distance^(shape - 1)`.
fn ln_pdf_at_edge(shape: f64, ln_constant: f64) -> f64 {
    if shape == 1.0 { ln_constant } else { f64::INFINITY.copysign(1.0 - shape) }
}

/// The tails at `z` of a distribution that is symmetric about 0, from those at `|z|`.
fn symmetric_tails(z: f64, right: Tails) -> Tails {
    if z < 0.0 { right.reflect() } else { right }
}

/// Reflects a target of a symmetric distribution into the upper half. Returns the sign of the
/// quantile, and the reflected target.
fn to_upper_half(target: Tails) -> (f64, Tails) {
    if target.lower() < 0.5 { (-1.0, target.reflect()) } else { (1.0, target) }
}

/// The tails from the logarithm of the cumulative hazard, `-ln P(X > x)`.
fn from_ln_hazard(ln_hazard: f64) -> Tails {
    // Below exp(-40), 1 - exp(-H) equals H to the last digit.
    if ln_hazard < -40.0 {
        Tails::from_ln_lower(ln_hazard)
    } else {
        Tails::from_ln_upper(-libm::exp(ln_hazard))
    }
}

/// The logarithm of the cumulative hazard, which is the inverse of [`from_ln_hazard`].
fn ln_hazard(tails: Tails) -> f64 {
    if tails.lower() < 1e-18 { tails.ln_lower() } else { libm::log(-tails.ln_upper()) }
}

/// `scale * exp(power)`, where the exponential alone may be out of range.
#[inline(always)]
fn scaled_exp(scale: f64, power: f64) -> f64 {
    let root = crate::vector::exp_lane(0.5 * power);
    scale * root * root
}

/// [`scaled_exp`] in each lane, but finite.
#[inline(always)]
fn saturating_scaled_exp<S: Simd>(scale: f64, power: Vector<S>) -> Vector<S> {
    let root = crate::vector::exponential::exp(power * 0.5);
    (root * scale * root).min(f64::MAX)
}

/// Implements `sample` and `fill` for a distribution whose draw is a function of one standard
/// `Uniform` or `Exponential` variable. That function is its method `draw(self, f64) -> f64`, which
/// must be `#[inline(always)]` so that `fill` is vectorised.
macro_rules! sample_by_transform {
    ($distribution:ty, $source:ty) => {
        impl Distribution<f64> for $distribution {
            #[inline]
            fn sample<R: rand::Rng + ?Sized>(&self, rng: &mut R) -> f64 {
                self.draw(<$source>::sample_standard(rng))
            }
        }

        impl Bulk<f64> for $distribution {
            fn fill<R: rand::Rng + ?Sized>(&self, rng: &mut R, draws: &mut [f64]) {
                let this = *self;
                crate::bulk::fill_mapped(
                    &<$source>::STANDARD,
                    rng,
                    draws,
                    #[inline(always)]
                    move |x| this.draw(x),
                );
            }
        }
    };
}
use sample_by_transform;
