//! The time that Monte takes to reach a peer's error.

use std::ops::RangeInclusive;
use std::time::Instant;

use mc_integrate::Seed;

/// The number of runs from which each error and time is computed.
const SEEDS: u64 = 16;

/// The logarithms of the median seconds of a run, and of the root mean square of its error.
#[derive(Clone, Copy)]
pub(super) struct Score {
    pub time: f64,
    pub error: f64,
}

/// Scores a method over all the seeds. `run` returns the seconds and the error for one seed.
pub(super) fn score(run: impl FnMut(u64) -> Option<(f64, f64)>) -> Option<Score> {
    let runs: Vec<_> = (1..=SEEDS).map(run).collect::<Option<_>>()?;
    let squares: f64 = runs.iter().map(|(_, error)| error * error).sum();
    let time = crate::compare::median(runs.iter().map(|run| run.0).collect());
    Some(Score { time: time.ln(), error: (squares / SEEDS as f64).sqrt().ln() })
}

/// Monte's scores at these powers of two evaluations, until one is below this error. For each
/// budget, `prepare` gives a function from a seed to the error of a run.
pub(super) fn scores_by_budget<Run: Fn(Seed) -> f64>(
    powers: RangeInclusive<u32>,
    error: f64,
    prepare: impl Fn(u64) -> Run,
) -> Vec<Score> {
    let mut scores: Vec<Score> = Vec::new();
    for power in powers {
        let run = prepare(1 << power);
        scores.extend(score(|seed| {
            let start = Instant::now();
            let error = run(Seed::new(seed));
            Some((start.elapsed().as_secs_f64(), error))
        }));
        if scores.len() > 1 && scores.last().is_some_and(|last| last.error <= error) {
            break;
        }
    }
    scores
}

/// The logarithm of the time to reach an error. It is interpolated between the budgets on either
/// side, or extrapolated beyond the last at the rate of plain sampling.
pub(super) fn time_to(scores: &[Score], error: f64) -> f64 {
    match scores.iter().rposition(|score| score.error > error).map(|i| &scores[i..]) {
        None => scores[0].time,
        Some([above, below, ..]) => {
            above.time
                + (below.time - above.time) * (above.error - error) / (above.error - below.error)
        }
        Some(last) => last[0].time + 2.0 * (last[0].error - error),
    }
}
