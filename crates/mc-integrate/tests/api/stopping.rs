use std::ops::ControlFlow;

use mc_integrate::rand::RngExt;
use mc_integrate::{Integral, Simulation, Sobol, Stop, Stream, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused, methods};

fn wave() -> Integral<fn(&[f64]) -> f64> {
    Integral::new(|x| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0])
}

const WAVE: f64 = -4.11692288362;

#[test]
fn every_method_meets_a_tolerance_and_says_so() {
    for (name, method) in methods() {
        let estimate = wave().method(method).rel_tol(3e-3).run(SEED).unwrap();
        assert_eq!(estimate.stop(), Some(Stop::Tolerance), "{name}");
        assert!(estimate.relative_error() <= 3e-3, "{name}: {estimate}");
        assert_covers(&estimate, WAVE);
    }
}

#[test]
fn plain_sampling_stops_soon_after_the_theoretical_number() {
    let estimate = Integral::new(|x: &[f64]| x[0], [0.0..=1.0]).abs_tol(3e-4).run(SEED).unwrap();
    assert_close(estimate.evaluations() as f64, 1.1 / 12.0 / 9e-8, 0.12);
}

#[test]
fn either_tolerance_is_enough_and_every_output_must_meet_it() {
    let outputs = |x: &[f64]| [x[0] - 0.5, 1e3 * x[0].powi(8)];
    let estimates =
        Integral::new(outputs, [0.0..=1.0]).rel_tol(1e-2).abs_tol(1e-2).run(SEED).unwrap();
    assert_eq!(estimates[0].stop(), Some(Stop::Tolerance));
    assert!(
        estimates[0].std_error() < 1e-2 && (5e-3..=1e-2).contains(&estimates[1].relative_error())
    );
}

#[test]
fn budget_that_ends_first_is_named_and_warns() {
    let estimate = wave().rel_tol(1e-6).evaluations(5_000).run(SEED).unwrap();
    assert_eq!((estimate.stop(), estimate.evaluations()), (Some(Stop::Budget), 5_000));
    assert_eq!(estimate.warnings(), [Warning::ToleranceMissed]);
    assert_eq!(wave().run(SEED).unwrap().stop(), Some(Stop::Budget));
}

#[test]
fn tolerance_that_cannot_be_met_is_given_up() {
    for function in [|x: &[f64]| x[0] - 0.5, |_: &[f64]| 0.0] {
        let estimate = Integral::new(function, [0.0..=1.0]).rel_tol(1e-5).run(SEED).unwrap();
        assert!(
            estimate.warnings().contains(&Warning::ToleranceMissed)
                && estimate.evaluations() < 1 << 27
        );
    }
}

#[test]
fn error_of_zero_does_not_end_the_search_for_a_rare_event() {
    let rare = Simulation::new(|rng: &mut Stream| rng.random::<f64>() < 2e-5);
    assert_covers(&rare.clone().abs_tol(5e-6).run(SEED).unwrap(), 2e-5);
    assert_covers(&rare.rel_tol(0.2).run(SEED).unwrap(), 2e-5);
    let constant = Integral::new(|_: &[f64]| 2.0, [0.0..=3.0]).rel_tol(1e-3).run(SEED).unwrap();
    assert_eq!((constant.value(), constant.stop()), (6.0, Some(Stop::Tolerance)));
}

#[test]
fn bad_tolerances_are_named() {
    assert_refused(wave().rel_tol(0.0).run(SEED), "rel_tol must be finite and positive, got 0");
    assert_refused(
        wave().abs_tol(f64::NAN).run(SEED),
        "abs_tol must be finite and positive, got NaN",
    );
    assert_refused(wave().rel_tol(0.1).abs_tol(-1.0).run(SEED), "got -1");
    assert!(wave().rel_tol(0.0).abs_tol(0.1).run(SEED).is_ok());
}

#[test]
fn trace_rises_to_the_answer() {
    for (name, method) in methods() {
        let estimate = wave().method(method).evaluations(300_000).run(SEED).unwrap();
        let (trace, last) = (estimate.trace(), estimate.trace().last().unwrap());
        assert!((3..=12).contains(&trace.len()), "{name}: {trace:?}");
        assert!(trace.is_sorted_by(|a, b| a.evaluations() < b.evaluations()), "{name}: {trace:?}");
        assert!(trace[0].std_error() > 5.0 * last.std_error(), "{name}: {trace:?}");
        assert_eq!((last.value(), last.evaluations()), (estimate.value(), estimate.evaluations()));
    }
}

#[test]
fn watching_a_run_does_not_change_it() {
    let (integral, mut seen) = (wave().method(Sobol::default()), Vec::new());
    let watched = integral.run_with_progress(SEED, |progress| {
        seen.push((progress.evaluations(), progress.limit(), progress.estimates().is_some()));
        ControlFlow::Continue(())
    });
    assert_eq!(watched.unwrap(), integral.run(SEED).unwrap());
    assert!(seen.is_sorted() && seen.len() > 100);
    assert_eq!(seen.last(), Some(&(98_304, 100_000, true)));
}

#[test]
fn cancelling_an_endless_run_keeps_an_answer() {
    for when in [0, 5_000, 400_000] {
        for (name, method) in methods() {
            let mut calls_after = 0;
            let endless = wave().method(method).evaluations(u64::MAX);
            let estimate = endless.run_with_progress(SEED, |progress| {
                calls_after += u32::from(progress.evaluations() >= when);
                if calls_after == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
            let estimate = estimate.unwrap();
            assert_eq!((estimate.stop(), calls_after), (Some(Stop::Cancelled), 1), "{name}");
            assert!(
                estimate.evaluations() <= when + (1 << 18) + 2_048,
                "{name}: {}",
                estimate.evaluations()
            );
            assert!(estimate.interval(0.999_95).contains(&WAVE), "{name}: {estimate}");
        }
    }
}

#[test]
fn cancelled_plain_run_keeps_every_trial() {
    let uniform = Simulation::new(|rng: &mut Stream| rng.random::<f64>()).evaluations(1 << 30);
    let cancel = |progress: mc_integrate::Progress<'_>| match progress.evaluations() {
        ..200_000 => ControlFlow::Continue(()),
        _ => ControlFlow::Break(()),
    };
    crate::assert_spread(&uniform.run_with_progress(SEED, cancel).unwrap(), 12_f64.sqrt().recip());
}
