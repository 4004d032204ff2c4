//! The evidence of models, against closed forms and quadrature.

use mc_model::Estimate;
use mc_model::mcmc::{EvidenceMethod, Nested, Nuts, Smc};
use mc_model::prelude::*;

const SEED: Seed = Seed::new(1);

fn methods() -> [EvidenceMethod; 2] {
    [Smc::default().into(), Nested::default().into()]
}

#[track_caller]
fn assert_near(estimate: Estimate, exact: f64) {
    let is_right = estimate.interval(0.999).contains(&exact) && estimate.std_error() < 0.2;
    assert!(is_right && estimate.warnings().is_empty(), "{estimate}, not {exact}");
}

fn eight_schools() -> Model {
    let model = Model::new(|m| {
        let (mu, tau) =
            (m.parameter("mu", normal(0.0, 5.0)), m.parameter("tau", cauchy(0.0, 5.0).above(0.0)));
        let theta = m.keep("theta", mu + tau * m.parameters("z", 8, normal(0.0, 1.0)));
        let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
        m.observe("y", &[28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0], normal(theta, errors));
    });
    model.unwrap()
}

/// The exact figures are by quadrature.
#[test]
fn eight_schools_has_its_evidence_by_every_method() {
    let model = eight_schools();
    for method in methods() {
        let posterior = model.evidence().unwrap().method(method).run(SEED).unwrap();
        assert_near(posterior.ln_evidence(), -31.311_347);
        let tau = posterior.index_of("tau").unwrap();
        assert_near(posterior.expectation(|x| x[tau]).unwrap(), 3.597_705);
        assert_eq!(posterior.names(), model.names());
    }
    let fit = model.sample().target_acceptance(0.95).run(SEED).unwrap();
    assert_near(fit.ln_evidence(SEED).unwrap(), -31.311_347);
    let by_nuts = model.evidence().unwrap().kernel(Nuts::default()).particles(128);
    assert_near(by_nuts.run(SEED).unwrap().ln_evidence(), -31.311_347);
}

#[test]
fn constrained_priors_keep_their_normalisation() {
    let model = Model::new(|m| {
        // The Dirichlet-categorical probability of these three is (2/6) (3/7) (1/8).
        let shares = m.parameters("shares", 3, dirichlet([2.0, 3.0, 1.0]));
        m.observe("kind", &[0.0, 0.0, 2.0], categorical(shares));
        // The greater of two uniform numbers has the mean 2/3.
        let pair = m.parameters("pair", 2, uniform(0.0, 1.0).ordered());
        m.observe("hit", &[1.0], bernoulli(pair.at(1)));
        // A uniform number below another has the mean 1/4.
        let outer = m.parameter("outer", uniform(0.0, 1.0));
        m.observe("rare", &[1.0], bernoulli(m.parameter("inner", uniform(0.0, outer))));
    });
    let (model, exact) = (model.unwrap(), (6.0_f64 / 336.0 * 2.0 / 3.0 / 4.0).ln());
    for method in methods() {
        assert_near(
            model.evidence().unwrap().method(method).run(SEED).unwrap().ln_evidence(),
            exact,
        );
    }
    assert_near(model.sample().run(SEED).unwrap().ln_evidence(SEED).unwrap(), exact);
}

#[test]
fn flat_prior_has_no_evidence() {
    let model = Model::new(|m| {
        m.observe("y", &[1.0], normal(m.parameter("mean", flat().between(0.0, 2.0)), 1.0))
    });
    let model = model.unwrap();
    let by_bridge = model.sample().draws(100).run(SEED).unwrap().ln_evidence(SEED).unwrap_err();
    for error in [model.evidence().unwrap_err(), by_bridge] {
        assert!(
            error.to_string().contains("`mean`") && error.to_string().contains("flat"),
            "{error}"
        );
    }
}
