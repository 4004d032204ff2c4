//! Laws of points.

mod independent;

use ndarray::Array1;
use rand::Rng;

use crate::Multivariate;
pub use independent::Independent;

/// One point of a law, as an array.
fn point<R: Rng + ?Sized>(law: &impl Multivariate, rng: &mut R) -> Array1<f64> {
    let mut coordinates = vec![0.0; law.dimension()];
    law.fill_points(rng, &mut coordinates);
    coordinates.into()
}

/// Gives a law of points the traits that speak of arrays.
macro_rules! law_of_arrays {
    ($law:ty $(, $($bounds:tt)*)?) => {
        impl$($($bounds)*)? rand::distr::Distribution<ndarray::Array1<f64>> for $law {
            fn sample<R: rand::Rng + ?Sized>(&self, rng: &mut R) -> ndarray::Array1<f64> {
                crate::multivariate::point(self, rng)
            }
        }

        impl$($($bounds)*)? crate::Bulk<ndarray::Array1<f64>> for $law {}
    };
}
use law_of_arrays;
