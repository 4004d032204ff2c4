//! Families for multilevel estimates. Each exact answer is that of the limit, so the error must
//! include the bias.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{BrownianMotion, Normal, Scheme, SdeSolver};
use mc_integrate::{Multilevel, Stream};
use xtask::risk_jobs::Growth;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, normal_tail, outcome};
use super::paths::call_price;

pub const FAMILIES: &[Family] = &[
    Family { name: "multilevel-calls", kind: WellBehaved, run: |case| option(case, Payoff::Call) },
    Family { name: "multilevel-maxima", kind: WellBehaved, run: maxima },
    Family { name: "multilevel-digitals", kind: Hard, run: |case| option(case, Payoff::Digital) },
    Family { name: "multilevel-barriers", kind: Hard, run: barriers },
    Family { name: "multilevel-mixed-orders", kind: Hard, run: mixed_orders },
];

/// The most time steps of a run. A few runs with jumps would take most of the audit's time.
const MAX_COST: f64 = 1e7;

#[derive(Clone, Copy, PartialEq)]
enum Payoff {
    Call,
    Digital,
}

fn option(case: &mut Case, payoff: Payoff) -> Result<Option<Outcome>> {
    let (rate, volatility) =
        (case.uniform("rate", -0.5..=0.5), case.uniform("volatility", 0.1..=0.5));
    let (mean, distance) =
        (rate - 0.5 * volatility * volatility, case.uniform("distance", -1.0..=2.2));
    let strike = (mean + volatility * distance).exp();
    let motion = BrownianMotion::even(1.0, case.count("steps", 1..=4))?;
    let solver = SdeSolver::new(Growth { rate, volatility }, [1.0], motion)?
        .scheme(case.pick("scheme", &[Scheme::Euler, Scheme::Milstein]));
    let exact = match payoff {
        Payoff::Call => call_price(mean, volatility, strike),
        Payoff::Digital => normal_tail(distance),
    };
    let run = Multilevel::under_sde(
        |_, path| match (payoff, path[path.len() - 1][0] - strike) {
            (Payoff::Call, gain) => gain.max(0.0),
            (Payoff::Digital, gain) => f64::from(gain > 0.0),
        },
        solver,
    );
    outcome(
        run.max_cost(if payoff == Payoff::Call { 1e10 } else { MAX_COST })
            .rel_tol(
                case.log_uniform("tolerance", 0.015..=0.06)
                    / (2.0 * normal_tail(distance)).min(1.0).sqrt(),
            )
            .run(case.seed)?,
        exact,
    )
}

/// The greatest value of a geometric Brownian motion whose logarithm has no drift. That on a grid
/// has a bias of the order of the root of the step.
fn maxima(case: &mut Case) -> Result<Option<Outcome>> {
    let volatility = case.uniform("volatility", 0.1..=0.5);
    let share = Growth { rate: 0.5 * volatility * volatility, volatility };
    let solver =
        SdeSolver::new(share, [1.0], BrownianMotion::even(1.0, case.count("steps", 1..=8))?)?;
    let run =
        Multilevel::under_sde(|_, path| path.iter().fold(1_f64, |most, [x]| most.max(*x)), solver);
    let tolerance = volatility * case.log_uniform("tolerance", 0.04..=0.15);
    outcome(
        run.abs_tol(tolerance).run(case.seed)?,
        2.0 * share.rate.exp() * normal_tail(-volatility),
    )
}

/// The probability that a geometric Brownian motion, whose logarithm has no drift, falls to a
/// level.
fn barriers(case: &mut Case) -> Result<Option<Outcome>> {
    let (volatility, distance) =
        (case.uniform("volatility", 0.1..=0.4), case.uniform("distance", 0.5..=2.2));
    let share = Growth { rate: 0.5 * volatility * volatility, volatility };
    let motion = BrownianMotion::even(1.0, case.count("steps", 1..=8))?;
    let solver = SdeSolver::new(share, [1.0], motion)?.scheme(Scheme::Milstein);
    let (barrier, exact) = ((-volatility * distance).exp(), 2.0 * normal_tail(distance));
    let run = Multilevel::under_sde(|_, path| path.iter().any(|[x]| *x <= barrier), solver);
    outcome(
        run.max_cost(MAX_COST)
            .abs_tol(exact.sqrt() * case.log_uniform("tolerance", 0.06..=0.15))
            .run(case.seed)?,
        exact,
    )
}

/// A bias of two orders, which may have opposite signs, with noise of a third.
fn mixed_orders(case: &mut Case) -> Result<Option<Outcome>> {
    let (order, noise_order) =
        (case.uniform("order", 0.5..=2.0), case.uniform("noise order", 0.4..=1.5));
    let (second, noise) =
        (case.uniform("second term", -4.0..=4.0), case.log_uniform("noise", 0.1..=2.0));
    let pair = |level: u32, rng: &mut Stream| {
        let [z, w] = [(); 2].map(|()| Normal::STANDARD.sample(rng));
        [0.0, 1.0].map(|coarser| {
            let step = (coarser - f64::from(level)).exp2();
            z + step.powf(order) * (1.0 + second * step) + noise * step.powf(noise_order) * w
        })
    };
    outcome(
        Multilevel::new(pair).abs_tol(case.log_uniform("tolerance", 0.02..=0.1)).run(case.seed)?,
        0.0,
    )
}
