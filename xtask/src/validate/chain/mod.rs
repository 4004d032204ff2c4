//! The coverage of simulated and fitted values, and public graphs and chains.

mod graphs;
mod observed;

use anyhow::Result;
use mc_chain::{Chain, ContinuousChain, Fit, Queue};
use ndarray::array;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    coverage(checks)?;
    let Some(data) = checks.data("the public graphs and chains") else { return Ok(()) };
    graphs::run(checks, &data)?;
    observed::run(checks, &data)
}

fn coverage(checks: &mut Checks) -> Result<()> {
    let (seeds, state) = (checks.size(500, 2_000), |state: usize| state as f64);
    let sticky = Chain::new(array![[0.97, 0.03], [0.02, 0.98]])?;
    checks.coverage("Average of a sticky chain over 20,000 steps", seeds, 0.6, |seed| {
        sticky.average(state, 0, 20_000, seed)
    })?;
    let urn = Chain::from_counts(array![[0, 3, 0, 0], [1, 0, 2, 0], [0, 2, 0, 1], [0, 0, 3, 0]])?;
    checks.coverage("Average of a periodic chain over 5,000 steps", seeds, 1.5, |seed| {
        urn.average(state, 0, 5_000, seed)
    })?;
    let machine = ContinuousChain::new(array![[-1.0, 1.0], [4.0, -4.0]])?;
    checks.coverage("Time average of two states over 2,000 units", seeds, 0.2, |seed| {
        machine.average(state, 0, 2_000.0, seed)
    })?;
    let queue = Queue::new(3.0, 2.0, 2)?;
    checks.coverage(
        "Mean wait of 50,000 customers in an M/M/2 queue",
        seeds,
        9.0 / 14.0,
        |seed| queue.average(|customer| customer.wait(), 50_000, seed),
    )?;
    checks.coverage("A probability of 0.03 fitted from 5,000 steps", seeds, 0.03, |seed| {
        Fit::default().sequences(2, [sticky.path(0, 5_000, &mut seed.rng())?])?.estimate(0, 1)
    })
}
