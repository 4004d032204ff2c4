//! The named laws with a density on the real line.

mod exponential;
mod uniform;

pub use exponential::Exponential;
pub use uniform::Uniform;

/// The log density at a point that is not in the support.
pub(crate) fn outside(x: f64) -> f64 {
    if x.is_nan() { x } else { f64::NEG_INFINITY }
}
