//! The reference is the platform's library, which is itself within 1 unit of the truth, and nearly
//! always within half of one.

use mc_dist::rand::RngExt;
use mc_dist::vector::{exp, ln, sin_cos};
use mc_rng::SimdLevel;

use crate::{INF, assert_refused, rng};

const EDGES: [f64; 12] = [
    0.0,
    -0.0,
    5e-324,
    1e-310,
    f64::MIN_POSITIVE,
    1.0,
    -1.0,
    f64::MAX,
    f64::MIN,
    INF,
    -INF,
    f64::NAN,
];

fn inputs(shapes: &[fn(f64) -> f64]) -> Vec<f64> {
    let mut rng = rng();
    (0..300_000)
        .map(|i| shapes[i % shapes.len()](rng.random_range(-1.0..1.0)))
        .chain(EDGES)
        .collect()
}

/// At most 1 float from the reference, and so within 2 units of the truth, at every SIMD level alike.
fn check(inputs: &[f64], ours: impl Fn(&mut [f64]), reference: fn(f64) -> f64) {
    let run = || {
        let mut values = inputs.to_vec();
        ours(&mut values);
        values
            .into_iter()
            .map(|value| if value.is_nan() { f64::NAN } else { value }.to_bits())
            .collect::<Vec<_>>()
    };
    let bits = run();
    for (&x, &got) in inputs.iter().zip(&bits) {
        let (expected, got) = (reference(x), f64::from_bits(got));
        assert!(
            got.to_bits().abs_diff(expected.to_bits()) <= 1 || (got.is_nan() && expected.is_nan()),
            "{x:e}: {got:e}, not {expected:e}"
        );
    }
    assert!(SimdLevel::available().into_iter().all(|level| level.cap(run) == bits));
}

#[test]
fn exp_is_within_two_ulp() {
    check(
        &inputs(&[|u| u, |u| 760.0 * u, |u| u.powi(21), |u| 709.78 + 0.01 * u, |u| -745.0 + u]),
        exp,
        f64::exp,
    );
}

#[test]
fn ln_is_within_two_ulp() {
    check(
        &inputs(&[
            |u| 2.0 * u + 1.9,
            |u| (744.0 * u).exp(),
            |u| 1.0 + u.powi(21),
            |u| 1.1 + 0.5 * u,
        ]),
        ln,
        f64::ln,
    );
}

#[test]
fn sin_and_cos_are_within_two_ulp() {
    let angles = inputs(&[
        |u| 7.0 * u,
        |u| 1.1e6 * u,
        |u| (6e5 * u).round() * std::f64::consts::FRAC_PI_2,
        |u| (700.0 * u).exp(),
    ]);
    let spare = || vec![0.0; angles.len()];
    check(&angles, |sines| sin_cos(&angles, sines, &mut spare()).unwrap(), f64::sin);
    check(&angles, |cosines| sin_cos(&angles, &mut spare(), cosines).unwrap(), f64::cos);
    assert_refused(sin_cos(&[0.0; 2], &mut [0.0; 2], &mut [0.0; 3]), "cosines must be 2, got 3");
}
