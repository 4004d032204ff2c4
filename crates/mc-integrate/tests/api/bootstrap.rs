//! The bootstrap, against closed forms and SciPy.

use mc_integrate::dist::{Normal, prelude::*};
use mc_integrate::{Bootstrap, BootstrapIntervals, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused};

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn normals(count: usize) -> Vec<f64> {
    Normal::STANDARD.sample_iter(SEED.rng()).take(count).collect()
}

#[test]
fn intervals_match_scipy() {
    // SciPy's `bootstrap` had a million resamples, at the level that the widening leads to.
    let data: Vec<f64> = (0..40).map(|i| -((f64::from(i) + 0.5) / 40.0).ln()).collect();
    for (intervals, ends) in [
        (BootstrapIntervals::default(), [0.7330, 1.3717]),
        (BootstrapIntervals::Percentile, [0.7027, 1.3207]),
    ] {
        let estimate =
            Bootstrap::new(&data, mean).intervals(intervals).resamples(100_000).run(SEED).unwrap();
        assert_close(*estimate.interval(0.95).start(), ends[0], 0.006);
        assert_close(*estimate.interval(0.95).end(), ends[1], 0.006);
        assert_close(estimate.std_error(), 0.15321, 0.01);
        assert_eq!(estimate.warnings(), [Warning::FewEvaluations { evaluations: 40 }]);
    }
}

#[test]
fn pairs_stay_together() {
    let pairs: Vec<[f64; 2]> =
        normals(4_000).chunks(2).map(|z| [z[0], 2.0 * z[0] + z[1]]).collect();
    let slope = |pairs: &[[f64; 2]]| {
        pairs.iter().map(|[x, y]| x * y).sum::<f64>()
            / pairs.iter().map(|[x, _]| x * x).sum::<f64>()
    };
    let estimate = Bootstrap::new(&pairs, slope).resamples(999).run(SEED).unwrap();
    assert_covers(&estimate, 2.0);
    assert_close(estimate.std_error(), 2_000_f64.sqrt().recip(), 0.15);
}

#[test]
fn blocks_keep_the_correlation_of_a_series_or_warn() {
    let mut series = normals(20_000);
    (1..series.len()).for_each(|t| series[t] += 0.8 * series[t - 1]);
    let by_blocks =
        |length| Bootstrap::new(&series, mean).blocks(length).resamples(999).run(SEED).unwrap();
    assert_close(by_blocks(100).std_error(), 5.0 / 20_000_f64.sqrt(), 0.2);
    assert!(matches!(by_blocks(5).warnings(), [Warning::SlowComponent { .. }]));
}

#[test]
fn statistic_that_one_datum_decides_gives_a_warning() {
    let greatest = |x: &[f64]| x.iter().copied().fold(f64::MIN, f64::max);
    let found = Bootstrap::new(&normals(200), greatest).run(SEED).unwrap();
    assert!(
        matches!(found.warnings(), [Warning::FewHits { hits: 1 }, Warning::BiasedStatistic { .. }]),
        "{found}"
    );
}

#[test]
fn bad_input_is_refused() {
    assert_refused(
        Bootstrap::new(&[1.0, 2.0], mean).run(SEED),
        "the number of data must be at least 3",
    );
    assert_refused(
        Bootstrap::new(&[1.0, f64::NAN, 2.0], mean).run(SEED),
        "the statistic of the data must be finite, got NaN",
    );
    assert_refused(
        Bootstrap::new(&[1.0, 0.0, 2.0], |x| mean(x).recip()).run(SEED),
        "the statistics of the resamples[",
    );
    assert_refused(
        Bootstrap::new(&[1.0; 9], mean).blocks(4).run(SEED),
        "the length of a block must be at most 3",
    );
    assert_refused(
        Bootstrap::new(&[1.0; 9], mean).resamples(u64::MAX).run(SEED),
        "do not fit in memory",
    );
}

#[test]
fn biased_statistic_warns() {
    let labels = Vec::from_iter((0..200).map(|i| i * i % 199 % 80));
    let kinds =
        |sample: &[i32]| sample.iter().collect::<std::collections::HashSet<_>>().len() as f64;
    let found = Bootstrap::new(&labels, kinds).resamples(199).run(SEED).unwrap();
    assert!(
        found
            .warnings()
            .iter()
            .any(|warning| matches!(warning, Warning::BiasedStatistic { offset } if *offset < 0.0))
    );
}
