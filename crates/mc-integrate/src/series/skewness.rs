//! How lopsided the error of a series' mean is.

use crate::sums::sum;
use crate::tally::Summary;

/// A few dozen batches show too little of their skewness. For the waits in four queues, the mean's true
/// skewness of 0.2 to 0.4 is 1.35 to 1.8 times the measured one.
const UNSEEN: f64 = 1.5;

/// The skewness of the mean of some batch means, which are taken as independent.
///
/// Rare, long excursions skew it far more than the single values would suggest. A run that met few of them
/// has both a low mean and a low error, so an interval that ignores this misses too often.
pub(super) fn of_mean(batches: &[f64]) -> f64 {
    let mut summary = Summary::default();
    summary.add(batches);
    let unit = summary.exponent();
    let scale = |x| crate::exponent::shifted(x, -unit);
    let mean = scale(summary.mean());
    let length = sum(batches, |x| (scale(x) - mean) * (scale(x) - mean)).sqrt();
    if length == 0.0 {
        return 0.0;
    }
    let cube = |x: f64| x * x * x;
    UNSEEN * sum(batches, |x| cube((scale(x) - mean) / length))
}
