//! Whole jobs, written as a user would write them.

use std::hint::black_box;

use mc_dist::ndarray::{Array1, Array2};
use mc_dist::prelude::*;
use mc_dist::{Beta, BrownianMotion, Gamma, Independent, MultivariateNormal, Normal};
use mc_dist::{SdeSolver, StudentT};
use mc_integrate::{Estimate, Integral, Integrand, Sobol};
use rand_distr::StandardNormal;
use xtask::risk_jobs::Heston;

use super::{FILL, one_by_one, private_rng, stream, valid};
use crate::{Case, Job, Program};

const DATES: usize = 64;
const PATHS: usize = 1 << 14;
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.3;

pub(crate) fn cases() -> Vec<Case> {
    vec![
        Case::new(
            "Asian call by plain sampling, a step",
            PATHS * DATES,
            Job::new(plain_asian_call),
        )
        .against("rand_distr loop", asian_call_by_hand())
        .target(2.0),
        Case::new("Heston call by Euler steps, a step", PATHS * DATES, Job::new(heston_call))
            .against("rand_distr loop", heston_call_by_hand()),
        sobol("Sobol under normal marginals, a coordinate", Normal::STANDARD, StandardNormal),
        sobol(
            "Sobol under Gamma(2.5), a coordinate",
            valid(Gamma::with_scale(2.5, 1.0)),
            valid(rand_distr::Gamma::new(2.5, 1.0)),
        ),
        sobol(
            "Sobol under Beta(5, 2), a coordinate",
            valid(Beta::new(5.0, 2.0)),
            valid(rand_distr::Beta::new(5.0, 2.0)),
        ),
        sobol(
            "Sobol under Student t(5), a coordinate",
            valid(StudentT::new(5.0)),
            valid(rand_distr::StudentT::new(5.0)),
        ),
        normal_points("Multivariate normal in 10 dimensions, a coordinate", 10, "normals-10"),
        normal_points("Multivariate normal in 100 dimensions, a coordinate", 100, "normals-100"),
        normal_points("Multivariate normal in 500 dimensions, a coordinate", 500, "normals-500"),
    ]
}

fn call(price: f64) -> f64 {
    (-RATE).exp() * (price - 100.0).max(0.0)
}

/// The arithmetic Asian call, as the manual's page on paths states it.
pub(crate) fn asian_call() -> Integral<impl Integrand<Answer = Estimate>> {
    let motion = valid(BrownianMotion::even(1.0, DATES));
    let share = valid(motion.geometric([100.0], [RATE], [VOLATILITY]));
    Integral::under(|prices: &[f64]| call(prices.iter().sum::<f64>() / DATES as f64), share)
}

fn plain_asian_call() {
    black_box(valid(asian_call().evaluations(PATHS as u64).run(Seed::new(1))));
}

/// Sums the payoffs of some paths and their squares.
fn by_hand<R: Send + 'static>(mut rng: R, payoff: impl Fn(&mut R) -> f64 + Send + 'static) -> Job {
    Job::new(move || {
        let payoffs = (0..PATHS).map(|_| payoff(&mut rng));
        black_box(payoffs.fold((0.0, 0.0), |(sum, squares), x| (sum + x, squares + x * x)));
    })
}

fn asian_call_by_hand() -> Job {
    let step = 1.0 / DATES as f64;
    let (drift, spread) = ((RATE - 0.5 * VOLATILITY.powi(2)) * step, VOLATILITY * step.sqrt());
    by_hand(private_rng(&asian_call_by_hand), move |rng| {
        let (mut price, mut sum) = (100.0, 0.0);
        for _ in 0..DATES {
            let shock: f64 = StandardNormal.sample(rng);
            price *= (drift + spread * shock).exp();
            sum += price;
        }
        call(sum * step)
    })
}

const HESTON_CORRELATION: f64 = -0.5711;
const HESTON_START: [f64; 2] = [0.0, 0.0175];

fn heston_call() {
    let correlation =
        mc_dist::ndarray::array![[1.0, HESTON_CORRELATION], [HESTON_CORRELATION, 1.0]];
    let motion = valid(valid(BrownianMotion::even(1.0, DATES)).correlated(correlation));
    let solver = valid(SdeSolver::new(Heston, HESTON_START, motion));
    let call = Integral::under_sde(|path| path[DATES - 1][0].exp_m1().max(0.0), solver);
    black_box(valid(call.evaluations(PATHS as u64).run(Seed::new(1))));
}

/// It solves each path once, and so knows nothing of its bias.
fn heston_call_by_hand() -> Job {
    let (step, rest) = (1.0 / DATES as f64, (1.0 - HESTON_CORRELATION.powi(2)).sqrt());
    by_hand(private_rng(&Heston), move |rng| {
        let [mut growth, mut variance] = HESTON_START;
        for _ in 0..DATES {
            let [first, second]: [f64; 2] = [(); 2].map(|()| StandardNormal.sample(rng));
            let positive = variance.max(0.0);
            let spread = (positive * step).sqrt();
            growth += -0.5 * step * positive + spread * first;
            variance += 1.5768 * step * (0.0398 - positive)
                + spread * (0.5751 * (HESTON_CORRELATION * first + rest * second));
        }
        growth.exp_m1().max(0.0)
    })
}

/// A whole integration of a sum in 8 dimensions, against nothing but plain draws.
fn sobol<D>(name: &'static str, ours: D, theirs: impl Distribution<f64> + Send + 'static) -> Case
where
    D: Multivariate + Density<[f64]> + Copy + Send + Sync + 'static,
{
    const RUNS: usize = 32;
    let marginals = valid(Independent::new([ours; 8]));
    let integral = Integral::under(|x: &[f64]| x[..8].iter().sum::<f64>(), marginals)
        .method(Sobol::default())
        .evaluations((RUNS * FILL / 8) as u64);
    let ours = Job::new(move || drop(black_box(valid(integral.run(Seed::new(1))))));
    let mut fill = one_by_one(private_rng(&theirs), move |rng| theirs.sample(rng));
    let theirs = Job::new(move || (0..RUNS).for_each(|_| fill.run()));
    Case::new(name, RUNS * FILL, ours).against("rand_distr's plain draw", theirs).target(0.5)
}

fn normal_points(name: &'static str, dimension: usize, numpy: &'static str) -> Case {
    let covariance = Array2::from_shape_fn([dimension; 2], |(i, j)| if i == j { 1.0 } else { 0.5 });
    let normal = valid(MultivariateNormal::new(Array1::ones(dimension), covariance));
    let (mut rng, mut points) = (stream(), vec![0.0; 2_048 * dimension]);
    let items = points.len();
    let ours = Job::new(move || normal.fill_points(&mut rng, black_box(&mut points)));
    Case::new(name, items, ours).against_program("NumPy", Program::Python, numpy).target(2.0)
}
