//! Predictions, leave-one-out and the mode, against closed forms.

use std::f64::consts::TAU;

use mc_model::prelude::*;
use mc_model::{Error, Warning};

use crate::{SEED, assert_close, assert_covers, assert_refused, eight_schools};

fn ln_normal(x: f64, mean: f64, variance: f64) -> f64 {
    -0.5 * ((x - mean).powi(2) / variance + (TAU * variance).ln())
}

/// Normal data of variance 1, whose mean has a centred normal prior.
fn normal_mean(y: &[f64], prior_std_dev: f64) -> Result<Model, Error> {
    Model::new(|m| m.observe("y", y, normal(m.parameter("mean", normal(0.0, prior_std_dev)), 1.0)))
}

/// The exact log density of each observation of that model, given the others.
fn left_out(y: &[f64], prior_std_dev: f64) -> Vec<f64> {
    let (sum, precision) = (y.iter().sum::<f64>(), (y.len() - 1) as f64 + prior_std_dev.powi(-2));
    y.iter().map(|&x| ln_normal(x, (sum - x) / precision, 1.0 + precision.recip())).collect()
}

fn data() -> Vec<f64> {
    (0..30).map(|i| 1.0 + 1.4 * f64::from(i).sin()).collect()
}

#[test]
fn eight_schools_has_its_exact_leave_one_out_figure() -> Result<(), Error> {
    // By quadrature, with each school left out in turn.
    let result = eight_schools()?.sample().draws(10_000).run(SEED)?.leave_one_out()?;
    assert_covers(result.elpd_of_these_data(), -30.741_875);
    assert!(
        result.elpd_of_these_data().std_error() < 0.02 && result.elpd().std_error() > 1.0,
        "{result}"
    );
    Ok(())
}

#[test]
fn comparison_is_that_of_the_exact_terms() -> Result<(), Error> {
    let y = data();
    let of = |y: &[f64], prior| normal_mean(y, prior)?.sample().run(SEED)?.leave_one_out();
    let (wide, narrow) = (of(&y, 5.0)?, of(&y, 0.2)?);
    assert_covers(wide.elpd_of_these_data(), left_out(&y, 5.0).iter().sum());
    assert!(
        wide.elpd().warnings().is_empty() && (wide.effective_parameters() - 1.0).abs() < 0.15,
        "{wide}"
    );

    let differences: Vec<f64> =
        left_out(&y, 5.0).iter().zip(left_out(&y, 0.2)).map(|(a, b)| a - b).collect();
    let (sum, advantage) = (differences.iter().sum::<f64>(), wide.advantage_over(&narrow)?);
    let variance = differences.iter().map(|x| (x - sum / 30.0).powi(2)).sum::<f64>() / 29.0;
    assert_close(advantage.value(), sum, 0.06);
    assert_close(advantage.std_error(), (30.0 * variance).sqrt(), 0.05);
    assert_refused(wide.advantage_over(&of(&y[1..], 5.0)?), &["must be 30, got 29"]);
    let reversed: Vec<f64> = y.iter().rev().copied().collect();
    assert_refused(wide.advantage_over(&of(&reversed, 5.0)?), &["same order", "value 0 is 1 "]);
    Ok(())
}

#[test]
fn influential_observation_is_named() -> Result<(), Error> {
    let result = normal_mean(&[0.1, -0.3, 0.4, 14.0], 5.0)?.sample().run(SEED)?.leave_one_out()?;
    assert!(result.unreliable().any(|(name, index)| name == "y[3]" && index > 0.7));
    assert!(
        matches!(result.elpd().warnings()[0], Warning::HeavyTail { .. })
            && result.to_string().contains("y[3]")
    );
    Ok(())
}

#[test]
fn predictions_have_their_moments() -> Result<(), Error> {
    let model = normal_mean(&[1.0, 2.0, 3.0], 1.0)?;
    let prior = model.prior_predictive(20_000, SEED)?;
    assert_eq!(prior.names(), ["mean", "y[0]", "y[1]", "y[2]"]);
    assert_covers(&prior.expectation(|x| x[1] * x[1])?, 2.0);
    assert_covers(&prior.expectation(|x| x[1] * x[2])?, 1.0);
    // The posterior has the mean 1.5 and the variance 1/4.
    let fit = model.sample().run(SEED)?;
    assert_covers(&fit.posterior_predictive(SEED)?.expectation(|y| (y[2] - 1.5).powi(2))?, 1.25);
    assert_covers(
        &fit.pointwise_ln_likelihood()?.expectation(|terms| terms[0])?,
        ln_normal(1.0, 1.5, 1.0) - 0.125,
    );

    let improper = Model::new(|m| m.add_ln_density(-m.parameter("x", flat()).square()))?;
    assert_refused(improper.prior_predictive(10, SEED), &["`x`", "flat"]);
    assert_refused(improper.sample().run(SEED)?.leave_one_out(), &["no observations"]);
    Ok(())
}

#[test]
fn mode_under_flat_priors_is_the_least_squares_fit() -> Result<(), Error> {
    // The residuals 1, -1, -1, 1 are orthogonal to the line.
    let (x, y) = ([1_001.0, 1_002.0, 1_003.0, 1_004.0], [3_004.0, 3_005.0, 3_008.0, 3_013.0]);
    let model = Model::new(|m| {
        let line = m.parameter("intercept", flat()) + m.parameter("slope", flat()) * m.data(&x);
        m.observe("y", &y, normal(line, m.parameter("noise", flat().above(0.0))));
    })?;
    let mode = model.mode(SEED)?;
    assert_close(mode.value("slope").unwrap(), 3.0, 1e-6);
    assert_close(mode.value("noise").unwrap(), 1.0, 1e-6);
    assert_close(mode.ln_density(), 4.0 * ln_normal(1.0, 0.0, 1.0), 1e-9);
    Ok(())
}

#[test]
fn laplace_is_exact_for_a_normal_posterior() -> Result<(), Error> {
    let approximation = normal_mean(&[1.0, 3.0], 1.0)?.laplace(SEED)?;
    assert_close(approximation.mode().values()[0], 4.0 / 3.0, 1e-7);
    assert_close(approximation.covariance()[[0, 0]], 1.0 / 3.0, 1e-7);
    assert_close(
        approximation.ln_evidence(),
        ln_normal(1.0, 0.0, 2.0) + ln_normal(3.0, 0.5, 1.5),
        1e-7,
    );

    let pair = Model::new(|m| {
        let first = m.parameter("first", normal(1.0, 2.0));
        m.parameter("second", log_normal(first, 1.0));
    })?;
    let fit = pair.laplace(SEED)?.draws(20_000, SEED)?;
    assert_covers(&fit.draws().expectation(|x| x[0] * x[1].ln())?, 5.0);
    Ok(())
}

#[test]
fn ridges_and_boundaries_are_no_modes() -> Result<(), Error> {
    let at_zero = Model::new(|m| {
        m.parameter("x", exponential(1.0));
    })?;
    assert_refused(at_zero.mode(SEED), &["no mode", "`x`"]);
    let ridge =
        Model::new(|m| m.observe("y", &[1.0], normal(m.parameters("x", 2, flat()).sum(), 1.0)))?;
    assert_refused(ridge.mode(SEED), &["no mode", "`x[1]`"]);
    let separated = Model::new(|m| {
        m.observe(
            "y",
            &[0.0, 1.0],
            bernoulli_logit(m.parameter("slope", flat()) * m.data(&[-1.0, 1.0])),
        )
    })?;
    assert_refused(separated.mode(SEED), &["no mode", "`slope`"]);
    Ok(())
}

#[test]
fn mode_is_found_for_a_predictor_in_seconds_since_1970() -> Result<(), Error> {
    let times: Vec<f64> = (0..48).map(|day| 1.7e9 + 86_400.0 * f64::from(day)).collect();
    let y: Vec<f64> =
        (0..48).map(|day| 3.0 + 0.5 * day as f64 + [1.0, -1.0, -1.0, 1.0][day % 4]).collect();
    let model = Model::new(|m| {
        let line = m.parameter("intercept", flat()) + m.parameter("slope", flat()) * &times;
        m.observe("y", &y, normal(line, m.parameter("noise", flat().above(0.0))));
    })?;
    for seed in 0..10 {
        assert_close(86_400.0 * model.mode(Seed::new(seed))?.values()[1], 0.5, 1e-6);
    }
    Ok(())
}

#[test]
fn mode_of_a_uniform_correlation_matrix_is_the_sample_correlation() -> Result<(), Error> {
    let points: Vec<f64> =
        (0..30).map(|i| f64::from(i * i).sin() + f64::from(i / 3).cos()).collect();
    let model = Model::new(|m| {
        let factor = m.correlation_factor("factor", 3, lkj(1.0));
        m.keep_matrix("correlation", factor.times(factor.transpose()));
        let scales = m.parameters("scale", 3, flat().above(0.0));
        m.observe("point", &points, multivariate_normal_cholesky(0.0, factor.scale_rows(scales)));
    })?;
    let product = |i: usize, j: usize| points.chunks(3).map(|x| x[i] * x[j]).sum::<f64>();
    let expected = product(2, 0) / (product(0, 0) * product(2, 2)).sqrt();
    assert_close(model.mode(SEED)?.value("correlation[2,0]").unwrap(), expected, 1e-5);
    assert!(model.sample().draws(20).run(SEED)?.summary().parameter("factor[0,0]").is_err());
    Ok(())
}
