//! Recognising the first block of a journal when its bits have changed through no fault of the
//! user.
//!
//! The journal has a checksum of that block, and a total that includes it. If the checksum no
//! longer serves, the block is compared with the total.

use mc_dist::revised::Difference;

use crate::numerics::exponent::shifted;
use crate::tally::Summary;

/// Numbers that agree to this share of the greatest are taken to differ by rounding alone. It lets
/// a function magnify the error of a tabulated quantile 100,000 times.
const ROUNDING: f64 = 1e-8;
/// Means of other draws may differ by this many standard errors.
const MAX_DISTANCE: f64 = 6.0;

/// Whether each output of the `block` could be a part of that of the `total`.
pub(super) fn could_be_part(block: &[Summary], total: &[Summary], difference: Difference) -> bool {
    let compare = match difference {
        Difference::None => return false,
        Difference::Rounding => has_the_values,
        Difference::OtherDraws => has_the_mean,
    };
    block.len() == total.len()
        && block.iter().zip(total).all(|(block, total)| compare(block, total))
}

/// Whether the lists are the same but for rounding.
pub(super) fn are_close(now: &[f64], then: &[f64]) -> bool {
    let allowed = ROUNDING * crate::numerics::sums::magnitude(then);
    now.len() == then.len() && now.iter().zip(then).all(|(a, b)| (a - b).abs() <= allowed)
}

/// Whether the block's extremes lie within the total's range, and are among the values that the
/// total has kept of its tails, if they are far enough out for that.
fn has_the_values(block: &Summary, total: &Summary) -> bool {
    let unit = total.exponent();
    let extremes = |summary: &Summary| {
        [summary.moments.greatest, -summary.moments.least]
            .map(|x| shifted(x, summary.exponent() - unit))
    };
    let (found, limits) = (extremes(block), extremes(total));
    let allowed = ROUNDING * limits[0].abs().max(limits[1].abs());
    let is_kept = |side: usize| {
        let Some(tails) = &total.tails else { return true };
        let in_units = |x: f64| shifted(x, tails.exponent.map_or(0, |own| own - unit));
        let tail = &tails.sides[side];
        found[side] <= in_units(tail.floor) + allowed
            || tail.values.iter().any(|&x| (in_units(x) - found[side]).abs() <= allowed)
    };
    total.is_zero() && block.is_zero()
        || (0..2).all(|side| found[side] <= limits[side] + allowed && is_kept(side))
}

/// Whether the means agree to within chance. The greater spread is used for both, since either
/// sample may lack the other's rare values.
fn has_the_mean(block: &Summary, total: &Summary) -> bool {
    let unit = [block, total].iter().filter(|one| !one.is_zero()).map(|one| one.exponent()).max();
    let Some(unit) = unit else { return true };
    let [now, then] = [block, total].map(|one| shifted(one.moments.mean(), one.exponent() - unit));
    let spread = block.std_dev(unit).max(total.std_dev(unit));
    let std_error = spread * (1.0 / block.count() as f64 + 1.0 / total.count() as f64).sqrt();
    (now - then).abs() <= MAX_DISTANCE * std_error + ROUNDING * then.abs()
}
