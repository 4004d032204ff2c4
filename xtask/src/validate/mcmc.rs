//! Coverage, a reference posterior, and ArviZ's diagnostics.

use anyhow::{Context, Result};
use mc_mcmc::{Draws, RandomWalk, Sampler, Seed};
use ndarray::Array3;
use serde_json::Value;

use super::checks::{Checks, Data};

pub fn run(checks: &mut Checks) -> Result<()> {
    let seeds = checks.size(500, 2_000);
    let correlated = |x: &[f64]| -0.5 * (x[0] * x[0] + (x[1] - 0.9 * x[0]).powi(2) / 0.19);
    let sampler = Sampler::new(correlated, RandomWalk::default()).start([3.0, -3.0]);
    checks.coverage("Random walk, E[xy] of a correlated normal", seeds, 0.9, |seed| {
        sampler.run(seed)?.expectation(|x| x[0] * x[1])
    })?;
    let gamma = |x: &[f64]| if x[0] > 0.0 { 2.0 * x[0].ln() - x[0] } else { f64::NEG_INFINITY };
    let sampler = Sampler::new(gamma, RandomWalk::default()).start([0.1]);
    checks.coverage("Random walk, the mean of Gamma(3)", seeds, 3.0, |seed| {
        sampler.run(seed)?.expectation(|x| x[0])
    })?;

    if let Some(data) = checks.data("posteriordb and CmdStan") {
        eight_schools(checks, &data)?;
        bernoulli(checks, &data)?;
    }
    Ok(())
}

fn eight_schools(checks: &mut Checks, data: &Data) -> Result<()> {
    let read =
        |file: &str| -> Result<Value> {
            Ok(serde_json::from_str(&data.read(&format!(
                "posteriordb/eight_schools-eight_schools_noncentered/{file}.json"
            ))?)?)
        };
    let (schools, reference) = (read("data")?, read("reference")?);
    let [effects, errors] =
        ["y", "sigma"].map(|key| serde_json::from_value::<[f64; 8]>(schools[key].clone()));
    let (effects, errors) = (effects?, errors?);
    // The position is the eight standardised effects, then mu and ln tau.
    let parameter = |x: &[f64], i: usize| match i {
        8 => x[8],
        9 => x[9].exp(),
        school => x[8] + x[9].exp() * x[school],
    };
    let posterior = |x: &[f64]| {
        let misfit =
            (0..8).map(|j| x[j].powi(2) + ((effects[j] - parameter(x, j)) / errors[j]).powi(2));
        -0.5 * (misfit.sum::<f64>() + (x[8] / 5.0).powi(2)) - (x[9].exp() / 5.0).powi(2).ln_1p()
            + x[9]
    };
    let draws = Sampler::new(posterior, RandomWalk::default())
        .start([0.0; 10])
        .warmup(10_000)
        .draws(100_000)
        .run(Seed::new(1))?;

    let number = |value: &Value| value.as_f64().context("the reference lacks a number");
    let mut farthest = 0.0_f64;
    for (i, name) in
        (1..=8).map(|j| format!("theta[{j}]")).chain(["mu".into(), "tau".into()]).enumerate()
    {
        let (ours, theirs) =
            (draws.expectation(|x| parameter(x, i))?, &reference["parameters"][name]);
        let their_error =
            number(&theirs["sd"])? / number(&reference["upstream_min_ess_bulk"])?.sqrt();
        farthest = farthest.max(
            (ours.value() - number(&theirs["mean"])?).abs() / ours.std_error().hypot(their_error),
        );
    }
    let result = format!("the farthest of 10 means is {farthest:.2} combined standard errors off");
    checks.record(
        "Eight schools against posteriordb",
        &result,
        farthest < 4.0 && draws.summary().warnings().is_empty(),
    );
    Ok(())
}

fn bernoulli(checks: &mut Checks, data: &Data) -> Result<()> {
    /// The MCSE, bulk ESS, tail ESS and R-hat of `theta`, from ArviZ 0.23.
    const ARVIZ: [f64; 4] =
        [0.003233991607146082, 1407.5124226830308, 1291.7131224084508, 1.0067896841101203];
    let mut thetas = Vec::new();
    for chain in 1..=4 {
        let text = data.read(&format!("cmdstan/bernoulli/bern{chain}.csv"))?;
        for row in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).skip(1) {
            thetas.push(row.rsplit(',').next().unwrap_or(row).parse()?);
        }
    }
    let summary = Draws::from_array(Array3::from_shape_vec((4, 1_000, 1), thetas)?)?.summary();
    let row = &summary.parameters()[0];
    let ours = [row.mcse_mean()?, row.ess_bulk()?.get(), row.ess_tail()?.get(), row.r_hat()?];
    let error = ours
        .iter()
        .zip(ARVIZ)
        .map(|(ours, theirs)| (ours / theirs - 1.0).abs())
        .fold(0.0, f64::max);
    checks.within("MCSE, ESS and R-hat of CmdStan's draws against ArviZ, relative", error, 1e-6);
    Ok(())
}
