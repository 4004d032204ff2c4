//! Families for the bootstrap.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{Gamma, LogNormal, Normal};
use mc_integrate::Bootstrap;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "bootstrap-statistics", kind: WellBehaved, run: statistics },
    Family { name: "bootstrap-skewed", kind: Hard, run: skewed },
    Family { name: "bootstrap-series", kind: Hard, run: series },
];

type Statistic = fn(&[f64]) -> f64;

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

fn draw(case: &mut Case, distribution: impl Bulk<f64>, [least, most]: [usize; 2]) -> Vec<f64> {
    let mut data = vec![0.0; case.count("size", least..=most)];
    distribution.fill(&mut case.seed.child(u64::MAX).rng(), &mut data);
    data
}

fn statistics(case: &mut Case) -> Result<Option<Outcome>> {
    let gamma = Gamma::with_scale(case.log_uniform("shape", 2.0..=50.0), 1.0)?;
    let data = draw(case, gamma, [200, 1_500]);
    let centre = gamma.mean().unwrap_or(f64::NAN);
    let (statistic, exact): (Statistic, _) =
        match case.pick("statistic", &["mean", "median", "rate"]) {
            "mean" => (mean, centre),
            "median" => (median, gamma.quantile(0.5)),
            _ => (|x| mean(x).recip(), centre.recip()),
        };
    outcome(Bootstrap::new(&data, statistic).resamples(999).run(case.seed)?, exact)
}

fn skewed(case: &mut Case) -> Result<Option<Outcome>> {
    let width = case.uniform("log_std_dev", 0.1..=2.0);
    let (data, factor) =
        (draw(case, LogNormal::new(0.0, width)?, [20, 1_500]), (width * width).exp());
    let (statistic, exact): (Statistic, _) = match case.pick("statistic", &["mean", "variance"]) {
        "mean" => (mean, factor.sqrt()),
        _ => (variance, factor * (factor - 1.0)),
    };
    outcome(Bootstrap::new(&data, statistic).resamples(999).run(case.seed)?, exact)
}

/// An autoregression, in blocks that may be too short or too few.
fn series(case: &mut Case) -> Result<Option<Outcome>> {
    let (mut data, persistence) =
        (draw(case, Normal::STANDARD, [2_000, 6_000]), case.uniform("persistence", 0.0..=0.95));
    data[0] /= (1.0 - persistence * persistence).sqrt();
    (1..data.len()).for_each(|t| data[t] += persistence * data[t - 1]);
    let length = case.log_uniform("block", 2.0..=60.0) as usize;
    outcome(Bootstrap::new(&data, mean).blocks(length).resamples(499).run(case.seed)?, 0.0)
}
