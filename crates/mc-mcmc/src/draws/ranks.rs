//! Order statistics of draws.

use mc_dist::{Normal, Univariate};
use ndarray::{Array2, ArrayView2};

/// Each draw replaced by the normal quantile of its rank among all chains, after Blom. Ties share
/// their mean rank.
pub(super) fn normal_scores(chains: ArrayView2<'_, f64>) -> Array2<f64> {
    let mut order: Vec<(f64, usize)> = chains.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut scores, mut below) = (vec![0.0; order.len()], 0.0);
    for ties in order.chunk_by(|a, b| a.0 == b.0) {
        let rank = below + 0.5 * (ties.len() + 1) as f64;
        let score = Normal::STANDARD.quantile((rank - 0.375) / (order.len() as f64 + 0.25));
        ties.iter().for_each(|&(_, place)| scores[place] = score);
        below += ties.len() as f64;
    }
    Array2::from_shape_fn(chains.dim(), |(chain, draw)| scores[chain * chains.ncols() + draw])
}

pub(super) fn sorted(chains: ArrayView2<'_, f64>) -> Vec<f64> {
    let mut values: Vec<f64> = chains.iter().copied().collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// By linear interpolation, as NumPy and R do by default.
pub(super) fn quantile(sorted: &[f64], p: f64) -> f64 {
    let place = p * (sorted.len() - 1) as f64;
    let (low, high, share) = (sorted[place as usize], sorted[place.ceil() as usize], place.fract());
    ((1.0 - share) * low + share * high).clamp(low, high)
}
