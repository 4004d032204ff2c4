//! Each variance reduction has the variance that theory gives it, and reports the gain.

use std::f64::consts::{FRAC_PI_4, PI};

use mc_integrate::dist::{Exponential, prelude::*};
use mc_integrate::rand::RngExt;
use mc_integrate::{
    Allocation, Antithetic, Conditioned, Estimate, Estimates, Integral, LatinHypercube, Simulation,
    Sobol, Stop, Stratified, Stream, Tally, Warning,
};

use crate::{SEED, assert_close, assert_covers, assert_refused, assert_spread};

fn arc(x: &[f64]) -> f64 {
    (1.0 - x[0] * x[0]).sqrt()
}

const HIT_OR_MISS: f64 = 0.168548;
const ARC: f64 = 0.049816;

/// A variance from 256 replicates is uncertain by 9%.
#[track_caller]
fn assert_variance(estimate: &Estimate, variance: f64, plain: f64) {
    assert_close(estimate.std_error().powi(2) * estimate.evaluations() as f64, variance, 0.36);
    assert_close(
        estimate.gain().unwrap() * estimate.std_error().powi(2) * estimate.evaluations() as f64,
        plain,
        0.05,
    );
}

#[test]
fn conditioning_on_the_quarter_disc() {
    let given_x = |x: &[f64]| Conditioned::probability(arc(&[0.5 * x[0]]));
    let estimate = Integral::new(given_x, [0.0..=2.0]).run(SEED).unwrap();
    assert_covers(&estimate, 2.0 * FRAC_PI_4);
    assert_spread(&estimate, 2.0 * ARC.sqrt());
    assert_close(estimate.gain().unwrap(), HIT_OR_MISS / ARC, 0.03);
    assert_refused(
        Simulation::new(|_: &mut Stream| Conditioned::probability(2.0)).run(SEED),
        "variance must be",
    );
}

#[test]
fn antithetic_pairs_on_the_quarter_disc_and_on_an_even_function() {
    let run = |f: fn(&[f64]) -> f64| {
        Integral::new(f, [0.0..=1.0]).method(Antithetic::default()).run(SEED).unwrap()
    };
    assert_covers(&run(arc), FRAC_PI_4);
    assert_spread(&run(arc), (2.0 * 0.006858_f64).sqrt());
    assert_close(run(arc).gain().unwrap(), ARC / (2.0 * 0.006858), 0.03);
    assert_close(run(|x| (x[0] - 0.5).abs()).gain().unwrap(), 0.5, 1e-6);
}

#[test]
fn control_on_the_quarter_disc() {
    let integral = Integral::new(|x: &[f64]| [arc(x), 1.0 - x[0]], [0.0..=1.0]).controls([0.5]);
    let estimates = integral.run(SEED).unwrap();
    assert_eq!(estimates.len(), 1);
    assert_covers(&estimates[0], FRAC_PI_4);
    assert_spread(&estimates[0], 0.007525_f64.sqrt());
    assert_close(estimates[0].gain().unwrap(), ARC / 0.007525, 0.03);

    let stopped = &integral.clone().abs_tol(1e-3).run(SEED).unwrap()[0];
    assert!(stopped.stop() == Some(Stop::Tolerance) && stopped.evaluations() < 10_000);
    assert!(
        integral.method(Sobol::default()).run(SEED).unwrap()[0]
            .interval(0.999)
            .contains(&FRAC_PI_4)
    );
}

fn small_regression() -> Estimates {
    let mut tally = Tally::new(3);
    let rows = [
        [1.5, 2.0, 4.5, 6.0, 12.5, 15.0],
        [1.0, 2.0, 4.0, 7.0, 11.0, 16.0],
        [0.0, 1.0, 0.0, 1.0, 1.0, 0.0],
    ];
    tally.add(rows.as_flattened()).unwrap();
    tally.estimates().unwrap()
}

#[test]
fn controls_match_numpys_least_squares() {
    let estimate = &small_regression().controlled(&[6.0, 0.4]).unwrap()[0];
    assert_close(estimate.value(), 6.1048, 1e-12);
    assert_close(estimate.std_error(), 0.5074567173661215, 1e-12);
    assert_eq!(estimate.degrees_of_freedom(), Some(3.0));
}

#[test]
fn redundant_constant_and_badly_scaled_controls_do_no_harm() {
    let outputs = |x: &[f64]| [arc(x), 1e-200 * x[0], 1e100 * x[0], 2.0 - x[0], 7.0];
    let estimates =
        Integral::new(outputs, [0.0..=1.0]).controls([5e-201, 5e99, 1.5, 7.0]).run(SEED).unwrap();
    assert_covers(&estimates[0], FRAC_PI_4);
    assert_spread(&estimates[0], 0.007525_f64.sqrt());
}

#[test]
fn bad_controls_are_named_or_warn() {
    let integral = || Integral::new(|x: &[f64]| [arc(x), x[0]], [0.0..=1.0]);
    assert_eq!(
        integral().controls([0.52]).run(SEED).unwrap()[0].warnings(),
        [Warning::Disagreement]
    );
    assert_refused(integral().controls([0.5, 0.5]).run(SEED), "controls must be below 2, got 2");
    assert_refused(integral().controls([f64::NAN]).run(SEED), "controls[0]");
    assert_refused(
        integral().controls([0.5]).evaluations(2).run(SEED),
        "2 trials or replicates are too few",
    );
}

/// On cell `h` of 4, the function `x²` has the variance `(h² + h + 4/15) / 768`.
#[test]
fn strata_have_the_variances_of_proportional_and_neyman_allocation() {
    let variances = [0.0, 1.0, 2.0, 3.0].map(|h: f64| (h * h + h + 4.0 / 15.0) / 768.0);
    let square = Integral::new(|x: &[f64]| x[1] * x[1], [0.0..=1.0, 0.0..=1.0]);
    let run = |allocation| {
        let estimate = square
            .clone()
            .method(Stratified::default().cells([1, 4]).allocation(allocation))
            .run(SEED);
        estimate.inspect(|estimate| assert_covers(estimate, 1.0 / 3.0)).unwrap()
    };
    assert_variance(
        &run(Allocation::Proportional),
        variances.iter().sum::<f64>() / 4.0,
        4.0 / 45.0,
    );
    // A tenth of the evaluations go to the pilot.
    let least = (variances.iter().map(|v| v.sqrt()).sum::<f64>() / 4.0).powi(2);
    assert_variance(&run(Allocation::Neyman), least / 0.9, 4.0 / 45.0);
}

#[test]
fn neyman_allocation_finds_the_one_cell_that_varies() {
    let corner = Integral::new(|x: &[f64]| (x[0] - 0.95).max(0.0), [0.0..=1.0]);
    let error = |allocation| {
        let estimate = corner
            .clone()
            .method(Stratified::default().cells([20]).allocation(allocation))
            .run(SEED)
            .unwrap();
        assert_covers(&estimate, 0.00125);
        estimate.std_error()
    };
    // Twenty times the points, less the pilot and the even share, is a gain of 16.
    assert_close(error(Allocation::Proportional) / error(Allocation::Neyman), 4.0, 0.25);
}

#[test]
fn bad_cells_are_named() {
    let run = |cells: &[usize]| {
        Integral::new(arc, [0.0..=1.0])
            .method(Stratified::default().cells(cells.to_vec()))
            .run(SEED)
    };
    assert_refused(run(&[0]), "cells[0] must be at least 1, got 0");
    assert_refused(run(&[2, 2]), "must be 1, got 2");
    assert_refused(run(&[60_000]), "at least 120000, got 100000");
    assert_refused(run(&[usize::MAX]), "the number of cells must be at most");
    assert_covers(&run(&[50]).unwrap(), FRAC_PI_4);
}

/// Of the variance 7/144 of `xy`, the sum of its main effects has 6/144.
#[test]
fn latin_hypercube_leaves_only_the_interaction() {
    let product = Integral::new(|x: &[f64]| x[0] * x[1], [0.0..=1.0, 0.0..=1.0])
        .method(LatinHypercube::default());
    let estimate = product.evaluations(2_000_000).run(SEED).unwrap();
    assert_covers(&estimate, 0.25);
    assert_variance(&estimate, 1.0 / 144.0, 7.0 / 144.0);
}

#[test]
fn common_random_numbers_stay_in_step_when_one_side_draws_more() {
    let first = |rng: &mut Stream| 1.1 * Exponential::STANDARD.sample(rng);
    let second = |rng: &mut Stream| {
        let time: f64 = Exponential::STANDARD.sample(rng);
        time + 0.0 * rng.random::<f64>()
    };
    let estimate = Simulation::difference(first, second).run(SEED).unwrap();
    assert_covers(&estimate, 0.1);
    assert_spread(&estimate, 0.1);
    assert_close(estimate.gain().unwrap(), (1.21 + 1.0) / 0.01, 1e-9);
}

#[test]
fn buffons_needle() {
    let (length, spacing) = (3.0, 4.0);
    let crosses = Simulation::new(|rng: &mut Stream| {
        0.5 * spacing * rng.random::<f64>() < 0.5 * length * (PI * rng.random::<f64>()).sin()
    });
    let chance = crosses.run(SEED).unwrap();
    assert_covers(&chance, 2.0 * length / (PI * spacing));
    assert_eq!(chance.gain().map(|gain| (gain * 1e9).round()), Some(1e9));
}
