//! Multivariate distributions.

mod dirichlet;
mod independent;
mod multinomial;
mod normal;
mod sphere_and_ball;
mod student_t;
mod successive;
mod uniform_box;

use mc_rng::Rule;
use ndarray::Array1;
use rand::Rng;

use crate::error::{check_memory, same_size};
use crate::{Density, Error, Multivariate};
pub use dirichlet::Dirichlet;
pub use independent::Independent;
pub use multinomial::Multinomial;
pub use normal::MultivariateNormal;
pub use sphere_and_ball::{UniformBall, UniformSphere};
pub use student_t::MultivariateT;
pub use successive::Successive;
pub use uniform_box::UniformBox;

/// Checks a dimension that is given as a number, and that one point fits in memory.
pub(crate) fn check_dimension(dimension: usize) -> Result<(), Error> {
    let count = Rule::AtLeast(1.0).check("dimension", dimension as f64)?;
    Rule::AtMost(1e9).check("dimension", count)?;
    check_memory(8.0 * count, || format!("a point of {dimension} coordinates"))
}

/// One point of a distribution, as an array.
pub(crate) fn point<R: Rng + ?Sized>(distribution: &impl Multivariate, rng: &mut R) -> Array1<f64> {
    let mut coordinates = vec![0.0; distribution.dimension()];
    distribution.fill_points(rng, &mut coordinates);
    coordinates.into()
}

/// The part of a slice that whole points fill.
pub(crate) fn whole_points(coordinates: &mut [f64], dimension: usize) -> &mut [f64] {
    let length = coordinates.len() / dimension * dimension;
    &mut coordinates[..length]
}

/// The log density, with an error for a point of the wrong dimension or with a NaN.
fn checked_ln_pdf(
    distribution: &(impl Multivariate + Density<[f64]>),
    point: &[f64],
) -> Result<f64, Error> {
    same_size("the number of coordinates", distribution.dimension(), point.len())?;
    Rule::Number.check_each("point", point)?;
    Ok(distribution.ln_density(point))
}

/// Implements `Distribution` and `Bulk` with `Array1<f64>` draws for multivariate distributions.
macro_rules! sample_as_array {
    ($($distribution:ty),*) => {$(
        impl rand::distr::Distribution<Array1<f64>> for $distribution {
            fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Array1<f64> {
                crate::multivariate::point(self, rng)
            }
        }

        impl crate::Bulk<Array1<f64>> for $distribution {}
    )*};
}
pub(crate) use sample_as_array;

sample_as_array!(
    Dirichlet,
    Independent,
    MultivariateNormal,
    MultivariateT,
    UniformBall,
    UniformBox,
    UniformSphere
);

macro_rules! has_ln_pdf {
    ($($distribution:ty),*) => {$(
        impl $distribution {
            /// The logarithm of the density: `-inf` outside the support.
            ///
            /// # Errors
            ///
            /// If the point has another dimension, or holds a NaN.
            pub fn ln_pdf(&self, point: &[f64]) -> Result<f64, Error> {
                checked_ln_pdf(self, point)
            }
        }
    )*};
}

has_ln_pdf!(Dirichlet, Independent, UniformBall, UniformBox);
