//! Spheres in a box that may not overlap: a random field whose sites are continuous.
//!
//! Given the others, a centre is uniform on the room that they leave, so Gibbs draws it by rejection.

use mc_mcmc::rand::RngExt;
use mc_mcmc::{Gibbs, Sampler, Scan, Seed};

const SPHERES: usize = 60;
const RADIUS: f64 = 25.0;
const EDGE: f64 = 300.0;

fn distance(from: &[f64], to: &[f64]) -> f64 {
    from.iter().zip(to).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// The least distance between two centres.
fn closest(centres: &[f64]) -> f64 {
    let pairs = (0..SPHERES).flat_map(|i| (0..i).map(move |j| (3 * i, 3 * j)));
    pairs
        .map(|(i, j)| distance(&centres[i..i + 3], &centres[j..j + 3]))
        .fold(f64::INFINITY, f64::min)
}

fn main() -> Result<(), mc_mcmc::Error> {
    let gibbs = Gibbs::new(SPHERES, |sphere, centres: &mut [[f64; 3]], rng| {
        // If every try fails the sphere stays, which keeps the law too.
        let mut tries =
            (0..1_000).map(|_| [(); 3].map(|()| rng.random_range(RADIUS..EDGE - RADIUS)));
        let is_free = |place: &[f64; 3]| {
            (0..SPHERES).all(|i| i == sphere || distance(place, &centres[i]) >= 2.0 * RADIUS)
        };
        if let Some(place) = tries.find(is_free) {
            centres[sphere] = place;
        }
    });
    let grid: Vec<_> =
        (0..SPHERES).map(|i| [i % 4, i / 4 % 4, i / 16].map(|k| 60.0 * (k + 1) as f64)).collect();
    let sampler = Sampler::new(|_: &[[f64; 3]]| 0.0, gibbs.scan(Scan::Random)).start(grid);
    let draws = sampler.warmup(50).thin(SPHERES).draws(500).run(Seed::new(1))?;

    let least = draws
        .map(|centres| [closest(centres)])?
        .view()
        .fold(f64::INFINITY, |least, &x| least.min(x));
    assert!(least >= 2.0 * RADIUS);
    println!("The closest that two centres came:  {least:.4}");
    println!("The closest pair, on average:       {}", draws.expectation(closest)?);
    let at_a_wall = |centres: &[f64]| {
        centres.iter().filter(|&&x| (x - 0.5 * EDGE).abs() > 112.5).count() as f64
            / centres.len() as f64
    };
    println!("Coordinates in the outer tenth:     {}", draws.expectation(at_a_wall)?);
    Ok(())
}
