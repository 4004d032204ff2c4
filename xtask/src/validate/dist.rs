//! Large samples against their laws.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{Exponential, Normal, Uniform};
use mc_rng::{Blocks, Stream, chi_square};

use super::checks::Checks;

const CHUNK: usize = 100_000;

pub fn run(checks: &mut Checks) -> Result<()> {
    let draws = checks.size(4_000_000, 100_000_000);
    fit(checks, "Uniform", &Uniform::STANDARD, draws)?;
    fit(checks, "Normal", &Normal::STANDARD, draws)?;
    fit(checks, "Exponential", &Exponential::STANDARD, draws)
}

/// Chi-square on a thousand equal cells, and apart from that on cells that halve toward each tail.
fn fit(
    checks: &mut Checks,
    name: &str,
    law: &(impl Bulk<f64> + Univariate + Sync),
    draws: usize,
) -> Result<()> {
    let equal: Vec<f64> = (1..1_000).map(|i| law.quantile(f64::from(i) / 1e3)).collect();
    let halving = (1..40).map(|i| 0.5_f64.powi(i));
    let lower = halving.clone().rev().map(|p| law.quantile(p));
    let tails: Vec<f64> = lower.chain(halving.skip(1).map(|p| law.upper_quantile(p))).collect();

    let by_fill = |rng: &mut Stream, values: &mut [f64]| law.fill(rng, values);
    let by_sample = |rng: &mut Stream, values: &mut [f64]| values.fill_with(|| law.sample(rng));
    let mut p_values = Vec::new();
    for (way, draw) in
        (0..).zip([&by_fill as &(dyn Fn(&mut Stream, &mut [f64]) + Sync), &by_sample])
    {
        let chunks = Blocks::SINGLE.map((draws / CHUNK) as u64, |block| {
            let mut values = vec![0.0; CHUNK];
            draw(&mut block.rng(Seed::new(way)), &mut values);
            [&equal, &tails].map(|edges| {
                let mut counts = vec![0; edges.len() + 1];
                values.iter().for_each(|&x| counts[edges.partition_point(|&edge| edge < x)] += 1);
                counts
            })
        });
        for (i, edges) in [&equal, &tails].into_iter().enumerate() {
            let counts: Vec<u64> = (0..=edges.len())
                .map(|cell| chunks.iter().map(|chunk| chunk[i][cell]).sum())
                .collect();
            let cdf: Vec<f64> =
                [0.0].into_iter().chain(edges.iter().map(|&x| law.cdf(x))).chain([1.0]).collect();
            let masses: Vec<f64> = cdf.windows(2).map(|pair| pair[1] - pair[0]).collect();
            p_values.push(chi_square(&counts, &masses)?.p_value());
        }
    }
    checks.fits(&format!("{name}: {draws:.0e} draws each by `fill` and `sample`"), &p_values);
    Ok(())
}
