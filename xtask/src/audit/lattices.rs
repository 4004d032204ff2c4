//! Families for randomly shifted lattice rules alone.
//!
//! One shift moves all points together, so the error of a replicate is not a sum of many
//! independent terms, and is often far from normal. These families look for integrands on which a
//! few dozen shifts then give a wrong interval.

use anyhow::Result;
use mc_dist::{Independent, Normal};
use mc_integrate::{Integral, Lattice};

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, Real, normal_excess, outcome};
use super::integrals::{jumps, kinks, singular, smooth};

pub const FAMILIES: &[Family] = &[
    Family {
        name: "lattice-smooth",
        kind: WellBehaved,
        run: |case| {
            let limit = case.limit();
            smooth(by_lattice(case), limit)
        },
    },
    Family { name: "lattice-kinks", kind: WellBehaved, run: |case| kinks(by_lattice(case)) },
    Family { name: "lattice-jumps", kind: WellBehaved, run: |case| jumps(by_lattice(case)) },
    Family { name: "lattice-many-dimensions", kind: WellBehaved, run: many_dimensions },
    Family { name: "lattice-aligned-jumps", kind: Hard, run: aligned_jumps },
    Family {
        name: "lattice-singular",
        kind: Hard,
        run: |case| {
            let limit = case.limit();
            singular(by_lattice(case), limit)
        },
    },
];

fn by_lattice(case: &mut Case) -> &mut Case {
    case.always_use(|| Box::new(Lattice::default()))
}

/// A call option on a weighted sum of up to 200 normal variables, whose weights fall as a power.
fn many_dimensions(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, decay) = (case.count("dimension", 2..=200), case.uniform("decay", 0.0..=2.0));
    let (strike, limit) = (case.uniform("strike", -1.0..=1.0), case.limit());
    let weights: Vec<_> = (1..=dimension).map(|j| (j as f64).powf(-decay)).collect();
    let length = weights.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
    let call = |z: &[f64]| {
        [(weights.iter().zip(z).map(|(weight, z)| weight * z).sum::<f64>() / length - strike)
            .max(0.0)]
    };
    let integral = Integral::under(call, Independent::new(vec![Normal::STANDARD; dimension])?);
    let estimates = case.solve(integral, Box::new(Lattice::default()), limit)?;
    outcome(estimates[0].clone(), normal_excess(strike))
}

/// A jump just past a plane about which the points are balanced under every shift: a dyadic
/// fraction of an axis, or a diagonal. A smooth term keeps the replicates from agreeing exactly.
fn aligned_jumps(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, limit) = (case.count("dimension", 1..=8), case.limit());
    let (gap, slope) = (case.log_uniform("gap", 1e-6..=1e-2), case.pick("slope", &[0.01, 1.0]));
    let (last, wall) = (dimension - 1, case.pick("wall", &[0.125, 0.25, 0.5, 0.75]));
    let beyond_diagonal = 1.0 - 0.5 * (1.0 - gap) * (1.0 - gap);
    let plane = if last == 0 { "axis" } else { case.pick("plane", &["axis", "sum", "difference"]) };
    let (step, volume): (Real<'_>, _) = match plane {
        "axis" => (&|x| f64::from(x[last] < wall + gap), wall + gap),
        "sum" => (&|x| f64::from(x[0] + x[last] < 1.0 + gap), beyond_diagonal),
        _ => (&|x| f64::from(x[0] - x[last] < gap), beyond_diagonal),
    };
    let estimate =
        by_lattice(case).on_cube(&|x| step(x) + slope * x[0] * x[0], dimension, limit)?;
    outcome(estimate, volume + slope / 3.0)
}
