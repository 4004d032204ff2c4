//! A component that reaches ahead of a cluster, in the direction in which the score rises.
//!
//! Under a threshold on the score, a population that travels has a long tail ahead of it, from
//! which the later levels descend. A proposal that covers that tail thinly leaves it too short. The
//! next proposal is then narrower still, and the population collapses onto its best particle. This
//! remedy is our own.

use nalgebra::DVector;

use super::component::Component;
use super::estimation::{Fit, WeightedPoints};
use super::factor::Factor;

/// The component's shift and its added standard deviation, in standard deviations of the cluster.
/// They make it cover an exponential tail out to one part in 10,000.
const SHIFT: f64 = 1.5;
const WIDENING: f64 = 2.2;
/// The share of its cluster's weight that it gets, if the position explains the whole score.
const MAX_SHARE: f64 = 0.4;

/// Returns the component with its share of the cluster's weight, unless the scores show no trend.
pub(super) fn ahead_of(
    cluster: &Component,
    fit: &Fit,
    points: &WeightedPoints,
) -> Option<(Component, f64)> {
    let (dimension, count) = (points.dimension, fit.members.len() as f64);
    let mut members = fit.members.clone();
    members.sort_by(|&a, &b| points.scores[a].total_cmp(&points.scores[b]));
    // This is the covariance of the position with the standardised rank of the score.
    let (mut trend, mut below) = (DVector::zeros(dimension), 0.0);
    for ties in members.chunk_by(|&a, &b| points.scores[a] == points.scores[b]) {
        let rank = 12_f64.sqrt() * ((below + 0.5 * ties.len() as f64) / count - 0.5);
        for &i in ties {
            let each = trend.iter_mut().zip(points.get(i)).zip(&fit.mean);
            each.for_each(|((sum, x), mean): ((&mut f64, _), _)| *sum += rank * (x - mean) / count);
        }
        below += ties.len() as f64;
    }
    let factor = fit.factor(1.0);
    let lower = factor.to_matrix();
    let explained = lower.solve_lower_triangular(&trend)?.norm_squared();
    // Chance alone explains a share of `dimension / count`. Three standard errors are added.
    let share = MAX_SHARE
        * (explained - (dimension as f64 + 3.0 * (2.0 * dimension as f64).sqrt()) / count).min(1.0);
    if !(0.02..).contains(&share) {
        return None;
    }
    let direction = trend / explained.sqrt();
    let mut widened = nalgebra::Cholesky::pack_dirty(lower);
    widened.rank_one_update(&direction, WIDENING * WIDENING);
    let centre = fit.mean.iter().zip(&direction).map(|(mean, step)| mean + SHIFT * step).collect();
    Some((Component::new(centre, Factor::of_matrix(&widened.unpack()), cluster.freedom()), share))
}
