//! Vectors with independent parts.

use std::sync::Arc;

use rand::Rng;

use super::whole_points;
use crate::bulk::BLOCK;
use crate::linear::{Strided, transpose};
use crate::prelude::*;
use crate::{Description, Error, describe};

/// A product distribution: a point made of independent parts, each of them continuous or
/// multivariate. Each part is called once for a block of points, so parts of different types cost
/// no more than parts of one.
///
/// ```
/// # use mc_dist::{Exponential, Independent, Normal, Uniform, prelude::*};
/// let pair = Independent::of(Uniform::new(0.0, 4.0)?).and(Exponential::STANDARD);
/// assert_eq!(pair.ln_density(&[1.0, 2.0]), -(4_f64.ln()) - 2.0);
///
/// let noise = Independent::new([Normal::STANDARD; 10])?;
/// assert_eq!(noise.sample(&mut Seed::new(1).rng()).len(), 10);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone)]
pub struct Independent {
    parts: Vec<Arc<dyn Part>>,
    dimension: usize,
}

/// The methods of a part, as a trait object, so that parts can differ in type.
trait Part: Density<[f64]> + Send + Sync {
    fn width(&self) -> usize;
    fn draw(&self, rng: &mut dyn Rng, coordinates: &mut [f64]);
    fn map_from_cube(&self, coordinates: &mut [f64]) -> Result<(), Error>;
    fn map_from_normals(&self, coordinates: &mut [f64]) -> Result<(), Error>;
    fn ln_density_of_each(&self, coordinates: &[f64], ln_densities: &mut [f64]);
    fn description(&self) -> Description;
}

impl<D: Multivariate + Density<[f64]> + Send + Sync> Part for D {
    fn width(&self) -> usize {
        self.dimension()
    }

    fn draw(&self, rng: &mut dyn Rng, coordinates: &mut [f64]) {
        self.fill_points(rng, coordinates);
    }

    fn map_from_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.map_cube(coordinates)
    }

    fn map_from_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.map_normals(coordinates)
    }

    fn ln_density_of_each(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        self.ln_densities(coordinates, ln_densities);
    }

    fn description(&self) -> Description {
        self.describe_distribution()
    }
}

impl Independent {
    /// Builds the distribution from parts of one type, in order.
    ///
    /// # Errors
    ///
    /// If there are none.
    pub fn new<D>(parts: impl IntoIterator<Item = D>) -> Result<Self, Error>
    where
        D: Multivariate + Density<[f64]> + Send + Sync + 'static,
    {
        let mut parts = parts.into_iter();
        let first = parts.next().ok_or(Error::Empty { name: "parts" })?;
        Ok(parts.fold(Self::of(first), Self::and))
    }

    /// Builds the distribution from a first part, to add others to.
    pub fn of(part: impl Multivariate + Density<[f64]> + Send + Sync + 'static) -> Self {
        Self { parts: Vec::new(), dimension: 0 }.and(part)
    }

    /// Adds one more part, of any type, at the end.
    #[must_use]
    pub fn and(mut self, part: impl Multivariate + Density<[f64]> + Send + Sync + 'static) -> Self {
        self.dimension += part.dimension();
        self.parts.push(Arc::new(part));
        self
    }
}

impl Independent {
    /// Returns the parts in runs, each with the index of its first coordinate. A run is one part
    /// with several coordinates, or neighbours that have one each.
    fn runs(&self) -> impl Iterator<Item = (usize, &[Arc<dyn Part>])> {
        let runs = self.parts.chunk_by(|left, right| left.width() == 1 && right.width() == 1);
        runs.scan(0, |next, run| {
            let first = *next;
            *next += run.len() * run[0].width();
            Some((first, run))
        })
    }

    /// Copies a block of points, so that each part's share of them is contiguous.
    fn sort_by_part(&self, points: &[f64], sorted: &mut [f64]) {
        let count = points.len() / self.dimension;
        for (first, run) in self.runs() {
            let (values, slots, width) =
                (&points[first..], &mut sorted[first * count..], run[0].width());
            if width == 1 {
                let source = Strided { values, stride: self.dimension };
                transpose([count, run.len()], source, Strided { values: slots, stride: count });
            } else {
                for (point, slots) in values.chunks(self.dimension).zip(slots.chunks_mut(width)) {
                    slots.copy_from_slice(&point[..width]);
                }
            }
        }
    }

    /// Undoes [`sort_by_part`](Self::sort_by_part).
    fn sort_by_point(&self, sorted: &[f64], points: &mut [f64]) {
        let count = points.len() / self.dimension;
        for (first, run) in self.runs() {
            let (values, slots, width) =
                (&sorted[first * count..], &mut points[first..], run[0].width());
            if width == 1 {
                let target = Strided { values: slots, stride: self.dimension };
                transpose([run.len(), count], Strided { values, stride: count }, target);
            } else {
                for (point, values) in slots.chunks_mut(self.dimension).zip(values.chunks(width)) {
                    point[..width].copy_from_slice(values);
                }
            }
        }
    }

    /// Transforms each part's coordinates of all the points.
    fn map_parts(
        &self,
        coordinates: &mut [f64],
        map: impl Fn(&dyn Part, &mut [f64]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut sorted = Vec::new();
        for points in whole_points(coordinates, self.dimension).chunks_mut(BLOCK * self.dimension) {
            sorted.resize(points.len(), 0.0);
            self.sort_by_part(points, &mut sorted);
            self.shares(&mut sorted).try_for_each(|(part, share)| map(part, share))?;
            self.sort_by_point(&sorted, points);
        }
        Ok(())
    }

    /// Returns each part with its share of a block that is sorted by part.
    fn shares<'a>(
        &'a self,
        mut sorted: &'a mut [f64],
    ) -> impl Iterator<Item = (&'a dyn Part, &'a mut [f64])> {
        let count = sorted.len() / self.dimension;
        self.parts
            .iter()
            .map_while(move |part| Some((&**part, sorted.split_off_mut(..count * part.width())?)))
    }
}

impl Multivariate for Independent {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        let mut sorted = Vec::new();
        for points in whole_points(coordinates, self.dimension).chunks_mut(BLOCK * self.dimension) {
            sorted.resize(points.len(), 0.0);
            self.shares(&mut sorted).for_each(|(part, share)| part.draw(&mut rng, share));
            self.sort_by_point(&sorted, points);
        }
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.map_parts(coordinates, |part, share| part.map_from_cube(share))
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.map_parts(coordinates, |part, share| part.map_from_normals(share))
    }

    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        let count = ln_densities.len().min(coordinates.len() / self.dimension);
        let (mut sorted, mut terms) = (Vec::new(), vec![0.0; count.min(BLOCK)]);
        let blocks = coordinates[..count * self.dimension].chunks(BLOCK * self.dimension);
        for (points, sums) in blocks.zip(ln_densities[..count].chunks_mut(BLOCK)) {
            sorted.resize(points.len(), 0.0);
            self.sort_by_part(points, &mut sorted);
            sums.fill(0.0);
            for (part, share) in self.shares(&mut sorted) {
                part.ln_density_of_each(share, &mut terms[..sums.len()]);
                sums.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
            }
            // One part may be at a pole where another is outside its support.
            for (sum, point) in sums.iter_mut().zip(points.chunks(self.dimension)) {
                if sum.is_nan() {
                    *sum = self.ln_density(point);
                }
            }
        }
    }

    fn describe_distribution(&self) -> Description {
        let parts = self.parts.iter().map(|part| part.description());
        describe::with_parts(Description::new("Independent"), "parts", parts)
    }
}

impl Density<[f64]> for Independent {
    fn ln_density(&self, mut point: &[f64]) -> f64 {
        if point.len() != self.dimension {
            return f64::NEG_INFINITY;
        }
        let mut sum = 0.0;
        for part in &self.parts {
            let (own, rest) = point.split_at(part.width());
            match part.ln_density(own) {
                f64::NEG_INFINITY => return f64::NEG_INFINITY,
                ln_density => (sum, point) = (sum + ln_density, rest),
            }
        }
        sum
    }
}

debug_by_name!(Independent { dimension });
