//! How many walks on the square lattice never meet themselves, and how far do they get?
//!
//! A walk steps to any free neighbour, and its weight is multiplied by their number (Rosenbluth and
//! Rosenbluth, 1955). The weights of long walks collapse unless they are resampled.

use mc_integrate::rand::RngExt;
use mc_integrate::{Seed, Sequential, Stream, Weighted};

type Walk = Vec<[i16; 2]>;

fn step(walk: &mut Walk, _: usize, rng: &mut Stream) -> f64 {
    let [x, y] = walk[walk.len() - 1];
    let mut free = vec![[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]];
    free.retain(|site| !walk.contains(site));
    if !free.is_empty() {
        walk.push(free[rng.random_range(0..free.len() as u32) as usize]);
    }
    (free.len() as f64).ln()
}

fn main() -> Result<(), mc_integrate::Error> {
    println!("Exactly, there are 44,100 walks of 10 steps and 2,374,444 of 14.");
    for (steps, particles) in [(10, 1), (14, 1), (150, 1), (150, 100)] {
        let walks =
            Sequential::new(|_: &mut Stream| vec![[0, 0]], steps, step).resampling(particles);
        let walks = Weighted::from_source(walks).evaluations(30_000);
        println!("\n{steps} steps, in populations of {particles}");
        println!("  number: {}", walks.run(Seed::new(1))?);
        let reach = |walk: &Walk| walk[steps].iter().map(|&x| f64::from(x).powi(2)).sum::<f64>();
        println!("  mean squared distance: {}", walks.expectation(reach).run(Seed::new(2))?);
    }
    Ok(())
}
