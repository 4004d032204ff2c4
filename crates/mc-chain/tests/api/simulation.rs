use mc_chain::{Chain, Seed, Warning};
use mc_rng::chi_square;
use ndarray::{Array2, array};
use rand::RngExt;

use crate::{assert_covers, assert_refused, seven_states, two_states};

const SEED: Seed = Seed::new(1);

#[test]
fn moves_follow_their_rows_and_are_never_impossible() {
    let rounded = array![
        [0.2, 0.0, 0.79999, 0.0],
        [0.1, 0.2, 0.3, 0.39999],
        [0.0, 0.0, 0.0, 0.99999],
        [0.3, 0.6, 0.09999, 0.0]
    ];
    let chain = Chain::from_weights(&rounded).unwrap();
    let mut counts = Array2::<u64>::zeros((4, 4));
    chain
        .path(0, 400_000, &mut SEED.rng())
        .unwrap()
        .windows(2)
        .for_each(|pair| counts[[pair[0], pair[1]]] += 1);
    for (counts, row) in counts.outer_iter().zip(rounded.outer_iter()) {
        let (seen, chances): (Vec<u64>, Vec<f64>) = counts
            .iter()
            .zip(row)
            .filter(|(_, p)| **p > 0.0)
            .map(|(n, p)| (*n, p / 0.99999))
            .unzip();
        assert_eq!(seen.iter().sum::<u64>(), counts.sum());
        assert!(seen.len() == 1 || chi_square(&seen, &chances).unwrap().p_value() > 1e-4);
    }
}

#[test]
fn path_is_the_start_of_the_walk_at_any_size() {
    let mut rng = SEED.rng();
    let large =
        Chain::from_weights(Array2::from_shape_simple_fn((400, 400), || rng.random())).unwrap();
    for chain in [seven_states(), large] {
        let start = chain.after(1, 1).unwrap();
        let walk: Vec<_> = chain.walk(&start, SEED.rng()).unwrap().take(1_001).collect();
        assert_eq!(chain.path(&start, 1_000, &mut SEED.rng()).unwrap(), walk);
    }
}

#[test]
fn ensemble_follows_the_law_at_each_step() {
    let paths = two_states(0.3, 0.2).ensemble(&[0.9, 0.1], 3, 100_000, SEED).unwrap();
    for (column, wet) in paths.columns().into_iter().zip([0.1, 0.35, 0.475, 0.5375]) {
        let count = column.sum() as u64;
        assert!(chi_square(&[count, 100_000 - count], &[wet, 1.0 - wet]).unwrap().p_value() > 1e-4);
    }
    assert_eq!(two_states(0.3, 0.2).ensemble(0, 3, 0, SEED).unwrap().dim(), (0, 4));
}

#[test]
fn average_allows_for_the_correlation() {
    let estimate = two_states(0.01, 0.01).average(|i| i as f64, 0, 1_000_000, SEED);
    // The error itself is measured on 60 batches, to about 9%.
    let exact = (0.25 * 99.0 / 1e6_f64).sqrt();
    assert!((estimate.as_ref().unwrap().std_error() / exact - 1.0).abs() < 0.36);
    assert_covers(estimate, 0.5);
}

#[test]
fn doubtful_averages_warn_or_are_refused() {
    let short = two_states(1e-3, 1e-3).average(|i| i as f64, 0, 20_000, SEED).unwrap();
    assert!(matches!(short.warnings(), [Warning::ShortSeries { .. }]));
    assert_refused(seven_states().average(|i| i as f64, 1, 1_000, SEED), "2 closed classes");
    assert_covers(seven_states().average(|i| i as f64, 2, 100_000, SEED), 73.0 / 17.0);
    assert_refused(two_states(0.3, 0.2).average(|i| 1.0 / i as f64, 0, 99, SEED), "at state 0");
    assert_refused(two_states(0.3, 0.2).average(|_| 1.0, 0, 3, SEED), "at least 4, got 3");
    assert_refused(two_states(0.3, 0.2).average(|_| 1.0, 0, u64::MAX, SEED), "operations");
}
