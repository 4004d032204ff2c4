//! Error bars that once failed without a warning, and warnings that were false.

use mc_integrate::dist::{Exponential, Independent, MultivariateNormal, Normal, prelude::*};
use mc_integrate::ndarray::{Array2, array};
use mc_integrate::{
    BatchMeans, Defensive, Estimate, Estimates, Importance, Integral, Seed, Sobol, Stratified,
    Tally, Warning, Weighted,
};

use crate::shares::Runs;
use crate::{SEED, assert_refused};

fn is_heavy(estimate: &Estimate) -> bool {
    estimate.warnings().iter().any(|warning| matches!(warning, Warning::HeavyTail { .. }))
}

#[test]
fn a_rare_residual_is_covered_or_warned_of() {
    let both = Integral::under(|x: &[f64]| [x[0], x[0].min(7.0)], Exponential::STANDARD)
        .evaluations(1_000);
    let excess = (-7.0_f64).exp();
    let of =
        |derive: fn(Estimates) -> Estimate| Runs::of(300, |seed| derive(both.run(seed).unwrap()));
    of(|both| both.difference(0, 1).unwrap()).assert_honest(excess);
    of(|both| both.ratio(1, 0).unwrap()).assert_honest(1.0 - excess);
    of(|both| both.map(|m| m[0] * m[0] - m[1] * m[1]).unwrap())
        .assert_honest(excess * (2.0 - excess));
}

#[test]
fn a_control_that_almost_always_equals_the_payoff() {
    let share = |z: &[f64]| 100.0 * (0.03 + 0.2 * z[0]).exp();
    let call =
        Integral::under(|z: &[f64]| [(share(z) - 55.0).max(0.0), share(z)], Normal::STANDARD)
            .controls([100.0 * 0.05_f64.exp()])
            .evaluations(1_000);
    Runs::of(300, |seed| call.run(seed).unwrap()[0].clone()).assert_honest(50.129_53);
}

#[test]
fn a_heavy_tail_is_judged_where_it_remains() {
    let spike = |x: &[f64]| x[0].powf(-0.7);
    let outputs = |x: &[f64]| [spike(x) + x[1], spike(x), x[1] + 1e-5 * spike(x), x[1]];
    let all = Integral::new(outputs, [0.0..=1.0, 0.0..=1.0]).evaluations(20_000);
    let of = |i, j| Runs::of(40, |seed| all.run(seed).unwrap().difference(i, j).unwrap());
    of(0, 1).assert_honest(0.5).assert_quiet();
    of(2, 3).assert_at_most(0.05, |run| !is_heavy(run));
}

#[test]
fn a_residual_is_judged_at_any_scale_and_however_the_trials_come() {
    // The outputs differ in 5 of 20,000 trials, which skews their difference by 1 / √5.
    let noise = Normal::STANDARD.sample_iter(SEED.rng()).take(20_000).enumerate();
    let trials: Vec<_> =
        noise.map(|(i, z): (_, f64)| [z + 0.01 * f64::from(i % 4_000 == 3_000), z]).collect();
    for (scale, batch) in [(1.0, 1), (1e-200, 100), (1e200, 20_000)] {
        let mut tallies = [Tally::new(2), Tally::new(2)];
        for (i, batch) in trials.chunks(batch).enumerate() {
            let values =
                [0, 1].map(|k| batch.iter().map(|trial| scale * trial[k]).collect::<Vec<_>>());
            tallies[i % 2].add(&values.concat()).unwrap();
        }
        let [mut all, other] = tallies;
        all.merge(&other).unwrap();
        let difference = all.estimates().unwrap().difference(0, 1).unwrap();
        assert!((difference.skewness() - 0.2_f64.sqrt()).abs() < 0.001, "{difference:?}");
        assert!(matches!(difference.warnings(), [Warning::Skewed { .. }]), "{difference}");
    }
}

#[test]
fn a_tolerance_does_not_favour_runs_that_missed_the_hard_part() {
    let coulomb = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>().sqrt().recip();
    let coulomb = Integral::new(coulomb, vec![0.0..=1.0; 3]).method(Sobol::default()).rel_tol(1e-2);
    Runs::of(400, |seed| coulomb.run(seed).unwrap()).assert_honest(1.190_038_682);

    let sliver = Integral::new(|x: &[f64]| x[0] + f64::from(x[0] > 0.999), [0.0..=1.0]);
    let sliver = sliver.method(Stratified::default()).rel_tol(1e-5);
    Runs::of(100, |seed| sliver.run(seed).unwrap()).assert_honest(0.501);
}

#[test]
fn a_light_tail_is_not_called_skewed() {
    let square = Integral::under(|z: &[f64]| z[0] * z[0], Normal::STANDARD);
    let square = square.method(Sobol::default()).evaluations(1_000);
    Runs::of(400, |seed| square.run(seed).unwrap()).assert_honest(1.0).assert_quiet();
}

#[test]
fn bounded_weights_have_no_infinite_variance() {
    let normal = |mean, variance| {
        MultivariateNormal::new(array![mean, 0.0], Array2::eye(2) * variance).unwrap()
    };
    let proposal = Defensive::new(normal(5.2, 1.0), normal(0.0, 9.0), 0.1).unwrap();
    let event = |z: &[f64]| z[0].max(z[1]) >= 5.0;
    let normal = Independent::new(vec![Normal::STANDARD; 2]).unwrap();
    let chance = Integral::under(event, normal).method(Importance::new(proposal.clone()));
    let ln_target = |z: &[f64]| -0.5 * (z[0] * z[0] + z[1] * z[1]);
    let share = Weighted::new(ln_target, proposal).expectation(event);
    for runs in [
        Runs::of(20, |seed| chance.run(seed).unwrap()),
        Runs::of(20, |seed| share.run(seed).unwrap()),
    ] {
        runs.assert_honest(5.733_03e-7).assert_at_most(0.0, is_heavy);
    }

    // Bounded weights do not mend the integrand's own tail.
    let wide = Defensive::new(Normal::new(1.0, 0.5).unwrap(), Normal::STANDARD, 0.3).unwrap();
    let spike = Integral::under(|z: &[f64]| z[0].abs().powf(-0.8), Normal::STANDARD);
    assert!(is_heavy(&spike.method(Importance::new(wide)).run(SEED).unwrap()));
}

/// White noise, and 0.05 times an autoregression with the time 1,000, which gives most of the
/// mean's variance.
fn slow_under_noise(seed: Seed) -> Array2<f64> {
    let (mut rng, mut slow) = (seed.rng(), 0.0);
    Array2::from_shape_fn([4, 5_000], |(_, draw)| {
        let kept: f64 = if draw == 0 { 0.0 } else { 0.998 };
        slow = kept * slow + (1.0 - kept * kept).sqrt() * Normal::STANDARD.sample(&mut rng);
        Normal::STANDARD.sample(&mut rng) + 0.05 * slow
    })
}

fn in_batches(chains: &Array2<f64>) -> Vec<BatchMeans> {
    let mut all = vec![BatchMeans::default(); chains.nrows()];
    all.iter_mut().zip(chains.rows()).for_each(|(one, row)| one.add(&row.to_vec()).unwrap());
    all
}

#[test]
fn a_slow_component_is_found_under_noise() {
    Runs::of(200, |seed| Estimate::from_chains(slow_under_noise(seed).view()).unwrap())
        .assert_honest(0.0);
    Runs::of(200, |seed| BatchMeans::pooled(&in_batches(&slow_under_noise(seed))).unwrap())
        .assert_honest(0.0);
}

#[test]
fn only_equally_long_series_are_pooled() {
    let mut chains = in_batches(&slow_under_noise(SEED));
    chains[2].add(&[0.0]).unwrap();
    assert_refused(BatchMeans::pooled(&chains), "5001");
    assert_refused(BatchMeans::pooled([]), "0 of 0");
}

#[test]
fn intervals_of_its_own_are_checked_and_carried() {
    let estimate = Estimate::new(3.0, 0.5).unwrap();
    assert_refused(estimate.clone().with_intervals(|_| 3.5..=4.0), "3.5");
    assert_refused(estimate.clone().with_intervals(|_| 3.0..=f64::NAN), "NaN");
    let own = estimate.with_intervals(|confidence| 3.0..=3.0 + confidence).unwrap();
    assert_eq!([0.95, 0.94].map(|confidence| own.interval(confidence)), [3.0..=3.95, 3.0..=3.95]);
    assert_eq!(own.interval(1.0), f64::NEG_INFINITY..=f64::INFINITY);
    assert_eq!(own.map(|x| -x).unwrap().interval(0.5), -3.5..=-3.0);
    assert!((own.ln().unwrap().interval(0.5).end() - 3.5_f64.ln()).abs() < 1e-15);
    #[cfg(feature = "serde")]
    assert_eq!(
        serde_json::from_str::<Estimate>(&serde_json::to_string(&own).unwrap()).unwrap(),
        own
    );
}

#[test]
fn a_rare_control_cannot_vouch_for_itself() {
    let trial = |x: &[f64]| {
        let hit = f64::from(x[0] < 0.002);
        [0.49 + 0.02 * x[1] - 10.0 * hit * x[2].ln(), hit]
    };
    let controlled = Integral::new(trial, vec![0.0..=1.0; 3]).controls([0.002]).evaluations(1_000);
    Runs::of(200, |seed| controlled.run(seed).unwrap()[0].clone()).assert_honest(0.52);
}

#[test]
fn a_heavy_residual_is_found_among_the_extremes_of_other_outputs() {
    let both = Integral::new(|x: &[f64]| [x[0] + x[1].powf(-0.7), x[0]], vec![0.0..=1.0; 2])
        .evaluations(2_048);
    Runs::of(300, |seed| both.run(seed).unwrap().difference(0, 1).unwrap())
        .assert_honest(1.0 / 0.3);
}

#[test]
fn controls_do_not_make_a_light_tail_heavy() {
    let values = |x: &[f64]| {
        let peak = (1.0 + 0.185 * x.iter().sum::<f64>()).powi(-11);
        [peak, x[0], x.iter().map(|x| x * x).sum()]
    };
    let controlled = Integral::new(values, vec![0.0..=1.0; 10]).controls([0.5, 10.0 / 3.0]);
    let controlled = controlled.evaluations(20_000);
    Runs::of(200, |seed| controlled.run(seed).unwrap()[0].clone())
        .assert_honest((1..=10).map(|k| (1.0 + 0.185 * f64::from(k)).recip()).product())
        .assert_at_most(0.02, is_heavy);
}

#[test]
fn controls_do_not_hide_a_heavy_tail() {
    let values = |x: &[f64]| [x[0] + x[1].powf(-0.6), x[0], x[0] * x[1]];
    let controlled = Integral::new(values, vec![0.0..=1.0; 2]).controls([0.5, 0.25]);
    let controlled = controlled.evaluations(20_000);
    Runs::of(200, |seed| controlled.run(seed).unwrap()[0].clone())
        .assert_at_most(0.02, |estimate| !is_heavy(estimate));
}

#[test]
fn doubts_that_do_not_bear_on_a_result_are_dropped() {
    let few = Estimate::proportion(6, 1_000).unwrap();
    assert!(few.merge(&few).warnings().is_empty());
    let both = Integral::new(|x: &[f64]| [x[0], 0.0], [0.0..=1.0]).run(SEED).unwrap();
    assert!(both.map(|m| 2.0 * m[0]).unwrap().warnings().is_empty());
    assert_eq!(both.map(|m| m[0] + m[1]).unwrap().warnings(), [Warning::NoVariation]);
}
