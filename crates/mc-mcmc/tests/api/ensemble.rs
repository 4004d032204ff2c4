//! The ensemble sampler, and the diagnostics of its draws.

use mc_mcmc::{Constrained, Constraint, Ensemble, OnBlock, Sampler, SummaryWarning, Tempering};

use crate::{SEED, assert_mean, assert_refused, standard_normal};

/// A gamma variable of shape 3, and a normal one about a million times it.
fn skewed(x: &[f64]) -> f64 {
    if x[0] > 0.0 {
        2.0 * x[0].ln() - x[0] - 0.5 * (1e-5 * x[1] - 10.0 * x[0]).powi(2)
    } else {
        f64::NEG_INFINITY
    }
}

#[test]
fn each_move_samples_a_skewed_and_badly_scaled_target() {
    for share in [0.0, 1.0] {
        let sampler = Sampler::new(skewed, Ensemble::default().stretch_share(share));
        let draws = sampler.start([1.0, 0.0]).run(SEED).unwrap();
        assert_mean(&draws, |x| x[0] * x[0], 12.0);
        assert_mean(&draws, |x| x[1], 3e6);
        assert!(draws.summary().warnings().is_empty(), "{}", draws.summary());
    }
}

#[test]
fn effective_size_is_that_of_the_spread_between_runs() {
    let sampler = Sampler::new(standard_normal, Ensemble::default().walkers(16)).start([0.0; 2]);
    let sampler = sampler.chains(1).warmup(1_600).draws(16_000);
    let runs: Vec<_> =
        (0..100).map(|run| sampler.run(SEED.child(run)).unwrap().summary()).collect();
    let mean = |term: &dyn Fn(&mc_mcmc::ParameterSummary) -> f64| {
        runs.iter().flat_map(|summary| summary.parameters()).map(term).sum::<f64>() / 200.0
    };
    let ratio =
        mean(&|row| row.mean().unwrap().powi(2)) * mean(&|row| row.ess_mean().unwrap().get());
    // The mean of 200 squares has a standard error of 0.1. Independent draws would give about 10.
    assert!((ratio - 1.0).abs() < 0.35, "{ratio}");
}

#[test]
fn many_walkers_do_not_make_up_for_a_short_run() {
    let sampler = Sampler::new(standard_normal, Ensemble::default().walkers(500)).start([0.0; 2]);
    let draws = sampler.warmup(50_000).draws(25_000).run(SEED).unwrap();
    assert_eq!(draws.map(|x| [x[0]]).unwrap().walkers(), 500);
    assert!(!draws.expectation(|x| x[0]).unwrap().warnings().is_empty());
    assert!(matches!(
        draws.summary().warnings()[0],
        SummaryWarning::FewEffectiveDraws { .. } | SummaryWarning::NotMixed { .. }
    ));
}

#[test]
fn ensemble_works_inside_other_kernels() {
    let kernel =
        Constrained::new([Constraint::Positive(1), Constraint::Real(1)], Ensemble::default());
    let gamma = |x: &[f64]| 2.0 * x[0].ln() - x[0] + standard_normal(&x[1..]);
    let draws = Sampler::new(gamma, kernel).start([1.0, 0.0]).run(SEED).unwrap();
    assert_mean(&draws, |x| x[0], 3.0);
    assert_eq!(draws.walkers(), 32);
    let tempered = Tempering::new(Ensemble::default().walkers(8)).rungs(3);
    assert_mean(
        &Sampler::new(standard_normal, tempered).start([0.0]).run(SEED).unwrap(),
        |x| x[0] * x[0],
        1.0,
    );
}

#[test]
fn bad_input_is_refused() {
    let run = |kernel: Ensemble| Sampler::new(standard_normal, kernel).start([0.0; 3]).run(SEED);
    assert_refused(run(Ensemble::default().walkers(5)), "walkers must be at least 6, got 5");
    assert_refused(run(Ensemble::default().stretch_share(1.5)), "stretch_share");
    let on_block = Sampler::new(standard_normal, OnBlock::new([0], Ensemble::default()));
    assert_refused(on_block.start([0.0; 2]).run(SEED), "cannot run on a block");
    let flat = Sampler::new(|_: &[f64]| 0.0, Ensemble::default()).start([0.0]);
    assert_refused(flat.run(SEED), "no finite integral");
}
