use mc_integrate::rand::RngExt;
use mc_integrate::{Error, Integral, Simulation, Stream};

use crate::{SEED, assert_refused};

#[test]
fn bad_ranges_and_budgets_are_named() {
    let over = |low, high| Integral::new(|x: &[f64]| x[0], [0.0..=1.0, low..=high]);
    assert_refused(
        over(2.0, 1.0).run(SEED),
        "range 1 must run from a lower to a higher end, got 2.0..=1.0",
    );
    assert_refused(over(3.0, 3.0).run(SEED), "3.0..=3.0");
    assert_refused(over(0.0, f64::NAN).run(SEED), "0.0..=NaN");
    assert_refused(over(f64::INFINITY, f64::INFINITY).run(SEED), "inf..=inf");
    assert_refused(
        over(0.0, 1.0).evaluations(1).run(SEED),
        "evaluations must be at least 2, got 1",
    );
    assert_refused(Integral::new(|_: &[f64]| 1.0, []).run(SEED), "at least one range");
    assert_refused(Integral::new(|_: &[f64]| [0.0; 0], [0.0..=1.0]).run(SEED), "outputs");
    assert_refused(Integral::new(|_: &[f64]| 1e300, [0.0..=1e300]).run(SEED), "too large");
}

#[test]
fn nan_is_an_error_that_names_the_point() {
    let result =
        Integral::new(|x: &[f64]| [1.0, (0.999 - x[1]).sqrt()], [5.0..=6.0, 0.0..=1.0]).run(SEED);
    let Err(Error::IntegrandNotFinite { point, value }) = result else { panic!("{result:?}") };
    assert!(value.is_nan() && point[0] > 5.0 && point[1] > 0.999, "{point:?}");
    let infinite = Simulation::new(|rng: &mut Stream| 1.0 / f64::from(rng.random_range(0..500)));
    assert_refused(infinite.run(SEED), "got inf in trial");
}

#[test]
fn users_error_comes_back_whole_and_ends_a_long_run() {
    let failing = Integral::new(|_: &[f64]| "x".parse::<f64>(), [0.0..=1.0]).evaluations(u64::MAX);
    let Err(Error::Function(source)) = failing.run(SEED) else { panic!() };
    assert!(source.is::<std::num::ParseFloatError>());
}
