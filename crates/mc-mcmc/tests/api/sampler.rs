use mc_mcmc::{Error, RandomWalk, Sampler, SummaryWarning};
use ndarray::Axis;

use crate::{SEED, assert_refused, standard_normal};

#[test]
fn start_outside_the_support_is_an_error_before_the_first_step() {
    let calls = std::sync::atomic::AtomicU32::new(0);
    let target = |x: &[f64]| {
        calls.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        x[0].ln() - x[0]
    };
    let run =
        |start: f64| Sampler::new(target, RandomWalk::default()).starts([[1.0], [start]]).run(SEED);
    assert_refused(run(0.0), "got -inf at [0.0]");
    assert_refused(run(-2.5), "got NaN at [-2.5]");
    assert_refused(run(f64::NAN), "start[0] must be finite, got NaN");
    assert_eq!(calls.into_inner(), 5);
}

#[test]
fn bad_settings_are_named() {
    let sampler = || Sampler::new(standard_normal, RandomWalk::default());
    assert_refused(sampler().run(SEED), "need a start");
    assert_refused(sampler().start([]).run(SEED), "parameters must be at least 1, got 0");
    assert_refused(sampler().start([0.0]).chains(0).run(SEED), "chains must be at least 1, got 0");
    assert_refused(sampler().start([0.0]).draws(0).run(SEED), "draws must be at least 1, got 0");
    assert_refused(sampler().starts([[0.0], [1.0]]).chains(3).run(SEED), "starts must be 3, got 2");
    assert_refused(sampler().starts([vec![0.0], vec![0.0; 2]]).run(SEED), "must be 1, got 2");
    assert_refused(sampler().start([0.0]).names(["a", "b"]).run(SEED), "names must be 1, got 2");
    assert_refused(sampler().start([0.0]).draws(usize::MAX / 64).run(SEED), "do not fit in memory");
    assert!(RandomWalk::fixed(f64::NAN).unwrap_err().to_string().contains("got NaN"));
}

#[test]
fn failing_or_infinite_density_names_the_position() {
    let failing = |x: &[f64]| if x[0] < 2.0 { Ok(standard_normal(x)) } else { Err("too far") };
    let result = Sampler::new(failing, RandomWalk::default()).start([0.0]).run(SEED);
    assert!(matches!(&result, Err(Error::Target { position, .. }) if position[0] >= 2.0));
    assert_refused(result, "too far");
    let spike = |x: &[f64]| if x[0] < 2.0 { standard_normal(x) } else { f64::INFINITY };
    assert_refused(Sampler::new(spike, RandomWalk::default()).start([0.0]).run(SEED), "+inf at [");
}

#[test]
fn nan_proposals_are_rejected_with_a_warning() {
    let careless = Sampler::new(|x: &[f64]| x[0].ln() - x[0], RandomWalk::default());
    let draws = careless.start([1.0]).run(SEED).unwrap();
    assert!(draws.view().iter().all(|&x| x > 0.0));
    assert!(matches!(draws.summary().warnings(), [SummaryWarning::NotANumber { .. }]));
}

#[test]
fn more_chains_and_draws_extend_a_run() {
    let sampler = || Sampler::new(standard_normal, RandomWalk::default()).start([0.0, 1.0]);
    let small = sampler().chains(2).draws(100).run(SEED).unwrap();
    let large = sampler().chains(3).draws(150).run(SEED).unwrap();
    assert!(small.view().indexed_iter().all(|(place, &x)| large.view()[place] == x));
    assert_ne!(small.view().index_axis(Axis(0), 0), small.view().index_axis(Axis(0), 1));
}
