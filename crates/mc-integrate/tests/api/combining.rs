//! Merging estimates, and functions of them.

use mc_integrate::ndarray::array;
use mc_integrate::rand::RngExt;
use mc_integrate::{Estimate, Estimates, Integral, Seed, Simulation, Stream, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused, assert_spread};

fn estimate(value: f64, error: f64) -> Estimate {
    Estimate::new(value, error).unwrap()
}

#[test]
fn merging_weighs_by_evaluations_at_any_scale() {
    for scale in [1.0, 1e-300, 1e300] {
        let part =
            |value: f64, error: f64, n| estimate(scale * value, scale * error).with_evaluations(n);
        let merged =
            part(1.0, 0.4, 100).with_degrees_of_freedom(9.0).unwrap().merge(&part(2.0, 0.1, 300));
        assert_close(merged.value(), 1.75 * scale, 1e-15);
        assert_close(merged.std_error(), 0.125 * scale, 1e-15);
        assert_close(merged.degrees_of_freedom().unwrap(), 9.0 / 0.64 / 0.64, 1e-12);
        assert_eq!((merged.evaluations(), merged.warnings()), (400, &[][..]));
    }
    assert_eq!(estimate(1.0, 0.01).merge(&estimate(2.0, 0.01)).warnings(), [Warning::Disagreement]);
}

#[test]
fn merged_counts_have_the_interval_of_the_whole() {
    let run = |chance: f64, seed| {
        let hit = Simulation::new(move |rng: &mut Stream| rng.random::<f64>() < chance);
        hit.evaluations(500).run(Seed::new(seed)).unwrap()
    };
    // SciPy's exact interval for 0 of 1,000.
    assert_close(*run(0.0, 1).merge(&run(0.0, 2)).interval(0.95).end(), 0.003682083896639526, 1e-9);
}

#[test]
fn functions_have_the_errors_of_their_derivatives() {
    for scale in [1.0, 1e-100, 1e100] {
        let cube = estimate(2.0 * scale, 0.01 * scale).map(|x| x * x * x).unwrap();
        assert_close(cube.std_error(), 0.12 * scale.powi(3), 1e-7);
        assert!(cube.warnings().is_empty());
    }
    assert_close(
        estimate(1e9, 1e-6).map(f64::sqrt).unwrap().std_error(),
        0.5e-6 / 1e9_f64.sqrt(),
        1e-3,
    );
    assert_close(estimate(4.0, 0.1).ln().unwrap().std_error(), 0.025, 1e-15);

    let pair = Estimates::new(
        vec![estimate(6.0, 0.3), estimate(2.0, 0.05)],
        array![[1.0, 0.5], [0.5, 1.0]],
    )
    .unwrap();
    let ratio_error = 3.0 * (0.05_f64.powi(2) + 0.025_f64.powi(2) - 0.05 * 0.025).sqrt();
    assert_close(pair.ratio(0, 1).unwrap().std_error(), ratio_error, 1e-14);
    assert_close(pair.map(|x| x[0] / x[1]).unwrap().std_error(), ratio_error, 1e-7);
    assert_close(
        pair.difference(0, 1).unwrap().std_error(),
        (0.09 + 0.0025 - 0.015_f64).sqrt(),
        1e-14,
    );
}

#[test]
fn ratio_of_integrals_uses_their_covariance() {
    // The error of E[x²] / E[x] is that of the mean of 2 (x² - 2x/3), whose variance is 8/135.
    let moments = Integral::new(|x: &[f64]| [1e-200 * x[0] * x[0], 1e-200 * x[0]], [0.0..=1.0])
        .run(SEED)
        .unwrap();
    let ratio = moments.ratio(0, 1).unwrap();
    assert_covers(&ratio, 2.0 / 3.0);
    assert_spread(&ratio, (8.0 / 135.0_f64).sqrt());
}

#[test]
fn bends_and_poles_warn_or_are_refused() {
    assert_eq!(estimate(0.0, 1.0).map(|x| x * x).unwrap().warnings(), [Warning::Nonlinear]);
    assert_eq!(estimate(0.1, 1.0).map(f64::ln).unwrap().warnings(), [Warning::Nonlinear]);
    let over = |denominator| Estimates::independent([estimate(1.0, 0.1), denominator]).ratio(0, 1);
    assert_eq!(over(estimate(1.0, 0.5)).unwrap().warnings(), [Warning::Nonlinear]);
    assert_refused(over(estimate(0.0, 0.5)), "estimate 1, is 0");
    assert_refused(estimate(-1.0, 0.1).map(f64::sqrt), "got NaN");
    assert_refused(estimate(-1.0, 0.1).ln(), "got -1");
    assert_refused(Estimates::independent([]).difference(0, 3), "got 3");
}

#[test]
fn function_keeps_the_warnings_of_what_it_uses() {
    let pair = Estimates::independent([
        estimate(1.0, 0.0).with_warning(Warning::NoVariation),
        estimate(1.0, 0.1),
    ]);
    assert_eq!(pair.map(|x| x[0] + x[1]).unwrap().warnings(), [Warning::NoVariation]);
    assert_eq!(pair.map(|x| 2.0 * x[1]).unwrap().warnings(), []);
}
