//! Posteriordb's reference posteriors, and ArviZ's diagnostics.

use anyhow::{Context, Result};
use mc_mcmc::{Constrained, Draws, Nuts, Sampler, Seed};
use ndarray::Array3;
use xtask::posteriors::Posterior;

use crate::validate::checks::{Checks, Data};

pub(super) fn posteriors(checks: &mut Checks, data: &Data) -> Result<()> {
    for posterior in Posterior::all(data.path())? {
        let kernel = Constrained::new(posterior.constraints.clone(), Nuts::default());
        let sampler = Sampler::new(posterior.target(), kernel).start(posterior.origin()?);
        let draws = sampler.run(Seed::new(1))?.map(|x| posterior.report(x))?;
        let (mut farthest, mut r_hat) = ([0.0_f64; 2], 0.0_f64);
        for (row, known) in draws.summary().parameters().iter().zip(&posterior.reference) {
            let their_error = known.std_dev / known.effective_size.sqrt();
            // The reference gives no fourth moments, so ours stand in.
            let their_spread_error = row.mcse_std_dev()? * their_error / row.mcse_mean()?;
            let distances = [
                (row.mean()? - known.mean) / row.mcse_mean()?.hypot(their_error),
                (row.std_dev()? - known.std_dev) / row.mcse_std_dev()?.hypot(their_spread_error),
            ];
            farthest = [0, 1].map(|i| farthest[i].max(distances[i].abs()));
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

/// The files, their rows of warm-up, a column, and from ArviZ 0.23: the MCSE of its mean and standard
/// deviation, bulk and tail ESS, R-hat, and the MCSE of its lower quartile.
#[rustfmt::skip]
const ARVIZ: [(&str, usize, &str, [f64; 6]); 3] = [
    ("bernoulli/bern", 0, "theta",
        [0.003233991607146082, 0.0021642136690784445, 1407.5124226830308, 1291.7131224084508, 1.0067896841101203, 0.0033445]),
    ("eight_schools_warmup/cmdstanpy_eight_schools_warmup-", 500, "mu",
        [0.19154794811221304, 0.14157859017087354, 257.2645376612989, 322.54867958182626, 1.024115633437769, 0.27388]),
    ("eight_schools_warmup/cmdstanpy_eight_schools_warmup-", 500, "tau",
        [0.1402863340479476, 0.14835152694222684, 329.32836477432113, 139.79673521295788, 1.008897541351992, 0.137534]),
];

pub(super) fn diagnostics(checks: &mut Checks, data: &Data) -> Result<()> {
    let mut error = 0.0_f64;
    for (stem, warmup, name, theirs) in ARVIZ {
        let mut values = Vec::new();
        for chain in 1..=4 {
            let text = data.read(&format!("cmdstan/{stem}{chain}.csv"))?;
            let mut rows = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
            let column = rows.next().and_then(|row| row.split(',').position(|cell| cell == name));
            for row in rows.skip(warmup) {
                let cell = column.and_then(|column| row.split(',').nth(column));
                values.push(cell.with_context(|| format!("no `{name}` in {stem}"))?.parse()?);
            }
        }
        let draws = Draws::from_array(Array3::from_shape_vec((4, values.len() / 4, 1), values)?)?;
        let summary = draws.summary();
        let row = &summary.parameters()[0];
        let ours = [
            row.mcse_mean()?,
            row.mcse_std_dev()?,
            row.ess_bulk()?.get(),
            row.ess_tail()?.get(),
            row.r_hat()?,
            draws.quantile(0, 0.25)?.std_error(),
        ];
        error = ours.iter().zip(theirs).map(|(a, b)| (a / b - 1.0).abs()).fold(error, f64::max);
    }
    checks.within("MCSE, ESS and R-hat of CmdStan's draws against ArviZ, relative", error, 1e-6);
    Ok(())
}
