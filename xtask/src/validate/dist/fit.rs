//! Goodness-of-fit tests on large samples from the named distributions.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{
    Beta, Binomial, Cauchy, Exponential, Gamma, Gumbel, Hypergeometric, Normal, Poisson, Scalar,
    StudentT, Truncated, Uniform, Weibull,
};
use mc_rng::{Blocks, Stream, chi_square};

use crate::validate::checks::Checks;

const CHUNK: usize = 100_000;

pub fn run(checks: &mut Checks) -> Result<()> {
    let draws = checks.size(4_000_000, 100_000_000);
    fit(checks, "Uniform", &Uniform::STANDARD, draws)?;
    fit(checks, "Normal", &Normal::STANDARD, draws)?;
    fit(checks, "Exponential", &Exponential::STANDARD, draws)?;

    let draws = checks.size(1_000_000, 30_000_000);
    fit(checks, "Gamma(1)", &Gamma::with_scale(1.0, 1.0)?, draws)?;
    fit(checks, "Gamma(2.5)", &Gamma::with_scale(2.5, 1.0)?, draws)?;
    fit(checks, "Gamma(0.2)", &Gamma::with_scale(0.2, 1.0)?, draws)?;
    fit(checks, "Beta(5, 2)", &Beta::new(5.0, 2.0)?, draws)?;
    fit(checks, "Student t(3)", &StudentT::new(3.0)?, draws)?;
    fit(checks, "Weibull(2.5)", &Weibull::with_scale(2.5, 1.0)?, draws)?;
    fit(checks, "Cauchy", &Cauchy::new(0.0, 1.0)?, draws)?;
    fit(checks, "Gumbel", &Gumbel::new(0.0, 1.0)?, draws)?;
    fit(checks, "Poisson(4)", &Poisson::new(4.0)?, draws)?;
    fit(checks, "Poisson(10)", &Poisson::new(10.0)?, draws)?;
    fit(checks, "Poisson(1e9)", &Poisson::new(1e9)?, draws)?;
    fit(checks, "Binomial(100, 0.3)", &Binomial::new(100, 0.3)?, draws)?;
    fit(checks, "Binomial(1e6, 0.9)", &Binomial::new(1_000_000, 0.9)?, draws)?;
    fit(checks, "Hypergeometric(500, 200, 100)", &Hypergeometric::new(500, 200, 100)?, draws)?;
    fit(checks, "Normal beyond 10", &Truncated::new(Normal::STANDARD, 10.0..=f64::INFINITY)?, draws)
}

/// Runs two chi-square tests on draws by `fill`, and two on draws by `sample`. One has a thousand
/// cells of equal probability, and the other has cells whose probabilities halve towards each tail.
fn fit<T: Scalar + Default>(
    checks: &mut Checks,
    name: &str,
    distribution: &(impl Bulk<T> + Univariate + Sync),
    draws: usize,
) -> Result<()> {
    let mut equal: Vec<f64> =
        (1..1_000).map(|i| distribution.quantile(f64::from(i) / 1e3)).collect();
    let halving = (1..40).map(|i| 0.5_f64.powi(i));
    let lower = halving.clone().rev().map(|p| distribution.quantile(p));
    let mut tails: Vec<f64> =
        lower.chain(halving.skip(1).map(|p| distribution.upper_quantile(p))).collect();
    equal.dedup();
    tails.dedup();

    let by_fill = |rng: &mut Stream, values: &mut [T]| distribution.fill(rng, values);
    let by_sample =
        |rng: &mut Stream, values: &mut [T]| values.fill_with(|| distribution.sample(rng));
    let mut p_values = Vec::new();
    for (seed, draw) in (0..).zip([&by_fill as &(dyn Fn(&mut Stream, &mut [T]) + Sync), &by_sample])
    {
        let chunks = Blocks::SINGLE.map((draws / CHUNK) as u64, |block| {
            let mut values = vec![T::default(); CHUNK];
            draw(&mut block.rng(Seed::new(seed)), &mut values);
            [&equal, &tails].map(|edges| {
                let mut counts = vec![0; edges.len() + 1];
                values
                    .iter()
                    .for_each(|&x| counts[edges.partition_point(|&edge| edge < x.to_real())] += 1);
                counts
            })
        });
        for (i, edges) in [&equal, &tails].into_iter().enumerate() {
            let counts: Vec<u64> = (0..=edges.len())
                .map(|cell| chunks.iter().map(|chunk| chunk[i][cell]).sum())
                .collect();
            let at_edges = edges.iter().map(|&x| distribution.cdf(x));
            let cdf: Vec<f64> = [0.0].into_iter().chain(at_edges).chain([1.0]).collect();
            let masses: Vec<f64> = cdf.windows(2).map(|pair| pair[1] - pair[0]).collect();
            p_values.push(chi_square(&counts, &masses)?.p_value());
        }
    }
    checks.p_values(&format!("{name}: {draws:.0e} draws each by `fill` and `sample`"), &p_values);
    Ok(())
}
