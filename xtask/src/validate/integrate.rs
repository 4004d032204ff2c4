//! The coverage of error bars.

use anyhow::Result;
use mc_dist::Normal;
use mc_dist::prelude::*;
use mc_integrate::rand::RngExt;
use mc_integrate::{Importance, Integral, Simulation, Stream};

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    const EVALUATIONS: u64 = 10_000;
    let seeds = checks.size(1_000, 10_000);
    let wave = |x: &[f64]| (x[0] * x[1]).sqrt().cos();

    let finite = Integral::new(wave, [0.0..=5.0, 0.0..=4.0]).evaluations(EVALUATIONS);
    checks.coverage("Plain, on a rectangle", seeds, -4.116_922_883_62, |seed| finite.run(seed))?;

    let damped = |x: &[f64]| (-x[1] * x[1]).exp() * wave(x);
    let infinite = Integral::new(damped, [0.0..=1.0, 0.0..=f64::INFINITY]).evaluations(EVALUATIONS);
    checks.coverage("Plain, on an infinite strip", seeds, 0.767_210_919_528, |seed| {
        infinite.run(seed)
    })?;

    let tail = Integral::new(|z: &[f64]| Normal::STANDARD.pdf(z[0]), [10.0..=f64::INFINITY])
        .method(Importance::new(Normal::new(10.0, 1.0)?))
        .evaluations(EVALUATIONS);
    checks.coverage("Importance, P(Z > 10)", seeds, 7.619_853_024_16e-24, |seed| tail.run(seed))?;

    let longer = Simulation::new(|rng: &mut Stream| rng.random::<f64>().max(rng.random()))
        .evaluations(EVALUATIONS);
    checks.coverage("Simulation, the larger of two uniforms", seeds, 2.0 / 3.0, |seed| {
        longer.run(seed)
    })
}
