//! Tests through the public API, one module a topic.

mod constraints;
mod distributions;
mod evidence;
mod gradients;
mod mistakes;
mod running;
mod workflow;

use mc_model::mcmc::{Differentiable, Target};
use mc_model::prelude::*;
use mc_model::{Error, Estimate};

const SEED: Seed = Seed::new(1);
const EFFECTS: [f64; 8] = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
const ERRORS: [f64; 8] = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];

fn eight_schools() -> Result<Model, Error> {
    Model::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", cauchy(0.0, 5.0).above(0.0));
        let z = m.parameters("z", 8, normal(0.0, 1.0));
        let theta = m.keep("theta", mu + tau * z);
        m.observe("effect", &EFFECTS, normal(theta, m.data(&ERRORS)));
    })
}

fn gradient(model: &Model, position: &[f64]) -> (f64, Vec<f64>) {
    let mut gradient = vec![f64::NAN; position.len()];
    (model.ln_density_and_gradient(position, &mut gradient).unwrap(), gradient)
}

/// A position with no two coordinates alike.
fn somewhere(model: &Model) -> Vec<f64> {
    (1..=model.dimension()).map(|i| 0.6 * (2.3 * i as f64).sin()).collect()
}

/// Compares the gradient with central differences of the fourth order.
#[track_caller]
fn assert_gradient(model: &Model, position: &[f64]) {
    let (value, slopes) = gradient(model, position);
    assert!(value.is_finite() && value == model.ln_density(position).unwrap(), "{value}");
    for (i, slope) in slopes.iter().enumerate() {
        let at = |shift: f64| {
            let mut moved = position.to_vec();
            moved[i] += shift;
            model.ln_density(&moved).unwrap()
        };
        let difference = (8.0 * (at(1e-4) - at(-1e-4)) - (at(2e-4) - at(-2e-4))) / 12e-4;
        let allowed = 1e-7 * slope.abs() + 1e-9 * (1.0 + value.abs());
        assert!((slope - difference).abs() <= allowed, "coordinate {i}: {slope}, not {difference}");
    }
}

#[track_caller]
fn assert_close(got: f64, expected: f64, relative: f64) {
    assert!(
        got == expected || (got - expected).abs() <= relative * expected.abs().max(1.0),
        "{got:e}, not {expected:e}"
    );
}

/// Within four standard errors.
#[track_caller]
fn assert_covers(estimate: &Estimate, exact: f64) {
    assert!(
        (estimate.value() - exact).abs() <= 4.0 * estimate.std_error(),
        "{estimate}, not {exact}"
    );
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, naming: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(naming.iter().all(|part| message.contains(part)), "{message}");
}
