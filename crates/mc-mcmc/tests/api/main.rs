//! Tests through the public API, one module a topic.

mod diagnostics;
mod random_walk;
mod sampler;

use mc_mcmc::Seed;

const SEED: Seed = Seed::new(1);

fn standard_normal(x: &[f64]) -> f64 {
    -0.5 * x.iter().map(|x| x * x).sum::<f64>()
}
