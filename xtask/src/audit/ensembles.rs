//! Families for the ensemble sampler.

use anyhow::Result;
use mc_mcmc::{Draws, Ensemble, Sampler};

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, Real, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "ensemble-normals", kind: WellBehaved, run: normals },
    Family { name: "ensemble-bananas", kind: Hard, run: bananas },
];

fn sample(case: &mut Case, target: Real<'_>, dimension: usize, turns: usize) -> Result<Draws> {
    let walkers = case.count("walkers", 12..=32);
    let kernel =
        Ensemble::default().walkers(walkers).stretch_share(case.pick("stretch", &[0.0, 0.2, 0.6]));
    let sampler = Sampler::new(target, kernel).start(vec![0.0; dimension]);
    Ok(sampler.draws(walkers * turns).run(case.seed)?)
}

/// Each coordinate is normal about the one before, on a scale of its own.
fn normals(case: &mut Case) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 1..=5);
    let scales: Vec<f64> =
        case.list("ln scales", dimension, -4.0..=4.0).iter().map(|x| x.exp()).collect();
    let gap = |x: &[f64], i: usize| (x[i] - if i == 0 { 0.0 } else { x[i - 1] }) / scales[i];
    let target = |x: &[f64]| -0.5 * (0..dimension).map(|i| gap(x, i).powi(2)).sum::<f64>();
    let draws = sample(case, &target, dimension, 3_000)?;
    if case.pick("estimate", &["mean", "mean", "quantile"]) == "quantile" {
        return outcome(draws.quantile(0, 0.9)?, 1.281_551_565_544_6 * scales[0]);
    }
    let (function, exact) = case.function_of_a_normal();
    outcome(draws.expectation(|x| function(gap(x, dimension - 1)))?, exact)
}

/// The second coordinate is normal about the square of the first.
fn bananas(case: &mut Case) -> Result<Option<Outcome>> {
    let (width, turns) = (case.log_uniform("width", 0.03..=1.0), case.count("turns", 200..=4_000));
    let target = |x: &[f64]| -0.5 * (x[0] * x[0] + ((x[1] - x[0] * x[0]) / width).powi(2));
    outcome(sample(case, &target, 2, turns)?.expectation(|x| x[1])?, 1.0)
}
