//! Brownian motion.

use std::sync::{Arc, OnceLock};

use mc_rng::Rule;
use ndarray::{Array1, Array2, CowArray, Ix2};
use rand::Rng;

use super::PathConstruction;
use super::construction::{PathMap, is_even, step_deviations};
use crate::error::{check_memory, same_size};
use crate::numerics::cholesky::Cholesky;
use crate::parameter::positive;
use crate::prelude::*;
use crate::special::HALF_LN_TAU;
use crate::{Description, Error, describe, linear};

/// Up to this many uneven times, the default is principal components. Finding them then takes some
/// tens of milliseconds.
const MAX_UNEVEN_FOR_COMPONENTS: usize = 256;
/// The most memory that building paths takes for each coordinate: 16 rows of eight paths.
const BYTES_PER_COORDINATE: f64 = 1024.0;

/// Standard Brownian motion at given times: it starts from 0 at time 0, and has variance `t` at
/// time `t`.
///
/// A point is a path, without its start. With several [correlated](Self::correlated) components, it
/// has all components at the first time, then all at the second, and so on.
///
/// Random paths are built from their increments. The [construction](Self::construction) matters
/// only for [`map_cube`](Multivariate::map_cube), and so for quasi-random and stratified points.
///
/// ```
/// # use mc_dist::{BrownianMotion, prelude::*};
/// let motion = BrownianMotion::even(1.0, 4)?;
/// assert_eq!(motion.times(), [0.25, 0.5, 0.75, 1.0]);
///
/// let mut paths = vec![0.0; 1_000 * 4];
/// motion.fill_points(&mut Seed::new(1).rng(), &mut paths);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[doc(alias("Wiener", "WienerProcess"))]
#[derive(Clone)]
pub struct BrownianMotion {
    times: Arc<[f64]>,
    /// The correlation matrix as the user gave it, and its factor.
    correlation: Arc<Array2<f64>>,
    factor: Arc<Cholesky>,
    construction: PathConstruction,
    maps: Arc<Maps>,
}

/// What is computed on first use.
#[derive(Default)]
struct Maps {
    increments: OnceLock<PathMap>,
    from_cube: OnceLock<Result<PathMap, Error>>,
    /// The reciprocal of each step's standard deviation, and the log density of the zero path.
    density: OnceLock<(Vec<f64>, f64)>,
}

pub(super) fn check_size(times: usize, components: usize) -> Result<(), Error> {
    check_memory(BYTES_PER_COORDINATE * times as f64 * components as f64, || {
        format!("building paths of {times} times and {components} components")
    })
}

impl BrownianMotion {
    /// The motion at the times `horizon * k / steps`, for `k` from 1 to `steps`.
    ///
    /// # Errors
    ///
    /// If `horizon` is not from 1e-300 to 1e300, `steps` is 0, or the paths do not fit in memory.
    pub fn even(horizon: f64, steps: usize) -> Result<Self, Error> {
        positive("horizon", horizon)?;
        Rule::AtMost(1e9).check("steps", Rule::AtLeast(1.0).check("steps", steps as f64)?)?;
        check_size(steps, 1)?;
        Self::at((1..=steps).map(|k| horizon * (k as f64 / steps as f64)))
    }

    /// The motion at these times.
    ///
    /// # Errors
    ///
    /// Unless there is a time, and they increase strictly from above 0 and are finite. If the paths
    /// do not fit in memory.
    pub fn at(times: impl IntoIterator<Item = f64>) -> Result<Self, Error> {
        let times: Arc<[f64]> = times.into_iter().collect();
        if times.is_empty() {
            return Err(Error::Empty { name: "times" });
        }
        Rule::Finite.check_each("times", &*times)?;
        let pairs = [0.0].iter().chain(&*times).zip(&*times);
        if let Some((index, (&previous, &time))) = pairs.enumerate().find(|(_, (a, b))| a >= b) {
            return Err(Error::TimeOrder { index, time, previous });
        }
        check_size(times.len(), 1)?;
        let construction = if times.len() <= MAX_UNEVEN_FOR_COMPONENTS || is_even(&times) {
            PathConstruction::PrincipalComponents
        } else {
            PathConstruction::Bridge
        };
        let correlation = Arc::new(Array2::eye(1));
        let factor = Arc::new(Cholesky::new("correlation", correlation.view())?);
        Ok(Self { times, correlation, factor, construction, maps: Arc::default() })
    }

    /// Gives the motion one component for each row of a correlation matrix, which may be singular.
    /// The identity matrix gives independent components.
    ///
    /// # Errors
    ///
    /// If the matrix is empty or not square, an entry is not finite, or it is not symmetric,
    /// semidefinite and 1 on its diagonal to within 1e-8. If the paths do not fit in memory.
    pub fn correlated<'a>(
        self,
        correlation: impl Into<CowArray<'a, f64, Ix2>>,
    ) -> Result<Self, Error> {
        let correlation = correlation.into().into_owned();
        if correlation.is_empty() {
            return Err(Error::Empty { name: "correlation" });
        }
        same_size("the number of columns", correlation.nrows(), correlation.ncols())?;
        Rule::Finite.check_each("correlation", &correlation)?;
        if correlation.diag().iter().any(|entry| (entry - 1.0).abs() > 1e-8) {
            Rule::AtLeast(1.0).check_each("the correlation's diagonal", correlation.diag())?;
            Rule::AtMost(1.0).check_each("the correlation's diagonal", correlation.diag())?;
        }
        check_size(self.times.len(), correlation.nrows())?;
        let factor = Arc::new(Cholesky::new("correlation", correlation.view())?);
        Ok(Self { correlation: Arc::new(correlation), factor, maps: Arc::default(), ..self })
    }

    /// Sets how points of the unit cube become paths. The default is principal components, or the
    /// bridge for more than 256 uneven times.
    #[must_use]
    pub fn construction(self, construction: PathConstruction) -> Self {
        Self { construction, maps: Arc::default(), ..self }
    }

    /// The times of a path.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The number of values at each time.
    pub fn components(&self) -> usize {
        self.correlation.nrows()
    }

    pub(super) fn correlation(&self) -> &Array2<f64> {
        &self.correlation
    }

    /// A factor of the correlation matrix, with a column for each independent component.
    pub(super) fn factor(&self) -> ndarray::ArrayView2<'_, f64> {
        self.factor.factor()
    }

    fn increments(&self) -> &PathMap {
        self.maps
            .increments
            .get_or_init(|| PathMap::by_increments(&self.times, self.factor.factor()))
    }
}

impl BrownianMotion {
    /// The map of its construction, which is built when it is first needed.
    fn chosen_map(&self) -> Result<&PathMap, Error> {
        let (times, factor) = (&*self.times, self.factor.factor());
        let map = self.maps.from_cube.get_or_init(|| match self.construction {
            PathConstruction::Increments => Ok(PathMap::by_increments(times, factor)),
            PathConstruction::Bridge => Ok(PathMap::by_bridge(times, factor)),
            PathConstruction::PrincipalComponents => {
                PathMap::by_principal_components(times, factor)
            }
        });
        map.as_ref().map_err(Error::clone)
    }
}

impl Multivariate for BrownianMotion {
    fn dimension(&self) -> usize {
        self.times.len() * self.components()
    }

    fn fill_points<R: Rng + ?Sized>(&self, mut rng: &mut R, coordinates: &mut [f64]) {
        linear::fill_points(self.increments(), &[], &mut rng, coordinates);
    }

    fn map_cube(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        linear::map_cube(self.chosen_map()?, &[], coordinates);
        Ok(())
    }

    fn map_normals(&self, coordinates: &mut [f64]) -> Result<(), Error> {
        linear::map_normals(self.chosen_map()?, &[], coordinates);
        Ok(())
    }

    fn describe_distribution(&self) -> Description {
        Description::new("BrownianMotion")
            .with_numbers("times", describe::list(&*self.times))
            .with_numbers("correlation", describe::list(&*self.correlation))
            .with("construction", self.construction)
    }
}

/// With a singular correlation matrix there is no density, and this is `-inf` everywhere.
impl Density<[f64]> for BrownianMotion {
    fn ln_density(&self, path: &[f64]) -> f64 {
        let components = self.components();
        if path.len() != self.dimension() || self.factor.rank() < components {
            return f64::NEG_INFINITY;
        }
        let (inverses, peak) = self.maps.density.get_or_init(|| {
            let inverses: Vec<f64> =
                step_deviations(&self.times).into_iter().map(f64::recip).collect();
            let of_step = |&inverse: &f64| {
                components as f64 * (libm::log(inverse) - HALF_LN_TAU) - self.factor.ln_det()
            };
            let peak = inverses.iter().map(of_step).sum();
            (inverses, peak)
        });
        let mut squares = 0.0;
        if components == 1 {
            for ((end, start), inverse) in path.iter().zip([0.0].iter().chain(path)).zip(inverses) {
                squares += (end - start) * inverse * ((end - start) * inverse);
            }
        } else {
            let (mut step, origin) = (vec![0.0; components], vec![0.0; components]);
            let starts = std::iter::once(&origin[..]).chain(path.chunks(components));
            for ((end, start), inverse) in path.chunks(components).zip(starts).zip(inverses) {
                (0..components).for_each(|i| step[i] = end[i] - start[i]);
                let length = self.factor.forward_substitute(components, &mut step) * inverse;
                squares += length * length;
            }
        }
        // Infinite values leave a NaN in the sum.
        match squares.is_nan() && !path.iter().any(|x| x.is_nan()) {
            true => f64::NEG_INFINITY,
            false => peak - 0.5 * squares,
        }
    }
}

crate::multivariate::sample_as_array!(BrownianMotion);

impl PartialEq for BrownianMotion {
    fn eq(&self, other: &Self) -> bool {
        (&self.times, &self.correlation, self.construction)
            == (&other.times, &other.correlation, other.construction)
    }
}

debug_by_name!(BrownianMotion { times, correlation, construction });
