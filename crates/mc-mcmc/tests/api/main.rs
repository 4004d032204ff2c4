//! Tests through the public API, one module a topic.

mod across_crates;
mod allocation;
mod annealing;
mod annealing_scales;
mod compose;
mod constrained;
mod diagnostics;
mod edges;
mod ensemble;
mod error_bars;
mod evidence;
mod export;
mod field;
mod filters;
mod finite;
mod hamiltonian;
mod invariance;
mod metropolis;
mod random_walk;
mod rare_events;
mod running;
mod salesman;
mod sampler;
#[path = "../../../mc-integrate/tests/api/shares.rs"]
mod shares;
mod spin_phases;
mod spins;
mod tempering;

use mc_mcmc::{Draws, Error, Estimate, Seed, WithGradient};

const SEED: Seed = Seed::new(1);

/// One type for all targets with a gradient, so that each kernel is compiled once.
type Smooth = WithGradient<Function>;
type Function = fn(&[f64], &mut [f64]) -> f64;

fn smooth(function: Function) -> Smooth {
    WithGradient::new(function)
}

fn standard_normal(x: &[f64]) -> f64 {
    -0.5 * x.iter().map(|x| x * x).sum::<f64>()
}

fn smooth_normal() -> Smooth {
    smooth(|x, gradient| {
        gradient.iter_mut().zip(x).for_each(|(slope, x)| *slope = -x);
        standard_normal(x)
    })
}

/// Within four standard errors, with no warning.
#[track_caller]
fn assert_mean(draws: &Draws, function: impl Fn(&[f64]) -> f64, exact: f64) {
    let estimate = draws.expectation(&function as &dyn Fn(&[f64]) -> f64).unwrap();
    assert!(
        (estimate.value() - exact).abs() <= 4.0 * estimate.std_error(),
        "{estimate}, not {exact}"
    );
    assert!(estimate.warnings().is_empty(), "{estimate}");
}

/// In the 99.9% interval, with no warning, and with a standard error of at most `max_error`.
#[track_caller]
fn assert_right(estimate: &Estimate, exact: f64, max_error: f64) {
    assert!(estimate.interval(0.999).contains(&exact), "{estimate}, not {exact}");
    assert!(estimate.warnings().is_empty() && estimate.std_error() <= max_error, "{estimate}");
}

/// Within four standard errors, from the spread of many chains.
#[track_caller]
fn assert_acceptance(draws: &Draws, exact: f64) {
    let rates = ndarray::Array1::from(draws.acceptance_rates());
    let (mean, error) = (rates.mean().unwrap(), rates.std(1.0) / (rates.len() as f64).sqrt());
    assert!((mean - exact).abs() < 4.0 * error, "{mean} ± {error}, not {exact}");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, naming: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(naming), "{message}");
}
