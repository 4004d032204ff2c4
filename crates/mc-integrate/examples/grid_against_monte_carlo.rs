//! A grid beats Monte Carlo in a few dimensions, and loses in more.

use std::f64::consts::PI;

use mc_integrate::{Error, Integral, Method, Midpoint, Plain, Seed, Sobol};

const RUNS: u64 = 8;

/// The root mean square of the true error, for a product of arches whose integral is 1.
fn true_error(dimension: usize, method: impl Method) -> Result<f64, Error> {
    let arches = |x: &[f64]| x.iter().map(|x| 0.5 + 0.25 * PI * (PI * x).sin()).product::<f64>();
    let integral = Integral::new(arches, vec![0.0..=1.0; dimension]).method(method);
    let square =
        |seed| integral.run(Seed::new(seed)).map(|estimate| (estimate.value() - 1.0).powi(2));
    Ok(((0..RUNS).map(square).sum::<Result<f64, _>>()? / RUNS as f64).sqrt())
}

fn main() -> Result<(), Error> {
    println!(
        "True errors with 100,000 evaluations\n{:>9}{:>10}{:>10}{:>10}",
        "dimension", "grid", "plain", "Sobol"
    );
    for dimension in [1, 2, 3, 4, 6, 8, 12, 16] {
        let grid = true_error(dimension, Midpoint::default())?;
        let (plain, sobol) =
            (true_error(dimension, Plain::default())?, true_error(dimension, Sobol::default())?);
        println!("{dimension:>9}{grid:>10.1e}{plain:>10.1e}{sobol:>10.1e}");
    }
    Ok(())
}
