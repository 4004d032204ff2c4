//! A copula with its marginal distributions.

use std::sync::Arc;

use rand::Rng;

use super::steps::{Indicators, Steps};
use super::{Copula, Scores, Source, keep_open, ln_density_by_slice};
use crate::bulk::{BLOCK, map_in_place, saturate};
use crate::error::same_size;
use crate::linear::{Strided, transpose};
use crate::multivariate::whole_points;
use crate::prelude::*;
use crate::{Description, Error, describe};

/// A block of points has about this many coordinates, so that it stays in the cache.
const BLOCK_COORDINATES: usize = 1 << 14;
/// Above this probability, a density takes its upper tail from the marginal itself.
const FAR: f64 = 0.999_9;

/// A distribution on the line that a [`Copula`] can join to others.
///
/// The continuous and the named discrete distributions have it, and so do [`Ecdf`](crate::Ecdf) and
/// [`AnyLaw`](crate::AnyLaw). For another, `impl Marginal for Mine {}` is enough.
pub trait Marginal: Univariate + Send + Sync {
    /// The distribution's density, if it has one.
    fn as_continuous(&self) -> Option<&dyn Continuous> {
        None
    }
}

impl<D: Continuous + Univariate + Send + Sync> Marginal for D {
    fn as_continuous(&self) -> Option<&dyn Continuous> {
        Some(self)
    }
}

macro_rules! without_density {
    ($($distribution:ident),*) => {$(impl Marginal for crate::$distribution {})*};
}

without_density!(Bernoulli, Binomial, Categorical, DiscreteUniform, Geometric, Hypergeometric);
without_density!(NegativeBinomial, Poisson, AnyLaw, Atom, Ecdf);

/// The joint distribution of variables with given marginals and a given [`Copula`], which
/// [`Copula::with_marginals`] makes.
#[derive(Clone)]
#[doc(alias("ComposedDistribution", "JointDistribution", "mvdc"))]
pub struct Joint {
    copula: Copula,
    marginals: Arc<[WithSteps]>,
    indicators: Option<Arc<Indicators>>,
}

pub(super) type WithSteps = (Box<dyn Marginal>, Option<Steps>);

impl Copula {
    /// Gives each coordinate a distribution, in order. To mix types, wrap each in
    /// [`AnyContinuous`](crate::AnyContinuous), or in [`AnyLaw`](crate::AnyLaw) if some have no
    /// density.
    ///
    /// # Errors
    ///
    /// If their number is not the copula's dimension.
    pub fn with_marginals<D: Marginal + 'static>(
        &self,
        marginals: impl IntoIterator<Item = D>,
    ) -> Result<Joint, Error> {
        let marginals: Vec<D> = marginals.into_iter().collect();
        same_size("the number of marginals", self.dimension, marginals.len())?;
        let with_steps = |marginal: D| {
            let steps =
                marginal.as_continuous().is_none().then(|| Steps::find(&marginal)).flatten();
            (Box::new(marginal) as _, steps)
        };
        let marginals: Arc<[WithSteps]> = marginals.into_iter().map(with_steps).collect();
        let indicators = Indicators::find(&marginals).map(Arc::new);
        Ok(Joint { copula: self.clone(), marginals, indicators })
    }
}

impl Joint {
    /// The number of points in a block.
    fn block(&self) -> usize {
        (BLOCK_COORDINATES / self.dimension()).clamp(32, BLOCK) / 8 * 8
    }

    fn write(&self, mut source: Source<'_>, coordinates: &mut [f64]) {
        let (dimension, mut columns) = (self.dimension(), Vec::new());
        for points in whole_points(coordinates, dimension).chunks_mut(self.block() * dimension) {
            let kind = self.copula.write(source.reborrow(), points);
            if let Some(indicators) = &self.indicators {
                indicators.replace_by_quantiles(kind, points);
                continue;
            }
            let count = points.len() / dimension;
            columns.resize(points.len(), 0.0);
            flip(points, dimension, &mut columns);
            for (column, (marginal, steps)) in columns.chunks_mut(count).zip(&*self.marginals) {
                match (steps.as_ref().filter(|steps| steps.covers(kind, column)), kind) {
                    (Some(steps), _) => steps.replace_by_quantiles(kind, column),
                    (None, Scores::Uniform) => marginal.quantile_in_place(column),
                    (None, Scores::Normal) => marginal.quantile_of_normal_in_place(column),
                }
            }
            map_in_place(&mut columns, saturate);
            flip(&columns, count, points);
        }
    }

    /// By Sklar's theorem, the density is the copula's times those of the marginals.
    fn ln_densities_of_block(&self, points: &[f64], ln_densities: &mut [f64]) {
        let (dimension, count) = (self.dimension(), ln_densities.len());
        let (mut columns, mut sums) = (points.to_vec(), vec![0.0; count]);
        flip(points, dimension, &mut columns);
        for (column, (marginal, _)) in columns.chunks_mut(count).zip(&*self.marginals) {
            let Some(density) = marginal.as_continuous() else {
                return ln_densities.fill(f64::NAN);
            };
            let mut values = column.to_vec();
            marginal.cdf_in_place(column);
            keep_open(column);
            for (tail, &x) in column.iter_mut().zip(&values).filter(|(tail, _)| **tail > FAR) {
                *tail = -marginal.sf(x).max(1e-300);
            }
            density.ln_pdf_in_place(&mut values);
            // One marginal may be at a pole where another is outside its support.
            for (sum, term) in sums.iter_mut().zip(values) {
                *sum = if term.min(*sum) == f64::NEG_INFINITY {
                    f64::NEG_INFINITY
                } else {
                    *sum + term
                };
            }
        }
        let mut tails = points.to_vec();
        flip(&columns, count, &mut tails);
        self.copula.ln_densities_of_tails(&mut tails, ln_densities);
        for (ln_density, sum) in ln_densities.iter_mut().zip(sums) {
            *ln_density = if sum.is_finite() { *ln_density + sum } else { sum };
        }
    }
}

impl Source<'_> {
    fn reborrow(&mut self) -> Source<'_> {
        match self {
            Self::Random(rng) => Source::Random(&mut **rng),
            Self::Cube => Source::Cube,
            Self::Normals => Source::Normals,
        }
    }
}

/// Transposes a matrix whose rows have this length.
fn flip(rows: &[f64], length: usize, columns: &mut [f64]) {
    let count = rows.len() / length;
    let (source, target) =
        (Strided { values: rows, stride: length }, Strided { values: columns, stride: count });
    transpose([count, length], source, target);
}

impl Multivariate for Joint {
    fn dimension(&self) -> usize {
        self.copula.dimension
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        self.write(Source::Random(&mut rng), coordinates);
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.write(Source::Cube, coordinates);
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.write(Source::Normals, coordinates);
        Ok(())
    }

    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        let count = ln_densities.len().min(coordinates.len() / self.dimension());
        let blocks =
            coordinates[..count * self.dimension()].chunks(self.block() * self.dimension());
        for (points, ln_densities) in blocks.zip(ln_densities[..count].chunks_mut(self.block())) {
            self.ln_densities_of_block(points, ln_densities);
        }
    }

    fn describe_distribution(&self) -> Description {
        let whole =
            Description::new("Joint").with_part("copula", self.copula.describe_distribution());
        let marginals = self.marginals.iter().map(|(marginal, _)| marginal.describe_parameters());
        describe::with_parts(whole, "marginals", marginals)
    }
}

/// It is NaN if a marginal has no density. Importance sampling then gives an error, and the other
/// methods do not ask.
impl Density<[f64]> for Joint {
    fn ln_density(&self, point: &[f64]) -> f64 {
        ln_density_by_slice(self, point)
    }
}

debug_by_name!(Joint { copula });
