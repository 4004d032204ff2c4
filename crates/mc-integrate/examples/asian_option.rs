//! The price of a call on the mean of 64 prices of a share, under the model of Black and Scholes.
//!
//! A call on their geometric mean has a formula, and so makes a control variate.

use mc_integrate::dist::{BrownianMotion, Normal, PathConstruction, Univariate};
use mc_integrate::{Antithetic, Estimate, Integral, Method, Plain, Seed, Sobol};

const DATES: usize = 64;
const SPOT: f64 = 100.0;
const STRIKE: f64 = 100.0;
/// Over the option's one year.
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.3;

/// The present values of the calls on the arithmetic and on the geometric mean.
fn payoffs(prices: &[f64]) -> [f64; 2] {
    let arithmetic = prices.iter().sum::<f64>() / DATES as f64;
    let geometric = prices.iter().product::<f64>().powf(1.0 / DATES as f64);
    [arithmetic, geometric].map(|mean| (-RATE).exp() * (mean - STRIKE).max(0.0))
}

/// The geometric mean is log-normal.
fn geometric_price() -> f64 {
    let n = DATES as f64;
    let mean = SPOT.ln() + (RATE - 0.5 * VOLATILITY * VOLATILITY) * (n + 1.0) / (2.0 * n);
    let spread = VOLATILITY * ((n + 1.0) * (2.0 * n + 1.0) / 6.0).sqrt() / n;
    let (z, cdf) = ((mean - STRIKE.ln()) / spread, |z| Normal::STANDARD.cdf(z));
    (-RATE).exp() * ((mean + 0.5 * spread * spread).exp() * cdf(z + spread) - STRIKE * cdf(z))
}

fn show(name: &str, price: &Estimate) {
    println!("{name:<42}{:>10.1}   {price}", price.gain().unwrap_or(f64::NAN));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    use PathConstruction::{Bridge, Increments, PrincipalComponents};
    let methods: [(&str, Box<dyn Method>, _); 5] = [
        ("plain", Box::new(Plain::default()), Increments),
        ("antithetic", Box::new(Antithetic::default()), Increments),
        ("Sobol, increments", Box::new(Sobol::default()), Increments),
        ("Sobol, bridge", Box::new(Sobol::default()), Bridge),
        ("Sobol, principal components", Box::new(Sobol::default()), PrincipalComponents),
    ];
    println!("{:<42}{:>10}   price", "method", "gain");
    for (name, method, construction) in methods {
        let motion = BrownianMotion::even(1.0, DATES)?.construction(construction);
        let option = Integral::under(payoffs, motion.geometric([SPOT], [RATE], [VOLATILITY])?);
        let prices = option.method(method).evaluations(1 << 17).run(Seed::new(1))?;
        show(name, &prices[0]);
        show(&format!("{name}, with control"), &prices.controlled(&[geometric_price()])?[0]);
    }
    Ok(())
}
