//! Particle filters, against the Kalman filter and exact enumeration.

use mc_mcmc::dist::Normal;
use mc_mcmc::dist::prelude::*;
use mc_mcmc::integrate::Tally;
use mc_mcmc::rand::RngExt;
use mc_mcmc::{ParticleFilter, ParticleMarginal, StateSpace, Warning, state_space};

use crate::{SEED, assert_mean, assert_refused, assert_right, standard_normal};

/// A random walk from 0 that is observed with noise. Both variances are 1.
fn walk(drift: f64) -> impl StateSpace<State = f64, Observation = f64> {
    state_space(
        |_| 0.0,
        move |x: &mut f64, _, rng| *x += drift + Normal::STANDARD.sample(rng),
        |x, y: &f64, _| Normal::STANDARD.ln_pdf(y - x),
    )
}

fn series(length: u32) -> Vec<Option<f64>> {
    (0..length).map(|t| (t % 7 != 3).then(|| 2.0 * f64::from(t).sin())).collect()
}

/// The log likelihood, with the filtered mean and variance at each time step.
fn kalman(drift: f64, observations: &[Option<f64>]) -> (f64, Vec<[f64; 2]>) {
    let (mut ln_likelihood, mut mean, mut variance) = (0.0, 0.0, 0.0_f64);
    let step = |observation: &Option<f64>| {
        (mean, variance) = (mean + drift, variance + 1.0);
        if let Some(y) = observation {
            ln_likelihood += Normal::new(mean, (variance + 1.0).sqrt()).unwrap().ln_pdf(*y);
            (mean, variance) =
                ((mean + variance * y) / (variance + 1.0), variance / (variance + 1.0));
        }
        [mean, variance]
    };
    let states = observations.iter().map(step).collect();
    (ln_likelihood, states)
}

fn assert_filters_rightly(model: impl StateSpace<State = f64, Observation = f64>, max_error: f64) {
    let observations = series(1_500);
    let (ln_likelihood, states) = kalman(0.0, &observations);
    let mut filter = ParticleFilter::new(model).start(SEED).unwrap();
    for (time, (observation, [mean, variance])) in observations.iter().zip(states).enumerate() {
        filter.observe(observation).unwrap();
        if time % 500 == 3 {
            assert_right(&filter.expectation(|&x| x).unwrap(), mean, 0.05);
            assert_right(
                &filter.quantile(|&x| x, 0.841_344_7).unwrap(),
                mean + variance.sqrt(),
                0.08,
            );
        }
    }
    assert_right(&filter.ln_likelihood().unwrap(), ln_likelihood, max_error);
    assert!((filter.particles().map(|(_, weight)| weight).sum::<f64>() - 1.0).abs() < 1e-12);
}

#[test]
fn bootstrap_filter_follows_the_kalman_filter() {
    assert_filters_rightly(walk(0.0), 1.0);
}

#[test]
fn guided_filter_follows_it_more_closely() {
    let guided = walk(0.0).guided(|x, y, _, rng| {
        let ln_weight = Normal::new(*x, 2_f64.sqrt()).unwrap().ln_pdf(*y);
        *x = 0.5 * (*x + y) + 0.5_f64.sqrt() * Normal::STANDARD.sample(rng);
        ln_weight
    });
    assert_filters_rightly(guided, 0.5);
}

#[test]
fn likelihood_is_unbiased_even_when_populations_die() {
    // A fair coin is seen without error, so each observation halves the likelihood.
    let coin = state_space(
        |_| false,
        |heads: &mut bool, _, rng| *heads = rng.random(),
        |heads, seen: &bool, _| if heads == seen { 0.0 } else { f64::NEG_INFINITY },
    );
    let likelihood = |run| {
        let mut filter =
            ParticleFilter::new(&coin).particles(3).populations(2).start(SEED.child(run)).unwrap();
        let outcome = [true, false, false, true].iter().try_for_each(|seen| filter.observe(seen));
        outcome.map_or(0.0, |()| filter.ln_unbiased_likelihood().exp())
    };
    let mut tally = Tally::new(1);
    tally.add(&(0..5_000).map(likelihood).collect::<Vec<_>>()).unwrap();
    assert_right(&tally.estimates().unwrap()[0], 1.0 / 16.0, 0.002);
}

#[test]
fn smoothing_follows_the_kalman_smoother() {
    let observations = series(60);
    let (_, filtered) = kalman(0.0, &observations);
    let back = |later: f64, &[mean, variance]: &[f64; 2]| {
        mean + variance / (variance + 1.0) * (later - mean)
    };
    let exact = filtered[3..59].iter().rev().fold(filtered[59][0], back);
    let by_ancestors = ParticleFilter::new(walk(0.0)).smooth(&observations, SEED).unwrap();
    assert_right(&by_ancestors.expectation(3, |&x| x).unwrap(), exact, 0.2);
    let model = walk(0.0).with_transition_density(|from, to, _| -0.5 * (to - from).powi(2));
    let smoothed = ParticleFilter::new(model).smooth(&observations, SEED).unwrap();
    assert_right(&smoothed.expectation(3, |&x| x).unwrap(), exact, 0.03);
    assert!(smoothed.paths().map(Iterator::count).eq([60; 8_192]));
    assert_refused(smoothed.expectation(60, |&x| x), "time must be below 60");
}

#[test]
fn impossible_observation_names_its_time_and_loses_nothing() {
    let bounded = state_space(
        |_| 0.0,
        |x: &mut f64, _, rng| *x = rng.random(),
        |x, y: &f64, _| (2.0 * x * f64::from(*y < 1.0) * y.signum()).ln(),
    );
    let mut filter = ParticleFilter::new(bounded).start(SEED).unwrap();
    filter.observe(&0.5).unwrap();
    let before = filter.expectation(|&x| x).unwrap();
    assert_refused(filter.observe(&2.0), "observation 1 is impossible for all 8192 particles");
    assert_refused(filter.observe(&-1.0), "NaN at time step 1");
    assert_eq!((filter.time(), filter.expectation(|&x| x).unwrap()), (1, before));
    filter.observe(None).unwrap();
    assert_right(&filter.expectation(|&x| x).unwrap(), 0.5, 0.01);
    assert_refused(ParticleFilter::new(walk(0.0)).particles(usize::MAX).start(SEED), "do not fit");
    assert_refused(ParticleFilter::new(walk(0.0)).populations(1).start(SEED), "populations must");
}

#[test]
fn outlier_gives_a_warning_that_the_state_outlives() {
    let mut filter = ParticleFilter::new(walk(0.0)).start(SEED).unwrap();
    [0.0, 12.0].iter().try_for_each(|y| filter.observe(y)).unwrap();
    assert!(matches!(
        filter.expectation(|&x| x).unwrap().warnings(),
        [Warning::CollapsedFilter { time: 1, .. }, ..]
    ));
    [6.0; 20].iter().try_for_each(|y| filter.observe(y)).unwrap();
    assert_right(&filter.expectation(|&x| x).unwrap(), 6.0, 0.03);
    assert!(!filter.ln_likelihood().unwrap().warnings().is_empty());
}

#[test]
fn particle_marginal_chains_have_the_exact_posterior() {
    let observations = series(12);
    // The log posterior of the drift is a parabola.
    let [below, at, above] =
        [-1.0, 0.0, 1.0].map(|drift| kalman(drift, &observations).0 + standard_normal(&[drift]));
    let variance = (2.0 * at - above - below).recip();
    let mean = 0.5 * (above - below) * variance;
    let posterior =
        || ParticleMarginal::new(standard_normal, |x: &[f64]| walk(x[0]), &observations);
    let draws = posterior().sampler([0.0]).unwrap().run(SEED).unwrap();
    assert_mean(&draws, |x| x[0], mean);
    assert_mean(&draws, |x| (x[0] - mean).powi(2), variance);
    assert_refused(posterior().sampler([f64::NAN]), "NaN");
    assert_refused(posterior().particles(0).sampler([0.0]).unwrap().run(SEED), "particles must");
}

#[test]
fn break_in_the_series_gives_a_warning() {
    let slow = state_space(
        |rng| Normal::STANDARD.sample(rng),
        |x: &mut f64, _, rng| *x += 0.3 * Normal::STANDARD.sample(rng),
        |x, y: &f64, _| Normal::STANDARD.ln_pdf(y - x),
    );
    let mut filter = ParticleFilter::new(slow).start(SEED).unwrap();
    [0.0; 20].iter().try_for_each(|y| filter.observe(y)).unwrap();
    assert!(filter.ln_likelihood().unwrap().warnings().is_empty());
    [5.5; 8].iter().try_for_each(|y| filter.observe(y)).unwrap();
    for estimate in [filter.expectation(|&x| x), filter.ln_likelihood()].map(Result::unwrap) {
        assert!(
            matches!(estimate.warnings(), [Warning::LaggingFilter { time: 21.., .. }, ..]),
            "{estimate}"
        );
    }
}
