//! Families with one integral or mean, which is estimated by every method that needs no proposal.

use std::f64::consts::PI;

use anyhow::Result;
use mc_dist::rand::RngExt;
use mc_dist::{Independent, Normal};
use mc_integrate::{Integral, Simulation, Stream};

use super::Family;
use super::Kind::{Hard, NoEvidence, WellBehaved};
use super::case::{Case, Limit, Outcome, Real, normal_excess, normal_tail, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "smooth", kind: WellBehaved, run: |case| smooth(case, Limit::Budget) },
    Family {
        name: "smooth-to-tolerance",
        kind: WellBehaved,
        run: |case| smooth(case, Limit::Tolerance),
    },
    Family { name: "kinks", kind: WellBehaved, run: kinks },
    Family { name: "jumps", kind: WellBehaved, run: jumps },
    Family { name: "under-a-normal", kind: WellBehaved, run: under_a_normal },
    Family { name: "infinite-ranges", kind: WellBehaved, run: infinite_ranges },
    Family { name: "proportions", kind: WellBehaved, run: proportions },
    Family { name: "singular", kind: Hard, run: |case| singular(case, Limit::Budget) },
    Family {
        name: "singular-to-tolerance",
        kind: Hard,
        run: |case| singular(case, Limit::Tolerance),
    },
    Family { name: "heavy-tails", kind: Hard, run: heavy_tails },
    Family { name: "rare-hits", kind: Hard, run: rare_hits },
    Family { name: "narrow-peaks", kind: Hard, run: |case| peak(case, 0.0) },
    Family { name: "thin-slivers-to-tolerance", kind: Hard, run: slivers },
    Family { name: "needle-on-a-slope", kind: NoEvidence, run: |case| peak(case, 1.0) },
];

fn weighted_sum(weights: &[f64], x: &[f64]) -> f64 {
    weights.iter().zip(x).map(|(weight, x)| weight * x).sum()
}

/// Genz's oscillatory, product-peak and Gaussian integrands, and an exponential.
pub(super) fn smooth(case: &mut Case, limit: Limit) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 1..=12);
    let scale = 4.0 / (dimension as f64).sqrt();
    let (a, u) =
        (case.list("a", dimension, 0.2 * scale..=scale), case.list("u", dimension, 0.0..=1.0));
    let over_axes = |term: &dyn Fn(f64, f64) -> f64| {
        a.iter().zip(&u).map(|(&a, &u)| term(a, u)).product::<f64>()
    };
    let squares =
        |x: &[f64]| (0..dimension).map(|i| (a[i] * (x[i] - u[i])).powi(2)).collect::<Vec<_>>();
    let shape = case.pick("shape", &["cosine", "exponential", "product peak", "bell"]);
    let (function, exact): (Real<'_>, _) = match shape {
        "cosine" => (
            &|x| (2.0 * PI * u[0] + weighted_sum(&a, x)).cos(),
            (2.0 * PI * u[0] + 0.5 * a.iter().sum::<f64>()).cos()
                * over_axes(&|a, _| 2.0 * (0.5 * a).sin() / a),
        ),
        "exponential" => (
            &|x| (0.5 * weighted_sum(&a, x)).exp(),
            over_axes(&|a, _| (0.5 * a).exp_m1() / (0.5 * a)),
        ),
        "product peak" => (
            &|x| squares(x).iter().map(|square| 1.0 / (1.0 + square)).product(),
            over_axes(&|a, u| ((a * (1.0 - u)).atan() + (a * u).atan()) / a),
        ),
        _ => (
            &|x| (-0.5 * squares(x).iter().sum::<f64>()).exp(),
            over_axes(&|a, u| {
                (2.0 * PI).sqrt() / a * (normal_tail(-a * u) - normal_tail(a * (1.0 - u)))
            }),
        ),
    };
    outcome(case.on_cube(function, dimension, limit)?, exact)
}

/// Genz's continuous integrand, which has a kink along each axis.
pub(super) fn kinks(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, limit) = (case.count("dimension", 1..=10), case.limit());
    let (a, u) = (
        case.list("a", dimension, 0.3..=4.0 / (dimension as f64).sqrt()),
        case.list("u", dimension, 0.05..=0.95),
    );
    let tent = |x: &[f64]| (-(0..dimension).map(|i| a[i] * (x[i] - u[i]).abs()).sum::<f64>()).exp();
    let exact = a
        .iter()
        .zip(&u)
        .map(|(a, u)| (2.0 - (-a * u).exp() - (-a * (1.0 - u)).exp()) / a)
        .product();
    outcome(case.on_cube(&tent, dimension, limit)?, exact)
}

/// A linear function that drops to zero outside a box in a corner of the cube, or outside a quarter
/// disc.
pub(super) fn jumps(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, limit) = (case.count("dimension", 1..=8), case.limit());
    let ends = case.list("ends", dimension.min(2), 0.35..=0.95);
    if dimension > 1 && case.pick("shape", &["corner", "disc"]) == "disc" {
        let disc =
            |x: &[f64]| f64::from(x[0].hypot(x[1]) < ends[0]) * (1.0 + x[2..].iter().sum::<f64>());
        return outcome(
            case.on_cube(&disc, dimension, limit)?,
            PI * ends[0] * ends[0] * dimension as f64 / 8.0,
        );
    }
    let corner = |x: &[f64]| {
        f64::from(x.iter().zip(&ends).all(|(x, end)| x < end)) * (1.0 + x.iter().sum::<f64>())
    };
    let mean = 1.0 + 0.5 * (ends.iter().sum::<f64>() + (dimension - ends.len()) as f64);
    outcome(case.on_cube(&corner, dimension, limit)?, mean * ends.iter().product::<f64>())
}

/// The mean of a function of a standard normal variable, which is a weighted sum of up to six
/// normal coordinates.
fn of_a_normal(
    case: &mut Case,
    function: &(dyn Fn(f64) -> f64 + Sync),
    exact: f64,
) -> Result<Option<Outcome>> {
    let (dimension, limit, method) = (case.count("dimension", 1..=6), case.limit(), case.method());
    let weights = case.list("weights", dimension, 0.1..=1.0);
    let length = weighted_sum(&weights, &weights).sqrt();
    let values = |z: &[f64]| [function(weighted_sum(&weights, z) / length)];
    let integral = Integral::under(values, Independent::new(vec![Normal::STANDARD; dimension])?);
    outcome(case.solve(integral, method, limit)?[0].clone(), exact)
}

fn under_a_normal(case: &mut Case) -> Result<Option<Outcome>> {
    let c = case.uniform("c", 0.1..=1.0);
    match case.pick("shape", &["square", "exponential", "call", "cosine"]) {
        "square" => of_a_normal(case, &|z| z * z + c * z, 1.0),
        "exponential" => of_a_normal(case, &|z| (0.4 * c * z).exp(), (0.08 * c * c).exp()),
        "call" => of_a_normal(case, &|z| (z - c + 0.5).max(0.0), normal_excess(c - 0.5)),
        _ => of_a_normal(case, &|z| (2.0 * c * z).cos(), (-2.0 * c * c).exp()),
    }
}

fn infinite_ranges(case: &mut Case) -> Result<Option<Outcome>> {
    let (power, rate) = (case.pick("power", &[0, 1, 2]), case.uniform("rate", 0.7..=2.5));
    let (dimension, limit, method) = (case.count("dimension", 1..=2), case.limit(), case.method());
    let values = |x: &[f64]| {
        [x[0].powi(power) * (-rate * x[0] - x[1..].iter().map(|y| y * y).sum::<f64>()).exp()]
    };
    let ranges = [0.0..=f64::INFINITY, f64::NEG_INFINITY..=f64::INFINITY];
    let integral = Integral::new(values, ranges.into_iter().take(dimension));
    let exact = libm::tgamma(f64::from(power + 1)) / rate.powi(power + 1)
        * PI.sqrt().powi(dimension as i32 - 1);
    outcome(case.solve(integral, method, limit)?[0].clone(), exact)
}

fn proportions(case: &mut Case) -> Result<Option<Outcome>> {
    let chance = case.uniform("chance", 0.03..=0.97);
    let hit =
        Simulation::new(|rng: &mut Stream| rng.random::<f64>() < chance).evaluations(case.budget());
    outcome(hit.run(case.seed)?, chance)
}

/// A negative power of the distance from a face, a corner or a plane inside the cube, whose values
/// have a Pareto shape of up to 0.9; or a product of logarithms.
pub(super) fn singular(case: &mut Case, limit: Limit) -> Result<Option<Outcome>> {
    let (dimension, index) = (case.count("dimension", 1..=5), case.uniform("index", 0.1..=0.9));
    let d = dimension as f64;
    let place = case.pick("place", &["face", "corner", "within", "logarithm"]);
    let (function, exact): (Real<'_>, _) = match place {
        "face" => (
            &|x| x[0].powf(-index) * (1.0 + x[1..].iter().sum::<f64>()),
            (0.5 + 0.5 * d) / (1.0 - index),
        ),
        // The greatest coordinate, to the power of the dimension, is uniform.
        "corner" => {
            (&|x| x.iter().copied().fold(0.0, f64::max).powf(-index * d), 1.0 / (1.0 - index))
        }
        "within" => {
            let u = case.uniform("u", 0.1..=0.9);
            (
                &move |x| (x[dimension - 1] - u).abs().max(1e-300).powf(-index),
                (u.powf(1.0 - index) + (1.0 - u).powf(1.0 - index)) / (1.0 - index),
            )
        }
        _ => (&|x| x.iter().take(3).map(|x| -x.ln()).product(), 1.0),
    };
    outcome(case.on_cube(function, dimension, limit)?, exact)
}

fn heavy_tails(case: &mut Case) -> Result<Option<Outcome>> {
    match case
        .pick("shape", &["log-normal", "power of a normal", "Pareto", "Pareto with either sign"])
    {
        "log-normal" => {
            let spread = case.uniform("spread", 0.7..=3.5);
            of_a_normal(case, &|z| (spread * z).exp(), (0.5 * spread * spread).exp())
        }
        "power of a normal" => {
            let half = case.pick("half of the power", &[2, 3, 4, 5]);
            of_a_normal(
                case,
                &|z| z.powi(2 * half),
                (1..=half).map(|k| f64::from(2 * k - 1)).product(),
            )
        }
        shape => {
            let (index, negative) =
                (case.uniform("index", 0.15..=0.9), if shape == "Pareto" { 0.0 } else { 0.4 });
            let pareto = |rng: &mut Stream| {
                (1.0 - rng.random::<f64>()).powf(-index).copysign(rng.random::<f64>() - negative)
            };
            outcome(
                Simulation::new(pareto).evaluations(case.budget()).run(case.seed)?,
                (1.0 - 2.0 * negative) / (1.0 - index),
            )
        }
    }
}

fn rare_hits(case: &mut Case) -> Result<Option<Outcome>> {
    let level = case.uniform("level", 2.0..=4.5);
    match case.pick("payoff", &["indicator", "excess", "two sides"]) {
        "indicator" => of_a_normal(case, &|z| f64::from(z > level), normal_tail(level)),
        "excess" => of_a_normal(case, &|z| (z - level).max(0.0), normal_excess(level)),
        _ => of_a_normal(
            case,
            &|z| f64::from(z > level) - f64::from(z < -level - 0.3),
            normal_tail(level) - normal_tail(level + 0.3),
        ),
    }
}

/// A narrow normal density well inside the cube, plus the background `slope * x[0]²`.
fn peak(case: &mut Case, slope: f64) -> Result<Option<Outcome>> {
    let (dimension, limit) = (case.count("dimension", 1..=4), case.limit());
    let width = case.log_uniform("volume", 1e-7..=1e-2).powf(1.0 / dimension as f64).min(0.06);
    let centre = case.list("centre", dimension, 0.4..=0.6);
    let bell = |x: &[f64]| {
        let terms = x
            .iter()
            .zip(&centre)
            .map(|(x, centre)| super::case::normal_density((x - centre) / width) / width);
        terms.product::<f64>() + slope * x[0] * x[0]
    };
    outcome(case.on_cube(&bell, dimension, limit)?, 1.0 + slope / 3.0)
}

/// The indicator of an interval about a thousandth wide, added to a smooth function that evenly
/// spread points integrate almost exactly.
fn slivers(case: &mut Case) -> Result<Option<Outcome>> {
    let (width, method) = (case.log_uniform("width", 3e-4..=1e-2), case.method());
    let (start, bend) =
        (case.pick("place", &[0.0, 0.37, 1.0]) * (1.0 - width), case.pick("bend", &[0.0, 1.0]));
    let values =
        |x: &[f64]| [x[0] + bend * x[0].exp() + f64::from((start..start + width).contains(&x[0]))];
    let integral = Integral::new(values, [0.0..=1.0]).method(method);
    let integral = integral.rel_tol(case.log_uniform("rel_tol", 1e-5..=1e-3)).evaluations(1 << 20);
    outcome(integral.run(case.seed)?[0].clone(), 0.5 + bend * 1_f64.exp_m1() + width)
}
