//! Every named law behind one interface, by its name in `reference.csv`.

use mc_dist::prelude::*;
use mc_dist::rand::Rng;
use mc_dist::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Way {
    Sample,
    Fill,
    /// Too short for tables, and not a whole number of vectors.
    ShortFills,
}

pub const WAYS: [Way; 3] = [Way::Sample, Way::Fill, Way::ShortFills];

pub fn draws<T: Scalar + Default>(
    law: &impl Bulk<T>,
    way: Way,
    rng: &mut dyn Rng,
    count: usize,
) -> Vec<f64> {
    let mut draws = vec![T::default(); count];
    match way {
        Way::Sample => draws.fill_with(|| law.sample(rng)),
        Way::Fill => law.fill(rng, &mut draws),
        Way::ShortFills => draws.chunks_mut(13).for_each(|chunk| law.fill(rng, chunk)),
    }
    draws.into_iter().map(T::to_real).collect()
}

type Draw = dyn Fn(Way, &mut dyn Rng, usize) -> Vec<f64>;
type InPlace = dyn Fn(&mut [f64]);

pub struct Named {
    pub law: Box<dyn Univariate>,
    pub ln_density: Box<dyn Fn(f64) -> f64>,
    /// The log densities of a slice, by the slice method if there is one.
    pub ln_densities: Box<InPlace>,
    pub draws: Box<Draw>,
    pub is_discrete: bool,
}

fn erase<T: Scalar + Default>(
    law: impl Bulk<T> + Density<T> + Univariate + Clone + 'static,
) -> Named {
    let (dense, each, drawn) = (law.clone(), law.clone(), law.clone());
    Named {
        ln_densities: Box::new(move |values| {
            values.iter_mut().for_each(|x| *x = each.ln_density(&T::from_real(*x)));
        }),
        law: Box::new(law),
        ln_density: Box::new(move |x| dense.ln_density(&T::from_real(x))),
        draws: Box::new(move |way, rng, count| draws(&drawn, way, rng, count)),
        is_discrete: T::from_real(0.5).to_real() != 0.5,
    }
}

fn continuous(law: impl Bulk<f64> + Continuous + Univariate + Clone + 'static) -> Named {
    let own = law.clone();
    Named { ln_densities: Box::new(move |values| own.ln_pdf_in_place(values)), ..erase(law) }
}

pub const NAMES: [&str; 27] = [
    "uniform",
    "normal",
    "log_normal",
    "exponential",
    "laplace",
    "cauchy",
    "gamma",
    "chi_square",
    "beta",
    "student_t",
    "weibull",
    "rayleigh",
    "gumbel",
    "pareto",
    "triangular",
    "semicircle",
    "pert",
    "generalised_extreme_value",
    "generalised_pareto",
    "bernoulli",
    "binomial",
    "geometric",
    "negative_binomial",
    "hypergeometric",
    "poisson",
    "discrete_uniform",
    "categorical",
];

/// Spare parameters are ignored.
pub fn named(name: &str, p: &[f64]) -> Result<Named, Error> {
    Ok(match name {
        "uniform" => continuous(Uniform::new(p[0], p[1])?),
        "normal" => continuous(Normal::new(p[0], p[1])?),
        "log_normal" => continuous(LogNormal::new(p[0], p[1])?),
        "exponential" => continuous(Exponential::with_scale(p[0])?),
        "laplace" => continuous(Laplace::new(p[0], p[1])?),
        "cauchy" => continuous(Cauchy::new(p[0], p[1])?),
        "gamma" => continuous(Gamma::with_scale(p[0], p[1])?),
        "chi_square" => continuous(ChiSquare::new(p[0])?),
        "beta" => continuous(Beta::new(p[0], p[1])?),
        "student_t" => continuous(StudentT::new(p[0])?),
        "weibull" => continuous(Weibull::with_scale(p[0], p[1])?),
        "rayleigh" => continuous(Rayleigh::new(p[0])?),
        "gumbel" => continuous(Gumbel::new(p[0], p[1])?),
        "pareto" => continuous(Pareto::new(p[0], p[1])?),
        "triangular" => continuous(Triangular::new(p[0], p[1], p[2])?),
        "semicircle" => continuous(Semicircle::new(p[0], p[1])?),
        "pert" => continuous(Pert::new(p[0], p[1], p[2])?),
        "generalised_extreme_value" => continuous(GeneralisedExtremeValue::new(p[0], p[1], p[2])?),
        "generalised_pareto" => continuous(GeneralisedPareto::new(p[0], p[1], p[2])?),
        "bernoulli" => erase(Bernoulli::new(p[0])?),
        "binomial" => erase(Binomial::new(p[0] as u64, p[1])?),
        "geometric" => erase(Geometric::trials(p[0])?),
        "negative_binomial" => erase(NegativeBinomial::failures(p[0], p[1])?),
        "hypergeometric" => erase(Hypergeometric::new(p[0] as u64, p[1] as u64, p[2] as u64)?),
        "poisson" => erase(Poisson::new(p[0])?),
        "discrete_uniform" => erase(DiscreteUniform::new(p[0] as i64..=p[1] as i64)?),
        "categorical" => erase(Categorical::new(p)?),
        _ => panic!("no law is named {name}"),
    })
}
