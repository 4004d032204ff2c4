//! Families for the intervals of parameters that are fitted by maximum likelihood.

use anyhow::Result;
use mc_dist::prelude::*;
use mc_dist::{
    Beta, FittedParameter, Gamma, GeneralisedExtremeValue, GeneralisedPareto, LogNormal, Weibull,
};
use mc_integrate::Estimate;

use super::Family;
use super::Kind::{Hard, WellBehaved};
use super::case::{Case, Outcome, outcome};

pub const FAMILIES: &[Family] = &[
    Family { name: "fitted-parameters", kind: WellBehaved, run: regular },
    Family { name: "fitted-extremes", kind: Hard, run: extremes },
];

fn data(case: &mut Case, distribution: impl Bulk<f64>) -> Vec<f64> {
    let mut data = vec![0.0; case.log_uniform("size", 50.0..=1_000.0) as usize];
    distribution.fill(&mut case.seed.rng(), &mut data);
    data
}

fn judge(case: &mut Case, found: &[FittedParameter], exact: &[f64]) -> Result<Option<Outcome>> {
    let index = case.count("parameter", 1..=exact.len()) - 1;
    let estimate = Estimate::new(found[index].value(), found[index].std_error())?;
    outcome(estimate.with_intervals(|confidence| found[index].interval(confidence))?, exact[index])
}

fn regular(case: &mut Case) -> Result<Option<Outcome>> {
    let [a, b] = ["first", "second"].map(|name| case.log_uniform(name, 0.4..=8.0));
    let found = match case.pick("family", &["gamma", "beta", "Weibull", "log-normal"]) {
        "gamma" => Gamma::fit(&data(case, Gamma::with_scale(a, b)?))?.parameters().to_vec(),
        "beta" => Beta::fit(&data(case, Beta::new(a, b)?))?.parameters().to_vec(),
        "Weibull" => Weibull::fit(&data(case, Weibull::with_scale(a, b)?))?.parameters().to_vec(),
        _ => LogNormal::fit(&data(case, LogNormal::new(a, b)?))?.parameters().to_vec(),
    };
    judge(case, &found, &[a, b])
}

/// A sample whose likelihood has no clear maximum is refused, and does not count.
fn extremes(case: &mut Case) -> Result<Option<Outcome>> {
    let (scale, shape) = (case.log_uniform("scale", 0.1..=10.0), case.uniform("shape", -0.2..=0.8));
    if case.pick("family", &["maxima", "excesses"]) == "maxima" {
        let fitted = GeneralisedExtremeValue::fit(&data(
            case,
            GeneralisedExtremeValue::new(1.0, scale, shape)?,
        ));
        return fitted
            .map_or(Ok(None), |fitted| judge(case, fitted.parameters(), &[1.0, scale, shape]));
    }
    let fitted =
        GeneralisedPareto::fit_above(1.0, &data(case, GeneralisedPareto::new(1.0, scale, shape)?));
    fitted.map_or(Ok(None), |fitted| judge(case, fitted.parameters(), &[scale, shape]))
}
