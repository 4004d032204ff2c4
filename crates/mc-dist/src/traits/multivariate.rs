//! Multivariate distributions.

use ndarray::{ArrayRef2, ArrayView1};
use rand::Rng;

use crate::bulk::{map_in_place, saturate};
use crate::error::same_size;
use crate::{Bulk, Continuous, Density, Description, Error, Normal, Univariate, format_1};

/// A multivariate distribution: that of a point with a fixed number of real coordinates.
///
/// A [`Continuous`] distribution with [`Bulk`] and [`Univariate`] is one too, of dimension 1.
pub trait Multivariate {
    /// The number of coordinates: at least 1.
    fn dimension(&self) -> usize;

    /// Overwrites `coordinates` with independent points, one after another. Whatever is left after
    /// the last whole point stays as it is.
    fn fill_points<R: Rng + ?Sized>(&self, rng: &mut R, coordinates: &mut [f64]);

    /// Transforms points of the open unit cube in place, so that a uniform point becomes a draw
    /// from this distribution. The map is smooth, so quasi-random points stay evenly spread. For a
    /// univariate distribution it is the quantile function.
    ///
    /// # Errors
    ///
    /// If the distribution has no such map. Distributions on the line,
    /// [`UniformBox`](crate::UniformBox), [`MultivariateNormal`](crate::MultivariateNormal),
    /// [`BrownianMotion`](crate::BrownianMotion), [`MultivariateT`](crate::MultivariateT),
    /// [copulas](crate::Copula) and [`Independent`](crate::Independent) parts of these have one.
    fn map_cube(&self, _coordinates: &mut [f64]) -> Result<(), Error> {
        Err(Error::NoCubeMap { law: std::any::type_name::<Self>() })
    }

    /// Transforms points of independent standard normal coordinates in place, as
    /// [`map_cube`](Self::map_cube) does their probabilities. Monte's distributions keep the far
    /// upper tails that way, where a probability would round to 1.
    ///
    /// # Errors
    ///
    /// As for `map_cube`.
    #[doc(alias("isoprobabilistic", "rosenblatt"))]
    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        let length = coordinates.len() / self.dimension().max(1) * self.dimension();
        let points = &mut coordinates[..length];
        Normal::STANDARD.cdf_in_place(points);
        map_in_place(points, |p| p.clamp(f64::MIN_POSITIVE, 1_f64.next_down()));
        self.map_cube(points)
    }

    /// Writes the [log density](Density::ln_density) of each point into `ln_densities`, for as many
    /// as both slices hold. The last digits may differ from those of one point at a time.
    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64])
    where
        Self: Density<[f64]>,
    {
        for (point, result) in coordinates.chunks_exact(self.dimension().max(1)).zip(ln_densities) {
            *result = self.ln_density(point);
        }
    }

    /// The distribution's name and parameters, by which checkpoints and MPI ranks tell it from
    /// another.
    fn describe_distribution(&self) -> Description {
        Description::default()
    }

    /// Overwrites each row of an array with an independent point. The points do not depend on the
    /// array's order in memory.
    ///
    /// # Errors
    ///
    /// If the number of columns is not the dimension.
    fn fill_rows<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        rows: &mut ArrayRef2<f64>,
    ) -> Result<(), Error> {
        same_size("the number of columns", self.dimension(), rows.ncols())?;
        if let Some(coordinates) = rows.as_slice_mut() {
            self.fill_points(rng, coordinates);
        } else {
            let mut coordinates = vec![0.0; rows.len()];
            self.fill_points(rng, &mut coordinates);
            for (mut row, point) in rows.outer_iter_mut().zip(coordinates.chunks(self.dimension()))
            {
                row.assign(&ArrayView1::from(point));
            }
        }
        Ok(())
    }
}

impl<D: Continuous + Bulk<f64> + Univariate> Multivariate for D {
    fn dimension(&self) -> usize {
        1
    }

    fn fill_points<R: Rng + ?Sized>(&self, rng: &mut R, coordinates: &mut [f64]) {
        self.fill(rng, coordinates);
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        if !format_1::map_if_active(coordinates, |p| self.quantile(p)) {
            self.quantile_in_place(coordinates);
        }
        map_in_place(coordinates, saturate);
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.quantile_of_normal_in_place(coordinates);
        coordinates.iter_mut().for_each(|x| *x = saturate(*x));
        Ok(())
    }

    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        let count = coordinates.len().min(ln_densities.len());
        ln_densities[..count].copy_from_slice(&coordinates[..count]);
        if !format_1::map_if_active(&mut ln_densities[..count], |x| self.ln_pdf(x)) {
            self.ln_pdf_in_place(&mut ln_densities[..count]);
        }
    }

    fn describe_distribution(&self) -> Description {
        self.describe_parameters()
    }
}
