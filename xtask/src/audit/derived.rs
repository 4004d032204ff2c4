//! Families for functions of estimates, control variates and merged runs.

use anyhow::Result;
use mc_dist::Normal;
use mc_integrate::{Estimates, Integral, Plain};

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Limit, Outcome, Real, normal_excess, normal_tail, outcome};
use crate::methods::AnyMethod;

pub const FAMILIES: &[Family] = &[
    Family { name: "smooth-functions-of-means", kind: WellBehaved, run: smooth_functions },
    Family { name: "smooth-controls", kind: WellBehaved, run: smooth_controls },
    Family { name: "skewed-controls", kind: WellBehaved, run: skewed_controls },
    Family { name: "merged-runs", kind: WellBehaved, run: merged },
    Family { name: "heavy-tails-that-cancel", kind: WellBehaved, run: cancelling },
    Family {
        name: "rare-difference",
        kind: Hard,
        run: |case| rare_residual(case, Derived::Difference),
    },
    Family { name: "rare-ratio", kind: Hard, run: |case| rare_residual(case, Derived::Ratio) },
    Family { name: "rare-map", kind: Hard, run: |case| rare_residual(case, Derived::Map) },
    Family { name: "rare-control-residual", kind: Hard, run: rare_control_residual },
    Family { name: "singular-residual", kind: Hard, run: singular_residual },
    Family { name: "heavy-tails-with-controls", kind: Hard, run: heavy_tails_with_controls },
];

#[derive(Clone, Copy, Debug)]
enum Derived {
    Difference,
    Ratio,
    Map,
}

impl Derived {
    fn of(self, estimates: &Estimates, [a, b]: [f64; 2]) -> Result<Option<Outcome>> {
        match self {
            Self::Difference => outcome(estimates.difference(0, 1)?, a - b),
            Self::Ratio => outcome(estimates.ratio(0, 1)?, a / b),
            Self::Map => outcome(estimates.map(|m| m[0] * m[0] - m[1] * m[1])?, a * a - b * b),
        }
    }
}

fn any_derived(case: &mut Case) -> Derived {
    case.pick("function", &[Derived::Difference, Derived::Ratio, Derived::Map])
}

/// Picks plain sampling at least half the time, since it is the default method.
fn method(case: &mut Case) -> AnyMethod {
    if case.pick("plain", &[true, false]) { Box::new(Plain::default()) } else { case.method() }
}

fn smooth_functions(case: &mut Case) -> Result<Option<Outcome>> {
    let (rates, method, derived) =
        (case.list("rates", 2, 0.3..=2.0), method(case), any_derived(case));
    let values =
        |x: &[f64]| [(rates[0] * x[0]).exp() * (1.0 + x[1]), (rates[1] * x[0]).exp() + x[2]];
    let estimates = case.solve(Integral::new(values, vec![0.0..=1.0; 3]), method, Limit::Budget)?;
    derived.of(&estimates, [1.5 * rates[0].exp_m1() / rates[0], rates[1].exp_m1() / rates[1] + 0.5])
}

fn smooth_controls(case: &mut Case) -> Result<Option<Outcome>> {
    let (rates, method, limit) = (case.list("rates", 2, 0.3..=2.0), method(case), case.limit());
    let values = |x: &[f64]| [(rates[0] * x[0] + rates[1] * x[1]).exp(), x[0] * x[0], x[0] * x[1]];
    let integral = Integral::new(values, vec![0.0..=1.0; 2]).controls([1.0 / 3.0, 0.25]);
    outcome(
        case.solve(integral, method, limit)?[0].clone(),
        rates.iter().map(|rate| rate.exp_m1() / rate).product(),
    )
}

/// A bounded peak in a corner, or a log-normal variable, with controls that remove a part of its
/// variance. The values are skewed, but have all their moments.
fn skewed_controls(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, method) = (case.count("dimension", 2..=10), method(case));
    let d = dimension as f64;
    let shape = case.pick("shape", &["corner peak", "exponential"]);
    let (function, exact): (Real<'_>, _) = if shape == "corner peak" {
        let a = case.uniform("difficulty", 1.0..=2.0) / d;
        (
            &move |x| (1.0 + a * x.iter().sum::<f64>()).powi(-1 - dimension as i32),
            (1..=dimension).map(|k| (1.0 + a * k as f64).recip()).product(),
        )
    } else {
        let a = case.uniform("spread", 0.4..=1.0) * (12.0 / d).sqrt();
        (&move |x| (a * x.iter().sum::<f64>()).exp(), (a.exp_m1() / a).powi(dimension as i32))
    };
    let values = |x: &[f64]| [function(x), x[0], x.iter().map(|x| x * x).sum()];
    let integral = Integral::new(values, vec![0.0..=1.0; dimension]).controls([0.5, d / 3.0]);
    outcome(case.solve(integral, method, Limit::Budget)?[0].clone(), exact)
}

/// A singular term of any size, beside a smooth term that a control removes and one that none does.
/// On the first axis, the singularity lies where the smooth term is greatest.
fn heavy_tails_with_controls(case: &mut Case) -> Result<Option<Outcome>> {
    let (index, size) = (case.uniform("index", 0.3..=0.9), case.log_uniform("size", 1e-3..=10.0));
    let (noise, method) = (case.uniform("noise", 0.0..=1.0), method(case));
    let axis = case.pick("axis", &[0, 1]);
    let values =
        |x: &[f64]| [x[0] + size * (1.0 - x[axis]).powf(-index) + noise * x[2], x[0], x[0] * x[1]];
    let integral = Integral::new(values, vec![0.0..=1.0; 3]).controls([0.5, 0.25]);
    let exact = 0.5 + size / (1.0 - index) + 0.5 * noise;
    outcome(case.solve(integral, method, Limit::Budget)?[0].clone(), exact)
}

fn merged(case: &mut Case) -> Result<Option<Outcome>> {
    let rate = case.uniform("rate", 0.3..=3.0);
    let mut run = || {
        case.seed = case.seed.child(1);
        case.on_cube(&|x| (rate * x[0]).exp() * x[1] + x[2], 3, Limit::Budget)
    };
    outcome(run()?.merge(&run()?), 0.5 * rate.exp_m1() / rate + 0.5)
}

/// The two outputs have a heavy tail in common, and their difference has none.
fn cancelling(case: &mut Case) -> Result<Option<Outcome>> {
    let index = case.uniform("index", 0.3..=0.7);
    let values = |x: &[f64]| [x[0].powf(-index) + x[1], x[0].powf(-index) + x[0] * x[1]];
    let integral = Integral::new(values, vec![0.0..=1.0; 2]);
    outcome(
        case.solve(integral, Box::new(Plain::default()), Limit::Budget)?.difference(0, 1)?,
        0.25,
    )
}

/// Two outputs that differ only where a normal variable is beyond a level.
fn rare_residual(case: &mut Case, derived: Derived) -> Result<Option<Outcome>> {
    let (level, method) = (case.uniform("level", 2.0..=4.5), method(case));
    let (step, slope) = case.pick("step and slope", &[(0.0, 1.0), (1.0, 0.0)]);
    let values = |z: &[f64]| {
        [5.0 + z[0], 5.0 + z[0] - f64::from(z[0] > level) * (step + slope * (z[0] - level))]
    };
    let integral = Integral::under(values, Normal::STANDARD);
    let exact = [5.0, 5.0 - step * normal_tail(level) - slope * normal_excess(level)];
    derived.of(&case.solve(integral, method, Limit::Budget)?, exact)
}

/// A call option that is deep in the money, with the price of the stock as its control variate.
fn rare_control_residual(case: &mut Case) -> Result<Option<Outcome>> {
    let (volatility, depth) =
        (case.uniform("volatility", 0.1..=0.4), case.uniform("depth", 1.5..=4.5));
    let (strike, forward) = ((-volatility * depth).exp(), (0.5 * volatility * volatility).exp());
    let values =
        |z: &[f64]| [((volatility * z[0]).exp() - strike).max(0.0), (volatility * z[0]).exp()];
    let integral = Integral::under(values, Normal::STANDARD).controls([forward]);
    let (method, limit) = (method(case), case.limit());
    let exact = forward * normal_tail(-depth - volatility) - strike * normal_tail(-depth);
    outcome(case.solve(integral, method, limit)?[0].clone(), exact)
}

/// A small singular term, which a large smooth term hides until the two outputs are combined.
fn singular_residual(case: &mut Case) -> Result<Option<Outcome>> {
    let (index, size) = (case.uniform("index", 0.3..=0.9), case.log_uniform("size", 1e-5..=1e-2));
    let (method, derived) = (method(case), any_derived(case));
    let values = |x: &[f64]| [1.0 + x[0] + size * x[1].powf(-index), 1.0 + x[0]];
    let estimates = case.solve(Integral::new(values, vec![0.0..=1.0; 2]), method, Limit::Budget)?;
    derived.of(&estimates, [1.5 + size / (1.0 - index), 1.5])
}
