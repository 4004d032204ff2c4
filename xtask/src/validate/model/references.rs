//! The means and standard deviations of posteriordb's models, against its reference draws.

use anyhow::{Context, Result};
use mc_model::{Model, Seed};
use serde_json::Value;
use xtask::models::Example;

use crate::validate::checks::{Checks, Data};

/// Stan's name for an element, whose indices start at 1.
fn stan_name(name: &str) -> String {
    let indexed = name
        .split_once('[')
        .and_then(|(base, rest)| Some((base, rest.trim_end_matches(']').parse::<usize>().ok()?)));
    indexed.map_or(name.to_owned(), |(base, index)| format!("{base}[{}]", index + 1))
}

pub(super) fn run(checks: &mut Checks, data: &Data) -> Result<()> {
    for Example { name, folder, statement } in Example::all(data.path())? {
        let path = folder.join("reference.json");
        if !path.exists() {
            continue;
        }
        let reference: Value = serde_json::from_str(&xtask::files::read(&path)?)?;
        let their_size =
            reference["upstream_min_ess_bulk"].as_f64().context("no effective sample size")?;
        let fit = Model::new(statement)?.sample().run(Seed::new(1))?;
        let (mut farthest, mut r_hat, mut compared) = ([0.0_f64; 2], 0.0_f64, 0);
        for row in fit.summary().parameters() {
            let known = &reference["parameters"][stan_name(row.name())];
            if let Some((mean, std_dev)) = known["mean"].as_f64().zip(known["sd"].as_f64()) {
                let distances = crate::validate::mcmc::distances(
                    row,
                    xtask::posteriors::Reference { mean, std_dev, effective_size: their_size },
                )?;
                (farthest, compared) =
                    ([0, 1].map(|i| farthest[i].max(distances[i])), compared + 1);
            }
            r_hat = r_hat.max(row.r_hat()?);
        }
        let ([mean, std_dev], divergences) = (farthest, fit.draws().divergences());
        let result = format!(
            "{compared} means within {mean:.1} combined errors, standard deviations {std_dev:.1}; R-hat {r_hat:.3}; {divergences} divergent"
        );
        let is_whole = reference["parameters"].as_object().is_some_and(|all| all.len() == compared);
        checks.record(
            &format!("posteriordb's {name}"),
            &result,
            is_whole && mean.max(std_dev) < 4.0 && r_hat < 1.01,
        );
    }
    Ok(())
}
