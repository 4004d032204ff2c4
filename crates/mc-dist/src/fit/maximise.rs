//! Maximising a log likelihood of a few parameters, by Newton's method with finite differences.
//!
//! The differences are taken along the axes of the latest estimate of the covariance, over a small
//! share of a standard error. So neither the data's unit nor a strong correlation matters.

use nalgebra::{DMatrix, DVector};

/// A likelihood with a regular maximum takes five to twenty steps.
const MAX_STEPS: usize = 200;
/// The length of the differences, in standard errors.
const DIFFERENCE: f64 = 0.02;
/// The search has converged when Newton's step is this many standard errors long.
const TOLERANCE: f64 = 1e-4;
/// No step is longer than this in any coordinate.
const MAX_MOVE: f64 = 2.0;
/// A coordinate with a greater standard error has no clear maximum. For a logarithm, this one
/// spans a factor of 1e8 at 95%.
const MAX_STD_ERROR: f64 = 5.0;

pub(super) struct Maximum {
    pub point: DVector<f64>,
    /// Its product with its transpose is the inverse of the negative Hessian.
    pub factor: DMatrix<f64>,
}

/// The point at which a search gave up, and the coordinate that had moved furthest.
pub(super) struct Failure {
    pub point: DVector<f64>,
    pub coordinate: usize,
}

/// Searches from the origin. The coordinates should have standard errors of about `std_error`.
pub(super) fn maximise(
    function: &dyn Fn(&DVector<f64>) -> f64,
    dimension: usize,
    std_error: f64,
) -> Result<Maximum, Failure> {
    let mut point = DVector::zeros(dimension);
    let (mut value, mut axes) =
        (function(&point), DMatrix::identity(dimension, dimension) * std_error);
    let mut steps_near = 0;
    for _ in 0..MAX_STEPS {
        let (gradient, curvature) = differentiate(function, &point, value, &axes);
        let is_finite = curvature.iter().all(|x| x.is_finite());
        let Some(eigen) =
            is_finite.then(|| curvature.try_symmetric_eigen(f64::EPSILON, 1_000)).flatten()
        else {
            // A difference has crossed the edge of the support.
            axes *= 0.1;
            continue;
        };
        // Where the function is not concave, the size of the curvature still gives a step uphill.
        let scales = eigen.eigenvalues.map(|x| x.abs().clamp(0.01, 1e6).sqrt().recip());
        let whitening = &eigen.eigenvectors * DMatrix::from_diagonal(&scales);
        let gradient = whitening.tr_mul(&gradient);
        axes *= whitening;
        let step = &axes * &gradient;
        let is_settled = eigen.eigenvalues.iter().all(|x| (0.8..1.25).contains(x));
        let widest = axes.row_iter().map(|row| row.norm()).fold(0.0, f64::max);
        // Where the likelihood is far from quadratic, the error of the differences is above the
        // tolerance.
        steps_near = if is_settled && gradient.norm() < 0.01 { steps_near + 1 } else { 0 };
        if (is_settled && gradient.norm() < TOLERANCE || steps_near > 8) && widest < MAX_STD_ERROR {
            return Ok(Maximum { point: point + step, factor: axes });
        }
        axes *= (2.0 * MAX_STD_ERROR / widest).min(1.0);
        // Close to the maximum, the gain is below the error of the differences.
        let least = if steps_near > 0 { value - 1e-3 } else { value };
        let mut share = (MAX_MOVE / step.amax()).min(1.0);
        for _ in 0..20 {
            let next = &point + &step * share;
            let next_value = function(&next);
            if next_value > least {
                (point, value) = (next, next_value);
                break;
            }
            share *= 0.4;
        }
    }
    Err(Failure { coordinate: point.iamax(), point })
}

/// The gradient and the negative Hessian, with the columns of `axes` as the units.
fn differentiate(
    function: &dyn Fn(&DVector<f64>) -> f64,
    point: &DVector<f64>,
    value: f64,
    axes: &DMatrix<f64>,
) -> (DVector<f64>, DMatrix<f64>) {
    let slope_and_bend = |direction: DVector<f64>| {
        let [below, above] = [-DIFFERENCE, DIFFERENCE].map(|x| function(&(point + &direction * x)));
        (
            0.5 * (above - below) / DIFFERENCE,
            (2.0 * value - below - above) / (DIFFERENCE * DIFFERENCE),
        )
    };
    let dimension = point.len();
    let (mut gradient, mut curvature) =
        (DVector::zeros(dimension), DMatrix::zeros(dimension, dimension));
    for i in 0..dimension {
        (gradient[i], curvature[(i, i)]) = slope_and_bend(axes.column(i).into());
        for j in 0..i {
            let (_, both) = slope_and_bend(axes.column(i) + axes.column(j));
            let entry = 0.5 * (both - curvature[(i, i)] - curvature[(j, j)]);
            (curvature[(i, j)], curvature[(j, i)]) = (entry, entry);
        }
    }
    (gradient, curvature)
}
