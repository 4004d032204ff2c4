//! The first and last temperatures, from a quick trial run.

use super::restart::{Counts, Restart};
use crate::{Error, Landscape};

const FACTOR: f64 = 0.7;
const MAX_STAGES: usize = 120;
/// The rates of uphill moves at the first and last temperatures, as shares of the greatest.
const MELTED: f64 = 0.4;
const FROZEN: f64 = 1e-3;
/// One stage without an uphill move may be chance, and the last rises to freeze are the smallest.
const MARGIN: f64 = 0.5;

pub(super) fn temperatures<L: Landscape>(
    landscape: &L,
    mut trial: Restart<L>,
    moves: u64,
) -> Result<(f64, f64), Error> {
    let length = (moves / 500).clamp(100, 1 << 20);
    let changes =
        (0..length).filter_map(|_| landscape.propose(&mut trial.state, f64::MAX, &mut trial.rng));
    let greatest =
        changes.map(|(_, change)| change.abs()).filter(|x| x.is_finite()).fold(0.0, f64::max);
    let mut temperature = if greatest > 0.0 { greatest } else { 1.0 };
    let (mut hot, mut most, mut quiet) = (temperature, 0.0_f64, 0);
    for _ in 0..MAX_STAGES {
        trial.counts = Counts::default();
        trial.walk(landscape, temperature, length)?;
        let uphill = trial.counts.uphill as f64;
        most = most.max(uphill);
        if uphill >= MELTED * most && uphill > 0.0 {
            hot = temperature;
        }
        quiet = if uphill <= FROZEN * most { quiet + 1 } else { 0 };
        if quiet == 2 {
            break;
        }
        temperature *= FACTOR;
    }
    Ok((hot, (MARGIN * temperature).max(f64::MIN_POSITIVE).min(hot)))
}
