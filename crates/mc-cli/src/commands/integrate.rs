//! `monte integrate`.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, ensure};
use mc_integrate::{
    Antithetic, Halton, Integral, LatinHypercube, Lattice, Method, Plain, Seed, Sobol, Stratified,
    Vegas,
};

use super::{SeedOption, estimate_json, estimate_text, integer};
use crate::formula::{self, Formula, Variables};
use crate::output::{Bar, Output, columns, report};

#[derive(clap::Args)]
#[command(after_help = formula::HELP.to_owned() + "

Examples:
  monte integrate 'cos(sqrt(x*y))' x=0..5 y=0..4
  monte integrate 'exp(-x^2)' x=-inf..inf --rel-tol 1e-6")]
pub struct Arguments {
    /// The integrand, in ordinary mathematical notation
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// Each variable with its bounds, which may be inf or a formula such as 2*pi
    #[arg(required = true, value_name = "NAME=LOW..HIGH")]
    ranges: Vec<String>,
    #[arg(long, default_value = "sobol", ignore_case = true)]
    method: MethodName,
    /// Stop when the standard error falls to this fraction of the estimate
    #[arg(long, value_name = "R", allow_negative_numbers = true)]
    rel_tol: Option<f64>,
    /// Stop when the standard error falls to this value
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    abs_tol: Option<f64>,
    /// The most evaluations [default: 2^20 without a tolerance]
    #[arg(long, value_name = "N", value_parser = integer::<u64>)]
    evaluations: Option<u64>,
    #[command(flatten)]
    seed_option: SeedOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    Sobol,
    Vegas,
    Plain,
    Stratified,
    LatinHypercube,
    Antithetic,
    Halton,
    Lattice,
}

impl MethodName {
    fn method(self) -> Box<dyn Method> {
        match self {
            Self::Sobol => Box::new(Sobol::default()),
            Self::Vegas => Box::new(Vegas::default()),
            Self::Plain => Box::new(Plain::default()),
            Self::Stratified => Box::new(Stratified::default()),
            Self::LatinHypercube => Box::new(LatinHypercube::default()),
            Self::Antithetic => Box::new(Antithetic::default()),
            Self::Halton => Box::new(Halton::default()),
            Self::Lattice => Box::new(Lattice::default()),
        }
    }
}

fn range(text: &str) -> Result<(&str, RangeInclusive<f64>)> {
    let parts = text
        .split_once('=')
        .and_then(|(name, bounds)| Some((name.trim(), bounds.split_once("..")?)));
    let (name, (low, high)) = parts
        .filter(|(name, bounds)| formula::is_name(name) && !bounds.1.starts_with('.'))
        .with_context(|| format!("a range should look like x=0..1, got `{text}`"))?;
    let bound = |text| {
        Formula::constant(text).with_context(|| format!("the bounds of {name} must be constants"))
    };
    let (low, high) = (bound(low)?, bound(high)?);
    ensure!(low <= high, "the bounds of {name} must rise, got {low} and {high}");
    Ok((name, low..=high))
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let Arguments { formula: text, ranges, method, rel_tol, abs_tol, evaluations, seed_option } =
        arguments;
    let (names, ranges): (Vec<_>, Vec<_>) =
        ranges.iter().map(|text| range(text)).collect::<Result<_>>()?;
    let mut seen = std::collections::HashSet::new();
    if let Some(name) = names.iter().find(|name| !seen.insert(*name)) {
        anyhow::bail!("{name} has two ranges");
    }
    let formula =
        Formula::new(&text, Variables { names: &names, kind: "range", example: "=0..1" })?;
    let mut integral = Integral::new(|x: &[f64]| formula.at(x), ranges).method(method.method());
    if let Some(evaluations) = evaluations.or(rel_tol.or(abs_tol).is_none().then_some(1 << 20)) {
        integral = integral.evaluations(evaluations);
    }
    if let Some(tolerance) = rel_tol {
        integral = integral.rel_tol(tolerance);
    }
    if let Some(tolerance) = abs_tol {
        integral = integral.abs_tol(tolerance);
    }
    let (seed, mut bar) = (seed_option.or_random(), Bar::new("Integrating"));
    let estimate = integral.run_with_progress(Seed::new(seed), move |progress| {
        bar.show(progress.evaluations() as f64 / progress.limit() as f64)
    })?;

    let interval = estimate.interval(0.95);
    let json = || {
        let mut json = estimate_json(&estimate);
        json["interval"] = [*interval.start(), *interval.end()].into();
        json["evaluations"] = estimate.evaluations().into();
        json["seed"] = seed.into();
        json
    };
    output.print(json, |out| {
        let row = vec![estimate_text(&estimate), estimate.evaluations().to_string()];
        columns(out, &["integral ± standard error", "evaluations"], [row].into_iter())
    })?;
    estimate.warnings().iter().for_each(|warning| report("warning", warning));
    output.draw(|| {
        Ok(mc_plot::Plot::convergence(&estimate)?.title(format!("The integral of {text}")).to_svg())
    })
}
