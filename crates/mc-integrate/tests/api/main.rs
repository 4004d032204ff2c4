//! Tests through the public API, one module a topic.

mod bad_input;
mod bootstrap;
mod combining;
mod estimate;
mod every_method;
mod far_tails;
#[allow(dead_code)]
mod genz;
mod importance;
mod judgement;
mod lattice;
mod multilevel;
mod outcomes;
mod paths;
mod plain;
mod points;
mod propagation;
mod reduction;
mod regions;
#[cfg(feature = "serde")]
mod saving;
mod sensitivity;
mod series;
mod shares;
mod stopping;
mod vegas;
mod weighted;

use mc_integrate::{
    Allocation, Antithetic, Error, Estimate, Halton, LatinHypercube, Lattice, Method, Plain, Seed,
    Sobol, Stratified, Vegas,
};

const SEED: Seed = Seed::new(1);

/// The random methods that work on the unit cube.
fn methods() -> [(&'static str, Box<dyn Method + Sync>); 9] {
    [
        ("plain", Box::new(Plain::default())),
        ("antithetic", Box::new(Antithetic::default())),
        ("proportional", Box::new(Stratified::default())),
        ("Neyman", Box::new(Stratified::default().allocation(Allocation::Neyman))),
        ("Latin", Box::new(LatinHypercube::default())),
        ("Sobol", Box::new(Sobol::default())),
        ("lattice", Box::new(Lattice::default())),
        ("Halton", Box::new(Halton::default())),
        ("Vegas", Box::new(Vegas::default())),
    ]
}

/// Within four standard errors, with no warning.
#[track_caller]
fn assert_covers(estimate: &Estimate, exact: f64) {
    assert!(
        (estimate.value() - exact).abs() <= 4.0 * estimate.std_error(),
        "{estimate}, not {exact:e}"
    );
    assert!(estimate.warnings().is_empty(), "{estimate}");
}

/// The standard error is that of evaluations with this standard deviation, to 3%.
#[track_caller]
fn assert_spread(estimate: &Estimate, std_dev: f64) {
    assert_close(estimate.std_error() * (estimate.evaluations() as f64).sqrt(), std_dev, 0.03);
}

#[track_caller]
fn assert_close(got: f64, expected: f64, share: f64) {
    assert!((got / expected - 1.0).abs() < share, "{got:e}, not {expected:e}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, naming: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
