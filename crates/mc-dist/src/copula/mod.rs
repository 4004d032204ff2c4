//! Copulas: the dependence between variables, apart from their marginal distributions.

mod archimedean;
mod correlation;
mod elliptical;
mod generator;
mod joint;
mod rank_correlation;
mod steps;

use ndarray::{Array1, CowArray, Ix2};
use rand::Rng;

use crate::bulk::map_in_place;
use crate::multivariate::{check_dimension, sample_as_array, whole_points};
use crate::prelude::*;
use crate::{Description, Error, Normal, Uniform};
use archimedean::Archimedean;
pub use correlation::nearest_correlation;
use elliptical::Elliptical;
use generator::Family;
pub use joint::{Joint, Marginal};
pub use rank_correlation::CopulaFamily;

/// A distribution on the unit cube whose coordinates are uniform, but depend on each other.
/// [`with_marginals`](Self::with_marginals) gives them any distributions, and keeps that
/// dependence.
///
/// ```
/// use mc_dist::{AnyContinuous, Copula, Gamma, LogNormal, ndarray::array, prelude::*};
///
/// let marginals = [AnyContinuous::new(Gamma::with_scale(2.0, 1.0)?), AnyContinuous::new(LogNormal::new(0.0, 1.0)?)];
/// let claims = Copula::gaussian(array![[1.0, 0.7], [0.7, 1.0]])?.with_marginals(marginals)?;
/// assert_eq!(claims.sample(&mut Seed::new(1).rng()).len(), 2);
/// # Ok::<(), mc_dist::Error>(())
/// ```
///
/// The families are those of McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*,
/// chapter 7, with the same parameters.
#[derive(Clone, Debug)]
pub struct Copula {
    dimension: usize,
    kind: Kind,
}

#[derive(Clone, Debug)]
enum Kind {
    Independent,
    Elliptical(Box<Elliptical>),
    Archimedean(Archimedean),
}

/// What a copula's points are made from.
enum Source<'a> {
    Random(&'a mut dyn Rng),
    /// The slice holds points of the unit cube.
    Cube,
    /// The slice holds independent standard normal coordinates.
    Normals,
}

/// The marginal distribution of the coordinates that a copula has written. Normal scores save the
/// Gaussian copula a CDF, and keep its upper tails exact.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scores {
    Uniform,
    Normal,
}

impl Copula {
    /// The copula of independent variables. Unlike [`Independent`](crate::Independent), it takes
    /// discrete marginals.
    ///
    /// # Errors
    ///
    /// If the dimension is 0.
    pub fn independent(dimension: usize) -> Result<Self, Error> {
        check_dimension(dimension).map(|()| Self { dimension, kind: Kind::Independent })
    }

    /// The copula of a normal distribution with this correlation matrix, which may be singular. It
    /// has no tail dependence: far enough out, extremes come one at a time.
    ///
    /// # Errors
    ///
    /// If the matrix is no correlation matrix. The error names the cause, and
    /// [`nearest_correlation`] mends it.
    #[doc(alias("NormalCopula", "nataf"))]
    pub fn gaussian<'a>(correlation: impl Into<CowArray<'a, f64, Ix2>>) -> Result<Self, Error> {
        Elliptical::gaussian(correlation.into().view()).map(Self::elliptical)
    }

    /// The Gaussian copula of a factor model. `loadings` has a row for each variable, and a column
    /// for each common factor. The correlation of two variables is the dot product of their rows.
    /// Time and memory grow only with the size of `loadings`.
    ///
    /// # Errors
    ///
    /// If it is empty, an entry is not finite, or the squares in a row add up to more than 1.
    pub fn gaussian_with_factors<'a>(
        loadings: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        Elliptical::with_factors(loadings.into().view()).map(Self::elliptical)
    }

    /// The copula of a multivariate t distribution. Extremes come together in both tails, the more
    /// so the fewer the degrees of freedom, even where the correlation is 0.
    ///
    /// # Errors
    ///
    /// If `degrees_of_freedom` is not from 0.5 to 1e6, or as for [`gaussian`](Self::gaussian).
    pub fn student_t<'a>(
        degrees_of_freedom: f64,
        correlation: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        Elliptical::student_t(degrees_of_freedom, correlation.into().view()).map(Self::elliptical)
    }

    /// Clayton's copula, in which low values come together. Kendall's tau is `theta / (theta + 2)`.
    ///
    /// # Errors
    ///
    /// If `theta` is not from 0 to 100, or the dimension is 0.
    pub fn clayton(dimension: usize, theta: f64) -> Result<Self, Error> {
        Self::archimedean(Family::Clayton, dimension, theta)
    }

    /// Gumbel's copula, in which high values come together. Kendall's tau is `1 - 1 / theta`.
    ///
    /// # Errors
    ///
    /// If `theta` is not from 1 to 100, or the dimension is not from 1 to 128.
    pub fn gumbel(dimension: usize, theta: f64) -> Result<Self, Error> {
        Self::archimedean(Family::Gumbel, dimension, theta)
    }

    /// Frank's copula, which has no tail dependence. In two dimensions `theta` may be negative, and
    /// the dependence then is too.
    ///
    /// # Errors
    ///
    /// If `theta` is not within ±100, or is negative in other than two dimensions, or the dimension
    /// is not from 1 to 128.
    pub fn frank(dimension: usize, theta: f64) -> Result<Self, Error> {
        Self::archimedean(Family::Frank, dimension, theta)
    }

    fn elliptical(copula: Elliptical) -> Self {
        Self { dimension: copula.dimension(), kind: Kind::Elliptical(Box::new(copula)) }
    }

    fn archimedean(family: Family, dimension: usize, theta: f64) -> Result<Self, Error> {
        check_dimension(dimension)?;
        let copula = Archimedean::new(family, dimension, theta)?;
        Ok(Self { dimension, kind: copula.map_or(Kind::Independent, Kind::Archimedean) })
    }

    /// Overwrites whole points by the copula's.
    fn write(&self, source: Source<'_>, points: &mut [f64]) -> Scores {
        match (&self.kind, source) {
            (Kind::Independent, Source::Random(rng)) => Uniform::STANDARD.fill(rng, points),
            (Kind::Independent, Source::Cube) => {}
            (Kind::Independent, Source::Normals) => return Scores::Normal,
            (Kind::Elliptical(copula), source) => return copula.write(source, points),
            (Kind::Archimedean(copula), Source::Random(rng)) => copula.fill(rng, points),
            (Kind::Archimedean(copula), Source::Cube) => copula.map_cube(points),
            (Kind::Archimedean(copula), Source::Normals) => {
                Scores::Normal.to_probabilities(points);
                copula.map_cube(points);
            }
        }
        keep_open(points);
        Scores::Uniform
    }

    fn write_probabilities(&self, source: Source<'_>, coordinates: &mut [f64]) {
        let points = whole_points(coordinates, self.dimension);
        self.write(source, points).to_probabilities(points);
    }

    /// Writes the log density of each point, whose coordinates it overwrites. A coordinate is a
    /// probability, or the negative of its upper tail, which keeps more digits near 1.
    fn ln_densities_of_tails(&self, tails: &mut [f64], ln_densities: &mut [f64]) {
        match &self.kind {
            Kind::Independent => ln_densities.fill(0.0),
            Kind::Elliptical(copula) => copula.ln_densities(tails, ln_densities),
            Kind::Archimedean(copula) => {
                map_in_place(tails, |tail| if tail < 0.0 { 1.0 + tail } else { tail });
                copula.ln_densities(tails, ln_densities);
            }
        }
    }
}

impl Scores {
    fn to_probabilities(self, values: &mut [f64]) {
        if self == Self::Normal {
            Normal::STANDARD.cdf_in_place(values);
            keep_open(values);
        }
    }
}

/// Moves probabilities that have rounded to 0 or 1 inside, so that their quantiles are finite.
fn keep_open(probabilities: &mut [f64]) {
    map_in_place(probabilities, |p| p.clamp(1e-300, 1_f64.next_down()));
}

impl Multivariate for Copula {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        self.write_probabilities(Source::Random(&mut rng), coordinates);
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.write_probabilities(Source::Cube, coordinates);
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        self.write_probabilities(Source::Normals, coordinates);
        Ok(())
    }

    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        let count = ln_densities.len().min(coordinates.len() / self.dimension);
        let mut tails = coordinates[..count * self.dimension].to_vec();
        keep_open(&mut tails);
        self.ln_densities_of_tails(&mut tails, &mut ln_densities[..count]);
        for (point, ln_density) in coordinates.chunks_exact(self.dimension).zip(ln_densities) {
            if let Some(outside) = point.iter().find(|u| !(0.0..=1.0).contains(*u)) {
                *ln_density = crate::continuous::ln_pdf_outside(*outside);
            }
        }
    }

    fn describe_distribution(&self) -> Description {
        let description = match &self.kind {
            Kind::Independent => Description::new("independence copula"),
            Kind::Elliptical(copula) => copula.describe(),
            Kind::Archimedean(copula) => copula.describe(),
        };
        description.with("dimension", self.dimension)
    }
}

/// With a singular correlation matrix there is no density, and this is `-inf` everywhere.
impl Density<[f64]> for Copula {
    fn ln_density(&self, point: &[f64]) -> f64 {
        ln_density_by_slice(self, point)
    }
}

fn ln_density_by_slice(distribution: &(impl Multivariate + Density<[f64]>), point: &[f64]) -> f64 {
    let mut ln_density = [f64::NEG_INFINITY];
    if point.len() == distribution.dimension() {
        distribution.ln_densities(point, &mut ln_density);
    }
    ln_density[0]
}

sample_as_array!(Copula, Joint);
