//! A Gaussian kernel density estimate, on a grid.
//!
//! The rule for the bandwidth, and the reflection at the ends, are those of Silverman (1986),
//! "Density Estimation for Statistics and Data Analysis".

use super::Sorted;
use crate::drawing::Point;
use crate::layout::Span;

const INTERVALS: usize = 256;

/// The density over a span of positive width, as a probability for each `bin_width`.
///
/// The values are reflected at both ends, so that a density with a bound keeps its height there.
/// Silverman's rule blurs separate modes, so the spread in it is also bounded by a multiple of the
/// shortest range that holds a quarter of the probability.
pub fn per_bin(sample: &Sorted, span: Span, bin_width: f64) -> Vec<Point> {
    let intervals = INTERVALS as f64;
    let mut masses = [0.0; INTERVALS + 1];
    for &(x, mass) in
        sample.points().iter().filter(|point| (span.low..=span.high).contains(&point.0))
    {
        // Each value is shared between the two nearest points of the grid.
        let place = intervals * span.fraction(x);
        let below = (place as usize).min(INTERVALS - 1);
        masses[below] += mass * (below as f64 + 1.0 - place);
        masses[below + 1] += mass * (place - below as f64);
    }
    // For a normal distribution this range is 0.64 standard deviations, so the bound is idle.
    let local_spread = 2.2 * shortest_quarter(&masses);
    // An end of the grid is its own mirror image.
    masses[0] *= 2.0;
    masses[INTERVALS] *= 2.0;

    // These lengths are in steps of the grid.
    let bin = (0.5 * bin_width / span.part(0.5)) * intervals;
    let quartiles = sample.quartiles();
    let spread = (span.fraction(quartiles.high) - span.fraction(quartiles.low)) / 1.34;
    let spread = (intervals * spread.min(sample.relative_std_dev(span))).min(local_spread);
    let silverman = 0.9 * spread * libm::pow(sample.effective_size(), -0.2);
    let bandwidth = silverman.min(0.25 * intervals).max(0.3 * bin).max(0.7);

    let reach = (4.0 * bandwidth).ceil().min(intervals) as isize;
    let height =
        |offset: isize| libm::exp(-0.5 * (offset * offset) as f64 / (bandwidth * bandwidth));
    let kernel: Vec<_> = (-reach..=reach).map(|offset| (offset, height(offset))).collect();
    let total: f64 = kernel.iter().map(|term| term.1).sum();
    let reflected = |index: isize| INTERVALS - INTERVALS.abs_diff(index.unsigned_abs());
    let point = |index: isize| {
        let terms =
            kernel.iter().map(|&(offset, height)| height * masses[reflected(index + offset)]);
        [span.at(index as f64 / intervals), terms.sum::<f64>() / total * bin]
    };
    (0..=INTERVALS as isize).map(point).collect()
}

/// The fewest neighbouring points of the grid that have a quarter of its mass.
fn shortest_quarter(masses: &[f64]) -> f64 {
    let quarter = 0.25 * masses.iter().sum::<f64>();
    let length_from = |start: usize| {
        let mut sum = 0.0;
        masses[start..].iter().position(|mass| {
            sum += mass;
            sum >= quarter
        })
    };
    (0..masses.len()).filter_map(length_from).min().unwrap_or(INTERVALS) as f64 + 1.0
}
