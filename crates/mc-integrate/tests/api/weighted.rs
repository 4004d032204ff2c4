use std::f64::consts::{LN_10, PI};

use mc_integrate::dist::{
    Beta, Cauchy, Exponential, Independent, MultivariateNormal, Normal, prelude::*,
};
use mc_integrate::ndarray::{Array1, Array2, array};
use mc_integrate::rand::RngExt;
use mc_integrate::{
    CrossEntropy, Defensive, Importance, Integral, Sequential, Stop, Stream, Warning, Weighted,
    Weights,
};

use crate::{SEED, assert_close, assert_covers, assert_refused, assert_spread};

const NEVER: f64 = f64::NEG_INFINITY;

#[test]
fn log_weights_of_any_size_are_normalised() {
    let weights = Weights::from_ln(&[-1_000.0, -1_001.0, NEVER]).unwrap();
    assert_close(weights.normalised()[0], 0.731059, 1e-6);
    assert_close(weights.normalised()[1], 0.268941, 2e-6);
    assert_close(weights.ln_mean(), -1_000.0 + ((1.0 + (-1_f64).exp()) / 3.0).ln(), 1e-15);
    assert_close(
        weights.effective_size(),
        1.0 / (0.731059_f64.powi(2) + 0.268941_f64.powi(2)),
        1e-5,
    );
    assert_refused(Weights::from_ln(&[NEVER; 3]), "none of the 3 log weights");
    assert_refused(Weights::from_ln(&[0.0, f64::NAN]), "log weights[1]");
    assert_refused(Weights::from_ln(&[f64::INFINITY]), "got inf");
}

#[test]
fn tail_index_matches_arviz() {
    for (index, expected) in [(0.2, 0.1876427073636145), (0.7, 0.6476695044937426)] {
        let ln_weight = |i: i32| -index * (f64::from(i) * (5_f64.sqrt() - 1.0) / 2.0).fract().ln();
        let weights = Weights::from_ln(&(1..=4_000).map(ln_weight).collect::<Vec<_>>()).unwrap();
        assert_close(weights.tail_index().unwrap(), expected, 1e-9);
    }
    assert_eq!(Weights::from_ln(&[1.0; 100]).unwrap().tail_index(), None);
}

#[test]
fn resampling_rounds_each_share_and_is_right_on_average() {
    let (weights, mut rng) =
        (Weights::from_ln(&[0.0, 0.25, 0.0, 0.75, 0.0].map(f64::ln)).unwrap(), SEED.rng());
    let mut total = 0;
    for _ in 0..10_000 {
        let drawn: Vec<_> = weights.resample(&mut rng, 10).collect();
        let ones = drawn.iter().filter(|&&i| i == 1).count();
        assert!((2..=3).contains(&ones) && drawn[ones..] == vec![3; 10 - ones]);
        total += ones;
    }
    // Four standard errors.
    assert!(total.abs_diff(25_000) < 200);
}

#[test]
fn resampling_into_a_slice_gives_the_same_indices() {
    for case in 0..200 {
        let mut rng = SEED.child(case).rng();
        let weight = |i: u64| if i % 3 == 1 { 0.0 } else { rng.random::<f64>().powi(4) };
        let ln_weights: Vec<f64> = (0..=case % 20).map(weight).map(f64::ln).collect();
        let (weights, mut indices) =
            (Weights::from_ln(&ln_weights).unwrap(), vec![9; case as usize / 4]);
        weights.resample_into(&mut rng.clone(), &mut indices);
        assert!(weights.resample(&mut rng, indices.len()).eq(indices), "case {case}");
    }
}

#[test]
fn normalising_constant_at_any_level() {
    for level in [0.0, -5_000.0, 5_000.0] {
        let target = Weighted::new(
            |x: &[f64]| level - 0.5 * x[0] * x[0],
            Exponential::with_rate(2.0).unwrap(),
        );
        let constant = target.run(SEED).unwrap();
        assert_eq!(constant.warnings().contains(&Warning::OutOfRange), level != 0.0);
        assert_covers(&constant.ln().unwrap(), 1.25331413732_f64.ln() + level);
        // The mean squared weight is e √π Φ(√2) / 2.
        assert_close(constant.effective_size().unwrap(), 1e5 * (PI / 2.0) / 2.219547, 0.01);
        assert!(constant.tail_index() < Some(0.0));
    }
}

#[test]
fn posterior_mean_by_self_normalised_weights() {
    let ln_posterior =
        |p: &[f64]| 45.0 * p[0].ln() + 55.0 * (1.0 - p[0]).ln() + 2.0 * (PI * p[0]).sin().ln();
    let posterior = Weighted::new(ln_posterior, Beta::new(46.0, 56.0).unwrap());
    let means =
        posterior.expectation(|p: &[f64]| [p[0], 1e9 - p[0]]).abs_tol(2e-4).run(SEED).unwrap();
    assert_covers(&means[0], 0.453228702461);
    assert_covers(&means[1], 1e9 - 0.453228702461);
    assert_close(means[1].std_error(), means[0].std_error(), 1e-4);
    assert!(means[0].stop() == Some(Stop::Tolerance) && means.correlation()[[0, 1]] < -0.999_99);
}

#[test]
fn equal_weights_give_the_plain_mean() {
    for ln_target in [|x: &[f64]| -0.5 * x[0] * x[0], |x: &[f64]| Normal::STANDARD.ln_pdf(x[0])] {
        let mean = Weighted::new(ln_target, Normal::STANDARD)
            .expectation(|x: &[f64]| x[0])
            .run(SEED)
            .unwrap();
        assert_covers(&mean, 0.0);
        assert_spread(&mean, 1.0);
    }
}

#[test]
fn ruin_far_below_the_smallest_number() {
    let drift = 50.0 / 3.0;
    let tilted = Weighted::from_source(|rng: &mut Stream| {
        let (mut total, mut ln_weight, mut is_ruined) = (0.0, 0.0, false);
        for _ in 0..3 {
            let loss = drift + Normal::STANDARD.sample(rng);
            ln_weight += 0.5 * ((loss - drift).powi(2) - (loss + 10.0_f64).powi(2));
            total += loss;
            is_ruined |= total > 50.0;
        }
        (is_ruined, ln_weight)
    });
    let chance = tilted.integral(|&is_ruined: &bool| is_ruined).rel_tol(0.01).run(SEED).unwrap();
    assert_eq!((chance.value(), chance.warnings()), (0.0, &[Warning::OutOfRange][..]));
    assert_covers(&chance.ln().unwrap(), -465.3113 * LN_10);
    assert!(
        chance.to_string().starts_with("(4.") && chance.to_string().contains(")e-466"),
        "{chance}"
    );
}

#[test]
fn bad_weights_are_named() {
    let run = |ln_target: fn(&[f64]) -> f64| Weighted::new(ln_target, Normal::STANDARD).run(SEED);
    assert_refused(run(|_| NEVER), "none of the 100000 log weights");
    assert_refused(run(|x| x[0].ln()), "got NaN at [-");
    assert_refused(
        Weighted::from_source(|_: &mut Stream| ((), f64::INFINITY)).run(SEED),
        "got inf in trial 0",
    );
    let steps = |ln_weight| {
        Sequential::new(|_: &mut Stream| (), 3, move |(): &mut (), _, _: &mut Stream| ln_weight)
    };
    assert_refused(Weighted::from_source(steps(f64::NAN)).run(SEED), "NaN in step 0");
    assert_refused(Weighted::from_source(steps(NEVER).resampling(10)).run(SEED), "none of the");
    assert_refused(Weighted::from_source(steps(0.0).resampling(0)).run(SEED), "got 0");
    assert_refused(
        Weighted::from_source(steps(0.0).resampling(60_000)).run(SEED),
        "at least 120000",
    );
    let huge = Weighted::from_source(steps(0.0).resampling(1 << 40)).evaluations(u64::MAX);
    assert_refused(huge.run(SEED), "at most 10000000");
}

#[test]
fn function_is_not_called_where_the_target_is_zero() {
    let half = Weighted::new(
        |x: &[f64]| if x[0] > 0.0 { -0.5 * x[0] * x[0] } else { NEVER },
        Normal::STANDARD,
    );
    assert_covers(&half.expectation(|x: &[f64]| x[0].sqrt()).run(SEED).unwrap(), 0.822178958662);
}

#[test]
fn collapsed_weights_warn() {
    let far = |x: &[f64]| x.iter().map(|x| -0.5 * (x - 2.0).powi(2)).sum::<f64>();
    let mean = Weighted::new(far, Independent::new([Normal::STANDARD; 10]).unwrap())
        .expectation(|x: &[f64]| x[0]);
    let warnings = mean.run(SEED).unwrap().warnings().to_vec();
    assert!(
        matches!(warnings[0], Warning::CollapsedWeights { effective_size } if effective_size < 20.0)
    );
}

#[test]
fn defensive_mixture_mends_an_infinite_variance() {
    let slow = Integral::new(|x: &[f64]| (1.0 + x[0]).powi(-2), [0.0..=f64::INFINITY]);
    let light = slow.clone().method(Importance::new(Exponential::STANDARD)).run(SEED).unwrap();
    assert!(
        light.warnings().iter().any(|warning| matches!(warning, Warning::HeavyTail { .. })),
        "{light}"
    );
    assert!(light.tail_index() > Some(0.5));
    let mixture =
        |share| Defensive::new(Exponential::STANDARD, Cauchy::new(0.0, 1.0).unwrap(), share);
    assert_covers(&slow.method(Importance::new(mixture(0.1).unwrap())).run(SEED).unwrap(), 1.0);
    assert_refused(mixture(1.0), "share must be below 1, got 1");
}

#[test]
fn cross_entropy_finds_the_conditional_mean() {
    let tuner = CrossEntropy::default();
    let normal = tuner.for_event(|z| z[0], 10.0, Normal::STANDARD, SEED).unwrap();
    assert_close(normal.mean().unwrap(), 10.098093, 2e-3);
    assert_eq!(normal.variance(), Some(1.0));
    let exponential = tuner.for_event(|x| x[0].floor(), 40.0, Exponential::STANDARD, SEED).unwrap();
    assert_close(exponential.mean().unwrap(), 41.0, 0.01);

    let normal = MultivariateNormal::new(Array1::zeros(4), Array2::eye(4)).unwrap();
    let total = |x: &[f64]| x.iter().sum::<f64>();
    let proposal = tuner.for_event(total, 20.0, normal.clone(), SEED).unwrap();
    let tail =
        Integral::under(|x: &[f64]| total(x) >= 20.0, normal).method(Importance::new(proposal));
    assert_covers(&tail.run(SEED.child(99)).unwrap(), 7.61985302416e-24);

    assert_refused(
        tuner.for_event(|z| z[0].sin(), 2.0, Normal::STANDARD, SEED),
        "not the level 2.0",
    );
    assert_refused(tuner.for_event(|z| z[0].ln(), 2.0, Normal::STANDARD, SEED), "NaN at [-");
    assert_refused(tuner.points(5).for_event(|z| z[0], 2.0, Normal::STANDARD, SEED), "got 5");
}

#[test]
fn cross_entropy_fits_a_far_and_narrow_target() {
    let target =
        MultivariateNormal::new(array![30.0, -5.0], array![[0.01, 0.009], [0.009, 0.01]]).unwrap();
    let ln_target = |x: &[f64]| target.ln_pdf(x).unwrap() + 7.0;
    let start = MultivariateNormal::new(array![0.0, 0.0], 100.0 * Array2::eye(2)).unwrap();
    let proposal = CrossEntropy::default().for_target(ln_target, start, SEED).unwrap();
    let constant = Weighted::new(ln_target, proposal).run(SEED.child(99)).unwrap();
    assert_covers(&constant, 7_f64.exp());
    assert!(constant.effective_size() > Some(95_000.0));
}

type Walk = Vec<[i32; 2]>;

/// Rosenbluth's method: a step to any free neighbour, weighted by their number.
fn extend(walk: &mut Walk, _: usize, rng: &mut Stream) -> f64 {
    let [x, y] = walk[walk.len() - 1];
    let free: Walk = [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]]
        .into_iter()
        .filter(|p| !walk.contains(p))
        .collect();
    if !free.is_empty() {
        walk.push(free[rng.random_range(0..free.len() as u32) as usize]);
    }
    (free.len() as f64).ln()
}

#[test]
fn self_avoiding_walks_with_and_without_resampling() {
    for (steps, count, reach) in [(10, 44_100.0, 26.242540), (14, 2_374_444.0, 42.786438)] {
        for particles in [1, 2, 50] {
            let walks =
                Sequential::new(|_: &mut Stream| vec![[0, 0]], steps, extend).resampling(particles);
            let walks = Weighted::from_source(walks).evaluations(30_000);
            assert_covers(&walks.run(SEED).unwrap(), count);
            let squared = |walk: &Walk| f64::from(walk[steps][0].pow(2) + walk[steps][1].pow(2));
            assert_covers(&walks.expectation(squared).run(SEED).unwrap(), reach);
        }
    }
}

/// Each step multiplies the weight by a log-normal factor of mean 1.
#[test]
fn resampling_prevents_the_collapse_of_a_long_product() {
    let product = Sequential::new(
        |_: &mut Stream| (),
        100,
        |(): &mut (), _, rng: &mut Stream| 0.5 * Normal::STANDARD.sample(rng) - 0.125,
    );
    let run = |source| Weighted::from_source(source).evaluations(40_000).run(SEED).unwrap();
    assert!(matches!(run(product.clone()).warnings()[0], Warning::CollapsedWeights { .. }));
    let estimate = run(product.resampling(200));
    assert_covers(&estimate, 1.0);
    assert!(estimate.relative_error() < 0.05, "{estimate}");
}
