//! The multivariate normal distribution.

mod factor;
mod factor_model;

use std::sync::Arc;

use mc_rng::Rule;
use ndarray::{Array1, Array2, CowArray, Ix1, Ix2};
use rand::Rng;

use super::checked_ln_pdf;
use crate::bulk::LANES;
use crate::error::{check_matrices, same_size};
use crate::format_1;
use crate::linear::{self, Rows, load_tile};
use crate::numerics::cholesky::Cholesky;
use crate::parameter::real;
use crate::prelude::*;
use crate::special::HALF_LN_TAU;
use crate::{Description, Error, describe};
use factor::{Factor, covariance_of};

/// The multivariate normal distribution. Its covariance may be singular, and the draws then lie in
/// a subspace.
///
/// A draw is a Cholesky factor times standard normal variables. The factor is pivoted, as in Higham
/// (1990), "Analysis of the Cholesky decomposition of a semi-definite matrix". For quasi-random
/// points, use [`by_principal_components`](Self::by_principal_components). For many coordinates
/// with a few common factors, use [`with_factors`](Self::with_factors).
///
/// ```
/// # use mc_dist::{MultivariateNormal, ndarray::{Array2, array}, prelude::*};
/// let normal = MultivariateNormal::new(array![1.0, 2.0], array![[1.0, 0.9], [0.9, 1.0]])?;
/// let mut points = Array2::zeros((1_000, 2));
/// normal.fill_rows(&mut Seed::new(1).rng(), &mut points)?;
///
/// let second = normal.given(&[(0, 2.0)])?;
/// assert!((second.mean()[0] - 2.9).abs() + (second.covariance()[[0, 0]] - 0.19).abs() < 1e-15);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("multivariate_normal", "mvrnorm"))]
#[derive(Clone, Debug)]
pub struct MultivariateNormal {
    mean: Vec<f64>,
    factor: Factor,
    ln_det: f64,
    /// What the user gave, for the description: the arguments of `new`, and of each call of `given`
    /// since.
    arguments: Arc<Arguments>,
    conditions: Vec<Vec<(usize, f64)>>,
    order: Order,
}

/// What the first coordinates of a point in the unit cube decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    AsBuilt,
    PrincipalComponents,
}

#[derive(Debug)]
struct Arguments {
    mean: Vec<f64>,
    covariance: Covariance,
}

#[derive(Debug)]
enum Covariance {
    Whole(Array2<f64>),
    Factors { loadings: Array2<f64>, specific_variances: Vec<f64> },
}

fn check_mean(mean: &[f64]) -> Result<(), Error> {
    if mean.is_empty() {
        return Err(Error::Empty { name: "mean" });
    }
    Rule::Finite.check_each("mean", mean)?;
    Ok(mean.iter().try_for_each(|&x| real("mean", x).map(drop))?)
}

impl PartialEq for MultivariateNormal {
    fn eq(&self, other: &Self) -> bool {
        self.mean == other.mean && self.factor == other.factor
    }
}

impl MultivariateNormal {
    /// Builds the distribution from a mean and a covariance matrix, owned or borrowed.
    ///
    /// # Errors
    ///
    /// If the sizes are 0 or differ, an entry is not finite, or the matrix is not symmetric and
    /// semidefinite to within 1e-8 in correlation, or its factor does not fit in memory.
    pub fn new<'a>(
        mean: impl Into<CowArray<'a, f64, Ix1>>,
        covariance: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        let (mean, covariance) = (mean.into().to_vec(), covariance.into());
        check_mean(&mean)?;
        same_size("the number of rows", mean.len(), covariance.nrows())?;
        let factor = Factor::cholesky(Cholesky::new("covariance", covariance.view())?);
        Ok(Self::of(
            Arguments { mean, covariance: Covariance::Whole(covariance.into_owned()) },
            factor,
        ))
    }

    /// Builds a factor model: the distribution with covariance `loadings loadingsᵀ +
    /// diag(specific_variances)`. `loadings` has a row for each coordinate, and a column for each
    /// common factor. The first coordinates of a point in the unit cube drive those factors.
    ///
    /// Time and memory grow with the size of `loadings`, not with that of the covariance matrix.
    /// That holds if the specific variances are all 0, or none is below 1e-8 of the square of a
    /// loading in its row. Otherwise the whole matrix is factorised.
    ///
    /// ```
    /// # use mc_dist::{MultivariateNormal, ndarray::{Array1, Array2}};
    /// // Ten thousand variables with correlation 0.2.
    /// let (loadings, own) = (Array2::from_elem((10_000, 1), 0.2_f64.sqrt()), Array1::from_elem(10_000, 0.8));
    /// let assets = MultivariateNormal::with_factors(Array1::zeros(10_000), loadings, own)?;
    /// assert_eq!(assets.rank(), 10_000);
    /// # Ok::<(), mc_dist::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the sizes are 0 or differ, an entry is not finite, a loading is beyond ±1e150, a variance
    /// is negative, or the work does not fit in memory.
    #[doc(alias("LowRankMultivariateNormal", "low_rank"))]
    pub fn with_factors<'a>(
        mean: impl Into<CowArray<'a, f64, Ix1>>,
        loadings: impl Into<CowArray<'a, f64, Ix2>>,
        specific_variances: impl Into<CowArray<'a, f64, Ix1>>,
    ) -> Result<Self, Error> {
        let (mean, loadings) = (mean.into().to_vec(), loadings.into().into_owned());
        let specific_variances = specific_variances.into().to_vec();
        check_mean(&mean)?;
        same_size("the number of rows of loadings", mean.len(), loadings.nrows())?;
        same_size("the number of specific variances", mean.len(), specific_variances.len())?;
        if loadings.is_empty() {
            return Err(Error::Empty { name: "loadings" });
        }
        for rule in [Rule::Finite, Rule::AtLeast(-1e150), Rule::AtMost(1e150)] {
            rule.check_each("loadings", &loadings)?;
        }
        Rule::NonNegative.check_each("specific_variances", &specific_variances)?;
        let factor = Factor::of_loadings(loadings.view(), &specific_variances)?;
        let covariance = Covariance::Factors { loadings, specific_variances };
        Ok(Self::of(Arguments { mean, covariance }, factor))
    }

    fn of(arguments: Arguments, factor: Factor) -> Self {
        Self {
            mean: arguments.mean.clone(),
            ln_det: factor.half_ln_det(),
            factor,
            arguments: Arc::new(arguments),
            conditions: Vec::new(),
            order: Order::AsBuilt,
        }
    }

    /// The same distribution, drawn as a sum of its principal components in order of falling
    /// variance. The first coordinates of a quasi-random point then decide most of a draw, which
    /// usually makes an integral's error smaller. A draw takes twice the work of a Cholesky
    /// factor's. A factor model stays as it is.
    ///
    /// # Errors
    ///
    /// If the work does not fit in memory.
    #[doc(alias("PCA", "eigh"))]
    pub fn by_principal_components(self) -> Result<Self, Error> {
        let Factor::Dense { cholesky, .. } = self.factor else { return Ok(self) };
        let factor = Factor::principal_components(cholesky)?;
        Ok(Self { factor, order: Order::PrincipalComponents, ..self })
    }

    /// The mean.
    pub fn mean(&self) -> Array1<f64> {
        self.mean.clone().into()
    }

    /// The covariance matrix.
    pub fn covariance(&self) -> Array2<f64> {
        match (&self.factor, &self.arguments.covariance) {
            (Factor::Dense { cholesky, .. }, _) => cholesky.matrix(),
            (_, Covariance::Whole(matrix)) => matrix.clone(),
            (_, Covariance::Factors { loadings, specific_variances }) => {
                covariance_of(loadings.view(), specific_variances)
            }
        }
    }

    /// The dimension of the subspace that the draws lie in.
    pub fn rank(&self) -> usize {
        self.factor.rank()
    }

    /// The logarithm of the density.
    ///
    /// # Errors
    ///
    /// If the covariance is singular, or the point has another dimension or holds a NaN.
    pub fn ln_pdf(&self, point: &[f64]) -> Result<f64, Error> {
        self.full_rank()?;
        checked_ln_pdf(self, point)
    }

    /// The conditional distribution of the other coordinates, in their order, given
    /// `(index, value)` for some. It forms the whole covariance, even of a distribution
    /// [with factors](Self::with_factors).
    ///
    /// # Errors
    ///
    /// If an index is out of range, a value is not finite, no coordinate is left, or the values
    /// cannot occur together.
    pub fn given(&self, known: &[(usize, f64)]) -> Result<Self, Error> {
        let mut offset = vec![0.0; self.mean.len()];
        for &(index, value) in known {
            Rule::Below(self.mean.len() as f64).check("index", index as f64)?;
            offset[index] = real("value", value)? - self.mean[index];
        }
        let indices: Vec<usize> = known.iter().map(|pair| pair.0).collect();
        let kept: Vec<usize> = (0..self.mean.len()).filter(|i| !indices.contains(i)).collect();
        if kept.is_empty() {
            return Err(Error::Empty { name: "the coordinates that are not given" });
        }
        check_matrices(4, self.mean.len())?;
        let covariance = self.covariance();
        // With the known coordinates as the first pivots, the remaining columns are a factor of the
        // conditional covariance.
        let factor = Cholesky::pivoting_first_on("covariance", covariance.view(), &indices)?;
        let settled = factor.pivots.iter().take_while(|pivot| indices.contains(pivot)).count();
        // Forward substitution leaves the part of each offset that the known pivots do not explain.
        let mut left = offset.clone();
        factor.forward_substitute(settled, &mut left);
        let expected = |i: usize| self.mean[i] + (offset[i] - left[i]);
        for &(index, value) in known {
            if (value - expected(index)).abs()
                > 1e-6 * covariance[[index, index]].sqrt()
                    + 1e-12 * (value.abs() + self.mean[index].abs())
            {
                return Err(Error::ImpossibleCondition { index, expected: expected(index), value });
            }
        }
        let mean = kept
            .iter()
            .map(|&i| real("the conditional mean", expected(i)))
            .collect::<Result<_, _>>()?;
        let factor = match (self.order, factor.restrict(settled, &kept)) {
            (Order::AsBuilt, cholesky) => Factor::cholesky(cholesky),
            (Order::PrincipalComponents, cholesky) => Factor::principal_components(cholesky)?,
        };
        let (arguments, order) = (Arc::clone(&self.arguments), self.order);
        let conditions = self.conditions.iter().cloned().chain([known.to_vec()]).collect();
        Ok(Self { mean, ln_det: factor.half_ln_det(), factor, arguments, conditions, order })
    }

    /// Adds the mean and the covariance under these names, and the conditions.
    pub(super) fn describe_after(
        &self,
        start: Description,
        [mean, covariance]: [&str; 2],
    ) -> Description {
        let whole = start.with_numbers(mean, describe::list(&self.arguments.mean));
        let mut whole = match &self.arguments.covariance {
            Covariance::Whole(matrix) => whole.with_numbers(covariance, describe::list(matrix)),
            Covariance::Factors { loadings, specific_variances } => whole
                .with_numbers("loadings", describe::list(loadings))
                .with_numbers("specific_variances", describe::list(specific_variances)),
        };
        if self.order == Order::PrincipalComponents {
            whole = whole.with("construction", self.order);
        }
        self.conditions.iter().enumerate().fold(whole, |whole, (call, known)| {
            let pairs = known.iter().flat_map(|&(index, value)| [index as f64, value + 0.0]);
            whole.with_numbers(&format!("given[{call}]"), pairs)
        })
    }

    pub(super) fn full_rank(&self) -> Result<(), Error> {
        let (rank, dimension) = (self.rank(), self.mean.len());
        if rank == dimension { Ok(()) } else { Err(Error::Singular { rank, dimension }) }
    }

    /// The Mahalanobis distance from the mean. It is infinite where there is no density.
    pub(super) fn mahalanobis(&self, point: &[f64]) -> f64 {
        if point.len() != self.mean.len() || self.full_rank().is_err() {
            return f64::INFINITY;
        } else if point.iter().any(|x| x.is_nan()) {
            return f64::NAN;
        }
        let mut offset: Vec<f64> = point.iter().zip(&self.mean).map(|(x, mean)| x - mean).collect();
        self.factor.mahalanobis(&mut offset).min(f64::INFINITY)
    }

    pub(super) fn ln_det(&self) -> f64 {
        self.ln_det
    }

    /// The Cholesky factor, if the kernels of [`format_1`] are to be used.
    pub(super) fn factor_in_format_1(&self) -> Option<&Cholesky> {
        match &self.factor {
            Factor::Dense { cholesky, .. } if format_1::is_active() => Some(cholesky),
            _ => None,
        }
    }

    /// Fills with points of mean 0, and returns the mean.
    pub(super) fn fill_centred(&self, rng: &mut dyn Rng, coordinates: &mut [f64]) -> &[f64] {
        linear::fill_points(self.factor.map(), &[], rng, coordinates);
        &self.mean
    }
}

impl Multivariate for MultivariateNormal {
    fn dimension(&self) -> usize {
        self.mean.len()
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        match self.factor_in_format_1() {
            Some(factor) => {
                format_1::fill_normal_points(factor, &mut rng, coordinates, &mut |_, point| {
                    point.iter_mut().zip(&self.mean).for_each(|(x, mean)| *x += mean);
                })
            }
            None => linear::fill_points(self.factor.map(), &self.mean, &mut rng, coordinates),
        }
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        match self.factor_in_format_1() {
            Some(factor) => format_1::map_normal_points(factor, &self.mean, coordinates),
            None => linear::map_cube(self.factor.map(), &self.mean, coordinates),
        }
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        linear::map_normals(self.factor.map(), &self.mean, coordinates);
        Ok(())
    }

    fn ln_densities(&self, coordinates: &[f64], ln_densities: &mut [f64]) {
        let (dimension, mut buffer) = (self.mean.len(), Rows::default());
        let (tile, peak) = (buffer.get(dimension), -self.ln_det - dimension as f64 * HALF_LN_TAU);
        let whole = &coordinates[..coordinates.len() / dimension * dimension];
        for (points, results) in whole.chunks(LANES * dimension).zip(ln_densities.chunks_mut(LANES))
        {
            let squares = match &self.factor {
                Factor::Dense { cholesky, .. }
                    if cholesky.rank() == dimension && !format_1::is_active() =>
                {
                    load_tile(points, dimension, tile);
                    tile.iter_mut()
                        .zip(&self.mean)
                        .for_each(|(row, mean)| *row = row.map(|x| x - mean));
                    cholesky.squared_lengths(tile)
                }
                _ => [f64::NAN; LANES],
            };
            for ((result, square), point) in
                results.iter_mut().zip(squares).zip(points.chunks(dimension))
            {
                *result =
                    if square.is_finite() { peak - 0.5 * square } else { self.ln_density(point) };
            }
        }
    }

    fn describe_distribution(&self) -> Description {
        self.describe_after(Description::new("MultivariateNormal"), ["mean", "covariance"])
    }
}

/// With a singular covariance there is no density, and this is `-inf` everywhere.
impl Density<[f64]> for MultivariateNormal {
    fn ln_density(&self, point: &[f64]) -> f64 {
        let mahalanobis = self.mahalanobis(point);
        -0.5 * mahalanobis * mahalanobis - self.ln_det - self.mean.len() as f64 * HALF_LN_TAU
    }
}
