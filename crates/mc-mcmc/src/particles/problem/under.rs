//! A function under a distribution, in coordinates that are easy to move in.
//!
//! Particles move in independent standard normal coordinates, which the distribution's quantiles
//! map to its own. That makes heavy tails, poles and bounds harmless. A uniform input of a
//! likelihood keeps its own scale, since the map would bend a straight ridge.

use mc_dist::prelude::*;
use mc_dist::{Normal, Uniform};
use mc_integrate::Integrand;

use super::{PriorAndLikelihood, Problem, Role};
use crate::target::scratch;
use crate::{Description, Estimate, Stream, UserError};

/// The function gets at most this many points at a time, as an integrand does.
const BATCH: usize = 256;
/// Beyond this many standard deviations, a normal tail is too small for `f64`.
const MAX_NORMAL: f64 = 37.0;
const LN_TAU: f64 = 1.837_877_066_409_345_6;

/// The coordinates that particles move in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::particles) enum Coordinates {
    /// All are independent and standard normal.
    Normal,
    /// Those of uniform inputs are uniform from 0 to 1, and the others are standard normal.
    NormalOrUniform,
    /// They are the distribution's own.
    Original,
}

impl Coordinates {
    /// Whether a position is as far out as the quantiles reach.
    pub fn is_at_limit(self, position: &[f64]) -> bool {
        self != Self::Original && position.iter().any(|z| z.abs() > MAX_NORMAL - 0.5)
    }
}

/// The methods of a distribution, as a trait object.
trait Inputs: Sync {
    fn width(&self) -> usize;
    fn draw(&self, rng: &mut Stream, points: &mut [f64]);
    fn map_from_cube(&self, points: &mut [f64]) -> Result<(), mc_dist::Error>;
    fn map_from_normals(&self, points: &mut [f64]) -> Result<(), mc_dist::Error>;
    fn ln_density_of_each(&self, points: &[f64], values: &mut [f64]);
    fn description(&self) -> Description;
}

impl<D: Multivariate + Density<[f64]> + Sync> Inputs for D {
    fn width(&self) -> usize {
        self.dimension()
    }

    fn draw(&self, rng: &mut Stream, points: &mut [f64]) {
        self.fill_points(rng, points);
    }

    fn map_from_cube(&self, points: &mut [f64]) -> Result<(), mc_dist::Error> {
        self.map_cube(points)
    }

    fn map_from_normals(&self, points: &mut [f64]) -> Result<(), mc_dist::Error> {
        self.map_normals(points)
    }

    fn ln_density_of_each(&self, points: &[f64], values: &mut [f64]) {
        self.ln_densities(points, values);
    }

    fn description(&self) -> Description {
        self.describe_distribution()
    }
}

pub(in crate::particles) struct Under<'a> {
    function: Box<dyn Integrand<Answer = Estimate> + 'a>,
    inputs: Box<dyn Inputs + 'a>,
}

/// An [`Under`] with its coordinates chosen.
pub(in crate::particles) struct InCoordinates<'a> {
    under: &'a Under<'a>,
    coordinates: Coordinates,
    /// The indices of the uniform coordinates.
    uniform: Vec<usize>,
}

impl<'a> Under<'a> {
    pub fn new(
        function: impl Integrand<Answer = Estimate> + 'a,
        inputs: impl Multivariate + Density<[f64]> + Sync + 'a,
    ) -> Self {
        Self { function: Box::new(function), inputs: Box::new(inputs) }
    }

    /// A distribution with no quantile map keeps its own coordinates, whichever are wanted.
    pub fn in_coordinates(&self, wanted: Coordinates) -> InCoordinates<'_> {
        let dimension = self.inputs.width();
        let has_map = self.inputs.map_from_cube(&mut vec![0.5; dimension]).is_ok();
        let is_uniform = |&i: &usize| wanted == Coordinates::NormalOrUniform && self.is_linear(i);
        let uniform: Vec<_> = (0..dimension).filter(|_| has_map).filter(is_uniform).collect();
        let coordinates = match wanted {
            _ if !has_map => Coordinates::Original,
            Coordinates::NormalOrUniform if uniform.is_empty() => Coordinates::Normal,
            _ => wanted,
        };
        InCoordinates { under: self, coordinates, uniform }
    }

    /// Whether the point is a linear function of this coordinate of the unit cube. The answer
    /// matters only to the efficiency of moves.
    fn is_linear(&self, coordinate: usize) -> bool {
        const PROBES: [f64; 3] = [0.0625, 0.5, 0.75];
        let dimension = self.inputs.width();
        let mut points = vec![0.5; PROBES.len() * dimension];
        points.chunks_mut(dimension).zip(PROBES).for_each(|(point, u)| point[coordinate] = u);
        let slope = |points: &[f64], i: usize, from: usize| {
            (points[(from + 1) * dimension + i] - points[from * dimension + i])
                / (PROBES[from + 1] - PROBES[from])
        };
        self.inputs.map_from_cube(&mut points).is_ok()
            && (0..dimension).all(|i| {
                let (below, above) = (slope(&points, i, 0), slope(&points, i, 1));
                (below - above).abs() <= 1e-6 * above.abs()
            })
    }
}

impl InCoordinates<'_> {
    pub fn problem(&self, role: Role) -> Problem<'_> {
        Problem { model: self, role, coordinates: self.coordinates, uniform: &self.uniform }
    }

    /// Replaces positions by the points that they stand for.
    fn map(&self, positions: &mut [f64]) -> Result<(), mc_dist::Error> {
        let (inputs, dimension) = (&self.under.inputs, self.dimension());
        if self.coordinates == Coordinates::Original {
            return Ok(());
        } else if self.uniform.len() == dimension {
            return inputs.map_from_cube(positions);
        }
        for &i in &self.uniform {
            let mut column: Vec<f64> = positions[i..].iter().step_by(dimension).copied().collect();
            Normal::STANDARD.quantile_in_place(&mut column);
            positions[i..].iter_mut().step_by(dimension).zip(column).for_each(|(x, z)| *x = z);
        }
        inputs.map_from_normals(positions)
    }

    fn ln_prior(&self, position: &[f64]) -> f64 {
        if self.uniform.len() == position.len() {
            let is_inside = position.iter().fold(true, |all, &u| all & (u > 0.0) & (u < 1.0));
            return if is_inside { 0.0 } else { f64::NEG_INFINITY };
        }
        let mut squares = crate::particles::mixture::dot(position, position);
        let is_far = squares > MAX_NORMAL * MAX_NORMAL;
        let mut is_inside = !(is_far && position.iter().any(|z| z.abs() > MAX_NORMAL));
        for &i in &self.uniform {
            squares -= position[i] * position[i];
            is_inside &= (position[i] > 0.0) & (position[i] < 1.0);
        }
        let normals = (position.len() - self.uniform.len()) as f64;
        if is_inside { -0.5 * (squares + normals * LN_TAU) } else { f64::NEG_INFINITY }
    }
}

impl PriorAndLikelihood for InCoordinates<'_> {
    fn dimension(&self) -> usize {
        self.under.inputs.width()
    }

    fn draw_prior(&self, rng: &mut Stream, positions: &mut [f64]) -> Result<(), UserError> {
        if self.coordinates == Coordinates::Original {
            self.under.inputs.draw(rng, positions);
            return Ok(());
        }
        Normal::STANDARD.fill(rng, positions);
        for position in positions.chunks_exact_mut(self.dimension()) {
            self.uniform.iter().for_each(|&i| position[i] = Uniform::STANDARD.sample(rng));
        }
        Ok(())
    }

    fn ln_priors(&self, positions: &[f64], values: &mut [f64]) {
        if self.coordinates == Coordinates::Original {
            return self.under.inputs.ln_density_of_each(positions, values);
        }
        let each = positions.chunks_exact(self.dimension()).zip(values);
        each.for_each(|(position, value)| *value = self.ln_prior(position));
    }

    fn ln_likelihoods(&self, positions: &[f64], values: &mut [f64]) -> Result<(), UserError> {
        let dimension = self.dimension();
        for (positions, values) in positions.chunks(BATCH * dimension).zip(values.chunks_mut(BATCH))
        {
            scratch::with(positions.len(), |points| {
                points.copy_from_slice(positions);
                self.map(points)?;
                self.under.function.evaluate(points.chunks_exact(dimension), values)
            })?;
        }
        Ok(())
    }

    fn parameters(&self, positions: &[f64]) -> Result<Vec<f64>, UserError> {
        let mut points = positions.to_vec();
        self.map(&mut points)?;
        Ok(points)
    }

    fn describe_settings(&self) -> Description {
        Description::new("a function under a distribution")
            .with("coordinates", self.coordinates)
            .with_part("distribution", self.under.inputs.description())
    }
}
