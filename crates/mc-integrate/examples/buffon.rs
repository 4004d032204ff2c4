//! Buffon's needle: π from how often a needle crosses the lines of a floor.

use std::f64::consts::PI;

use mc_integrate::rand::RngExt;
use mc_integrate::{Seed, Simulation, Stream};

const LENGTH: f64 = 0.8;
const SPACING: f64 = 1.0;

fn crosses(rng: &mut Stream) -> bool {
    // The direction is that of a point in the quarter disc, so that π is not used to find π.
    let sine = loop {
        let (x, y): (f64, f64) = (rng.random(), rng.random());
        if x.hypot(y) < 1.0 && y > 0.0 {
            break y / x.hypot(y);
        }
    };
    SPACING * rng.random::<f64>() < LENGTH * sine
}

fn main() -> Result<(), mc_integrate::Error> {
    let chance = Simulation::new(crosses).rel_tol(5e-4).run(Seed::new(1))?;
    println!("{:>10}{:>10}{:>10}", "throws", "chance", "error");
    for point in chance.trace() {
        println!("{:>10}{:>10.5}{:>10.5}", point.evaluations(), point.value(), point.std_error());
    }
    println!("\nThe chance is {chance}; exactly, {:.5}.", 2.0 * LENGTH / (PI * SPACING));
    println!("So π is {}.", chance.map(|chance| 2.0 * LENGTH / (chance * SPACING))?);
    Ok(())
}
