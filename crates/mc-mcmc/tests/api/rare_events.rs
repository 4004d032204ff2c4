//! Rare events by splitting, against closed forms. The normal tails are from tables.

use mc_mcmc::dist::{Exponential, Independent, Normal};
use mc_mcmc::{RareEvent, Warning};

use crate::{SEED, assert_refused, assert_right};

fn under_normals(score: fn(&[f64]) -> f64, dimension: usize) -> RareEvent<'static> {
    RareEvent::under(score, Independent::new(vec![Normal::STANDARD; dimension]).unwrap())
        .particles(256)
}

#[test]
fn every_region_is_found_and_shown() {
    let greatest = under_normals(|x| x[0].max(x[1]).max(-x[0]), 2).particles(1_024).above(5.0);
    let (chance, draws) = greatest.run_with_draws(SEED).unwrap();
    assert_right(&chance, 3.0 * 2.866_516e-7, 1e-7);
    assert_eq!(chance, greatest.run(SEED).unwrap());
    let draws = draws.unwrap();
    assert!(draws.points().rows().into_iter().all(|x| x[0].abs().max(x[1]) > 5.0));
    assert_right(&draws.expectation(|x| f64::from(x[1] > 5.0)).unwrap(), 1.0 / 3.0, 0.05);
}

#[test]
fn one_in_a_trillion_among_a_hundred_inputs() {
    let chance = under_normals(|x| x.iter().sum(), 100).above(70.0).run(SEED).unwrap();
    assert_right(&chance, 1.279_813e-12, 3e-13);
    let (low, high) = chance.interval(0.95).into_inner();
    assert!(high - chance.value() > chance.value() - low);
}

#[test]
fn both_tails_of_an_input_are_exact_beyond_the_rounding_of_a_probability() {
    let event = || RareEvent::under(|x: &[f64]| x[0], Exponential::STANDARD).particles(512);
    assert_right(&event().above(50.0).run(SEED).unwrap(), (-50_f64).exp(), 4e-23);
    assert_right(&event().below(1e-20).run(SEED).unwrap(), 1e-20, 2e-21);
}

#[test]
fn ties_belong_to_the_side_that_is_named() {
    let event = || under_normals(|x| x[0].floor(), 2);
    let (beyond_3, beyond_4) = (1.349_898e-3, 3.167_124e-5);
    assert_right(&event().at_least(3.0).run(SEED).unwrap(), beyond_3, 1e-4);
    assert_right(&event().above(3.0).run(SEED).unwrap(), beyond_4, 4e-6);
    assert_right(&event().at_most(-4.0).run(SEED).unwrap(), beyond_3, 1e-4);
    assert_right(&event().below(-4.0).run(SEED).unwrap(), beyond_4, 4e-6);
}

#[test]
fn common_event_is_plain_sampling() {
    let chance = under_normals(|x| x[0], 1).above(-1.0).run(SEED).unwrap();
    assert_right(&chance, 0.841_344_7, 0.01);
    assert_eq!(chance.evaluations(), 16 * 256);
}

#[test]
fn event_that_is_not_reached_gets_a_bound() {
    // The first score stops rising, the second has a peak, and the third gives no guidance.
    type Score = fn(&[f64]) -> f64;
    let cases: [(Score, f64, f64); 3] = [
        (|x| x[0].min(2.0), 2.0, 1e-4),
        (|x| -x[0] * x[0], 0.0, 1e-11),
        (|x| f64::from(x[0] > 6.0) * 4.0, 0.0, 1e-3),
    ];
    for (score, nearest, most) in cases {
        let (chance, draws) = under_normals(score, 1)
            .above(3.0)
            .min_probability(1e-12)
            .populations(4)
            .run_with_draws(SEED)
            .unwrap();
        let [Warning::EventNotReached { nearest_score, bound }] = *chance.warnings() else {
            panic!("{chance}")
        };
        assert!((nearest_score - nearest).abs() < 1e-9 && 0.0 < bound && bound < most, "{chance}");
        assert!(chance.value() == 0.0 && chance.interval(0.95) == (0.0..=bound) && draws.is_none());
    }
}

#[test]
fn region_that_most_populations_lose_gives_a_warning() {
    let chance = under_normals(|x| (x[0] - 5.5).max(2.5 * (x[1] - 4.8)), 2)
        .particles(1_024)
        .above(0.0)
        .run(SEED)
        .unwrap();
    assert!(matches!(chance.warnings(), [Warning::PopulationsDisagree { .. }]), "{chance}");
}

#[test]
fn bad_input_is_refused() {
    assert_refused(under_normals(|x| x[0], 1).run(SEED), "needs a level");
    assert_refused(
        under_normals(|x| x[0], 1).above(f64::NAN).run(SEED),
        "level must be finite, got NaN",
    );
    assert_refused(
        under_normals(|x| x[0], 1).above(1.0).min_probability(0.0).run(SEED),
        "min_probability",
    );
    assert_refused(
        under_normals(|x| (4.0 - x[0]).sqrt(), 1).below(0.01).run(SEED),
        "the score is NaN at [4.",
    );
}
