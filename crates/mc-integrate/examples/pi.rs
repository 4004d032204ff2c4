//! π by every variance reduction, each with a million evaluations.

use mc_integrate::dist::Beta;
use mc_integrate::{
    Allocation, Antithetic, Conditioned, Estimate, Halton, Importance, Integral, LatinHypercube,
    Method, Plain, Seed, Sobol, Stratified, Vegas,
};

const EVALUATIONS: u64 = 1_000_000;
const SEED: Seed = Seed::new(1);

/// The height of the circle of radius 2, whose quarter has the area π.
fn height(x: &[f64]) -> f64 {
    (4.0 - x[0] * x[0]).sqrt()
}

fn show(name: &str, estimate: &Estimate) {
    let distance = (estimate.value() - std::f64::consts::PI) / estimate.std_error();
    println!(
        "{name:<26}{:>16.1}{distance:>+10.2}   {estimate}",
        estimate.gain().unwrap_or(f64::NAN)
    );
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("{:<26}{:>16}{:>10}   estimate", "method", "gain", "distance");
    let darts = Integral::new(|x: &[f64]| x[1] < height(x), [0.0..=2.0, 0.0..=2.0]);
    show("hit-or-miss", &darts.evaluations(EVALUATIONS).run(SEED)?);
    let given_x = Integral::new(
        |x: &[f64]| Conditioned::probability(0.5 * height(x)),
        [0.0..=2.0, 0.0..=2.0],
    );
    show("conditioned on x", &given_x.evaluations(EVALUATIONS).run(SEED)?);

    println!("\nFrom here on, the gain is over plain sampling of the height.");
    let with_powers = |x: &[f64]| [height(x), x[0], x[0] * x[0]];
    let controlled = Integral::new(with_powers, [0.0..=2.0]).controls([2.0, 8.0 / 3.0]);
    show("controls x and x²", &controlled.evaluations(EVALUATIONS).run(SEED)?[0]);

    let ten = Stratified::default().cells([10]);
    let methods: [(&str, Box<dyn Method>); 10] = [
        ("plain", Box::new(Plain::default())),
        ("antithetic pairs", Box::new(Antithetic::default())),
        ("importance", Box::new(Importance::new(Beta::new(1.0, 1.3)?))),
        ("10 strata, proportional", Box::new(ten.clone())),
        ("10 strata, Neyman", Box::new(ten.allocation(Allocation::Neyman))),
        ("as many strata as fit", Box::new(Stratified::default())),
        ("Latin hypercube", Box::new(LatinHypercube::default())),
        ("Halton", Box::new(Halton::default())),
        ("Sobol", Box::new(Sobol::default())),
        ("Vegas", Box::new(Vegas::default())),
    ];
    let area = Integral::new(|u: &[f64]| 2.0 * height(&[2.0 * u[0]]), [0.0..=1.0])
        .evaluations(EVALUATIONS);
    for (name, method) in methods {
        show(name, &area.clone().method(method).run(SEED)?);
    }
    Ok(())
}
