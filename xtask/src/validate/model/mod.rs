//! The checks of `mc-model`.

mod calibration;
mod references;

use anyhow::Result;
use mc_model::prelude::*;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    if let Some(data) = checks.data("posteriordb's reference posteriors") {
        references::run(checks, &data)?;
    }
    calibration::run(checks)?;
    if checks.is_full("the coverage of leave-one-out") {
        leave_one_out(checks)?;
    }
    Ok(())
}

/// The exact figures are by quadrature, and by the closed form of a normal mean.
fn leave_one_out(checks: &mut Checks) -> Result<()> {
    let schools = Model::new(|m| {
        let (mu, tau) =
            (m.parameter("mu", normal(0.0, 5.0)), m.parameter("tau", cauchy(0.0, 5.0).above(0.0)));
        let theta = mu + tau * m.parameters("z", 8, normal(0.0, 1.0));
        let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
        m.observe("y", &[28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0], normal(theta, errors));
    })?;
    let result = schools.sample().draws(25_000).run(Seed::new(1))?.leave_one_out()?;
    let elpd = result.elpd_of_these_data();
    let distance = (elpd.value() + 30.741_875).abs() / elpd.std_error();
    let text = format!("{:.4} ± {:.4}, beside -30.7419", elpd.value(), elpd.std_error());
    checks.record("Leave-one-out on eight schools, 100,000 draws", &text, distance < 4.0);

    let y: Vec<f64> = (0..30).map(|i| 1.0 + 1.4 * f64::from(i).sin()).collect();
    let (sum, variance) = (y.iter().sum::<f64>(), 1.0 + 1.0 / 30.0);
    let term = |x: &f64| {
        -0.5 * ((x - (sum - x) / 30.0).powi(2) / variance + (std::f64::consts::TAU * variance).ln())
    };
    let model =
        Model::new(|m| m.observe("y", &y, normal(m.parameter("mean", normal(0.0, 1.0)), 1.0)))?;
    checks.coverage(
        "Leave-one-out's Monte Carlo error, for a normal mean",
        1_000,
        y.iter().map(term).sum(),
        |seed| {
            model
                .sample()
                .run(seed)?
                .leave_one_out()
                .map(|result| result.elpd_of_these_data().clone())
        },
    )
}
