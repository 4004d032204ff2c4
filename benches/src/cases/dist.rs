//! The cases of `mc-dist`.

use std::fmt::Debug;
use std::hint::black_box;

use mc_dist::prelude::*;
use rand::distr::StandardUniform;
use rand_distr::weighted::{WeightedAliasIndex, WeightedIndex};

use super::{FILL, arguments, bulk, in_place, one_by_one, private_rng, stream, valid};
use crate::{Case, Program};

/// `fill` against a loop over rand_distr and against NumPy.
fn fill<T: Clone + Default + Send + 'static, U: Clone + Default + Send + 'static>(
    name: &'static str,
    ours: impl Bulk<T> + Send + 'static,
    theirs: impl Distribution<U> + Send + 'static,
    numpy: &'static str,
) -> Case {
    let ours = black_box(ours);
    Case::new(name, FILL, bulk(stream(), move |rng, draws| ours.fill(rng, draws)))
        .against("rand_distr", one_by_one(private_rng(&theirs), move |rng| theirs.sample(rng)))
        .against_program("NumPy", Program::Python, numpy)
}

/// Builds a distribution anew for each draw, as a Gibbs sampler does. Each side uses its own
/// generator.
fn once<T: Clone + Default + Send + 'static, U: Clone + Default + Send + 'static, A, B, E: Debug>(
    name: &str,
    parameter: f64,
    ours: impl Fn(f64) -> Result<A, mc_dist::Error> + Send + 'static,
    theirs: impl Fn(f64) -> Result<B, E> + Send + 'static,
) -> Case
where
    A: Distribution<T>,
    B: Distribution<U>,
{
    let rng = private_rng(&theirs);
    let ours = one_by_one(stream(), move |rng| valid(ours(black_box(parameter))).sample(rng));
    let theirs = one_by_one(rng, move |rng| valid(theirs(black_box(parameter))).sample(rng));
    let name = format!("Built for one draw: {name}").leak();
    Case::new(name, FILL, ours).against("rand_distr", theirs).target(1.0 / 1.2)
}

/// A function of a slice against a loop over the standard library's and against NumPy.
fn function(
    name: &'static str,
    ours: fn(&mut [f64]),
    theirs: impl Fn(f64) -> f64 + Send + 'static,
    numpy: &'static str,
) -> Case {
    let ours = in_place(arguments(), ours);
    let theirs = bulk(arguments(), move |inputs, values| {
        values.iter_mut().zip(inputs).for_each(|(y, x)| *y = theirs(*x))
    });
    Case::new(name, FILL, ours).against("std", theirs).against_program(
        "NumPy",
        Program::Python,
        numpy,
    )
}

pub(crate) fn cases() -> Vec<Case> {
    use {mc_dist as ours, rand_distr as theirs};

    let weights: Vec<f64> = (1..=1_000).map(|i| f64::from(i).sqrt().recip()).collect();
    let custom = valid(ours::NumericInverse::from_pdf(|y: f64| y * (-y * y).exp(), 0.0..=3.0));
    vec![
        fill::<f64, f64>("Uniform", ours::Uniform::STANDARD, StandardUniform, "uniform")
            .target(4.0),
        fill::<f64, f64>("Normal", ours::Normal::STANDARD, theirs::StandardNormal, "normal")
            .target(3.0),
        fill::<f64, f64>("Exponential", ours::Exponential::STANDARD, theirs::Exp1, "exponential")
            .target(3.0),
        fill(
            "Gamma(2.5)",
            valid(ours::Gamma::with_scale(2.5, 1.0)),
            valid(theirs::Gamma::new(2.5, 1.0)),
            "gamma",
        )
        .target(3.0),
        fill(
            "Beta(5, 2)",
            valid(ours::Beta::new(5.0, 2.0)),
            valid(theirs::Beta::new(5.0, 2.0)),
            "beta",
        )
        .target(4.0),
        fill(
            "Poisson(4)",
            valid(ours::Poisson::new(4.0)),
            valid(theirs::Poisson::new(4.0)),
            "poisson-4",
        )
        .target(5.0),
        fill(
            "Poisson(100)",
            valid(ours::Poisson::new(100.0)),
            valid(theirs::Poisson::new(100.0)),
            "poisson-100",
        )
        .target(5.0),
        fill(
            "Binomial(100, 0.3)",
            valid(ours::Binomial::new(100, 0.3)),
            valid(theirs::Binomial::new(100, 0.3)),
            "binomial",
        )
        .target(5.0),
        fill(
            "Categorical, 1,000 weights",
            valid(ours::Categorical::new(&weights)),
            valid(WeightedAliasIndex::new(weights)),
            "categorical",
        )
        .target(2.0),
        Case::new(
            "NumericInverse",
            FILL,
            bulk(stream(), move |rng, draws| custom.fill(rng, draws)),
        )
        .against_program("SciPy", Program::Python, "numeric-inverse")
        .target(2.0),
        once("Normal", 2.0, |s| ours::Normal::new(1.0, s), |s| theirs::Normal::new(1.0, s)),
        once("Exponential", 2.0, ours::Exponential::with_rate, theirs::Exp::new),
        once(
            "Gamma(2.5)",
            2.5,
            |a| ours::Gamma::with_scale(a, 1.0),
            |a| theirs::Gamma::new(a, 1.0),
        ),
        once(
            "Gamma(0.5)",
            0.5,
            |a| ours::Gamma::with_scale(a, 1.0),
            |a| theirs::Gamma::new(a, 1.0),
        ),
        once("Beta(5, 2)", 5.0, |a| ours::Beta::new(a, 2.0), |a| theirs::Beta::new(a, 2.0)),
        once("Student t(5)", 5.0, ours::StudentT::new, theirs::StudentT::new),
        once("Poisson(4)", 4.0, ours::Poisson::new, theirs::Poisson::new),
        once("Poisson(100)", 100.0, ours::Poisson::new, theirs::Poisson::new),
        once(
            "Binomial(10, 0.3)",
            0.3,
            |p| ours::Binomial::new(10, p),
            |p| theirs::Binomial::new(10, p),
        ),
        once(
            "Binomial(100, 0.3)",
            0.3,
            |p| ours::Binomial::new(100, p),
            |p| theirs::Binomial::new(100, p),
        ),
        once(
            "log-normal",
            2.0,
            |s| ours::LogNormal::new(1.0, s),
            |s| theirs::LogNormal::new(1.0, s),
        ),
        once("Cauchy", 2.0, |s| ours::Cauchy::new(1.0, s), |s| theirs::Cauchy::new(1.0, s)),
        once(
            "Weibull(2.5)",
            2.5,
            |k| ours::Weibull::with_scale(k, 1.0),
            |k| theirs::Weibull::new(1.0, k),
        ),
        once("Pareto(2.5)", 2.5, |a| ours::Pareto::new(1.0, a), |a| theirs::Pareto::new(1.0, a)),
        once(
            "triangular",
            0.3,
            |m| ours::Triangular::new(0.0, m, 1.0),
            |m| theirs::Triangular::new(0.0, 1.0, m),
        ),
        once("geometric(0.3)", 0.3, ours::Geometric::failures, theirs::Geometric::new),
        once(
            "hypergeometric(500, 200, 100)",
            100.0,
            |n| ours::Hypergeometric::new(500, 200, n as u64),
            |n| theirs::Hypergeometric::new(500, 200, n as u64),
        ),
        once(
            "categorical, 8 weights",
            2.0,
            |w| ours::Categorical::new(&[w; 8]),
            |w| WeightedIndex::new([w; 8]),
        ),
        function("Vector `exp`", ours::vector::exp, f64::exp, "exp"),
        function("Vector `ln`", ours::vector::ln, f64::ln, "ln"),
    ]
}
