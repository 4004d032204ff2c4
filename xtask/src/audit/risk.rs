//! Families for quantiles, shortfalls and Sobol indices.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{Binomial, Copula, Gamma, Independent, Normal, Pareto, UniformBox};
use mc_integrate::{
    Estimate, Importance, LatinHypercube, Lattice, Propagated, Propagation, Sensitivity, Sobol,
};

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, normal_excess, normal_tail, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "risk-normals", kind: WellBehaved, run: |case| normals(case, 0.0) },
    Family { name: "risk-gamma-sums", kind: WellBehaved, run: gamma_sums },
    Family { name: "risk-by-importance", kind: WellBehaved, run: by_importance },
    Family { name: "sobol-indices", kind: WellBehaved, run: |case| indices(case, Factor::Bounded) },
    Family { name: "risk-in-bounded-memory", kind: WellBehaved, run: in_bounded_memory },
    Family { name: "morris-effects", kind: WellBehaved, run: effects },
    Family { name: "risk-log-normals", kind: Hard, run: |case| normals(case, 1.5) },
    Family { name: "risk-counts", kind: Hard, run: counts },
    Family { name: "risk-far-pareto-tails", kind: Hard, run: pareto },
    Family {
        name: "sobol-indices-skewed",
        kind: Hard,
        run: |case| indices(case, Factor::LogNormal),
    },
];

fn propagate(case: &mut Case, run: Propagation<'_, Estimate>) -> Result<Propagated> {
    let run = match case.pick("method", &["plain", "Sobol", "lattice", "hypercube"]) {
        "Sobol" => run.method(Sobol::default()),
        "lattice" => run.method(Lattice::default()),
        "hypercube" => run.method(LatinHypercube::default()),
        _ => run,
    };
    Ok(run.evaluations(case.log_uniform("evaluations", 2e4..=1e5) as u64).run(case.seed)?)
}

fn level(case: &mut Case) -> f64 {
    case.pick("level", &[0.05, 0.5, 0.75, 0.9, 0.95, 0.99])
}

/// A weighted sum of normal inputs. With a positive `most_growth`, its exponential.
fn normals(case: &mut Case, most_growth: f64) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 1..=6);
    let slopes = case.list("slopes", dimension, -1.0..=1.0);
    let length = slopes.iter().map(|x| x * x).sum::<f64>().sqrt();
    let growth = most_growth * case.uniform("growth", 0.2..=1.0);
    let of = |z: f64| if growth > 0.0 { (growth * z).exp() } else { z };
    let function =
        |x: &[f64]| of(x.iter().zip(&slopes).map(|(x, slope)| x * slope).sum::<f64>() / length);
    let inputs = Independent::new(vec![Normal::STANDARD; dimension])?;
    let (output, p) = (propagate(case, Propagation::under(function, inputs))?, level(case));
    let (z, square) = (Normal::STANDARD.quantile(p), growth * growth);
    match (
        case.pick("estimate", &["quantile", "shortfall", "exceedance", "variance"]),
        growth > 0.0,
    ) {
        ("quantile", _) => outcome(output.quantile(p)?, of(z)),
        ("shortfall", false) => {
            outcome(output.expected_shortfall(p)?, z + normal_excess(z) / (1.0 - p))
        }
        ("shortfall", true) => outcome(
            output.expected_shortfall(p)?,
            (0.5 * square).exp() * normal_tail(z - growth) / (1.0 - p),
        ),
        ("exceedance", _) => outcome(output.exceedance(of(z + 0.013))?, normal_tail(z + 0.013)),
        (_, false) => outcome(output.variance()?, 1.0),
        (_, true) => outcome(output.variance()?, square.exp() * square.exp_m1()),
    }
}

fn gamma_sums(case: &mut Case) -> Result<Option<Outcome>> {
    // Few distinct shapes share their tables of quantiles.
    let (count, shape) =
        (case.count("dimension", 2..=5), case.pick("shape", &[0.5, 1.0, 2.5, 8.0]));
    let inputs = Independent::new(vec![Gamma::with_scale(shape, 1.0)?; count])?;
    let output = propagate(case, Propagation::under(|x: &[f64]| x.iter().sum::<f64>(), inputs))?;
    let (total, p) = (shape * count as f64, level(case));
    let quantile = Gamma::with_scale(total, 1.0)?.quantile(p);
    if case.pick("estimate", &["quantile", "shortfall"]) == "quantile" {
        return outcome(output.quantile(p)?, quantile);
    }
    outcome(
        output.expected_shortfall(p)?,
        total * Gamma::with_scale(total + 1.0, 1.0)?.sf(quantile) / (1.0 - p),
    )
}

/// A sum of two normal inputs, which may be rounded up to a grid.
fn in_bounded_memory(case: &mut Case) -> Result<Option<Outcome>> {
    let (p, step) = (level(case), case.pick("step", &[0.0, 0.0, 0.01, 0.25]));
    let rounded = move |z: f64| if step > 0.0 { (z / step).ceil() * step } else { z };
    let inputs = Independent::new([Normal::STANDARD; 2])?;
    let run =
        Propagation::under(move |x: &[f64]| rounded(0.6 * x[0] + 0.8 * x[1]), inputs).levels([p]);
    let run = match case.pick("method", &["plain", "Sobol", "hypercube", "importance"]) {
        "Sobol" => run.method(Sobol::default()),
        "hypercube" => run.method(LatinHypercube::default()),
        "importance" => run.method(Importance::new(Independent::new([Normal::new(0.0, 1.5)?; 2])?)),
        _ => run,
    };
    let output =
        run.evaluations(case.log_uniform("evaluations", 5e4..=5e5) as u64).run(case.seed)?;
    let quantile = rounded(Normal::STANDARD.quantile(p));
    if case.pick("estimate", &["quantile", "shortfall"]) == "quantile" {
        return outcome(output.quantile(p)?, quantile);
    }
    let on_grid = || (0..2_000).map(|k| step * normal_tail(quantile + f64::from(k) * step)).sum();
    let excess = if step > 0.0 { on_grid() } else { normal_excess(quantile) };
    outcome(output.expected_shortfall(p)?, quantile + excess / (1.0 - p))
}

/// The mean elementary effect of the first input of `x² + slope x y`, on the unit cube.
fn effects(case: &mut Case) -> Result<Option<Outcome>> {
    let slope = case.uniform("slope", -5.0..=5.0);
    let inputs = UniformBox::new(vec![0.0..=1.0; case.count("dimension", 2..=6)])?;
    let run = Sensitivity::under(|x: &[f64]| x[0] * x[0] + slope * x[0] * x[1], inputs);
    let found = run.screen(case.count("repetitions", 100..=300) as u64, case.seed)?;
    outcome(found.mean()[0].clone(), 1.0 + 0.5 * slope)
}

fn by_importance(case: &mut Case) -> Result<Option<Outcome>> {
    let z = case.uniform("quantile", 2.0..=5.5);
    let proposal =
        Normal::new(z + case.uniform("shift", -1.0..=1.0), case.uniform("width", 1.0..=2.0))?;
    let run =
        Propagation::under(|x: &[f64]| x[0], Normal::STANDARD).method(Importance::new(proposal));
    let (output, p) = (run.evaluations(20_000).run(case.seed)?, 1.0 - normal_tail(z));
    if case.pick("estimate", &["quantile", "shortfall"]) == "quantile" {
        return outcome(output.quantile(p)?, z);
    }
    outcome(output.expected_shortfall(p)?, z + normal_excess(z) / normal_tail(z))
}

/// A sum of binomial inputs. Half of the levels are within the noise of a step of its CDF.
fn counts(case: &mut Case) -> Result<Option<Outcome>> {
    let (count, trials) = (case.count("dimension", 1..=4), case.count("trials", 3..=40) as u64);
    let chance = case.uniform("chance", 0.02..=0.5);
    let inputs =
        Copula::independent(count)?.with_marginals(vec![Binomial::new(trials, chance)?; count])?;
    let output = propagate(case, Propagation::under(|x: &[f64]| x.iter().sum::<f64>(), inputs))?;
    let (all, mut p) = (trials * count as u64, level(case));
    let sum = Binomial::new(all, chance)?;
    if case.pick("level is", &["round", "near a step"]) == "near a step" {
        let step = sum.cdf(sum.quantile(p)).min(0.999);
        p = step + case.uniform("offset", -0.01..=0.01) * (step * (1.0 - step)).sqrt();
    }
    let quantile = sum.quantile(p);
    if case.pick("estimate", &["quantile", "shortfall"]) == "quantile" {
        return outcome(output.quantile(p)?, quantile);
    }
    let excess: f64 = (0..=all).map(|k| (k as f64 - quantile).max(0.0) * sum.pmf(k)).sum();
    outcome(output.expected_shortfall(p)?, quantile + excess / (1.0 - p))
}

fn pareto(case: &mut Case) -> Result<Option<Outcome>> {
    let (shape, tail) =
        (case.log_uniform("shape", 1.2..=10.0), case.log_uniform("tail", 1e-6..=0.1));
    let output = propagate(case, Propagation::under(|x: &[f64]| x[0], Pareto::new(1.0, shape)?))?;
    let quantile = tail.powf(-shape.recip());
    if case.pick("estimate", &["quantile", "shortfall"]) == "quantile" {
        return outcome(output.quantile(1.0 - tail)?, quantile);
    }
    outcome(output.expected_shortfall(1.0 - tail)?, quantile * shape / (shape - 1.0))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Factor {
    Bounded,
    LogNormal,
}

/// A constant plus a product of factors with mean 1, whose variances differ by up to a million
/// times.
fn indices(case: &mut Case, kind: Factor) -> Result<Option<Outcome>> {
    let dimension = case.count("dimension", 2..=8);
    let sizes: Vec<f64> =
        case.list("ln sizes", dimension, -7.0..=0.0).iter().map(|x| x.exp()).collect();
    let (mean, kink) = (case.pick("mean", &[0.0, 1e5]), case.uniform("kink", 0.0..=1.0));
    // These are the mean and the mean square of a uniform variable's distance from the kink.
    let [centre, square] = [2, 3].map(|k| (kink.powi(k) + (1.0 - kink).powi(k)) / f64::from(k));
    let factor = |(&x, &size): (&f64, &f64)| match kind {
        Factor::Bounded => 1.0 + 4.0 * size * ((x - kink).abs() - centre),
        Factor::LogNormal => (size * x - 0.5 * size * size).exp(),
    };
    let variance = |size: &f64| match kind {
        Factor::Bounded => 16.0 * size * size * (square - centre * centre),
        Factor::LogNormal => (size * size).exp_m1(),
    };
    let function = |x: &[f64]| mean + x.iter().zip(&sizes).map(factor).product::<f64>();
    let run = match kind {
        Factor::Bounded => {
            Sensitivity::under(function, UniformBox::new(vec![0.0..=1.0; dimension])?)
        }
        Factor::LogNormal => {
            Sensitivity::under(function, Independent::new(vec![Normal::STANDARD; dimension])?)
        }
    };
    let found =
        run.evaluations(case.log_uniform("evaluations", 1e4..=1e5) as u64).run(case.seed)?;
    let input = case.count("input", 1..=dimension) - 1;
    let (own, whole) = (
        variance(&sizes[input]),
        sizes.iter().map(|size| variance(size).ln_1p()).sum::<f64>().exp_m1(),
    );
    if case.pick("estimate", &["first order", "total"]) == "total" {
        return outcome(found.total()[input].clone(), own * (1.0 + whole) / (1.0 + own) / whole);
    }
    outcome(found.first_order()[input].clone(), own / whole)
}
