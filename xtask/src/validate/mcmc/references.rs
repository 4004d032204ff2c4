//! The means and standard deviations from NUTS, against posteriordb's reference posteriors.

use anyhow::Result;
use mc_mcmc::{Constrained, Nuts, ParameterSummary, Sampler, Seed};
use xtask::posteriors::{Posterior, Reference};

use crate::validate::checks::{Checks, Data};

/// How many combined standard errors a mean and a standard deviation are from their reference.
pub(in crate::validate) fn distances(row: &ParameterSummary, known: Reference) -> Result<[f64; 2]> {
    let their_mcse = known.std_dev / known.effective_size.sqrt();
    // The reference has no fourth moments, so its ratio of the two standard errors is taken to be
    // the same as ours.
    let their_sd_mcse = row.mcse_std_dev()? * their_mcse / row.mcse_mean()?;
    Ok([
        (row.mean()? - known.mean).abs() / row.mcse_mean()?.hypot(their_mcse),
        (row.std_dev()? - known.std_dev).abs() / row.mcse_std_dev()?.hypot(their_sd_mcse),
    ])
}

pub(super) fn posteriors(checks: &mut Checks, data: &Data) -> Result<()> {
    for posterior in Posterior::all(data.path())? {
        let kernel = Constrained::new(posterior.constraints.clone(), Nuts::default());
        let sampler = Sampler::new(posterior.target(), kernel).start(posterior.origin()?);
        let draws = sampler.run(Seed::new(1))?.map(|x| posterior.report(x))?;
        let (mut farthest, mut r_hat) = ([0.0_f64; 2], 0.0_f64);
        for (row, known) in draws.summary().parameters().iter().zip(&posterior.reference) {
            let distances = distances(row, *known)?;
            farthest = [0, 1].map(|i| farthest[i].max(distances[i]));
            r_hat = r_hat.max(row.r_hat()?);
        }
        let ([mean, std_dev], divergences) = (farthest, draws.divergences());
        let result = format!(
            "means within {mean:.1} combined errors, standard deviations {std_dev:.1}; R-hat {r_hat:.3}; {divergences} divergent"
        );
        let check = format!("NUTS on posteriordb's {}", posterior.name);
        checks.record(&check, &result, mean.max(std_dev) < 4.0 && r_hat < 1.01);
    }
    Ok(())
}
