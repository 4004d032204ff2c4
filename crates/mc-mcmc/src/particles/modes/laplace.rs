//! The Laplace approximation of a mode, by Newton's method with finite differences.
//!
//! The differences span about a standard deviation. So they describe the bulk of the mode, and also
//! serve where its peak is not smooth.

use nalgebra::{DMatrix, DVector};

use super::{Climber, Evaluated, Mode};
use crate::Error;

const MAX_NEWTON_STEPS: usize = 4;
/// A step that raises the log density by less than this is the last.
const NOTABLE_GAIN: f64 = 0.1;
/// Each try changes the length of a difference by a factor of up to 8.
const MAX_TRIES: usize = 12;

/// The points of the differences along one axis are at `shift` and `shift ± length` from the peak.
#[derive(Clone, Copy)]
struct Stencil {
    shift: f64,
    length: f64,
}

struct Derivatives {
    /// That of the log density, at the peak.
    gradient: DVector<f64>,
    /// Its negative Hessian, less as much of the prior's as the prior's precisions stand for.
    curvature: DMatrix<f64>,
}

impl Climber<'_> {
    /// Improves on a point near a peak. Returns `None` if the density is 0 too close to it.
    pub(super) fn approximate(
        &mut self,
        mut peak: Evaluated,
        prior_precisions: &[f64],
    ) -> Result<Option<Mode>, Error> {
        let widths: Vec<f64> = prior_precisions.iter().map(|x| x.sqrt().recip()).collect();
        let mut stencils: Vec<_> =
            widths.iter().map(|width| Stencil { shift: 0.0, length: 0.05 * width }).collect();
        let mut precision = None;
        for _ in 0..MAX_NEWTON_STEPS {
            for (axis, stencil) in stencils.iter_mut().enumerate() {
                *stencil = self.fit_stencil(&peak, axis, stencil.length, widths[axis])?;
            }
            let Some(Derivatives { gradient, curvature }) =
                self.differentiate(&peak, &stencils, prior_precisions)?
            else {
                break;
            };
            let Some(matrix) = make_definite(curvature, prior_precisions) else { break };
            let step = matrix.clone().cholesky().map_or(gradient.clone(), |x| x.solve(&gradient));
            precision = Some(matrix);
            // No step is longer than the prior is wide.
            let excess = step.iter().zip(&widths).fold(1.0, |most, (x, w)| (x / w).abs().max(most));
            let before = peak.ln_density();
            for share in [1.0, 0.4, 0.1] {
                let each = peak.position.iter().zip(&step);
                let next =
                    self.evaluate(each.map(|(x, step)| x + share / excess * step).collect())?;
                if next.ln_density() > before {
                    peak = next;
                    break;
                }
            }
            if peak.ln_density() < before + NOTABLE_GAIN {
                break;
            }
        }
        Ok(precision.map(|precision| Mode { peak, precision }))
    }

    fn evaluate_at(&mut self, from: &[f64], moves: &[(usize, f64)]) -> Result<Evaluated, Error> {
        let mut position = from.to_vec();
        moves.iter().for_each(|&(axis, length)| position[axis] += length);
        self.evaluate(position)
    }

    /// Finds a length over which the log density bends by about 1. Beside a bound, the stencil lies
    /// on one side of the peak.
    fn fit_stencil(
        &mut self,
        peak: &Evaluated,
        axis: usize,
        mut length: f64,
        max_length: f64,
    ) -> Result<Stencil, Error> {
        let mut found = Stencil { shift: 0.0, length };
        for _ in 0..MAX_TRIES {
            let mut at = |steps: f64| {
                self.evaluate_at(&peak.position, &[(axis, steps * length)]).map(|x| x.ln_density())
            };
            let (here, below, above) = (peak.ln_density(), at(-1.0)?, at(1.0)?);
            let (shift, bend) = match [below, above].map(f64::is_finite) {
                [true, false] => (-length, 2.0 * below - here - at(-2.0)?),
                [false, true] => (length, 2.0 * above - here - at(2.0)?),
                _ => (0.0, 2.0 * here - below - above),
            };
            if bend.is_finite() {
                found = Stencil { shift, length };
            }
            let next = (length / bend.clamp(1.0 / 64.0, 64.0).sqrt()).min(max_length);
            if (0.6 * length..1.6 * length).contains(&next) {
                break;
            }
            length = next;
        }
        Ok(found)
    }

    fn differentiate(
        &mut self,
        peak: &Evaluated,
        stencils: &[Stencil],
        prior_precisions: &[f64],
    ) -> Result<Option<Derivatives>, Error> {
        let dimension = stencils.len();
        let shifted = peak.position.iter().zip(stencils).map(|(x, stencil)| x + stencil.shift);
        let centre = self.evaluate(shifted.collect())?;
        let (mut gradient, mut bends) = (DVector::zeros(dimension), vec![0.0; dimension]);
        let mut curvature = DMatrix::zeros(dimension, dimension);
        for (i, &Stencil { shift, length }) in stencils.iter().enumerate() {
            let below = self.evaluate_at(&centre.position, &[(i, -length)])?;
            let above = self.evaluate_at(&centre.position, &[(i, length)])?;
            bends[i] = 2.0 * centre.ln_density() - below.ln_density() - above.ln_density();
            let of_prior =
                (2.0 * centre.ln_prior - below.ln_prior - above.ln_prior) / (length * length);
            curvature[(i, i)] =
                bends[i] / (length * length) - of_prior.max(0.0).min(prior_precisions[i]);
            let slope = 0.5 * (above.ln_density() - below.ln_density()) / length;
            gradient[i] = slope + shift * curvature[(i, i)];
            if !gradient[i].is_finite() {
                return Ok(None);
            }
            for (j, other) in stencils[..i].iter().enumerate() {
                let mut bend = 2.0 * centre.ln_density() - bends[i] - bends[j];
                for sign in [-1.0, 1.0] {
                    let moves = [(i, sign * length), (j, sign * other.length)];
                    bend -= self.evaluate_at(&centre.position, &moves)?.ln_density();
                }
                let entry =
                    if bend.is_finite() { 0.5 * bend / (length * other.length) } else { 0.0 };
                (curvature[(i, j)], curvature[(j, i)]) = (entry, entry);
            }
        }
        Ok(Some(Derivatives { gradient, curvature }))
    }
}

/// Adds the prior's precisions to a curvature, and raises the diagonal as far as makes it positive
/// definite.
fn make_definite(curvature: DMatrix<f64>, prior_precisions: &[f64]) -> Option<DMatrix<f64>> {
    [0.0, 1e-6, 1e-4, 1e-2, 0.1, 1.0, 100.0].into_iter().find_map(|excess| {
        let mut matrix = curvature.clone();
        for (i, of_prior) in prior_precisions.iter().enumerate() {
            matrix[(i, i)] = (1.0 + excess) * (matrix[(i, i)].max(0.0) + of_prior);
        }
        matrix.clone().cholesky().map(|_| matrix)
    })
}
