//! Tests through the public API, one module a topic.

mod bad_input;
mod estimate;
mod importance;
mod plain;
mod series;

use mc_integrate::{Error, Estimate, Seed};

const SEED: Seed = Seed::new(1);

/// Within four standard errors, with no warning.
#[track_caller]
fn assert_covers(estimate: &Estimate, exact: f64) {
    assert!(
        (estimate.value() - exact).abs() <= 4.0 * estimate.std_error(),
        "{estimate}, not {exact:e}"
    );
    assert!(estimate.warnings().is_empty(), "{estimate}");
}

/// The standard error is that of trials with this standard deviation, to 3%.
#[track_caller]
fn assert_spread(estimate: &Estimate, std_dev: f64) {
    let measured = estimate.std_error() * (estimate.evaluations() as f64).sqrt();
    assert!((measured / std_dev - 1.0).abs() < 0.03, "{measured:e}, not {std_dev:e}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, naming: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
