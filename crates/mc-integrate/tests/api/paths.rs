//! Prices of options on a share at 100, with a strike of 100 and one year to run.
//!
//! The exact prices are from the formulas of Black and Scholes, of Goldman, Sosin and Gatto for the
//! lookback, and of Kemna and Vorst for the geometric mean. Heston's is by quadrature.

use mc_integrate::dist::{
    AnyContinuous, Beta, BrownianMotion, Exponential, Gamma, GeometricBrownianMotion, Independent,
    Scheme, Sde, SdeSolver, StudentT,
};
use mc_integrate::{Difference, Error, Estimate, Integral, Sobol, Stop, Warning};
use ndarray::array;

use crate::{SEED, assert_close, assert_covers, assert_refused, methods};

const RATE: f64 = 0.05;

fn share(volatility: f64, dates: usize) -> Result<GeometricBrownianMotion, Error> {
    Ok(BrownianMotion::even(1.0, dates)?.geometric([100.0], [RATE], [volatility])?)
}

fn call(price: f64) -> f64 {
    (-RATE).exp() * (price - 100.0).max(0.0)
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[test]
fn call_and_digital_have_the_prices_of_black_and_scholes() -> Result<(), Error> {
    for (_, method) in methods() {
        let payoffs = |s: &[f64]| [call(s[7]), (-RATE).exp() * f64::from(s[7] > 100.0)];
        let prices = Integral::under(payoffs, share(0.2, 8)?).method(method).run(SEED)?;
        assert_covers(&prices[0], 10.450_583_572);
        assert_covers(&prices[1], 0.532_324_815);
    }
    Ok(())
}

#[test]
fn lookback_takes_its_minimum_from_the_bridge() -> Result<(), Error> {
    let payoff = |x: &[f64]| {
        let end = RATE - 0.02 + 0.2 * x[0];
        let least = 0.5 * (end - (end * end + 2.0 * 0.04 * x[1]).sqrt());
        (-RATE).exp() * 100.0 * (end.exp() - least.exp())
    };
    let inputs = Independent::of(BrownianMotion::even(1.0, 1)?).and(Exponential::STANDARD);
    let price = Integral::under(payoff, inputs).method(Sobol::default()).run(SEED)?;
    assert_covers(&price, 17.216_802_237);
    Ok(())
}

#[test]
fn geometric_asian_calls_have_their_prices() -> Result<(), Error> {
    for (dates, exact) in [(16, 5.841_672_355), (64, 5.620_434_432), (256, 5.565_216_767)] {
        let ln_growth = (RATE - 0.02) * (0.5 + 0.5 / dates as f64);
        let payoff = |w: &[f64]| call(100.0 * (ln_growth + 0.2 * mean(w.iter().copied())).exp());
        let integral = Integral::under(payoff, BrownianMotion::even(1.0, dates)?);
        let price = integral.method(Sobol::default()).evaluations(1 << 16).run(SEED)?;
        assert_covers(&price, exact);
        assert!(price.gain() > Some(1_000.0), "{dates}: {:?}", price.gain());
    }
    Ok(())
}

#[test]
fn arithmetic_asian_call_has_its_price() -> Result<(), Error> {
    let payoff = |prices: &[f64]| call(mean(prices.iter().copied()));
    let integral = Integral::under(payoff, share(0.3, 64)?).evaluations(1 << 17);
    // This price is from another program's Sobol points, and is good to 0.00002.
    assert_covers(&integral.run(SEED)?, 8.044_88);
    let price = integral.method(Sobol::default()).run(SEED)?;
    assert_covers(&price, 8.044_88);
    assert!(price.std_error() < 6e-4, "{price}");
    Ok(())
}

#[test]
fn marginals_of_different_types_go_with_every_method() -> Result<(), Error> {
    let marginals = Independent::new([
        AnyContinuous::new(Gamma::with_scale(2.5, 1.0)?),
        AnyContinuous::new(Beta::new(5.0, 2.0)?),
        AnyContinuous::new(StudentT::new(5.0)?),
    ])?;
    for (name, method) in methods() {
        let integral = Integral::under(|x: &[f64]| x[0] * x[1] + x[2] * x[2], marginals.clone());
        let mean = integral.method(method).run(SEED)?;
        assert!(mean.interval(0.9999).contains(&3.452_380_952), "{name}: {mean}");
    }
    Ok(())
}

/// The logarithm of the price's growth, and the variance, with full truncation.
struct Heston;

impl Sde<2, 2> for Heston {
    fn drift(&self, _: f64, [_, variance]: [f64; 2]) -> [f64; 2] {
        [-0.5 * variance.max(0.0), 1.5768 * (0.0398 - variance.max(0.0))]
    }

    fn diffusion(&self, _: f64, [_, variance]: [f64; 2]) -> [[f64; 2]; 2] {
        let volatility = variance.max(0.0).sqrt();
        [[volatility, 0.0], [0.0, 0.5751 * volatility]]
    }
}

fn bias(estimate: &Estimate) -> Option<f64> {
    estimate.warnings().iter().find_map(|warning| match warning {
        Warning::Discretisation { bias } => Some(*bias),
        _ => None,
    })
}

#[test]
fn heston_call_has_its_price_or_warns_of_long_steps() -> Result<(), Error> {
    let price = |steps: usize| {
        let motion =
            BrownianMotion::even(1.0, steps)?.correlated(array![[1.0, -0.5711], [-0.5711, 1.0]])?;
        let solver = SdeSolver::new(Heston, [0.0, 0.0175], motion)?;
        Integral::under_sde(|path| 100.0 * path[steps - 1][0].exp_m1().max(0.0), solver).run(SEED)
    };
    assert_covers(&price(256)?, 5.785_155_434);
    assert!(bias(&price(8)?) > Some(0.0));
    Ok(())
}

/// `dX = rate X dt + volatility X dW`.
#[derive(Clone, Copy)]
struct Linear {
    rate: f64,
    volatility: f64,
}

impl Sde<1, 1> for Linear {
    fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
        [self.rate * x]
    }

    fn diffusion(&self, _: f64, [x]: [f64; 1]) -> [[f64; 1]; 1] {
        [[self.volatility * x]]
    }
}

fn linear(rate: f64, volatility: f64, steps: usize) -> Result<SdeSolver<Linear, 1, 1>, Error> {
    let solver =
        SdeSolver::new(Linear { rate, volatility }, [1.0], BrownianMotion::even(1.0, steps)?)?;
    Ok(solver.scheme(Scheme::Milstein))
}

#[test]
fn warning_gives_the_bias_of_each_output() -> Result<(), Error> {
    // Both schemes have the mean (1 + 1 / n)ⁿ at the end.
    let expected = 2.0 * ((1.0 + 1.0 / 32_f64).powi(32) - (1.0 + 1.0 / 64_f64).powi(64));
    let ends = Integral::under_sde(|path| vec![path[31][0], path[0][0]], linear(1.0, 0.2, 32)?);
    let means = ends.run(SEED)?;
    assert_close(bias(&means[0]).unwrap(), expected, 0.02);
    assert_close(bias(&means[1]).unwrap(), -2.0 / 64_f64.powi(2), 0.05);

    let rise = |path: &[[f64; 1]]| Difference(path[31][0], path[0][0]);
    let rise = Integral::under_sde(rise, linear(1.0, 0.2, 32)?).abs_tol(0.005).run(SEED)?;
    assert_close(bias(&rise).unwrap(), expected, 0.05);
    assert!(rise.stop() == Some(Stop::Tolerance) && rise.evaluations() < 50_000, "{rise:?}");
    Ok(())
}

#[test]
fn bias_is_that_of_the_controlled_estimate() -> Result<(), Error> {
    // The bias of the mean is -0.0001, and its error 0.001. A control takes away most of that
    // error, and has about the same bias, which cancels.
    let solver = linear(0.1, 0.3, 64)?;
    let integral = Integral::under_sde(|path| [path[63][0], path[62][0]], solver);
    assert_covers(&integral.run(SEED)?[0], 0.1_f64.exp());
    assert_covers(&integral.controls([(0.1 * 63.0 / 64_f64).exp()]).run(SEED)?[0], 0.1_f64.exp());

    // Deep in the money, a call is nearly its control, whose correction then has the greater bias.
    let solver = linear(0.05, 0.2, 4)?.scheme(Scheme::Euler);
    let call = Integral::under_sde(|path| [(path[3][0] - 0.7).max(0.0), path[3][0]], solver);
    let price = call.controls([0.05_f64.exp()]).run(SEED)?;
    assert_close(bias(&price[0]).unwrap(), price[0].value() - 0.352_597, 0.4);
    Ok(())
}

#[test]
fn one_long_step_anywhere_is_noticed() -> Result<(), Error> {
    let days = || (1..=252).map(|day| f64::from(day) / 252.0);
    for times in [vec![2.0], days().chain([2.0]).collect(), days().skip(1).chain([2.0]).collect()] {
        let solver = SdeSolver::new(
            Linear { rate: -0.25, volatility: 0.2 },
            [1.0],
            BrownianMotion::at(times)?,
        )?;
        let mean = Integral::under_sde(|path| path[path.len() - 1][0], solver)
            .evaluations(10_000)
            .run(SEED)?;
        assert_close(bias(&mean).unwrap(), mean.value() - (-0.5_f64).exp(), 0.3);
    }
    Ok(())
}

#[test]
fn failures_name_the_states() -> Result<(), Error> {
    assert_refused(
        Integral::under_sde(|path| path[199][0], linear(-1e5, 1.0, 200)?).run(SEED),
        "time",
    );
    assert_refused(
        Integral::under_sde(|path| path[0][0].ln(), linear(-3.0, 0.0, 1)?).run(SEED),
        "NaN at [-2.0]",
    );
    Ok(())
}
