//! Functions of Brownian paths, and of the solutions of stochastic differential equations.

use anyhow::Result;
use mc_dist::ndarray::array;
use mc_dist::{BrownianMotion, PathConstruction, Scheme, SdeSolver};
use mc_integrate::Integral;
use xtask::risk_jobs::Growth;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, Real, normal_tail, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "path-calls", kind: WellBehaved, run: |case| option(case, Payoff::Call) },
    Family { name: "path-digitals", kind: WellBehaved, run: |case| option(case, Payoff::Digital) },
    Family { name: "path-remote-calls", kind: Hard, run: |case| option(case, Payoff::RemoteCall) },
    Family { name: "sde-step-bias", kind: Hard, run: stepped },
];

#[derive(Clone, Copy, PartialEq)]
enum Payoff {
    Call,
    Digital,
    /// A call far out of the money, on a share whose price is very uncertain.
    RemoteCall,
}

fn motion(case: &mut Case, steps: usize) -> Result<BrownianMotion> {
    use PathConstruction::{Bridge, Increments, PrincipalComponents};
    let motion = match case.pick("times", &["even", "uneven"]) {
        "even" => BrownianMotion::even(1.0, steps),
        _ => BrownianMotion::at((1..=steps).map(|k| (k as f64 / steps as f64).powf(1.5))),
    };
    Ok(motion?.construction(case.pick("construction", &[Increments, Bridge, PrincipalComponents])))
}

/// The mean of `max(exp(Y) - strike, 0)` for a normal `Y`.
pub(super) fn call_price(mean: f64, spread: f64, strike: f64) -> f64 {
    let z = (strike.ln() - mean) / spread;
    (mean + 0.5 * spread * spread).exp() * normal_tail(z - spread) - strike * normal_tail(z)
}

/// An option on the geometric mean of two correlated shares over all dates, which is log-normal.
fn option(case: &mut Case, payoff: Payoff) -> Result<Option<Outcome>> {
    let (steps, correlation) =
        (case.count("steps", 1..=12), case.uniform("correlation", -0.5..=0.9));
    let motion = motion(case, steps)?.correlated(array![[1.0, correlation], [correlation, 1.0]])?;
    let (volatilities, distances) = match payoff {
        Payoff::RemoteCall => (0.5..=3.0, 2.0..=4.0),
        _ => (0.1..=0.4, -1.0..=0.7),
    };
    let volatility = case.uniform("volatility", volatilities);
    let (times, count) = (motion.times(), steps as f64);
    let overlap: f64 = times.iter().flat_map(|s| times.iter().map(|t| s.min(*t))).sum();
    let spread = volatility * (0.5 * (1.0 + correlation) * overlap).sqrt() / count;
    let mean = (0.05 - 0.5 * volatility * volatility) * times.iter().sum::<f64>() / count;
    let distance = case.uniform("distance", distances);
    let strike = (mean + spread * distance).exp();

    let shares = motion.geometric([1.0; 2], [0.05; 2], [volatility; 2])?;
    let average = |prices: &[f64]| prices.iter().product::<f64>().powf(0.5 / count);
    let (function, exact): (Real<'_>, _) = match payoff {
        Payoff::Digital => (&|prices| f64::from(average(prices) > strike), normal_tail(distance)),
        _ => (&|prices| (average(prices) - strike).max(0.0), call_price(mean, spread, strike)),
    };
    let (method, limit) = (case.method(), case.limit());
    let integral = Integral::under(|prices: &[f64]| [function(prices)], shares);
    outcome(case.solve(integral, method, limit)?[0].clone(), exact)
}

/// A call on a geometric Brownian motion that is solved in steps. The exact answer is that of the
/// equation, so the interval must hold it despite the steps' bias, or the run must warn.
fn stepped(case: &mut Case) -> Result<Option<Outcome>> {
    let (rate, volatility) =
        (case.uniform("rate", -0.5..=0.5), case.uniform("volatility", 0.1..=0.6));
    let (steps, mean) = (case.count("steps", 2..=40), rate - 0.5 * volatility * volatility);
    let strike = (mean + volatility * case.uniform("distance", -1.0..=1.0)).exp();
    let solver = SdeSolver::new(Growth { rate, volatility }, [1.0], motion(case, steps)?)?
        .scheme(case.pick("scheme", &[Scheme::Euler, Scheme::Milstein]));
    let (method, limit) = (case.method(), case.limit());
    let integral = Integral::under_sde(|path| [(path[steps - 1][0] - strike).max(0.0)], solver);
    outcome(case.solve(integral, method, limit)?[0].clone(), call_price(mean, volatility, strike))
}
