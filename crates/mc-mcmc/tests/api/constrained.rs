use mc_mcmc::{
    Constrained, Constraint, Draws, Error, GradientCheck, Nuts, RandomWalk, Sampler, Unconstrained,
};
use proptest::prelude::*;

use crate::{SEED, Smooth, assert_mean, assert_refused, smooth, smooth_normal};

const fn between(low: f64, high: f64) -> Constraint {
    Constraint::Bounded { low, high, count: 2 }
}

const ALL: [Constraint; 9] = [
    Constraint::Real(1),
    Constraint::Positive(2),
    between(-1.0, 3.0),
    between(1.0, f64::INFINITY),
    between(f64::NEG_INFINITY, 0.5),
    Constraint::Ordered(3),
    Constraint::PositiveOrdered(2),
    Constraint::Simplex(4),
    Constraint::Simplex(1),
];

fn nuts(target: Smooth, constraint: Constraint, start: &[f64]) -> Result<Draws, Error> {
    Sampler::new(target, Constrained::new([constraint], Nuts::default())).start(start).run(SEED)
}

/// A divergence in a far tail may add a warning.
#[track_caller]
fn assert_near(draws: &Draws, function: fn(&[f64]) -> f64, exact: f64) {
    let mean = draws.expectation(function).unwrap();
    assert!((mean.value() - exact).abs() < 4.0 * mean.std_error(), "{mean}, not {exact}");
    assert!(mean.relative_error() < 0.03, "{mean}");
}

#[test]
fn each_constraint_has_its_jacobian() {
    let root_pi = std::f64::consts::PI.sqrt();
    let flat = smooth(|_, gradient| (gradient.fill(0.0), 0.0).1);
    let falling = smooth(|x, gradient| (gradient.fill(-1.0), -x.iter().sum::<f64>()).1);
    let run = |target, constraint, start: &[f64]| nuts(target, constraint, start).unwrap();
    assert_near(&run(falling, Constraint::Positive(1), &[1.0]), |x| x[0], 1.0);
    assert_near(&run(flat, between(-1.0, 3.0), &[0.0; 2]), |x| x[0] * x[0], 7.0 / 3.0);
    assert_near(&run(falling, between(2.0, f64::INFINITY), &[9.0; 2]), |x| x[1], 3.0);
    let below = run(smooth_normal(), between(f64::NEG_INFINITY, 0.0), &[-1.0; 2]);
    assert_near(&below, |x| x[0], -2_f64.sqrt() / root_pi);
    // The greatest of three normals, and of three exponentials.
    let start = [1.0, 2.0, 3.0];
    assert_near(&run(smooth_normal(), Constraint::Ordered(3), &start), |x| x[2], 1.5 / root_pi);
    assert_near(&run(falling, Constraint::PositiveOrdered(3), &start), |x| x[2], 11.0 / 6.0);
    let simplex = run(flat, Constraint::Simplex(4), &[0.7, 0.1, 0.1, 0.1]);
    assert_near(&simplex, |x| x[0] * x[0], 0.1);
    assert_near(&simplex, |x| x[3] * x[1], 0.05);
    assert!(simplex.view().rows().into_iter().all(|row| (row.sum() - 1.0).abs() < 1e-14));
}

#[test]
fn mass_near_an_edge_is_reached_and_the_edge_is_not() {
    let gamma = |x: &[f64]| {
        assert!(x[0] > 0.0 && x[0].is_finite());
        -0.95 * x[0].ln() - x[0]
    };
    let kernel = Constrained::new([Constraint::Positive(1)], RandomWalk::default());
    let draws = Sampler::new(gamma, kernel).start([1.0]).draws(20_000).run(SEED).unwrap();
    // The digamma function at 0.05.
    assert_mean(&draws, |x| x[0].ln(), -20.497_844_991_3);
}

#[test]
fn starts_that_break_a_constraint_are_named() {
    let run = |constraint, start: &[f64]| nuts(smooth_normal(), constraint, start);
    assert_refused(run(Constraint::Positive(2), &[1.0, 0.0]), "got [1.0, 0.0]");
    assert_refused(run(between(0.0, 1.0), &[0.5, 1.0]), "got [0.5, 1.0]");
    assert_refused(run(between(1.0, 0.0), &[0.5; 2]), "1");
    assert_refused(run(between(f64::NAN, 1.0), &[0.5; 2]), "NaN");
    assert_refused(run(Constraint::Ordered(2), &[2.0, 2.0]), "got [2.0, 2.0]");
    assert_refused(run(Constraint::Simplex(2), &[0.5, 0.6]), "got [0.5, 0.6]");
    assert_refused(run(Constraint::Real(3), &[0.0; 2]), "got");
    assert_refused(run(Constraint::Real(usize::MAX), &[0.0; 2]), "got");
    assert_refused(run(Constraint::Simplex(0), &[1.0]), "got");
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(64)
    })]

    #[test]
    fn free_gradients_match_differences(position in prop::collection::vec(-3.0..3.0, 17)) {
        let target = smooth(|x, gradient| {
            let terms = x.iter().zip(gradient).zip(1..);
            terms.map(|((x, slope), k)| (*slope = (x + f64::from(k)).cos(), (x + f64::from(k)).sin()).1).sum()
        });
        let check = GradientCheck::at(&Unconstrained::new(&target, &ALL).unwrap(), &position).unwrap();
        prop_assert!(check.passed(), "{check}");
    }
}
