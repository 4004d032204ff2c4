use std::f64::consts::{FRAC_PI_4, PI};

use mc_integrate::dist::{Exponential, Normal, prelude::*};
use mc_integrate::rand::RngExt;
use mc_integrate::{Integral, Simulation, Stream, Warning};

use crate::{SEED, assert_covers, assert_spread};

const INF: f64 = f64::INFINITY;

#[test]
fn infinite_sides_of_each_kind() {
    let check = |f: fn(f64) -> f64, range, exact| {
        assert_covers(&Integral::new(|x: &[f64]| f(x[0]), [range]).run(SEED).unwrap(), exact);
    };
    check(|x| x.exp(), -INF..=1.0, 1_f64.exp());
    check(|x| (-x).exp(), 1.0..=INF, (-1_f64).exp());
    check(|x| 1.0 / (1.0 + x * x), -INF..=INF, PI);
}

#[test]
fn hit_or_miss_has_the_binomial_error() {
    let disc = Integral::new(|x: &[f64]| x[0] * x[0] + x[1] * x[1] < 1.0, [0.0..=1.0, 0.0..=1.0]);
    let estimate = disc.evaluations(123_457).run(SEED).unwrap();
    assert_eq!(estimate.evaluations(), 123_457);
    assert_covers(&estimate, FRAC_PI_4);
    assert_spread(&estimate, 0.168548_f64.sqrt());
}

#[test]
fn worked_simulations() {
    let roots = Simulation::new(|rng: &mut Stream| {
        [Normal::STANDARD.sample(rng).abs().sqrt(), Exponential::STANDARD.sample(rng).sqrt()]
    });
    let estimates = roots.run(SEED).unwrap();
    assert_covers(&estimates[0], 0.822178958662);
    assert_covers(&estimates[1], 0.886226925453);
}

#[test]
fn values_and_errors_are_right_at_every_scale() {
    let scales = [1.0, 1e60, 1e-200, 1e300];
    let estimates =
        Integral::new(|x: &[f64]| scales.map(|scale| scale * x[0]), [0.0..=1.0]).run(SEED).unwrap();
    for (estimate, scale) in estimates.iter().zip(scales) {
        assert_covers(estimate, 0.5 * scale);
        assert_spread(estimate, scale / 12_f64.sqrt());
    }
    assert!(estimates.correlation().iter().all(|&r| r > 1.0 - 1e-12));

    let shifted = Integral::new(|x: &[f64]| 1e9 + x[0], [0.0..=1.0]).run(SEED).unwrap();
    assert_covers(&shifted, 1e9 + 0.5);
    assert_spread(&shifted, 12_f64.sqrt().recip());
}

#[test]
fn covariance_of_outputs_matches_the_exact_one() {
    let estimates = Integral::new(|x: &[f64]| [x[0], x[0] * x[0]], [0.0..=1.0]).run(SEED).unwrap();
    assert!((estimates.covariance()[[0, 1]] * 1e5 * 12.0 - 1.0).abs() < 0.02);
}

#[test]
fn volume_beyond_f64_does_not_spoil_an_integral_within_it() {
    let integral =
        Integral::new(|x: &[f64]| 1e-300 * x[0], vec![0.0..=10.0; 400]).evaluations(5_000);
    assert_covers(&integral.run(SEED).unwrap(), 5e100);
}

#[test]
fn intervals_cover_as_often_as_they_claim() {
    let integral =
        Integral::new(|x: &[f64]| (x[0] + x[1]).exp(), [0.0..=1.0, 0.0..=1.0]).evaluations(1_000);
    let exact = (1_f64.exp() - 1.0).powi(2);
    let covers =
        |&seed: &u64| integral.run(Seed::new(seed)).unwrap().interval(0.95).contains(&exact);
    // Four standard errors of a count of 4,000.
    assert!((0..4_000).filter(covers).count().abs_diff(3_800) <= 55);
}

#[test]
fn doubtful_results_warn() {
    let run =
        |f: fn(&[f64]) -> f64, n| Integral::new(f, [0.0..=1.0]).evaluations(n).run(SEED).unwrap();
    let zero = run(|_| 0.0, 1_000);
    assert_eq!((zero.value(), zero.warnings()), (0.0, &[Warning::NoVariation][..]));
    assert_eq!(run(|x| x[0], 10).warnings(), [Warning::FewEvaluations { evaluations: 10 }]);
    assert!(matches!(run(|x| x[0].powi(-2), 100_000).warnings(), [Warning::HeavyTail { .. }]));
    let tiny = Integral::new(|x: &[f64]| x[0], vec![0.0..=1e-200; 2]).run(SEED).unwrap();
    assert_eq!(tiny.warnings(), [Warning::OutOfRange]);
    assert_covers(&tiny.ln().unwrap(), 0.5_f64.ln() + 3.0 * 1e-200_f64.ln());
}

#[test]
fn trials_of_a_simulation_are_all_different() {
    let seen = std::sync::Mutex::new(std::collections::HashSet::new());
    let fresh =
        Simulation::new(|rng: &mut Stream| seen.lock().unwrap().insert(rng.random::<u64>()));
    assert_eq!(fresh.evaluations(10_001).run(SEED).unwrap().value(), 1.0);
    assert_eq!(seen.into_inner().unwrap().len(), 10_001);
}
