use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use mc_mcmc::rand::RngExt;
use mc_mcmc::{Annealer, Bounded, Cooling, Landscape, Schedule, Stop, Stream};

use crate::{SEED, assert_refused};

type Function = fn(&[f64]) -> f64;

fn on_box(function: Function, bound: f64, dimension: usize) -> Bounded<Function> {
    Bounded::new(function, vec![-bound..=bound; dimension]).unwrap()
}

fn two_wells(x: &[f64]) -> f64 {
    ((x[0] - 2.0).powi(2) - 4.0) * ((x[0] - 4.0).powi(2) - 8.0)
}

#[test]
fn every_schedule_leaves_the_trap() {
    let landscape = on_box(two_wells, 10.0, 1);
    let trapped = || Annealer::new(&landscape).start(landscape.state(&[0.510711428]).unwrap());
    let found = trapped().run(SEED).unwrap();
    assert!(
        (found.energy() + 49.709510416).abs() < 1e-8
            && (found.state()[0] - 5.778457118).abs() < 1e-5
    );
    for cooling in [Cooling::Linear, Cooling::Logarithmic] {
        assert!(trapped().schedule(cooling).run(SEED).unwrap().energy() < -49.7);
    }
    assert!(trapped().schedule(|_, _, _| 0.0).run(SEED).unwrap().energy() < -49.7);
}

#[test]
fn schedules_follow_their_formulas() {
    let fraction = (1001_f64.sqrt() - 1.0) / 1e3;
    for (cooling, at, exact) in [
        (Cooling::Geometric, 0.5, 3.0),
        (Cooling::Linear, 0.5, 5.0),
        (Cooling::Logarithmic, fraction, 1.8),
    ] {
        for (at, exact) in [(0.0, 9.0), (at, exact), (1.0, 1.0)] {
            assert!(
                (cooling.temperature(at, 9.0, 1.0) - exact).abs() < 1e-12,
                "{cooling:?} at {at}"
            );
        }
        assert!(cooling.temperature(0.3, f64::MAX, 5e-324).is_finite());
    }
}

#[test]
fn rugged_slanting_and_walled_functions_are_minimised() {
    let rastrigin: Function = |x| {
        x.iter()
            .map(|x| 10.0 + (x - 1.3).powi(2) - 10.0 * (std::f64::consts::TAU * (x - 1.3)).cos())
            .sum()
    };
    let rosenbrock: Function =
        |x| x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum();
    let corner: Function = |x| x.iter().map(|x| x + 5.0).sum();
    let walled: Function =
        |x| if x[0] > 4.0 { x[1].sqrt() + (x[0] - 4.5).abs() } else { f64::INFINITY };
    for (function, dimension) in
        [(rastrigin, 10), (rosenbrock, 6), (corner, 4), (walled, 2), (|_| 0.0, 3)]
    {
        let found = Annealer::new(on_box(function, 5.0, dimension)).run(SEED).unwrap();
        assert!(
            found.energy() < 1e-5 && found.energy() == function(found.state()),
            "{}",
            found.energy()
        );
        assert_eq!(found.not_a_number() > 0, dimension == 2);
    }
}

/// Steps on the integers, with the energy `|k|`, whose changes are reported times a factor.
struct Stairs {
    factor: f64,
    size: usize,
    highest: AtomicU64,
    lowest: AtomicU64,
}

fn stairs(factor: f64, size: usize) -> Stairs {
    Stairs { factor, size, highest: 0.into(), lowest: u64::MAX.into() }
}

impl Landscape for Stairs {
    type State = i64;
    type Move = i64;

    fn start(&self, _: &mut Stream) -> i64 {
        500
    }

    fn energy(&self, k: &i64) -> f64 {
        k.abs() as f64
    }

    fn propose(&self, k: &mut i64, _: f64, rng: &mut Stream) -> Option<(i64, f64)> {
        let step = if rng.random() { 1 } else { -1 };
        Some((step, self.factor * (self.energy(&(*k + step)) - self.energy(k))))
    }

    fn apply(&self, k: &mut i64, step: &i64) {
        *k += step;
        self.highest.fetch_max(k.unsigned_abs(), Ordering::Relaxed);
        self.lowest.fetch_min(k.unsigned_abs(), Ordering::Relaxed);
    }

    fn size(&self) -> usize {
        self.size
    }
}

#[test]
fn smallest_temperature_is_greedy_from_the_first_move() {
    let landscape = stairs(1.0, 1);
    let found = Annealer::new(&landscape).hot(5e-324).cold(5e-324).moves(2_000).run(SEED).unwrap();
    assert!(found.trace().is_sorted_by(|a, b| a.energy() >= b.energy()) && found.energy() == 0.0);
    assert_eq!(landscape.highest.into_inner(), 499);
}

#[test]
fn best_state_is_the_best_that_was_visited() {
    for size in [1, 16, 100, 1_000, 100_000] {
        let landscape = stairs(1.0, size);
        let found = Annealer::new(&landscape)
            .hot(200.0)
            .cold(200.0)
            .moves(10_000)
            .restarts(1)
            .run(SEED)
            .unwrap();
        assert!(found.trace()[999].energy() > found.energy());
        assert_eq!(*found.state() as u64, landscape.lowest.into_inner(), "{size}");
    }
}

#[test]
fn steady_temperature_has_the_boltzmann_law() {
    let found =
        Annealer::new(stairs(1.0, 1)).start(0).hot(2.0).cold(2.0).restarts(1).run(SEED).unwrap();
    // The stages end far enough apart to be independent. The standard deviation is 2.04.
    let mean = found.trace().iter().map(|stage| stage.energy()).sum::<f64>() / 1e3;
    assert!((mean - 0.5_f64.sinh().recip()).abs() < 4.0 * 2.04 / 1e3_f64.sqrt(), "{mean}");
}

#[test]
fn watching_changes_nothing_and_cancelling_keeps_the_best() {
    let annealer = Annealer::new(on_box(two_wells, 10.0, 1));
    let watched = annealer.run_with_progress(SEED, |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(watched, annealer.run(SEED).unwrap());
    let mut best = f64::NAN;
    let part = annealer.run_with_progress(SEED, |stage| {
        best = stage.best_energy();
        if stage.fraction() < 0.1 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let part = part.unwrap();
    assert_eq!((part.stop(), part.trace().len()), (Stop::Cancelled, 100));
    assert!((two_wells(part.state()) - best).abs() < 1e-9);
}

#[test]
fn bad_settings_and_landscapes_are_named() {
    let usual = || Annealer::new(on_box(two_wells, 1.0, 1));
    assert_refused(usual().moves(0).run(SEED), "moves must be at least 1, got 0");
    assert_refused(usual().restarts(0).run(SEED), "restarts");
    assert_refused(usual().hot(0.0).run(SEED), "hot must be finite and positive, got 0");
    assert_refused(usual().hot(1.0).cold(2.0).run(SEED), "got 2");
    assert_refused(usual().schedule(|at, _, _| 0.5 - at).run(SEED), "the scheduled temperature");
    assert_refused(Annealer::new(stairs(0.5, 1)).run(SEED), "add up to");
    assert_refused(Annealer::new(on_box(|_| f64::NAN, 1.0, 1)).run(SEED), "got NaN");
    assert_refused(Annealer::new(on_box(|x| (1.0 - x[0]).ln(), 1.0, 1)).run(SEED), "got -inf");
    assert_refused(Bounded::new(two_wells, []), "got 0");
    assert_refused(Bounded::new(two_wells, [0.0..=f64::INFINITY]), "got inf");
    assert_refused(Bounded::new(two_wells, [2.0..=1.0]), "got 1");
    assert_refused(on_box(two_wells, 1.0, 1).state(&[1.5]), "got 1.5");
    let other = on_box(two_wells, 1.0, 2).state(&[0.0; 2]).unwrap();
    assert_refused(usual().start(other).run(SEED), "the energy at the start");
}
