//! The posterior mode, and the normal approximation around it.

use std::f64::consts::TAU;
use std::fmt;

use mc_dist::{Bulk, Normal};
use mc_mcmc::{Draws, Seed};
use mc_rng::Rule;
use nalgebra::{DMatrix, DVector};
use ndarray::{Array2, Array3};

use super::optimiser::{NoPeak, Peak, Point, climb, finish};
use crate::compile::compile_sum;
use crate::error::check_memory;
use crate::program::Program;
use crate::{Error, Fit, Model};

/// The search starts from this many random points, and keeps the highest peak.
const STARTS: usize = 4;
/// The most coordinates. The Hessian takes four gradients for each, and its factor a cube of them.
const MAX_DIMENSION: f64 = 5_000.0;

/// The values at a peak of a model's posterior density.
#[derive(Clone, Debug)]
#[doc(alias("MAP", "optimize"))]
pub struct Mode {
    names: Vec<String>,
    values: Vec<f64>,
    position: Vec<f64>,
    ln_density: f64,
}

/// The normal distribution of the unconstrained coordinates that has their posterior's mode and
/// curvature: see Tierney and Kadane (1986), <https://doi.org/10.1080/01621459.1986.10478240>.
///
/// It is good if there are many observations for each parameter. Nothing measures its error, so
/// check it against a fit.
#[derive(Clone, Debug)]
pub struct LaplaceApproximation {
    model: Model,
    mode: Mode,
    /// The lower Cholesky factor of the precision matrix.
    factor: DMatrix<f64>,
}

impl Model {
    /// Finds the mode of the parameters' own density, without a Jacobian. Under flat priors that is
    /// the maximum of the likelihood. Of several peaks, it returns the highest that four random
    /// starts reach.
    ///
    /// # Errors
    ///
    /// If the search ends at no smooth peak within the bounds, as for a scale whose density is
    /// greatest at 0, or there are over 5,000 parameters.
    #[doc(alias("optimize", "find_MAP", "maximum_likelihood"))]
    pub fn mode(&self, seed: Seed) -> Result<Mode, Error> {
        let program = compile_sum(self.graph().clone(), self.statement().terms());
        self.peak(&program, seed).map(|(mode, _)| mode)
    }

    /// Approximates the posterior by a normal distribution of the unconstrained coordinates. Their
    /// density includes the Jacobian, so its mode is not that of [`mode`](Self::mode).
    ///
    /// # Errors
    ///
    /// As for [`mode`](Self::mode).
    pub fn laplace(&self, seed: Seed) -> Result<LaplaceApproximation, Error> {
        let (mode, factor) = self.peak(self.density(), seed)?;
        Ok(LaplaceApproximation { model: self.clone(), mode, factor })
    }

    fn peak(&self, program: &Program, seed: Seed) -> Result<(Mode, DMatrix<f64>), Error> {
        Rule::AtMost(MAX_DIMENSION).check("the number of coordinates", self.dimension() as f64)?;
        let ends = self
            .starts(&Vec::new(), STARTS, seed)?
            .into_iter()
            .map(|start| climb(program, Point::new(program, start)));
        let highest =
            ends.max_by(|a, b| a.ln_density.total_cmp(&b.ln_density)).expect("there are starts");
        let Peak { point, factor } =
            finish(program, highest).map_err(|NoPeak { reason, coordinate }| Error::NoMode {
                reason,
                parameter: self.statement().coordinate_name(coordinate),
            })?;
        let values = self.values_at(&point.position)?;
        Ok((
            Mode {
                names: self.names(),
                values,
                position: point.position,
                ln_density: point.ln_density,
            },
            factor,
        ))
    }
}

impl Mode {
    /// The value of an element such as `"tau"` or `"theta[0]"`, or `None` if there is no such name.
    pub fn value(&self, name: &str) -> Option<f64> {
        Some(self.values[self.names.iter().position(|own| own == name)?])
    }

    /// The values that go with the model's [names](Model::names).
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The unconstrained coordinates.
    pub fn position(&self) -> &[f64] {
        &self.position
    }

    /// The log density that was maximised.
    pub fn ln_density(&self) -> f64 {
        self.ln_density
    }
}

/// Prints each name with its value, on a line of its own.
impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.names.iter().map(|name| name.chars().count()).fold(0, usize::max);
        let lines = self
            .names
            .iter()
            .zip(&self.values)
            .map(|(name, value)| format!("{name:<width$}  {value:>12.5e}"));
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

impl LaplaceApproximation {
    /// Its centre.
    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    /// The covariance matrix of the unconstrained coordinates.
    pub fn covariance(&self) -> Array2<f64> {
        let size = self.factor.nrows();
        let inverse = self.factor.solve_lower_triangular_unchecked(&DMatrix::identity(size, size));
        let covariance = self.factor.tr_solve_lower_triangular_unchecked(&inverse);
        Array2::from_shape_fn([size; 2], |place| covariance[place])
    }

    /// The logarithm of its integral, which approximates the model's evidence if all priors are
    /// normalised.
    #[doc(alias = "marginal_likelihood")]
    pub fn ln_evidence(&self) -> f64 {
        let widths =
            self.factor.diagonal().map(|precision| 0.5 * libm::log(TAU) - libm::log(precision));
        self.mode.ln_density + widths.iter().sum::<f64>()
    }

    /// Independent draws from it, as a fit of one chain. Their errors leave out that of the
    /// approximation.
    ///
    /// # Errors
    ///
    /// If the count is 0, or the draws do not fit in memory.
    pub fn draws(&self, count: usize, seed: Seed) -> Result<Fit, Error> {
        let (size, mut rng) = (self.factor.nrows(), seed.rng());
        check_memory(count as f64 * size as f64, "the draws")?;
        let (mut array, mut draw) = (Array3::zeros((1, count, size)), DVector::zeros(size));
        for mut row in array.rows_mut() {
            Normal::STANDARD.fill(&mut rng, draw.as_mut_slice());
            self.factor.tr_solve_lower_triangular_unchecked_mut(&mut draw);
            (0..size).for_each(|i| row[i] = self.mode.position[i] + draw[i]);
        }
        self.model.fit_of(Draws::from_array(array)?)
    }
}
