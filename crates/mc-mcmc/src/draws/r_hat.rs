//! The potential scale reduction.

use ndarray::ArrayView2;

/// How much wider all chains are together than their halves are alone. The length must be even.
/// `None` if nothing varies.
pub(super) fn split_r_hat(chains: ArrayView2<'_, f64>) -> Option<f64> {
    let values: Vec<f64> = chains.iter().copied().collect();
    let half = chains.ncols() / 2;
    let (means, variances): (Vec<_>, Vec<_>) = values.chunks(half).map(moments).unzip();
    let (between, within) = (moments(&means).1, moments(&variances).0);
    (between + within > 0.0).then(|| (between / within + (half - 1) as f64 / half as f64).sqrt())
}

/// The mean and the unbiased variance.
pub(super) fn moments(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values[0] + values.iter().map(|x| x - values[0]).sum::<f64>() / count;
    (mean, values.iter().map(|x| (x - mean) * (x - mean)).sum::<f64>() / (count - 1.0).max(1.0))
}
