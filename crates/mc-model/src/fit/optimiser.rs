//! Climbing to a peak of a log density.
//!
//! The limited-memory BFGS method of Liu and Nocedal (1989), <https://doi.org/10.1007/BF01589116>,
//! gets near. Newton's steps then finish the work, and show by the Hessian that the point is a
//! peak.

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};

use crate::graph::{add_multiple, dot};
use crate::program::Program;

const MAX_ITERATIONS: usize = 10_000;
/// The number of recent steps that stand for the curvature.
const MEMORY: usize = 20;
/// The most times that a line search halves or doubles its step.
const MAX_TRIALS: usize = 120;
/// The constants of the Wolfe conditions: see Nocedal and Wright (2006), *Numerical Optimization*,
/// section 3.1.
const WOLFE: [f64; 2] = [1e-4, 0.9];
/// The most of Newton's steps. They also serve where badly scaled data have stalled the first
/// method.
const NEWTON_STEPS: usize = 200;
/// With many coordinates the steps are dear, and their number times the coordinates is limited to
/// this.
const NEWTON_WORK: usize = 50_000;
/// Where the density does not curve down, these shares of the Hessian's diagonal are added to it in
/// turn, as in Marquardt (1963), <https://doi.org/10.1137/0111030>.
const DAMPINGS: [f64; 7] = [1e-8, 1e-6, 1e-4, 1e-2, 1.0, 1e2, 1e4];
/// A point is a peak if Newton's next step is below this many standard deviations of the normal
/// approximation, and moves no coordinate by more than that share of 1 or of its size.
const TOLERANCE: f64 = 1e-5;
/// The step of the Hessian's central differences, in conditional standard deviations.
const DIFFERENCE: f64 = 1e-3;
/// If the other coordinates leave less than this share of one's curvature, the peak is a ridge. The
/// differences are not accurate enough to resolve less.
const LEAST_PIVOT: f64 = 1e-10;

#[derive(Clone)]
pub(super) struct Point {
    pub position: Vec<f64>,
    pub ln_density: f64,
    gradient: Vec<f64>,
}

impl Point {
    pub fn new(program: &Program, position: Vec<f64>) -> Self {
        let mut gradient = vec![0.0; position.len()];
        let ln_density = program.value_and_gradient(&position, &mut gradient);
        let is_finite = ln_density.is_finite() && gradient.iter().all(|slope| slope.is_finite());
        Self {
            position,
            ln_density: if is_finite { ln_density } else { f64::NEG_INFINITY },
            gradient,
        }
    }

    fn moved(&self, program: &Program, length: f64, direction: &[f64]) -> Self {
        let mut position = self.position.clone();
        add_multiple(&mut position, length, direction);
        Self::new(program, position)
    }

    /// Returns a higher point along a direction, by bisection for the weak Wolfe conditions.
    fn search(&self, program: &Program, direction: &[f64]) -> Option<Self> {
        let slope = Some(dot(&self.gradient, direction)).filter(|&slope| slope > 0.0)?;
        let (mut short, mut long, mut length, mut best) = (0.0_f64, f64::INFINITY, 1.0, None);
        for _ in 0..MAX_TRIALS {
            let trial = self.moved(program, length, direction);
            if trial.ln_density <= self.ln_density + WOLFE[0] * length * slope {
                long = length;
            } else if dot(&trial.gradient, direction) > WOLFE[1] * slope {
                (short, best) = (length, Some(trial));
            } else {
                return Some(trial);
            }
            length = if long.is_finite() { short.midpoint(long) } else { 2.0 * length };
        }
        best
    }
}

/// Goes uphill until no step gains anything.
pub(super) fn climb(program: &Program, mut point: Point) -> Point {
    // Each step, with the fall in the gradient along it.
    let mut history: VecDeque<[Vec<f64>; 2]> = VecDeque::new();
    for _ in 0..MAX_ITERATIONS {
        let Some(next) = point.search(program, &direction(&point.gradient, &history)) else {
            if history.is_empty() {
                break;
            }
            history.clear();
            continue;
        };
        let difference = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
        let (step, fall) = (
            difference(&next.position, &point.position),
            difference(&point.gradient, &next.gradient),
        );
        if dot(&step, &fall) > 0.0 {
            history.truncate(MEMORY - 1);
            history.push_front([step, fall]);
        }
        point = next;
    }
    point
}

/// Multiplies the gradient by the inverse of the remembered curvature, by the two-loop recursion.
fn direction(gradient: &[f64], history: &VecDeque<[Vec<f64>; 2]>) -> Vec<f64> {
    let (mut direction, mut shares) = (gradient.to_vec(), Vec::new());
    for [step, fall] in history {
        shares.push(dot(step, &direction) / dot(step, fall));
        add_multiple(&mut direction, -shares[shares.len() - 1], fall);
    }
    let scale = match history.front() {
        Some([step, fall]) => dot(step, fall) / dot(fall, fall),
        None => gradient.iter().fold(1.0, |greatest, slope| slope.abs().max(greatest)).recip(),
    };
    direction.iter_mut().for_each(|x| *x *= scale);
    for ([step, fall], share) in history.iter().zip(shares).rev() {
        let correction = share - dot(fall, &direction) / dot(step, fall);
        add_multiple(&mut direction, correction, step);
    }
    direction
}

/// A point with the lower Cholesky factor of minus the Hessian there.
pub(super) struct Peak {
    pub point: Point,
    pub factor: DMatrix<f64>,
}

/// Why a point is no peak, and the coordinate that shows it best.
pub(super) struct NoPeak {
    pub reason: &'static str,
    pub coordinate: usize,
}

/// Takes Newton's steps from a point near a peak.
pub(super) fn finish(program: &Program, mut point: Point) -> Result<Peak, NoPeak> {
    let mut failure = NoPeak { reason: "the density still rises", coordinate: 0 };
    for _ in 0..NEWTON_STEPS.min(NEWTON_WORK / point.position.len()) {
        let curvature = curvature(program, &point);
        let step = match cholesky(&curvature, 0.0) {
            Ok(factor) => {
                let (step, length) = newton_step(&factor, &point.gradient);
                let share = |i: usize| step[i].abs() / point.position[i].abs().max(1.0);
                let coordinate =
                    (0..step.len()).max_by(|&i, &j| share(i).total_cmp(&share(j))).unwrap_or(0);
                if length < TOLERANCE && share(coordinate) < TOLERANCE {
                    return Ok(Peak { point, factor });
                }
                failure = NoPeak { reason: "the density still rises", coordinate };
                // So near the peak, a full step may gain less than the density's rounding.
                let full = point.moved(program, 1.0, step.as_slice());
                if length < 1.0
                    && full.ln_density >= point.ln_density - 1e-9 * point.ln_density.abs().max(1.0)
                {
                    point = full;
                    continue;
                }
                step
            }
            Err(coordinate) => {
                failure = NoPeak { reason: "the density does not curve down", coordinate };
                let Some(factor) =
                    DAMPINGS.iter().find_map(|&damping| cholesky(&curvature, damping).ok())
                else {
                    break;
                };
                newton_step(&factor, &point.gradient).0
            }
        };
        let Some(higher) = point.search(program, step.as_slice()) else { break };
        point = higher;
    }
    Err(failure)
}

/// Returns the step, and its length in standard deviations.
fn newton_step(factor: &DMatrix<f64>, gradient: &[f64]) -> (DVector<f64>, f64) {
    let whitened = factor.solve_lower_triangular_unchecked(&DVector::from_column_slice(gradient));
    (
        factor.tr_solve_lower_triangular_unchecked(&whitened),
        dot(whitened.as_slice(), whitened.as_slice()).sqrt(),
    )
}

/// Minus the Hessian, by central differences of the gradient.
fn curvature(program: &Program, point: &Point) -> DMatrix<f64> {
    let size = point.position.len();
    let mut curvature = DMatrix::zeros(size, size);
    for i in 0..size {
        // Each difference shows the coordinate's scale, from which the next takes its step.
        let (mut step, mut unit) = (1e-6 * point.position[i].abs().max(1.0), vec![0.0; size]);
        unit[i] = 1.0;
        for round in 0..4 {
            let [below, above] = [-step, step].map(|length| point.moved(program, length, &unit));
            let width = above.position[i] - below.position[i];
            (0..size)
                .for_each(|j| curvature[(j, i)] = (below.gradient[j] - above.gradient[j]) / width);
            let better = (DIFFERENCE / curvature[(i, i)].abs().sqrt())
                .min(1e3 * step)
                .min(1e-2 * point.position[i].abs().max(1.0))
                .max(1e-12 * point.position[i].abs());
            if round > 0 && (0.1..10.0).contains(&(better / step)) {
                break;
            }
            step = better;
        }
    }
    curvature
}

/// Factors a matrix with a share of its diagonal added. Fails with the row at which it is not
/// positive definite.
fn cholesky(matrix: &DMatrix<f64>, damping: f64) -> Result<DMatrix<f64>, usize> {
    let size = matrix.nrows();
    let mut factor = DMatrix::zeros(size, size);
    for i in 0..size {
        for j in 0..=i {
            let entry = matrix[(i, j)].midpoint(matrix[(j, i)])
                + if j == i { damping * matrix[(i, i)].abs() } else { 0.0 };
            let rest = (0..j).fold(entry, |rest, k| rest - factor[(i, k)] * factor[(j, k)]);
            if j == i && !(rest > LEAST_PIVOT * entry && rest.is_finite() && entry > 0.0) {
                return Err(i);
            }
            factor[(i, j)] = if j == i { rest.sqrt() } else { rest / factor[(j, j)] };
        }
    }
    Ok(factor)
}
