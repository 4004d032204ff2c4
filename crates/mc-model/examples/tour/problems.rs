//! The problems, from the lowest layer up.

use std::error::Error;

use mc_chain::{Chain, LinkGraph, PageRank};
use mc_dist::prelude::*;
use mc_dist::{Exponential, Independent, Normal, NumericInverse, UniformBox};
use mc_integrate::{Estimate, Importance, Integral, Propagation, Simulation, Sobol, Tally, Vegas};
use mc_mcmc::rand::Rng;
use mc_mcmc::{Evidence, Nested, RandomWalk, RareEvent, Sampler, Stream};
use mc_model::prelude::{Model, cauchy, normal};
use ndarray::array;

use crate::line::Line;

type Lines = Result<Vec<Line>, Box<dyn Error>>;
type Problem = fn(Seed) -> Lines;

pub const ALL: [(&str, Problem); 14] = [
    ("mc-rng", coprime_words),
    ("mc-dist", root_of_an_exponential),
    ("mc-dist", density_of_your_own),
    ("mc-integrate", wave_over_a_rectangle),
    ("mc-integrate", narrow_peak),
    ("mc-integrate", far_normal_tail),
    ("mc-integrate", shortfall),
    ("mc-chain", alofi_dry_days),
    ("mc-chain", alofi_simulated),
    ("mc-chain", four_pages),
    ("mc-mcmc", bent_coin),
    ("mc-mcmc", egg_box),
    ("mc-mcmc", either_of_two_failures),
    ("mc-model", eight_schools),
];

fn mean(values: &[f64]) -> Result<Estimate, mc_integrate::Error> {
    let mut tally = Tally::new(1);
    tally.add(values)?;
    Ok(tally.estimates()?[0].clone())
}

/// Two random integers share no factor with probability 6 / π².
fn coprime_words(seed: Seed) -> Lines {
    let coprime = Simulation::new(|rng: &mut Stream| {
        let (mut a, mut b) = (rng.next_u64(), rng.next_u64());
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    });
    let exact = 6.0 / std::f64::consts::PI.powi(2);
    Ok(vec![Line::estimated(
        "P(two words are coprime)",
        coprime.evaluations(1_000_000).run(seed)?,
        exact,
    )])
}

fn root_of_an_exponential(seed: Seed) -> Lines {
    let mut draws = vec![0.0; 4_000_000];
    Exponential::with_rate(1.0)?.par_fill(seed, &mut draws);
    draws.iter_mut().for_each(|x| *x = x.sqrt());
    Ok(vec![Line::estimated("E sqrt(X), X exponential", mean(&draws)?, 0.886_226_925_453)])
}

/// The density is all that is known: not its integral, its CDF or a bound.
fn density_of_your_own(seed: Seed) -> Lines {
    let density = |y: f64| y.powi(3) * y.powi(4).sin() * y.powi(5).cos();
    let mut draws = vec![0.0; 4_000_000];
    NumericInverse::from_pdf(density, 0.0..=1.0)?.par_fill(seed, &mut draws);
    draws.iter_mut().for_each(|y| *y *= *y);
    Ok(vec![Line::estimated("E Y^2 under y^3 sin y^4 cos y^5", mean(&draws)?, 0.766_115_484_45)])
}

fn wave_over_a_rectangle(seed: Seed) -> Lines {
    let integral = Integral::new(|x: &[f64]| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0]);
    let estimate = integral.method(Sobol::default()).rel_tol(1e-6).run(seed)?;
    Ok(vec![Line::estimated("cos sqrt(xy) to 1e-6, by Sobol", estimate, -4.116_922_883_62)])
}

/// The peak fills a millionth of the cube.
fn narrow_peak(seed: Seed) -> Lines {
    let peak = |x: &[f64]| (-100.0 * x.iter().map(|x| (x - 0.5).powi(2)).sum::<f64>()).exp();
    let estimate = Integral::new(peak, vec![0.0..=1.0; 8])
        .method(Vegas::default())
        .evaluations(1_000_000)
        .run(seed)?;
    Ok(vec![Line::estimated(
        "A peak in 8 dimensions, by Vegas",
        estimate,
        (std::f64::consts::PI / 100.0).powi(4),
    )])
}

/// Plain sampling would need 1e23 draws to see this event once.
fn far_normal_tail(seed: Seed) -> Lines {
    let estimate = Integral::new(|z: &[f64]| Normal::STANDARD.pdf(z[0]), [10.0..=f64::INFINITY])
        .method(Importance::new(Normal::new(10.0, 1.0)?))
        .evaluations(4_000_000)
        .run(seed)?;
    Ok(vec![Line::estimated("P(Z > 10), by importance", estimate, 7.619_853_024_16e-24)])
}

/// The mean of the worst hundredth of log-normal losses.
fn shortfall(seed: Seed) -> Lines {
    let losses = Propagation::under(|z: &[f64]| z[0].exp(), Normal::STANDARD)
        .evaluations(1_000_000)
        .run(seed)?;
    Ok(vec![Line::estimated(
        "99% shortfall of exp Z",
        losses.expected_shortfall(0.99)?,
        15.227_960,
    )])
}

/// Three years of daily rain on Alofi: none, 1 to 5 mm, or more (Avery and Henderson, 1999).
fn alofi() -> Result<Chain, mc_chain::Error> {
    Chain::from_counts(array![[362, 126, 60], [136, 90, 68], [50, 79, 124]])
}

/// By exact fractions.
const ALOFI_DRY: f64 = 2_869_328.0 / 5_728_493.0;

fn alofi_dry_days(_: Seed) -> Lines {
    let law = alofi()?.stationary()?;
    // Elimination without subtraction loses a few roundings for each of its n³ operations at most.
    Ok(vec![Line::solved(
        "Alofi rain: share of dry days",
        law[0],
        27.0 * f64::EPSILON * law[0],
        ALOFI_DRY,
    )])
}

fn alofi_simulated(seed: Seed) -> Lines {
    let estimate = alofi()?.average(|state| f64::from(state == 0), 0, 2_000_000, seed)?;
    Ok(vec![Line::estimated("Alofi rain: share of simulated days", estimate, ALOFI_DRY)])
}

fn four_pages(_: Seed) -> Lines {
    let links = [(0, 1), (0, 2), (0, 3), (1, 0), (2, 1), (3, 0), (3, 1), (3, 2)];
    let ranks = PageRank::default().damping(0.8).run(&LinkGraph::from_edges(4, links)?)?;
    Ok(vec![Line::solved(
        "PageRank of the first of 4 pages",
        ranks.scores()[0],
        ranks.error_bound(),
        183.0 / 524.0,
    )])
}

/// The chance of heads after 45 in 100 tosses, under a flat prior.
fn bent_coin(seed: Seed) -> Lines {
    let posterior = |x: &[f64]| match x[0] {
        p if p > 0.0 && p < 1.0 => 45.0 * p.ln() + 55.0 * (1.0 - p).ln(),
        _ => f64::NEG_INFINITY,
    };
    let draws =
        Sampler::new(posterior, RandomWalk::default()).start([0.5]).draws(100_000).run(seed)?;
    Ok(vec![Line::estimated(
        "Chance of heads, after 45 in 100",
        draws.expectation(|x| x[0])?,
        46.0 / 102.0,
    )])
}

/// A likelihood with eighteen narrow peaks (Feroz, Hobson and Bridges, 2009).
fn egg_box(seed: Seed) -> Lines {
    let ln_likelihood = |x: &[f64]| (2.0 + (x[0] / 2.0).cos() * (x[1] / 2.0).cos()).powi(5);
    let prior = UniformBox::new(vec![0.0..=10.0 * std::f64::consts::PI; 2])?;
    let evidence = Evidence::under(ln_likelihood, prior).method(Nested::default());
    let posterior = evidence.populations(24).run(seed)?;
    Ok(vec![Line::estimated(
        "Egg box: ln Z, by nested sampling",
        posterior.ln_evidence(),
        235.855_940,
    )])
}

fn either_of_two_failures(seed: Seed) -> Lines {
    let event =
        RareEvent::under(|x: &[f64]| x[0].max(x[1]), Independent::new([Normal::STANDARD; 2])?);
    let chance = event.above(5.0).populations(32).run(seed)?;
    Ok(vec![Line::estimated("P(max of two Z > 5), by splitting", chance, 5.733_031e-7)])
}

/// The effect of coaching on test scores in eight schools (Rubin, 1981). School `j` has the effect
/// `mu + tau z[j]` for a standard normal `z[j]`, with `mu ~ N(0, 5)` and `tau ~ half-Cauchy(5)`.
fn eight_schools(seed: Seed) -> Lines {
    let effects = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
    let model = Model::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", cauchy(0.0, 5.0).above(0.0));
        let theta = mu + tau * m.parameters("z", 8, normal(0.0, 1.0));
        m.observe("effect", &effects, normal(theta, m.data(&errors)));
    })?;
    let fit = model.sample().draws(5_000).run(seed)?;
    Ok(vec![
        Line::estimated("Eight schools: mean effect", fit.mean("mu")?, 4.396_821),
        Line::estimated("Eight schools: spread of effects", fit.mean("tau")?, 3.597_705),
    ])
}
