//! Bisection on the floats themselves, which needs no tolerance and no finite bracket.

use std::ops::RangeInclusive;

/// The smallest float in `range` where a condition that never turns false again holds, or the end
/// of the range. It takes at most 64 trials.
pub(crate) fn first_where(range: RangeInclusive<f64>, mut holds: impl FnMut(f64) -> bool) -> f64 {
    let (mut low, mut high) = (rank(*range.start()), rank(*range.end()));
    while low < high {
        let middle = low.wrapping_add_unsigned(high.abs_diff(low) / 2);
        if holds(unrank(middle)) { high = middle } else { low = middle + 1 }
    }
    unrank(high)
}

/// The place of `x` among the floats, with both zeros at 0.
fn rank(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 { -magnitude } else { magnitude }
}

fn unrank(rank: i64) -> f64 {
    f64::from_bits(rank.unsigned_abs()).copysign(rank as f64)
}
