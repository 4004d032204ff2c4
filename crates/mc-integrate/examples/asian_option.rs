//! The price of a call on the mean of 16 prices of a share, under the model of Black and Scholes.
//!
//! A call on their geometric mean has a formula, and so makes a control variate.

use mc_integrate::dist::{Independent, Normal, Univariate};
use mc_integrate::{Antithetic, Estimate, Integral, Method, Plain, Seed, Sobol};

const DATES: usize = 16;
const SPOT: f64 = 100.0;
const STRIKE: f64 = 100.0;
/// Over the option's one year.
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.3;
const DRIFT: f64 = RATE - 0.5 * VOLATILITY * VOLATILITY;

/// The present values of the calls on the arithmetic and on the geometric mean.
fn payoffs(shocks: &[f64]) -> [f64; 2] {
    let (step, mut ln_price, mut sum, mut ln_sum) = (1.0 / DATES as f64, SPOT.ln(), 0.0, 0.0);
    for shock in shocks {
        ln_price += DRIFT * step + VOLATILITY * step.sqrt() * shock;
        (sum, ln_sum) = (sum + ln_price.exp(), ln_sum + ln_price);
    }
    [sum * step, (ln_sum * step).exp()].map(|mean| (-RATE).exp() * (mean - STRIKE).max(0.0))
}

/// The geometric mean is log-normal.
fn geometric_price() -> f64 {
    let n = DATES as f64;
    let mean = SPOT.ln() + DRIFT * (n + 1.0) / (2.0 * n);
    let spread = VOLATILITY * ((n + 1.0) * (2.0 * n + 1.0) / 6.0).sqrt() / n;
    let (z, cdf) = ((mean - STRIKE.ln()) / spread, |z| Normal::STANDARD.cdf(z));
    (-RATE).exp() * ((mean + 0.5 * spread * spread).exp() * cdf(z + spread) - STRIKE * cdf(z))
}

fn show(name: &str, price: &Estimate) {
    println!("{name:<26}{:>10.1}   {price}", price.gain().unwrap_or(f64::NAN));
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let option =
        Integral::under(payoffs, Independent::new([Normal::STANDARD; DATES])?).evaluations(1 << 19);
    let methods: [(&str, Box<dyn Method>); 3] = [
        ("plain", Box::new(Plain::default())),
        ("antithetic", Box::new(Antithetic::default())),
        ("Sobol", Box::new(Sobol::default())),
    ];
    println!("{:<26}{:>10}   price", "method", "gain");
    for (name, method) in methods {
        let prices = option.clone().method(method).run(Seed::new(1))?;
        show(name, &prices[0]);
        show(&format!("{name}, with control"), &prices.controlled(&[geometric_price()])?[0]);
    }
    Ok(())
}
