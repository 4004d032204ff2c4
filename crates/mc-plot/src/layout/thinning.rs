//! Ways to draw fewer points than there are, which bound the size of a file.

use crate::drawing::Point;

/// At most `most` of the indices below `count`, evenly spread from the first to the last.
pub fn evenly(count: usize, most: usize) -> impl Iterator<Item = usize> + Clone {
    let (kept, last) = (count.min(most), count.saturating_sub(1) as u128);
    (0..kept).map(move |index| (index as u128 * last / (kept.max(2) - 1) as u128) as usize)
}

/// Cuts a curve into at most `runs` runs, and keeps the ends of the curve and the lowest and the
/// highest point of each run. No peak is lost.
pub fn extremes(points: &[Point], runs: usize) -> Vec<Point> {
    let length = points.len().div_ceil(runs).max(1);
    let mut kept = Vec::new();
    for start in (0..points.len()).step_by(length) {
        let run = start..points.len().min(start + length);
        let by_height = |&a: &usize, &b: &usize| points[a][1].total_cmp(&points[b][1]);
        kept.extend(run.clone().min_by(by_height).into_iter().chain(run.max_by(by_height)));
    }
    kept.extend(evenly(points.len(), 2));
    kept.sort_unstable();
    kept.dedup();
    kept.into_iter().map(|index| points[index]).collect()
}

/// The indices of the vertices that keep a curve within a tolerance of itself. Both ends of a
/// longer segment are among them, so a step stays a step.
pub fn within(points: &[Point], tolerance: f64) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for index in 0..points.len() {
        let is_needed = match (kept.last(), points.get(index + 1)) {
            (Some(&last), Some(next)) => {
                (next[0] - points[last][0]).abs().max((next[1] - points[last][1]).abs()) > tolerance
            }
            _ => true,
        };
        if is_needed {
            kept.push(index);
        }
    }
    kept
}
