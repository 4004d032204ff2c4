//! Families for rare events by splitting.

use anyhow::Result;
use mc_dist::{Exponential, Independent, MultivariateT, Normal, StudentT, Univariate, ndarray};
use mc_mcmc::RareEvent;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, Real, normal_density, normal_tail, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "splitting-half-spaces", kind: WellBehaved, run: half_spaces },
    Family { name: "splitting-sums", kind: WellBehaved, run: sums },
    Family { name: "splitting-regions", kind: WellBehaved, run: |case| regions(case, 1.0) },
    Family { name: "splitting-ties", kind: WellBehaved, run: ties },
    Family { name: "splitting-thin-slabs", kind: WellBehaved, run: thin_slabs },
    Family { name: "splitting-corners", kind: WellBehaved, run: corners },
    Family { name: "splitting-heavy-tails", kind: Hard, run: heavy_tails },
    Family { name: "splitting-uneven-regions", kind: Hard, run: |case| regions(case, 2.5) },
];

/// Far fewer particles than the default keep the audit quick, and make its test harder.
fn under_normals<'a>(case: &mut Case, score: Real<'a>, dimension: usize) -> Result<RareEvent<'a>> {
    let inputs = Independent::new(vec![Normal::STANDARD; dimension])?;
    Ok(RareEvent::under(score, inputs).particles(case.count("particles", 256..=512)))
}

fn half_spaces(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, level) = (case.count("dimension", 1..=30), case.uniform("level", 1.0..=7.0));
    let slopes = case.list("slopes", dimension, -1.0..=1.0);
    let length = slopes.iter().map(|x| x * x).sum::<f64>().sqrt();
    let score = |x: &[f64]| x.iter().zip(&slopes).map(|(x, slope)| x * slope).sum::<f64>() / length;
    let (estimate, draws) =
        under_normals(case, &score, dimension)?.above(level).run_with_draws(case.seed)?;
    match draws.filter(|_| case.pick("estimate", &["probability", "probability", "mean"]) == "mean")
    {
        Some(draws) => {
            outcome(draws.expectation(score)?, normal_density(level) / normal_tail(level))
        }
        None => outcome(estimate, normal_tail(level)),
    }
}

/// A sum of exponential inputs is far too high or too low. Its tails are those of a Poisson count.
fn sums(case: &mut Case) -> Result<Option<Outcome>> {
    let count = case.count("dimension", 1..=10);
    let inputs = Independent::new(vec![Exponential::STANDARD; count])?;
    let event = RareEvent::under(|x: &[f64]| x.iter().sum::<f64>(), inputs);
    let event = event.particles(case.count("particles", 256..=512));
    let poisson =
        |mean: f64, k: usize| (k as f64 * mean.ln() - mean - libm::lgamma(k as f64 + 1.0)).exp();
    let depth = case.uniform("depth", 5.0..=20.0);
    if case.pick("tail", &["upper", "lower"]) == "upper" {
        let level = depth + 2.0 * count as f64;
        return outcome(
            event.above(level).run(case.seed)?,
            (0..count).map(|k| poisson(level, k)).sum(),
        );
    }
    let level = ((libm::lgamma(count as f64 + 1.0) - depth) / count as f64).exp();
    outcome(
        event.below(level).run(case.seed)?,
        (count..count + 50).map(|k| poisson(level, k)).sum(),
    )
}

/// Any of several inputs is above a level of its own. The score rises towards them at slopes that
/// differ by up to this factor, so the steep ones are reached late.
fn regions(case: &mut Case, unevenness: f64) -> Result<Option<Outcome>> {
    let (count, level) = (case.count("regions", 2..=6), case.uniform("level", 2.0..=5.5));
    let levels = case.list("levels", count, level..=level + 0.4);
    let slopes = case.list("slopes", count, 1.0..=unevenness);
    let score =
        |x: &[f64]| (0..count).map(|i| slopes[i] * (x[i] - levels[i])).fold(f64::MIN, f64::max);
    let ln_safe: f64 = levels.iter().map(|&level| (-normal_tail(level)).ln_1p()).sum();
    outcome(under_normals(case, &score, count)?.above(0.0).run(case.seed)?, -ln_safe.exp_m1())
}

/// The score is rounded down to whole steps.
fn ties(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, step) = (case.count("dimension", 1..=4), case.log_uniform("step", 0.1..=0.8));
    let steps = (case.uniform("level", 2.0..=4.5) / step).round();
    let score = |x: &[f64]| (x.iter().sum::<f64>() / (dimension as f64).sqrt() / step).floor();
    let event = under_normals(case, &score, dimension)?.at_least(steps).populations(8);
    outcome(event.run(case.seed)?, normal_tail(steps * step))
}

/// Two inputs are closer than a tiny gap.
fn thin_slabs(case: &mut Case) -> Result<Option<Outcome>> {
    let (dimension, gap) = (case.count("dimension", 2..=4), case.log_uniform("gap", 1e-7..=1e-2));
    let event = under_normals(case, &|x| (x[0] - x[1]).abs(), dimension)?.below(gap).populations(8);
    outcome(event.run(case.seed)?, libm::erf(0.5 * gap))
}

/// All the inputs are above a level, as when a parallel system fails.
fn corners(case: &mut Case) -> Result<Option<Outcome>> {
    let count = case.count("dimension", 2..=6);
    let level = case.uniform("level", 3.0..=5.0) / (count as f64).sqrt() - 0.3;
    let least = |x: &[f64]| x.iter().copied().fold(f64::MAX, f64::min);
    let estimate = under_normals(case, &least, count)?.above(level).run(case.seed)?;
    outcome(estimate, normal_tail(level).powi(count as i32))
}

/// A sum of the coordinates of a multivariate t distribution.
fn heavy_tails(case: &mut Case) -> Result<Option<Outcome>> {
    let (count, freedom) =
        (case.count("dimension", 1..=5), case.log_uniform("freedom", 1.0..=10.0));
    let probability = case.log_uniform("probability", 1e-7..=1e-3);
    let level = StudentT::new(freedom)?.upper_quantile(probability) * (count as f64).sqrt();
    let inputs =
        MultivariateT::new(freedom, ndarray::Array1::zeros(count), ndarray::Array2::eye(count))?;
    let event = RareEvent::under(|x: &[f64]| x.iter().sum::<f64>(), inputs).above(level);
    outcome(
        event.particles(case.count("particles", 256..=512)).populations(8).run(case.seed)?,
        probability,
    )
}
