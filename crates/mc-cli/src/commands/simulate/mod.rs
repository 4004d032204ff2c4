//! `monte simulate`.

mod dependence;
mod inputs;
mod report;

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail, ensure};
use mc_integrate::dist::CopulaFamily;
use mc_integrate::{Error, LatinHypercube, Lattice, Propagation, Seed, Sensitivity, Sobol};
use mc_plot::Plot;

use super::{SeedOption, integer};
use crate::formula::{self, Formula, Variables};
use crate::output::{Bar, Output, note};
use dependence::Joined;
use inputs::{Constant, Input, Statement};
use report::Report;

#[derive(clap::Args)]
#[command(after_help = format!("Distributions:\n{}\n\n{}

Examples:
  monte simulate 'units*(price-cost)' 'units~poisson(40)' 'cost~lognormal(3,0.4)' price=35
  monte simulate 'a+b' 'a~pert(2,4,9)' 'b~gamma(2,3)' --correlation a,b=0.5 --above 20",
    inputs::families(), formula::HELP))]
pub struct Arguments {
    /// The output, in ordinary mathematical notation
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// Each input with its distribution, in quotation marks for the shell; or NAME=VALUE
    #[arg(required = true, value_name = "NAME~DISTRIBUTION")]
    inputs: Vec<String>,
    /// Spearman's rank correlation of two inputs. Repeat it for each pair
    #[arg(long, value_name = "A,B=RHO")]
    correlation: Vec<String>,
    /// Join correlated inputs by a t copula with these degrees of freedom, under which extremes
    /// come together [default: the Gaussian copula]
    #[arg(long, value_name = "DF", requires = "correlation", allow_negative_numbers = true)]
    t_copula: Option<f64>,
    /// The levels of the quantiles and the shortfalls
    #[arg(long, value_name = "P", value_delimiter = ',', default_value = "0.01,0.05,0.5,0.95,0.99", value_parser = level)]
    levels: Vec<f64>,
    /// Also find the probability of an output strictly above each of these values
    #[arg(long, value_name = "X", value_delimiter = ',', allow_hyphen_values = true, value_parser = threshold)]
    above: Vec<f64>,
    /// The same for an output below them
    #[arg(long, value_name = "X", value_delimiter = ',', allow_hyphen_values = true, value_parser = threshold)]
    below: Vec<f64>,
    /// How to sample the inputs
    #[arg(long, default_value = "sobol", ignore_case = true)]
    method: MethodName,
    /// The most evaluations for the output's distribution, and as many again for the sensitivities
    #[arg(long, value_name = "N", default_value = "2^20", value_parser = integer::<u64>)]
    evaluations: u64,
    #[command(flatten)]
    seed_option: SeedOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    Sobol,
    Plain,
    LatinHypercube,
    Lattice,
}

fn threshold(text: &str) -> Result<f64, String> {
    inputs::finite_constant(text).map_err(|error| format!("{error:#}"))
}

fn level(text: &str) -> Result<f64, String> {
    let level = Formula::constant(text).ok().filter(|p| 1.0 - *p < 1.0 && *p < 1.0);
    level.ok_or_else(|| "a level lies strictly between 0 and 1, as 0.99 or 99% does".to_owned())
}

/// Sorts the arguments into random inputs and fixed values.
fn statements(texts: &[String]) -> Result<(Vec<Input>, Vec<Constant>)> {
    let (mut random, mut fixed, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for text in texts {
        let statement = Statement::new(text)?;
        let (Statement::Random(Input { name, .. }) | Statement::Fixed(Constant { name, .. })) =
            &statement;
        ensure!(seen.insert(name.clone()), "{name} is given twice");
        match statement {
            Statement::Random(input) => random.push(input),
            Statement::Fixed(constant) => fixed.push(constant),
        }
    }
    ensure!(!random.is_empty(), "no input is random; give one as in `x~normal(0,1)`");
    Ok((random, fixed))
}

/// Puts the inputs' names into the error of an output that is not finite.
fn with_names(error: Error, inputs: &[Input]) -> anyhow::Error {
    let Error::IntegrandNotFinite { point, value } = &error else { return error.into() };
    let values = inputs.iter().zip(point).map(|(input, x)| format!("{} = {x}", input.name));
    anyhow!("the formula must be finite, got {value} at {}", Vec::from_iter(values).join(", "))
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let (random, fixed) = statements(&arguments.inputs)?;
    let family = arguments.t_copula.map_or(CopulaFamily::Gaussian, CopulaFamily::StudentT);
    let Joined { inputs, groups, distribution } =
        dependence::join(random, &arguments.correlation, family)?;
    let names =
        inputs.iter().map(|input| &*input.name).chain(fixed.iter().map(|constant| &*constant.name));
    let (names, fixed): (Vec<_>, Vec<_>) =
        (names.collect(), fixed.iter().map(|constant| constant.value).collect());
    let variables = Variables { names: &names, kind: "distribution", example: "~normal(0,1)" };
    let formula = Formula::new(&arguments.formula, variables)?.with_last(&fixed);
    for unused in (0..names.len()).filter(|&index| !formula.uses(index)) {
        note(format_args!("the formula does not use `{}`", names[unused]));
    }

    let (seed, spinner) = (arguments.seed_option.or_random(), Bar::spinner("Simulating"));
    // The shortfall of the negated output gives the mean of the lower tail.
    let both_signs = |x: &[f64]| {
        let value = formula.at(x);
        [value, -value]
    };
    let run =
        Propagation::under(both_signs, distribution.clone()).evaluations(arguments.evaluations);
    let run = match arguments.method {
        MethodName::Sobol => run.method(Sobol::default()),
        MethodName::Plain => run,
        MethodName::LatinHypercube => run.method(LatinHypercube::default()),
        MethodName::Lattice => run.method(Lattice::default()),
    };
    let outputs = match run.run(Seed::new(seed).child(0)) {
        Err(Error::TooManyValues { points, .. }) => {
            bail!("--evaluations {points} needs more memory than is free")
        }
        outputs => outputs.map_err(|error| with_names(error, &inputs))?,
    };
    // Fewer than 100 points are too few to judge an index by.
    let indices = if groups.len() > 1 && arguments.evaluations >= 100 * (groups.len() as u64 + 2) {
        let run =
            Sensitivity::under(|x: &[f64]| formula.at(x), distribution).groups(groups.clone());
        match run.evaluations(arguments.evaluations).run(Seed::new(seed).child(1)) {
            Err(Error::ConstantOutput { .. }) => None,
            indices => Some(indices.map_err(|error| with_names(error, &inputs))?),
        }
    } else {
        if groups.len() > 1 {
            note(format_args!(
                "the sensitivities need --evaluations {} or more",
                100 * (groups.len() + 2)
            ));
        }
        None
    };
    let labels = Vec::from_iter(groups.into_iter().map(|group| names[group].join(", ")));
    let report = Report::new(
        &arguments,
        [&outputs[0], &outputs[1]],
        &inputs,
        indices.as_ref().map(|all| (&labels[..], all)),
    )?;
    drop(spinner);
    output.print(|| report.json(seed), |out| report.table(out))?;
    report.warn();
    output.draw(|| {
        let mut plots = vec![Plot::histogram(&outputs[0])?, Plot::exceedance(&outputs[0])?];
        plots = plots.into_iter().map(|plot| plot.x_label(&arguments.formula)).collect();
        plots.extend(
            indices.as_ref().map(|indices| Plot::sensitivity(indices, &labels)).transpose()?,
        );
        Ok(Plot::stack(plots)?.to_svg())
    })
}
