//! Bounds, order and simplexes, with their Jacobians.

use mc_integrate::{Integral, Sobol};
use mc_model::Error;
use mc_model::mcmc::Target;
use mc_model::prelude::*;

use crate::{SEED, assert_close, assert_covers, assert_gradient, assert_refused, somewhere};

type Statement = fn(&Builder) -> Expr;

/// Each with the integral of its prior.
const PRIORS: [(Statement, f64); 13] = [
    (|m| m.parameter("x", normal(1.0, 2.0).above(2.0)), 1.0),
    (|m| m.parameter("x", student_t(4.0, 0.0, 1.0).below(-0.5)), 1.0),
    (|m| m.parameters("x", 2, gamma(2.0, 1.0).between([0.5, 1.0], 3.0)), 1.0),
    (|m| m.parameter("x", flat().between(-1.0, 2.0)), 3.0),
    (|m| m.parameter("x", normal(0.0, 1.0).above(m.parameter("low", normal(0.0, 1.0)))), 1.0),
    (|m| m.parameter("x", flat().between(0.0, m.parameter("high", gamma(3.0, 2.0)))), 1.5),
    (|m| m.parameters("x", 3, normal(0.0, 1.0).ordered()), 1.0),
    (|m| m.parameters("x", 2, exponential(1.0).above(1.0).ordered()), 1.0),
    (|m| m.parameters("x", 2, normal(0.0, 1.0).below(1.0).ordered()), 1.0),
    (|m| m.parameters("x", 2, flat().between(0.0, 3.0).ordered()), 4.5),
    (|m| m.parameters("x", 3, dirichlet([2.0, 3.0, 1.5])), 1.0),
    (|m| m.parameters("x", 4, dirichlet([2.0, 3.0])), 1.0),
    (|m| m.parameters("x", 3, flat().simplex()), 0.5),
];

fn model(statement: Statement) -> Result<Model, Error> {
    Model::new(|m| {
        statement(m);
    })
}

#[test]
fn priors_keep_their_integrals_in_the_unconstrained_coordinates() -> Result<(), Error> {
    let factor: Statement = |m| m.correlation_factor("x", 3, lkj(1.5)).entries();
    for (statement, integral) in PRIORS.into_iter().chain([(factor, 1.0)]) {
        let model = model(statement)?;
        assert_gradient(&model, &somewhere(&model));
        // Nothing is left beyond 40, where a formula may overflow.
        let density = |u: &[f64]| {
            if u.iter().all(|u| u.abs() < 40.0) { model.ln_density(u).unwrap().exp() } else { 0.0 }
        };
        let all = vec![f64::NEG_INFINITY..=f64::INFINITY; model.dimension()];
        let estimate = Integral::new(density, all).method(Sobol::default()).run(SEED)?;
        assert!(estimate.relative_error() < 0.01, "{estimate}");
        assert_close(estimate.value(), integral, 4.0 * estimate.std_error() + 1e-12);
    }
    Ok(())
}

/// The way back is `mc-mcmc`'s, so this shows that the maps are the same.
#[test]
fn values_lead_back_to_their_position() -> Result<(), Error> {
    for (statement, _) in PRIORS {
        let model = model(statement)?;
        let (position, first) = (somewhere(&model), model.names().remove(0));
        let values = model.values_at(&position)?;
        let given = match first.starts_with('x') {
            true => vec![("x", &values[..])],
            false => vec![("x", &values[1..]), (&*first, &values[..1])],
        };
        model
            .position_of(&given)?
            .iter()
            .zip(position)
            .for_each(|(&got, u)| assert_close(got, u, 1e-12));
    }
    let model = model(PRIORS[0].0)?;
    assert_refused(model.position_of(&[("x", &[1.5])]), &["`x`", "1.5"]);
    assert_refused(model.position_of(&[("x", &[3.0, 4.0])]), &["`x`", "got 2"]);
    assert_refused(model.sample().start("y", &[3.0]).run(SEED), &["`y`", "no such"]);
    Ok(())
}

#[test]
fn no_mass_is_lost_where_a_probability_rounds_to_one() -> Result<(), Error> {
    let fit = model(|m| m.parameter("x", beta(0.05, 0.05)))?.sample().run(SEED)?;
    assert_covers(&fit.mean("x")?, 0.5);
    // The log odds have the variance 2 trigamma(0.05).
    assert_covers(&fit.positions().expectation(|u| u[0] * u[0])?, 803.064_715);
    Ok(())
}

#[test]
fn ordered_priors_draw_order_statistics() -> Result<(), Error> {
    let alike = model(|m| m.parameters("x", 30, uniform(0.0, 1.0).ordered()))?
        .prior_predictive(2_000, SEED)?;
    assert_covers(&alike.expectation(|x| x[4])?, 5.0 / 31.0);
    // Given that it is the smaller, an exponential variable has the sum of the rates.
    let unlike = model(|m| m.parameters("x", 2, exponential([1.0, 3.0]).ordered()))?
        .prior_predictive(4_000, SEED)?;
    assert_covers(&unlike.expectation(|x| x[1])?, 0.25 + 1.0 / 3.0);
    Ok(())
}
