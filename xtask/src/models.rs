//! Twelve models of posteriordb, stated with `mc-model`.
//!
//! Each has the parameters of its Stan program, in the same order, so that their unconstrained
//! coordinates are the same too.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use mc_model::prelude::*;
use ndarray::{Array2, Axis};
use serde_json::Value;

/// Reads a model's data, and returns the closure that states it.
type Reader = fn(&Data) -> Result<Statement>;
type Statement = Box<dyn Fn(&Builder) + Send + Sync>;

/// Each model with the name of its folder, which is its name in posteriordb.
const MODELS: [(&str, Reader); 12] = [
    ("eight_schools-eight_schools_noncentered", eight_schools),
    ("kidiq-kidscore_momiq", kid_scores),
    ("mesquite-logmesquite", mesquite),
    ("sblrc-blr", correlated),
    ("diamonds-diamonds", diamonds),
    ("arma-arma11", arma),
    ("low_dim_gauss_mix-low_dim_gauss_mix", two_normals),
    ("gp_pois_regr-gp_pois_regr", gaussian_process),
    ("radon_mn-radon_variable_intercept_noncentered", radon),
    ("wells_data-wells_dae_model", wells),
    ("bball_drive_event_0-hmm_drive_0", hidden_markov),
    ("irt_2pl-irt_2pl", item_response),
];

/// A model with its data.
pub struct Example {
    /// Its name in tables.
    pub name: &'static str,
    /// The folder of its data, its reference moments and its Stan program.
    pub folder: PathBuf,
    /// The argument of `Model::new`.
    pub statement: Statement,
}

impl Example {
    /// Loads every model from the folder of data sets.
    ///
    /// # Errors
    ///
    /// If a file is missing or lacks a value.
    pub fn all(data: &Path) -> Result<Vec<Self>> {
        let load = |(name, read): (&'static str, Reader)| {
            let folder = data.join("posteriordb").join(name);
            let statement = read(&Data(serde_json::from_str(&crate::files::read(
                &folder.join("data.json"),
            )?)?))?;
            Ok(Self { name: name.split('-').next().unwrap_or(name), folder, statement })
        };
        MODELS.into_iter().map(load).collect()
    }
}

impl std::fmt::Debug for Example {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

struct Data(Value);

impl Data {
    fn vectors<const N: usize>(&self, keys: [&str; N]) -> Result<[Vec<f64>; N]> {
        let read = |key| {
            serde_json::from_value(self.0[key].clone())
                .with_context(|| format!("no vector `{key}`"))
        };
        let vectors: Vec<Vec<f64>> = keys.into_iter().map(read).collect::<Result<_>>()?;
        Ok(vectors.try_into().expect("there is one for each key"))
    }

    fn matrix(&self, key: &str) -> Result<Array2<f64>> {
        let rows: Vec<Vec<f64>> = serde_json::from_value(self.0[key].clone())
            .with_context(|| format!("no matrix `{key}`"))?;
        Ok(Array2::from_shape_vec((rows.len(), rows.first().map_or(0, Vec::len)), rows.concat())?)
    }
}

fn eight_schools(data: &Data) -> Result<Statement> {
    let [effects, errors] = data.vectors(["y", "sigma"])?;
    Ok(Box::new(move |m| {
        let z = m.parameters("theta_trans", effects.len(), normal(0.0, 1.0));
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", cauchy(0.0, 5.0).above(0.0));
        let theta = m.keep("theta", mu + tau * z);
        m.observe("y", &effects, normal(theta, m.data(&errors)));
    }))
}

fn kid_scores(data: &Data) -> Result<Statement> {
    let [scores, mothers] = data.vectors(["kid_score", "mom_iq"])?;
    Ok(Box::new(move |m| {
        let beta = m.parameters("beta", 2, flat());
        let sigma = m.parameter("sigma", cauchy(0.0, 2.5).above(0.0));
        m.observe("kid_score", &scores, normal(beta.at(0) + beta.at(1) * m.data(&mothers), sigma));
    }))
}

fn mesquite(data: &Data) -> Result<Statement> {
    let sizes = data.vectors(["diam1", "diam2", "canopy_height", "total_height", "density"])?;
    let [weights, groups] = data.vectors(["weight", "group"])?;
    let ln_weights: Vec<f64> = weights.into_iter().map(f64::ln).collect();
    Ok(Box::new(move |m| {
        let beta = m.parameters("beta", 7, flat());
        let sigma = m.parameter("sigma", flat().above(0.0));
        let by_size: Expr = (1..).zip(&sizes).map(|(k, size)| beta.at(k) * m.data(size).ln()).sum();
        m.observe(
            "log_weight",
            &ln_weights,
            normal(beta.at(0) + by_size + beta.at(6) * m.data(&groups), sigma),
        );
    }))
}

fn correlated(data: &Data) -> Result<Statement> {
    let (x, [y]) = (data.matrix("X")?, data.vectors(["y"])?);
    Ok(Box::new(move |m| {
        let beta = m.parameters("beta", x.ncols(), normal(0.0, 10.0));
        let sigma = m.parameter("sigma", normal(0.0, 10.0).above(0.0));
        m.observe("y", &y, normal(m.matrix(&x).dot(beta), sigma));
    }))
}

fn diamonds(data: &Data) -> Result<Statement> {
    let (x, [y]) = (data.matrix("X")?, data.vectors(["Y"])?);
    let x = x.slice_axis(Axis(1), (1..).into()).to_owned();
    let centred = &x - &x.mean_axis(Axis(0)).context("X has no rows")?;
    Ok(Box::new(move |m| {
        let b = m.parameters("b", centred.ncols(), normal(0.0, 1.0));
        let intercept = m.parameter("Intercept", student_t(3.0, 8.0, 10.0));
        let sigma = m.parameter("sigma", student_t(3.0, 0.0, 10.0).above(0.0));
        m.observe("Y", &y, normal(intercept + m.matrix(&centred).dot(b), sigma));
    }))
}

fn arma(data: &Data) -> Result<Statement> {
    let [series] = data.vectors(["y"])?;
    Ok(Box::new(move |m| {
        let mu = m.parameter("mu", normal(0.0, 10.0));
        let phi = m.parameter("phi", normal(0.0, 2.0));
        let theta = m.parameter("theta", normal(0.0, 2.0));
        let sigma = m.parameter("sigma", cauchy(0.0, 2.5).above(0.0));
        let (mut last, mut error) = (mu, m.constant(0.0));
        for &y in &series {
            error = y - (mu + phi * last + theta * error);
            m.add_ln_density(normal(0.0, sigma).ln_density(error));
            last = y.into();
        }
    }))
}

fn two_normals(data: &Data) -> Result<Statement> {
    let [y] = data.vectors(["y"])?;
    Ok(Box::new(move |m| {
        let mu = m.parameters("mu", 2, normal(0.0, 2.0).ordered());
        let sigma = m.parameters("sigma", 2, normal(0.0, 2.0).above(0.0));
        let theta = m.parameter("theta", beta(5.0, 5.0));
        let component = |k| normal(mu.at(k), sigma.at(k));
        m.observe("y", &y, mixture([(theta, component(0)), (1.0 - theta, component(1))]));
    }))
}

fn gaussian_process(data: &Data) -> Result<Statement> {
    let [x, counts] = data.vectors(["x", "k"])?;
    let squares = Array2::from_shape_fn([x.len(); 2], |(i, j)| (x[i] - x[j]).powi(2));
    Ok(Box::new(move |m| {
        let rho = m.parameter("rho", gamma(25.0, 4.0));
        let alpha = m.parameter("alpha", normal(0.0, 2.0).above(0.0));
        let z = m.parameters("f_tilde", x.len(), normal(0.0, 1.0));
        let covariance =
            m.matrix(&squares).map(|d| alpha.square() * (d * (-0.5 / rho.square())).exp());
        let f = m.keep("f", covariance.add_diagonal(1e-10).cholesky().dot(z));
        m.observe("k", &counts, poisson_log(f));
    }))
}

fn radon(data: &Data) -> Result<Statement> {
    let [counties, floors, ln_radon] =
        data.vectors(["county_idx", "floor_measure", "log_radon"])?;
    let count = data.0["J"].as_u64().context("no number `J`")? as usize;
    let counties: Vec<usize> = counties.iter().map(|&county| county as usize - 1).collect();
    Ok(Box::new(move |m| {
        let z = m.parameters("alpha_raw", count, normal(0.0, 1.0));
        let beta = m.parameter("beta", normal(0.0, 10.0));
        let mu_alpha = m.parameter("mu_alpha", normal(0.0, 10.0));
        let sigma_alpha = m.parameter("sigma_alpha", normal(0.0, 1.0).above(0.0));
        let sigma_y = m.parameter("sigma_y", normal(0.0, 1.0).above(0.0));
        let alpha = m.keep("alpha", mu_alpha + sigma_alpha * z);
        m.observe(
            "log_radon",
            &ln_radon,
            normal(alpha.gather(&counties) + beta * m.data(&floors), sigma_y),
        );
    }))
}

fn wells(data: &Data) -> Result<Statement> {
    let [distance, arsenic, education, switched] =
        data.vectors(["dist", "arsenic", "educ", "switched"])?;
    let x = Array2::from_shape_fn([switched.len(), 3], |(i, k)| {
        [distance[i] / 100.0, arsenic[i], education[i] / 4.0][k]
    });
    Ok(Box::new(move |m| {
        let (alpha, beta) = (m.parameter("alpha", flat()), m.parameters("beta", 3, flat()));
        m.observe("switched", &switched, bernoulli_logit(alpha + m.matrix(&x).dot(beta)));
    }))
}

/// The forward algorithm sums over two hidden states.
fn hidden_markov(data: &Data) -> Result<Statement> {
    let (alpha, [u, v]) = (data.matrix("alpha")?, data.vectors(["u", "v"])?);
    Ok(Box::new(move |m| {
        let row = |k: usize| {
            m.parameters(&format!("theta{}", k + 1), 2, dirichlet(m.matrix(&alpha).row(k)))
        };
        let ln_theta = [0, 1].map(|k| row(k).ln());
        let [phi, lambda] = ["phi", "lambda"]
            .map(|name| m.parameters(name, 2, normal([0.0, 3.0], 1.0).above(0.0).ordered()));
        let emission = |t: usize, k| {
            exponential(phi.at(k)).ln_density(u[t]) + exponential(lambda.at(k)).ln_density(v[t])
        };
        let mut forward = [0, 1].map(|k| emission(0, k));
        for t in 1..u.len() {
            let arrival =
                |k| (forward[0] + ln_theta[0].at(k)).ln_add_exp(forward[1] + ln_theta[1].at(k));
            forward = [0, 1].map(|k| arrival(k) + emission(t, k));
        }
        m.add_ln_density(forward[0].ln_add_exp(forward[1]));
    }))
}

fn item_response(data: &Data) -> Result<Statement> {
    let answers = data.matrix("y")?;
    let (items, people): (Vec<usize>, Vec<usize>) =
        answers.indexed_iter().map(|(place, _)| place).unzip();
    let (counts, answers) = (answers.dim(), Vec::from_iter(answers));
    Ok(Box::new(move |m| {
        let spread = |name| m.parameter(name, cauchy(0.0, 2.0).above(0.0));
        let theta = m.parameters("theta", counts.1, normal(0.0, spread("sigma_theta")));
        let a = m.parameters("a", counts.0, log_normal(0.0, spread("sigma_a")));
        let mu_b = m.parameter("mu_b", normal(0.0, 5.0));
        let b = m.parameters("b", counts.0, normal(mu_b, spread("sigma_b")));
        m.observe(
            "y",
            &answers,
            bernoulli_logit(a.gather(&items) * (theta.gather(&people) - b.gather(&items))),
        );
    }))
}
