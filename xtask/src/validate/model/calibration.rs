//! Simulation-based calibration: Talts, Betancourt, Simpson, Vehtari and Gelman (2018),
//! <https://arxiv.org/abs/1804.06788>.
//!
//! Parameters and data are drawn from a model, which is then fitted to those data. If its draws,
//! its density and the sampler all agree, each true value has a uniform rank among the posterior's
//! draws.

use anyhow::Result;
use mc_model::Error;
use mc_model::prelude::*;
use mc_rng::chi_square;

use crate::validate::checks::{Checks, for_each_seed};

/// Each fit keeps this many draws, so that there are 50 ranks. They are counted in ten bins.
const DRAWS: usize = 49;
const BINS: usize = 10;
/// The steps between two of those draws, which makes them nearly independent.
const THIN: usize = 8;

/// States a model of these observations.
type Statement = fn(&Builder, &[f64]);

pub(super) fn run(checks: &mut Checks) -> Result<()> {
    let models: [(&str, Statement, &[f64]); 3] = [
        ("a hierarchical logistic regression", hierarchical, &[0.0; 40]),
        ("censored Weibull times with a truncated prior", survival, &[1.0; 20]),
        ("correlated normal points and ordered categories", correlated, &[1.0; 50]),
    ];
    let seeds = checks.size(100, 2_000);
    for (name, statement, placeholder) in models {
        let prior = Model::new(|m| statement(m, placeholder))?;
        let count = prior.names().len();
        let ranks = for_each_seed(seeds, |seed| {
            let drawn = prior.prior_predictive(1, seed.child(0))?;
            let (truth, data) = drawn.rows().next().expect("there is one").split_at(count);
            let fit = Model::new(|m| statement(m, data))?
                .sample()
                .chains(1)
                .draws(DRAWS)
                .thin(THIN)
                .run(seed.child(1))?;
            Ok::<Vec<usize>, Error>(
                (0..count)
                    .map(|i| fit.draws().rows().filter(|row| row[i] < truth[i]).count())
                    .collect(),
            )
        })?;
        let p_value = |i: usize| {
            let mut counts = [0; BINS];
            ranks.iter().for_each(|ranks| counts[ranks[i] * BINS / (DRAWS + 1)] += 1);
            Ok(chi_square(&counts, &[1.0 / BINS as f64; BINS])?.p_value())
        };
        // The entries of a triangular factor that are always 0 or 1 have no rank.
        let example = prior.prior_predictive(1, Seed::new(1))?;
        let varies = |&i: &usize| ![0.0, 1.0].contains(&example.view()[[0, 0, i]]);
        let p_values: Vec<f64> = (0..count).filter(varies).map(p_value).collect::<Result<_>>()?;
        checks
            .p_values(&format!("Simulation-based calibration of {name}, {seeds} fits"), &p_values);
    }
    Ok(())
}

fn predictor(m: &Builder, count: usize) -> Expr {
    m.data(&Vec::from_iter((0..count).map(|i| (i as f64).sin())))
}

fn hierarchical(m: &Builder, outcomes: &[f64]) {
    let spread = m.parameter("spread", student_t(4.0, 0.0, 1.0).above(0.0));
    let effects = spread * m.parameters("z", 5, normal(0.0, 1.0));
    let groups: Vec<usize> = (0..outcomes.len()).map(|i| i % 5).collect();
    let ln_odds = effects.gather(&groups)
        + m.parameter("slope", laplace(0.0, 1.0)) * predictor(m, outcomes.len());
    m.observe("outcome", outcomes, bernoulli_logit(ln_odds));
}

fn survival(m: &Builder, times: &[f64]) {
    let least = m.parameter("least", uniform(0.5, 1.0));
    let shape = m.parameter("shape", gamma(4.0, 2.0).above(least));
    let scale = m.parameter("scale", inverse_gamma(5.0, 6.0));
    let effect = m.parameter("effect", normal(0.0, 0.5));
    m.observe(
        "time",
        times,
        weibull(shape, scale * (effect * predictor(m, times.len())).exp()).censored_above(2.0),
    );
}

fn correlated(m: &Builder, data: &[f64]) {
    let (factor, scales) = (
        m.correlation_factor("factor", 3, lkj(2.0)),
        m.parameters("scale", 3, log_normal(0.0, 0.5)),
    );
    let shares = m.parameters("share", 3, dirichlet([2.0, 3.0, 4.0]));
    m.observe(
        "point",
        &data[..30],
        multivariate_normal_cholesky(shares, factor.scale_rows(scales)),
    );
    let cutpoints = m.parameters("cutpoint", 2, normal(0.0, 1.5).ordered());
    m.observe("grade", &data[30..], ordered_logistic(scales.at(0) * predictor(m, 20), cutpoints));
}
