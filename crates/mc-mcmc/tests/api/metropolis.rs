use mc_mcmc::dist::{Dirichlet, Normal, Poisson, Uniform, prelude::*};
use mc_mcmc::rand::RngExt;
use mc_mcmc::{Metropolis, Sampler, Stream, SummaryWarning};

use crate::{SEED, assert_acceptance, assert_mean, assert_refused};

#[test]
fn loaded_die_has_its_mean_and_acceptance() {
    let die = |&face: &usize| [0.1_f64, 0.1, 0.2, 0.4, 0.1, 0.1][face - 1].ln();
    let roll = Metropolis::symmetric(|face: &mut usize, rng| *face = rng.random_range(1..=6));
    let draws = Sampler::new(die, roll).start(1).chains(32).run(SEED).unwrap();
    assert_mean(&draws, |face| face[0], 3.6);
    assert_acceptance(&draws, 0.7);
}

#[test]
fn uniform_proposals_for_a_beta_target_pass_three_times_in_four() {
    let kernel = Metropolis::independent(Uniform::new(0.0, 1.0).unwrap());
    let sampler = || Sampler::new(|&x: &f64| (x * (1.0 - x)).abs().ln(), kernel.clone());
    let draws = sampler().start(0.5).chains(32).run(SEED).unwrap();
    assert_acceptance(&draws, 0.75);
    assert_mean(&draws, |x| x[0] * x[0], 0.3);
    assert_refused(sampler().start(2.0).run(SEED), "the proposal's log density at the start");
}

#[test]
fn independence_sampler_takes_counts_and_vectors() {
    let law = Poisson::new(3.0).unwrap();
    let kernel = Metropolis::independent(Poisson::new(4.0).unwrap());
    let draws = Sampler::new(|k: &u64| law.ln_density(k), kernel).start(0).run(SEED).unwrap();
    assert_mean(&draws, |k| k[0], 3.0);

    let kernel = Metropolis::independent(Dirichlet::new(&[1.0, 2.0, 1.0]).unwrap());
    let sampler = Sampler::new(|x: &[f64]| x[0].ln() + 2.0 * x[1].ln(), kernel);
    let sampler = sampler.start([0.25, 0.25, 0.5]);
    assert_mean(&sampler.run(SEED).unwrap(), |x| x[0], 2.0 / 6.0);
    assert_refused(sampler.start([0.5, 0.5]).run(SEED), "must be 2, got 3");
}

#[test]
fn steps_that_depend_on_the_position_get_their_hastings_ratio() {
    let target = |x: &[f64]| match (0.0..=5.0).contains(&x[0]) && (0.0..=4.0).contains(&x[1]) {
        true => (x[0] * x[1]).sqrt().cos().abs().ln(),
        false => f64::NEG_INFINITY,
    };
    let std_dev = |x: &[f64]| 0.2 * (1.0 + x[0] * x[0] + x[1] * x[1]);
    let kernel = Metropolis::hastings(
        |x: &mut [f64], rng| {
            let steps = Normal::new(0.0, std_dev(x)).unwrap();
            x.iter_mut().for_each(|x| *x += steps.sample(rng));
        },
        |from, to| {
            let squares = (to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2);
            -2.0 * std_dev(from).ln() - 0.5 * squares / std_dev(from).powi(2)
        },
    );
    let draws = Sampler::new(target, kernel).start([1.0, 1.0]).draws(100_000).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0].exp() + x[1] * x[1], 38.704373);
}

#[test]
fn multiplicative_steps_are_biased_only_if_called_symmetric() {
    let gamma = |&x: &f64| 2.0 * x.ln() - x;
    let change = |x: &mut f64, rng: &mut Stream| *x *= (0.5 * Normal::STANDARD.sample(rng)).exp();
    let right = Metropolis::hastings(change, |from, to| -to.ln() - 2.0 * (to / from).ln().powi(2));
    assert_mean(&Sampler::new(gamma, right).start(1.0).run(SEED).unwrap(), |x| x[0], 3.0);
    let wrong = Metropolis::symmetric(change);
    assert_mean(&Sampler::new(gamma, wrong).start(1.0).run(SEED).unwrap(), |x| x[0], 2.0);
}

#[test]
fn move_that_its_own_density_rules_out_is_refused_with_a_warning() {
    let kernel = Metropolis::hastings(
        |k: &mut i64, _| *k += 1,
        |from, to| if to < from { 0.0 } else { f64::NEG_INFINITY },
    );
    let summary = Sampler::new(|_: &i64| 0.0, kernel).start(0).run(SEED).unwrap().summary();
    let is_nan = |warning: &_| matches!(warning, SummaryWarning::NotANumber { .. });
    assert!(summary.warnings().iter().any(is_nan), "{summary}");
}
