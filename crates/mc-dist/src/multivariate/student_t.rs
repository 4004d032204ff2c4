//! The multivariate t distribution.

use ndarray::{Array1, Array2, CowArray, Ix1, Ix2};
use rand::Rng;

use super::{checked_ln_pdf, whole_points};
use crate::bulk::{BLOCK, saturate};
use crate::parameter::shape;
use crate::prelude::*;
use crate::special::{HALF_LN_TAU, ln_rising};
use crate::{Beta, ChiSquare, Description, Error, MultivariateNormal, Normal, describe};

/// The multivariate t distribution: a multivariate normal point, scaled about its mean by
/// `√(ν / χ²)`.
///
/// ```
/// # use mc_dist::{MultivariateT, ndarray::{Array2, array}};
/// let student = MultivariateT::new(4.0, array![0.0, 0.0], Array2::eye(2))?;
/// assert_eq!(student.covariance(), Some(2.0 * Array2::eye(2)));
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MultivariateT {
    degrees: f64,
    normal: MultivariateNormal,
    chi_square: ChiSquare,
}

impl MultivariateT {
    /// Builds the distribution from the degrees of freedom `ν`, and the mean and covariance of the
    /// normal point.
    ///
    /// # Errors
    ///
    /// If `degrees_of_freedom` is not from 0.1 to 1e100, or as for [`MultivariateNormal::new`].
    pub fn new<'a>(
        degrees_of_freedom: f64,
        location: impl Into<CowArray<'a, f64, Ix1>>,
        scale: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        // Below this the chi-square variable would underflow too often.
        let degrees = mc_rng::Rule::AtLeast(0.1)
            .check("degrees_of_freedom", shape("degrees_of_freedom", degrees_of_freedom)?)?;
        Ok(Self {
            degrees,
            normal: MultivariateNormal::new(location, scale)?,
            chi_square: ChiSquare::new(degrees)?,
        })
    }

    /// The mean, which exists for `ν > 1`.
    pub fn mean(&self) -> Option<Array1<f64>> {
        (self.degrees > 1.0).then(|| self.normal.mean())
    }

    /// The covariance matrix, which is finite for `ν > 2`.
    pub fn covariance(&self) -> Option<Array2<f64>> {
        (self.degrees > 2.0)
            .then(|| self.normal.covariance() * (self.degrees / (self.degrees - 2.0)))
    }

    /// The logarithm of the density.
    ///
    /// # Errors
    ///
    /// If the scale matrix is singular, or the point has another dimension or holds a NaN.
    pub fn ln_pdf(&self, point: &[f64]) -> Result<f64, Error> {
        self.normal.full_rank()?;
        checked_ln_pdf(self, point)
    }
}

impl Multivariate for MultivariateT {
    fn dimension(&self) -> usize {
        self.normal.dimension()
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        let place = |point: &mut [f64], location: &[f64], chi_square: f64| {
            let stretch = saturate((self.degrees / chi_square).sqrt());
            point
                .iter_mut()
                .zip(location)
                .for_each(|(x, location)| *x = saturate(location + stretch * *x));
        };
        if let Some(factor) = self.normal.factor_in_format_1() {
            let location = self.normal.mean().to_vec();
            return crate::format_1::fill_normal_points(
                factor,
                &mut rng,
                coordinates,
                &mut |rng, point| {
                    place(point, &location, self.chi_square.sample(rng));
                },
            );
        }
        let (dimension, mut chi_squares) = (self.dimension(), Vec::new());
        for points in whole_points(coordinates, dimension).chunks_mut(BLOCK * dimension) {
            let location = self.normal.fill_centred(&mut rng, points);
            chi_squares.resize(points.len() / dimension, 0.0);
            self.chi_square.fill(rng, &mut chi_squares);
            for (point, &chi_square) in points.chunks_mut(dimension).zip(&chi_squares) {
                place(point, location, chi_square);
            }
        }
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        Normal::STANDARD.quantile_in_place(whole_points(coordinates, self.dimension()));
        self.map_normals(coordinates)
    }

    /// Standard normal and uncorrelated t points are both spherical, so only a point's length is
    /// mapped, to that of the same probability. Dividing by a chi-square variable would need one
    /// more coordinate than there is.
    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        let dimension = self.dimension();
        // With more degrees of freedom, the rounding of the beta variable would be the greater
        // error.
        let degrees = self.degrees.min(1e9);
        let of_squares = ChiSquare::new(dimension as f64)?;
        // This is the distribution of `ν / (ν + r²)`, for the length `r` of a t point.
        let of_shares = Beta::new(0.5 * degrees, 0.5 * dimension as f64)?;
        let square = |point: &[f64]| point.iter().map(|z| z * z).sum::<f64>().max(1e-300);
        for points in whole_points(coordinates, dimension).chunks_mut(BLOCK * dimension) {
            let squares: Vec<f64> = points.chunks(dimension).map(square).collect();
            let mut values = squares.clone();
            of_squares.cdf_in_place(&mut values);
            for (value, &square) in values.iter_mut().zip(&squares) {
                *value = if *value > 0.999 { of_squares.sf(square) } else { 1.0 - *value };
            }
            of_shares.quantile_in_place(&mut values);
            for ((point, share), square) in points.chunks_mut(dimension).zip(values).zip(squares) {
                let factor = (degrees * (1.0 - share) / share.max(1e-280) / square).sqrt();
                point.iter_mut().for_each(|z| *z *= factor);
            }
            self.normal.map_normals(points)?;
            points.iter_mut().for_each(|x| *x = saturate(*x));
        }
        Ok(())
    }

    fn describe_distribution(&self) -> Description {
        let start = describe::named("MultivariateT", [("degrees_of_freedom", self.degrees)]);
        self.normal.describe_after(start, ["location", "scale"])
    }
}

/// With a singular scale matrix there is no density, and this is `-inf` everywhere.
impl Density<[f64]> for MultivariateT {
    fn ln_density(&self, point: &[f64]) -> f64 {
        let (half, dimension) = (0.5 * self.degrees, self.dimension() as f64);
        let z = self.normal.mahalanobis(point) / self.degrees.sqrt();
        let ln_decay = if z < 1e100 { libm::log1p(z * z) } else { 2.0 * libm::log(z) };
        let ln_constant =
            ln_rising(half, 0.5 * dimension) - dimension * (0.5 * libm::log(half) + HALF_LN_TAU);
        ln_constant - self.normal.ln_det() - (half + 0.5 * dimension) * ln_decay
    }
}
