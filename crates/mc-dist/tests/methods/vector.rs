//! The reference is the platform's library, which is itself within 1 unit of the truth, and nearly
//! always within half of one.

use mc_dist::rand::RngExt;
use mc_dist::vector::{erfc, exp, exp_m1, ln, ln_1p, pow, sin_cos};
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

/// At most 1 float from the reference, and so within 2 units of the truth, at every SIMD level
/// alike.
fn check(inputs: &[f64], ours: impl Fn(&mut [f64]), reference: impl Fn(f64) -> f64) {
    check_within(1, inputs, ours, reference);
}

fn check_within(
    floats: u64,
    inputs: &[f64],
    ours: impl Fn(&mut [f64]),
    reference: impl Fn(f64) -> f64,
) {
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
            got.to_bits().abs_diff(expected.to_bits()) <= floats
                || (got.is_nan() && expected.is_nan()),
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

#[test]
fn exp_m1_and_ln_1p_keep_their_digits_near_zero() {
    let small: fn(f64) -> f64 = |u| u.powi(41);
    check(&inputs(&[|u| u, small, |u| 45.0 * u, |u| 760.0 * u]), exp_m1, f64::exp_m1);
    check(&inputs(&[|u| u, small, |u| (709.0 * u).exp(), |u| u.powi(15) - 1.0]), ln_1p, f64::ln_1p);
}

#[test]
fn pow_is_within_two_ulp_and_has_the_special_cases() {
    let bases = inputs(&[|u| 4.0 * u + 3.5, |u| (744.0 * u).exp(), |u| 1.0 + u.powi(9)]);
    let bases = &bases[bases.len() - 20_000..];
    for exponent in [0.0, 1.0, 2.0, -3.0, 0.37, -1e-9, 61.5, -700.2, 3e9, 1e300, INF, f64::NAN] {
        check(bases, |values| pow(values, exponent), |x| x.powf(exponent));
    }
}

#[test]
fn erfc_is_within_eight_ulp_down_to_underflow() {
    check_within(7, &inputs(&[|u| u, |u| 6.0 * u, |u| 28.0 * u, |u| u.powi(21)]), erfc, libm::erfc);
}

/// The log-normal quantile relies on this.
#[test]
fn exp_never_steps_backwards() {
    let halfway: fn(f64) -> f64 = |u| ((30.0 * u).round() + 0.5) * std::f64::consts::LN_2;
    let mut values: Vec<f64> = inputs(&[|u| u, |u| 3.0 * u, |u| 700.0 * u, halfway])
        .into_iter()
        .filter(|x| x.is_finite())
        .flat_map(|x| [x.next_down(), x, x.next_up()])
        .collect();
    exp(&mut values);
    assert_eq!(values.chunks(3).find(|three| !three.is_sorted()), None);
}
