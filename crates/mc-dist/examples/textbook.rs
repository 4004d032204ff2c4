//! Five textbook constructions, each checked against the named law.
//!
//! `cargo run --release --example textbook`

use std::error::Error;
use std::process::ExitCode;

use mc_dist::prelude::*;
use mc_dist::{Bernoulli, Beta, Binomial, Exponential, Gamma, Geometric, Poisson, Stream, Uniform};

const DRAWS: usize = 200_000;
const CELLS: u32 = 100;

/// Whether the draws pass a chi-square test on the law's percentiles.
fn check(
    name: &str,
    law: impl Univariate,
    seed: u64,
    draw: impl Fn(&mut Stream) -> f64,
) -> Result<bool, Box<dyn Error>> {
    let mut ends: Vec<f64> =
        (1..=CELLS).map(|i| law.quantile(f64::from(i) / f64::from(CELLS))).collect();
    ends.dedup();
    let (mut rng, mut counts) = (Seed::new(seed).rng(), vec![0; ends.len()]);
    for _ in 0..DRAWS {
        let x = draw(&mut rng);
        counts[ends.partition_point(|&end| end < x)] += 1;
    }
    let mut below = 0.0;
    let masses: Vec<f64> = ends
        .iter()
        .map(|&end| law.cdf(end) - std::mem::replace(&mut below, law.cdf(end)))
        .collect();
    let p_value = mc_rng::chi_square(&counts, &masses)?.p_value();
    println!("{name:<58} p = {p_value:.3}");
    Ok(p_value > 1e-4)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let coin = Bernoulli::new(0.4)?;
    let wait = Exponential::with_rate(2.0)?;
    let gammas = [Gamma::with_scale(5.0, 1.0)?, Gamma::with_scale(2.0, 1.0)?];
    let passed = [
        check("Binomial(20, .4) as a sum of Bernoullis", Binomial::new(20, 0.4)?, 1, |rng| {
            (0..20).map(|_| coin.sample(rng) as f64).sum()
        })?,
        check(
            "Poisson(4) by multiplying uniforms down to exp(-4)",
            Poisson::new(4.0)?,
            2,
            |rng| {
                let (mut product, mut count) = (Uniform::STANDARD.sample(rng), 0.0);
                while product > (-4_f64).exp() {
                    product *= Uniform::STANDARD.sample(rng);
                    count += 1.0;
                }
                count
            },
        )?,
        check(
            "Erlang(3, rate 2) as a sum of exponentials",
            Gamma::with_rate(3.0, 2.0)?,
            3,
            |rng| (0..3).map(|_| wait.sample(rng)).sum(),
        )?,
        check("Beta(5, 2) from two gammas", Beta::new(5.0, 2.0)?, 4, |rng| {
            let [x, y] = gammas.map(|gamma| gamma.sample(rng));
            x / (x + y)
        })?,
        check("Geometric(.3) by rounding up an exponential", Geometric::trials(0.3)?, 5, |rng| {
            (Exponential::STANDARD.sample(rng) / -0.7_f64.ln()).ceil()
        })?,
    ];
    Ok(if passed.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
