use std::f64::consts::PI;

use mc_integrate::{Integral, Seed, Vegas};

use crate::{SEED, assert_close, assert_covers};

fn peak(x: &[f64], centre: f64) -> f64 {
    (-100.0 * x.iter().map(|x| (x - centre).powi(2)).sum::<f64>()).exp()
}

#[test]
fn finds_a_peak_that_plain_sampling_would_hit_once_in_a_million() {
    let integral =
        Integral::new(|x: &[f64]| peak(x, 0.5), vec![0.0..=1.0; 8]).method(Vegas::default());
    let estimate = integral.evaluations(200_000).run(SEED).unwrap();
    assert_covers(&estimate, (PI / 100.0).powi(4));
    assert!(estimate.relative_error() < 3e-3, "{estimate}");
    let plain_variance =
        estimate.gain().unwrap() * estimate.std_error().powi(2) * estimate.evaluations() as f64;
    assert_close(plain_variance, (PI / 200.0).powi(4), 0.2);
}

#[test]
fn keeps_both_of_two_peaks_on_a_diagonal() {
    let twins = Integral::new(|x: &[f64]| peak(x, -0.4) + peak(x, 0.4), vec![-1.0..=1.0; 3]);
    let estimate = twins.method(Vegas::default()).evaluations(500_000).run(SEED).unwrap();
    assert_covers(&estimate, 2.0 * (PI / 100.0).powf(1.5));
    assert!(estimate.gain() > Some(300.0), "{estimate}");
}

#[test]
fn serves_outputs_of_very_different_size_and_place() {
    let outputs = |x: &[f64]| [1e-100 * peak(x, -0.4), 1e100 * peak(x, 0.4)];
    let estimates =
        Integral::new(outputs, vec![-1.0..=1.0; 2]).method(Vegas::default()).run(SEED).unwrap();
    for (estimate, scale) in estimates.iter().zip([1e-100, 1e100]) {
        assert_covers(estimate, scale * PI / 100.0);
        assert!(estimate.gain() > Some(100.0), "{estimate}");
    }
}

/// Short runs are where weighting the training rounds by their measured errors would show most.
#[test]
fn short_runs_are_unbiased() {
    let integral = Integral::new(|x: &[f64]| peak(x, 0.0), vec![-1.0..=1.0; 2]);
    let integral = integral.method(Vegas::default()).evaluations(2_000);
    let values: Vec<f64> =
        (0..2_000).map(|seed| integral.run(Seed::new(seed)).unwrap().value()).collect();
    let mean = values.iter().sum::<f64>() / 2e3;
    let error = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 2e3 / 2e3).sqrt();
    assert!((mean - PI / 100.0).abs() < 4.0 * error && error < 3e-3 * mean, "{mean} ± {error}");
}
