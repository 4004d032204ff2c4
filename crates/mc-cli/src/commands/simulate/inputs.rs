//! The inputs of `monte simulate`, such as `cost~lognormal(3,0.4)`.

use anyhow::{Context, Result, bail, ensure};
use mc_integrate::dist::{self, AnyLaw, Inverse};

use crate::formula::{Formula, is_name};
use crate::output::{clipped, number};

/// A family of distributions.
struct Family {
    /// Its own name, and then others.
    names: &'static [&'static str],
    parameters: &'static [&'static str],
    build: fn(&[f64]) -> Result<AnyLaw>,
}

macro_rules! family {
    ($($name:literal)|+ ($($parameter:literal),+), |$p:ident| $build:expr) => {
        Family { names: &[$($name),+], parameters: &[$($parameter),+], build: |$p| Ok(AnyLaw::new($build)) }
    };
}

/// A parameter's name is its meaning, where programs disagree on that.
#[rustfmt::skip]
const FAMILIES: [Family; 17] = [
    family!("normal" | "norm" | "n" | "gaussian" ("mean", "sd"), |p| dist::Normal::new(p[0], p[1])?),
    family!("lognormal" | "lognorm" | "lnorm" ("meanlog", "sdlog"), |p| dist::LogNormal::new(p[0], p[1])?),
    family!("uniform" | "unif" | "u" ("min", "max"), |p| dist::Uniform::new(p[0], p[1])?),
    family!("triangular" | "triangle" | "triang" ("min", "mode", "max"), |p| dist::Triangular::new(p[0], p[1], p[2])?),
    family!("pert" ("min", "mode", "max"), |p| dist::Pert::new(p[0], p[1], p[2])?),
    family!("exponential" | "exp" | "expon" ("rate"), |p| dist::Exponential::with_rate(p[0])?),
    family!("gamma" ("shape", "scale"), |p| dist::Gamma::with_scale(p[0], p[1])?),
    family!("beta" ("a", "b"), |p| dist::Beta::new(p[0], p[1])?),
    family!("weibull" ("shape", "scale"), |p| dist::Weibull::with_scale(p[0], p[1])?),
    family!("t" | "student" | "studentt" ("df"), |p| dist::StudentT::new(p[0])?),
    family!("pareto" ("min", "shape"), |p| dist::Pareto::new(p[0], p[1])?),
    family!("gumbel" ("location", "scale"), |p| dist::Gumbel::new(p[0], p[1])?),
    family!("gev" ("location", "scale", "shape"), |p| dist::GeneralisedExtremeValue::new(p[0], p[1], p[2])?),
    family!("gpd" ("location", "scale", "shape"), |p| dist::GeneralisedPareto::new(p[0], p[1], p[2])?),
    family!("bernoulli" ("p"), |p| Inverse::new(dist::Bernoulli::new(p[0])?)),
    family!("binomial" ("n", "p"), |p| Inverse::new(dist::Binomial::new(whole(p[0])?, p[1])?)),
    family!("poisson" ("mean"), |p| Inverse::new(dist::Poisson::new(p[0])?)),
];

pub struct Input {
    pub name: String,
    /// The distribution, with the name of each parameter.
    pub description: String,
    pub distribution: AnyLaw,
}

pub struct Constant {
    pub name: String,
    pub value: f64,
}

/// What an argument says of a name.
pub enum Statement {
    Random(Input),
    Fixed(Constant),
}

fn whole(x: f64) -> Result<u64> {
    ensure!(x >= 0.0 && x.fract() == 0.0, "n must be a whole number, got {x}");
    Ok(x as u64)
}

/// Lists the families for the help.
pub fn families() -> String {
    let each =
        FAMILIES.map(|family| format!("{}({})", family.names[0], family.parameters.join(",")));
    each.chunks(5).map(|line| format!("  {}", line.join(" "))).collect::<Vec<_>>().join("\n")
}

impl Statement {
    pub fn new(text: &str) -> Result<Self> {
        let form = || {
            format!(
                "an input should look like `cost~normal(10,2)` or `rate=0.05`, got `{}`",
                clipped(text, 60)
            )
        };
        let place = text.find(['~', '=']).with_context(form)?;
        let (name, rest) = (text[..place].trim(), text[place + 1..].trim());
        ensure!(is_name(name), form());
        let statement = match &text[place..=place] {
            "~" => distribution(rest).map(|(description, distribution)| {
                Self::Random(Input { name: name.to_owned(), description, distribution })
            }),
            _ if distribution(rest).is_ok() && Formula::constant(rest).is_err() => {
                bail!("a distribution is given with `~`, as in `{name}~{rest}`")
            }
            _ => finite_constant(rest)
                .map(|value| Self::Fixed(Constant { name: name.to_owned(), value })),
        };
        statement.with_context(|| format!("in the input `{}`", clipped(text, 60)))
    }
}

pub fn finite_constant(text: &str) -> Result<f64> {
    let value = Formula::constant(text)?;
    ensure!(value.is_finite(), "`{}` is {value}", text.trim());
    Ok(value)
}

fn distribution(text: &str) -> Result<(String, AnyLaw)> {
    let call = text.strip_suffix(')').and_then(|call| call.split_once('('));
    let (name, list) = call.context("the parameters follow in brackets, as in `normal(10,2)`")?;
    let key = name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let Some(family) = FAMILIES.iter().find(|family| family.names.contains(&&*key)) else {
        bail!("there is no distribution `{name}`; --help lists them");
    };
    let usage = format!("{}({})", family.names[0], family.parameters.join(", "));
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    let arguments: Vec<&str> = list.split(is_separator).collect();
    let count = family.parameters.len();
    ensure!(arguments.len() == count, "{usage} takes {count} parameters, got {}", arguments.len());
    let mut values = vec![None; count];
    for (position, argument) in arguments.into_iter().enumerate() {
        let (place, value) = match argument.split_once('=') {
            Some((label, value)) => {
                let place = family.parameters.iter().position(|&known| known == label.trim());
                (
                    place
                        .with_context(|| format!("{usage} has no parameter `{}`", label.trim()))?,
                    value,
                )
            }
            None => (position, argument),
        };
        let earlier = values[place].replace(finite_constant(value)?);
        ensure!(earlier.is_none(), "`{}` is given twice", family.parameters[place]);
    }
    let values: Vec<f64> = values.into_iter().flatten().collect();
    let named = family
        .parameters
        .iter()
        .zip(&values)
        .map(|(name, value)| format!("{name}={}", number(*value)));
    let description = format!("{}({})", family.names[0], Vec::from_iter(named).join(", "));
    Ok((description, (family.build)(&values).context(usage)?))
}
