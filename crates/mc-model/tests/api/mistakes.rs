//! Mistakes are errors that name the variable and the value.

use mc_model::ndarray::array;
use mc_model::prelude::*;

use crate::{SEED, assert_refused};

/// States a model with a scalar `mu` and a vector `z` of three.
#[track_caller]
fn refused(naming: &[&str], state: impl FnOnce(&Builder, Expr, Expr)) {
    let model = Model::new(|m| {
        let (mu, z) = (m.parameter("mu", normal(0.0, 1.0)), m.parameters("z", 3, normal(0.0, 1.0)));
        m.add_ln_density(mu + z);
        state(m, mu, z);
    });
    assert_refused(model, naming);
}

#[test]
fn lengths_and_indices_are_named() {
    refused(&["in `y`", "3 values from `z`", "2 from data"], |m, mu, z| {
        m.observe("y", &[1.0; 3], normal(mu + z * m.data(&[1.0, 2.0]), 1.0));
    });
    refused(&["in `y`", "4 values", "3 from `z`"], |m, _, z| {
        m.observe("y", &[1.0; 4], normal(z, 1.0))
    });
    refused(&["in `y`", "must be 3, got 1"], |m, _, z| m.observe("y", &[1.0], normal(z, 1.0)));
    refused(&["in `y`", "index 3, at place 1", "`z`"], |m, _, z| {
        m.observe("y", &[1.0; 2], normal(z.gather(&[0, 3]), 1.0))
    });
    refused(&["add_ln_density, call 2", "index 7 is"], |m, _, z| m.add_ln_density(z.at(7)));
    refused(&["in `w`", "must be 1, got 3"], |m, _, z| {
        m.add_ln_density(m.parameter("w", normal(z, 1.0)))
    });
    refused(&["in `w`", "at least 1, got 0"], |m, _, _| {
        m.add_ln_density(m.parameters("w", 0, flat()))
    });
    refused(&["in `w`", "at most"], |m, _, _| {
        m.add_ln_density(m.parameters("w", usize::MAX, flat()))
    });
    refused(&["must be 2, got 3"], |m, _, z| {
        m.add_ln_density(m.matrix(&array![[1.0, 2.0]]).dot(z))
    });
    refused(&["row must be below 1, got 4"], |m, _, z| m.add_ln_density(Matrix::from(z).at(4, 0)));
    refused(&["columns must be 1, got 3"], |m, _, z| {
        m.add_ln_density(Matrix::from(z).cholesky().entries())
    });
    refused(&["in `y`", "at least 1"], |m, mu, _| m.observe("y", &[], normal(mu, 1.0)));
}

#[test]
fn impossible_data_and_arguments_are_named() {
    refused(&["in `y`", "index 1", "got NaN"], |m, mu, _| {
        m.observe("y", &[1.0, f64::NAN], normal(mu, 1.0))
    });
    refused(&["in `y`", "data at index 2", "NaN"], |m, _, z| {
        m.observe("y", &[1.0; 3], normal(z * m.data(&[1.0, 2.0, f64::NAN]), 1.0))
    });
    refused(&["row 1, column 0", "inf"], |m, mu, _| {
        m.add_ln_density(m.matrix(&array![[1.0], [f64::INFINITY]]).dot(mu))
    });
    refused(&["call 2", "NaN"], |m, mu, _| m.add_ln_density(normal(mu, 1.0).ln_density(f64::NAN)));
    refused(&["call 2", "NaN"], |m, mu, _| m.add_ln_density(mu * f64::NAN));
    refused(&["call 2", "-inf"], |m, mu, _| m.add_ln_density(poisson_log(mu).ln_density(-1.0)));
    refused(&["in `y`", "index 1", "at most 1, got 2"], |m, mu, _| {
        m.observe("y", &[0.0, 2.0], bernoulli_logit(mu))
    });
    refused(&["in `y`", "whole number", "got 0.5"], |m, mu, _| {
        m.observe("y", &[0.5], poisson_log(mu))
    });
    refused(&["in `y`", "above 0, got 0"], |m, mu, _| m.observe("y", &[0.0], log_normal(mu, 1.0)));
    refused(&["in `y`", "at most 2, got 3"], |m, _, z| {
        m.observe("y", &[3.0], categorical_logit(z))
    });
    refused(&["in `y`", "at least 2, got 1"], |m, mu, _| {
        m.observe("y", &[1.0], normal(mu, 1.0).above(2.0))
    });
    refused(&["in `y`", "got 0.75"], |m, _, z| m.observe("y", &[0.25; 3], dirichlet(z.exp())));
    refused(&["in `y`", "scale at index 1", "got -2"], |m, mu, _| {
        m.observe("y", &[1.0; 2], normal(mu, [1.0, -2.0]))
    });
    refused(&["in `w`", "upper bound", "got 1"], |m, _, _| {
        m.add_ln_density(m.parameter("w", flat().between(2.0, 1.0)))
    });
    refused(&["in `w`", "discrete"], |m, _, _| m.add_ln_density(m.parameter("w", poisson(1.0))));
    refused(&["in `y`", "no CDF"], |m, _, z| {
        m.observe("y", &[1.0], categorical_logit(z).above(1.0))
    });
}

#[test]
fn names_and_models_are_kept_apart() {
    refused(&["in `z`", "twice"], |m, mu, _| m.observe("z", &[1.0], normal(mu, 1.0)));
    refused(&["in `idle`", "nothing uses"], |m, _, _| {
        m.parameter("idle", normal(0.0, 1.0));
    });
    refused(&["in `idle`", "nothing uses"], |m, _, _| {
        m.keep("shown", m.parameter("idle", flat()));
    });
    assert_refused(Model::new(|m| m.observe("y", &[1.0], normal(0.0, 1.0))), &["no parameters"]);

    let mut stray = Expr::from(0.0);
    Model::new(|m| stray = m.parameter("x", normal(0.0, 1.0))).unwrap();
    for stray in [stray, stray.exp() + 1.0] {
        refused(&["in `y`", "another model"], |m, mu, _| {
            m.observe("y", &[1.0], normal(mu + stray, 1.0))
        });
    }
}

#[test]
fn start_that_cannot_be_found_names_the_term() {
    let model = Model::new(|m| {
        let high = m.parameter("high", uniform(0.0, 5.0));
        m.observe("y", &[-0.5, 9.0], uniform(-1.0, high));
    });
    assert_refused(model.unwrap().sample().run(SEED), &["log likelihood of `y[1]`", "-inf"]);
    let steep = Model::new(|m| {
        m.add_ln_density(m.parameters("x", 2, normal(0.0, 1.0)).at(1).map(|x| (x, f64::NAN)))
    });
    assert_refused(steep.unwrap().sample().run(SEED), &["derivative in `x[1]`"]);

    // Here the usual starts have no density, but others have.
    let far = Model::new(|m| {
        m.observe("y", &[400.0], uniform(0.0, m.parameter("high", log_normal(0.0, 3.0))))
    });
    assert!(
        far.unwrap()
            .sample()
            .draws(100)
            .run(SEED)
            .unwrap()
            .draws()
            .view()
            .iter()
            .all(|&high| high >= 400.0)
    );
}

#[test]
fn what_would_be_silently_wrong_is_refused() {
    struct Summed(Expr);
    impl mc_model::Family for Summed {
        fn ln_density(&self, x: Expr) -> Expr {
            -(x - self.0).square().sum()
        }
    }
    refused(&["in `y`", "not their sum"], |m, mu, _| m.observe("y", &[1.0, 2.0], Summed(mu)));
    let priors: [fn() -> mc_model::Distribution; 4] = [
        || flat().simplex().above(0.2),
        || flat().simplex().ordered(),
        || flat().ordered().simplex(),
        || normal(0.0, 1.0).simplex(),
    ];
    for prior in priors {
        refused(&["simplex"], |m, _, _| m.add_ln_density(m.parameters("w", 3, prior())));
    }
    let outside = dirichlet([1.0, 1.0]);
    refused(&["outside the closure"], |m, _, _| m.add_ln_density(m.parameters("w", 2, outside)));

    let triangle = Model::new(|m| {
        m.parameter("b", flat().between(0.0, 1.0 - m.parameter("a", flat().between(0.0, 1.0))));
    });
    assert_refused(triangle.unwrap().prior_predictive(10, SEED), &["`b`", "constant bounds"]);
}
