//! One seed gives the same bits in every layer: on any number of threads, at any SIMD level, and
//! with or without the `rayon` feature. `cargo xtask ci` runs this file both ways.
//!
//! The fingerprints are pinned output, not independent results. If one must change, say so in the
//! changelog.

use std::io::Write;

use mc_chain::ndarray::Array2;
use mc_chain::{Chain, LinkGraph, PageRank, Solver};
use mc_dist::prelude::*;
use mc_dist::{
    Beta, BrownianMotion, Exponential, Gamma, Independent, Normal, NumericInverse, Poisson, Scalar,
    Uniform,
};
use mc_integrate::{
    Allocation, Antithetic, CrossEntropy, Estimate, Halton, Importance, Integral, LatinHypercube,
    Lattice, Method, Simulation, Sobol, Stratified, Vegas, Weighted,
};
use mc_mcmc::rand::RngExt;
use mc_mcmc::{
    Annealer, Bounded, Constrained, Constraint, Distance, Ensemble, Evidence, EvidenceMethod,
    Nested, Nuts, ParticleFilter, RandomWalk, RareEvent, Salesman, Sampler, Smc, SpinModel,
    SpinSampler, SpinUpdate, Stream, Tempering, WithGradient, state_space,
};
use mc_rng::{Blocks, SimdLevel};

const SEED: Seed = Seed::new(7);

const PINNED: [(&str, u64); 17] = [
    ("par_fill", 0x340531ec680ec3ce),
    ("plain", 0x4c66509697fd117b),
    ("importance", 0x7a5b9dce601e1d92),
    ("other methods", 0xda74b3b9caf0bb81),
    ("paths", 0xedcc1d5d78c4541f),
    ("lattice", 0xc6688a6a61e72877),
    ("weighted", 0x50caf7a7af72a46d),
    ("simulation", 0x24f98f8b7cc74e98),
    ("chains", 0x12bf721772ea0fd4),
    ("pagerank", 0xd30f45e012f30734),
    ("random walk", 0xbe74c1716216bf73),
    ("tempered nuts", 0x22b6479e404c22a1),
    ("annealing", 0x6013b891ad44bd25),
    ("spins", 0x7257d8d25571d607),
    ("particles", 0x94118ba82f91325c),
    ("risk", 0xf9830cb3b885d95a),
    ("summary", 0xa0d1ce70a793843e),
];

fn fingerprint(values: impl IntoIterator<Item = f64>) -> u64 {
    let mix = |hash: u64, value: f64| {
        (hash ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
    };
    values.into_iter().fold(1, mix)
}

fn draws<T: Scalar + Default + Send>(law: impl Bulk<T> + Sync) -> Vec<f64> {
    let mut draws = vec![T::default(); 300_001];
    law.par_fill(SEED, &mut draws);
    draws.into_iter().map(T::to_real).collect()
}

/// The evidence of two modes in enough dimensions for the vector loops, a rare event, a filter and
/// an ensemble.
fn particles() -> Vec<f64> {
    let prior = || Independent::new([Normal::STANDARD; 17]).unwrap().and(Uniform::STANDARD);
    let modes = |x: &[f64]| -9.0 * ((x[0].abs() - 1.0).abs() + (x[1] - x[17]).abs());
    let methods: [EvidenceMethod; 2] = [Smc::default().into(), Nested::default().into()];
    let mut estimates = Vec::from(methods.map(|method| {
        let evidence = Evidence::under(modes, prior()).method(method).particles(64).populations(3);
        evidence.run(SEED).unwrap().ln_evidence()
    }));
    estimates.push(
        RareEvent::under(modes, prior())
            .above(-0.5)
            .particles(64)
            .populations(3)
            .run(SEED)
            .unwrap(),
    );
    let walk = state_space(
        |_| 0.0,
        |x: &mut f64, _, rng| *x += Normal::STANDARD.sample(rng),
        |x, y: &f64, _| -(y - x).abs(),
    );
    estimates.push(
        ParticleFilter::new(walk)
            .particles(50)
            .smooth(&[1.0, 3.0, 0.0], SEED)
            .unwrap()
            .ln_likelihood(),
    );
    let ensemble = Sampler::new(|x: &[f64]| -x[0].abs(), Ensemble::default()).start([0.0]);
    estimates
        .push(ensemble.warmup(500).draws(640).run(SEED).unwrap().expectation(|x| x[0]).unwrap());
    estimates.into_iter().flat_map(numbers).collect()
}

/// A quantile and a shortfall under a copula, a Sobol index and a bootstrap.
fn risk() -> Vec<f64> {
    use mc_integrate::{Bootstrap, Multilevel, Propagation, Sensitivity, Stream};
    let inputs =
        mc_dist::Copula::gumbel(2, 1.5).unwrap().with_marginals([Normal::STANDARD; 2]).unwrap();
    let product = |x: &[f64]| x[0] * (1.0 + x[1]);
    let loss = Propagation::under(product, inputs).evaluations(40_000).run(SEED).unwrap();
    let indices = Sensitivity::under(product, Independent::new([Normal::STANDARD; 2]).unwrap());
    let index = Ok(indices.evaluations(4_000).run(SEED).unwrap().total()[1].clone());
    let sum = Bootstrap::new(&loss.values()[..50], |x: &[f64]| x.iter().sum()).run(SEED);
    let tallied = Propagation::new(|rng: &mut Stream| Uniform::STANDARD.sample(rng));
    let tallied = tallied.levels([0.9]).evaluations(1_100_000).run(SEED).unwrap();
    let pair = |level: u32, rng: &mut Stream| {
        let u: f64 = Uniform::STANDARD.sample(rng);
        [1.0, 2.0].map(|step| u + u * step / f64::from(1 << level))
    };
    let limit = Multilevel::new(pair).abs_tol(0.005).run(SEED);
    [
        loss.quantile(0.9),
        loss.expected_shortfall(0.9),
        index,
        sum,
        tallied.expected_shortfall(0.9),
        limit,
    ]
    .into_iter()
    .flatten()
    .flat_map(numbers)
    .collect()
}

fn numbers(estimate: Estimate) -> [f64; 4] {
    [
        estimate.value(),
        estimate.std_error(),
        *estimate.interval(0.95).end(),
        estimate.evaluations() as f64,
    ]
}

/// Quantile tables, a matrix product and the vector exponential, on Sobol and on random points.
fn paths() -> impl Iterator<Item = f64> {
    let share = BrownianMotion::even(1.0, 12).unwrap().geometric([1.0], [0.05], [0.3]).unwrap();
    let inputs = Independent::of(share).and(Gamma::with_scale(2.5, 1.0).unwrap());
    let integral =
        Integral::under(|x: &[f64]| x.iter().sum::<f64>().sqrt(), inputs).evaluations(5_000);
    let estimates = [integral.run(SEED), integral.method(Sobol::default()).run(SEED)];
    estimates.into_iter().flat_map(|estimate| numbers(estimate.unwrap()))
}

/// Each to a tolerance, on a line and in a cube.
fn other_methods() -> impl Iterator<Item = f64> {
    [(1, 1e-5), (3, 2e-3)].into_iter().flat_map(|(dimension, tolerance)| {
        let methods: [(Box<dyn Method>, f64); 6] = [
            (Box::new(Antithetic::default()), 1e-2),
            (Box::new(Stratified::default().allocation(Allocation::Neyman)), tolerance),
            (Box::new(LatinHypercube::default()), 3.0 * tolerance),
            (Box::new(Sobol::default()), tolerance),
            (Box::new(Halton::default()), 3.0 * tolerance),
            (Box::new(Vegas::default()), tolerance),
        ];
        methods.into_iter().flat_map(move |(method, tolerance)| {
            let peak = |x: &[f64]| (0.02 + x.iter().map(|x| x * x).sum::<f64>()).recip();
            let integral = Integral::new(peak, vec![0.0..=1.0; dimension]).method(method);
            numbers(integral.rel_tol(tolerance).run(SEED).unwrap())
        })
    })
}

/// Dense elimination, sparse elimination, iteration and simulation.
fn markov_chains() -> Vec<f64> {
    let mut rng = SEED.rng();
    let dense = Chain::from_weights(Array2::from_shape_simple_fn([200; 2], || rng.random()));
    let mut solve = |states: usize, solver, far: fn(usize, usize) -> usize| {
        let moves = (0..states).flat_map(|i| [i + 1, far(i, 1), far(i, 2)].map(|to| (i, to)));
        let edges = moves.map(|(from, to)| (from, to % states, 1.0 + rng.random::<f64>()));
        let law = Chain::from_weighted_edges(states, edges).unwrap().stationary_laws().unwrap();
        assert_eq!(law[0].solver(), solver);
        law[0].to_array()
    };
    let torus = solve(2_500, Solver::Elimination, |i, k| i + [0, 50, 2_450][k]);
    let expander = solve(30_011, Solver::Iteration, |i, k| (i * i + 7) * (2 * k + 1));
    let dense = dense.unwrap();
    let paths = dense.ensemble(0, 50, 3_000, SEED).unwrap().mapv(|state| state as f64);
    dense.stationary().unwrap().into_iter().chain(torus).chain(expander).chain(paths).collect()
}

/// On a chain of strongly correlated parameters, so that the metric is dense.
fn tempered_nuts() -> Vec<f64> {
    let target = WithGradient::new(|x: &[f64], gradient: &mut [f64]| {
        gradient.fill(0.0);
        gradient[0] = -x[0];
        (1..x.len()).fold(-0.5 * x[0] * x[0], |ln_density, i| {
            let gap = x[i] - x[i - 1];
            gradient[i] -= 50.0 * gap;
            gradient[i - 1] += 50.0 * gap;
            ln_density - 25.0 * gap * gap
        })
    });
    let kernel = Constrained::new([Constraint::Real(9), Constraint::Positive(1)], Nuts::default());
    let sampler = Sampler::new(target, Tempering::new(kernel).rungs(2)).start([1.0; 10]).chains(3);
    sampler.warmup(100).draws(20).run(SEED).unwrap().view().iter().copied().collect()
}

fn annealing() -> Vec<f64> {
    let mut rng = SEED.rng();
    let towns: Vec<_> = (0..60).map(|_| [0; 2].map(|_| 50.0 * rng.random::<f64>())).collect();
    let salesman = Annealer::new(Salesman::from_points(&towns, Distance::Geographic).unwrap());
    let valley = Bounded::new(|x: &[f64]| (x[0] - x[1] * x[1]).abs() + x[0], vec![-1.0..=1.0; 2]);
    let tours = salesman.moves(5_000).restarts(5).run(SEED).unwrap();
    [tours.energies(), Annealer::new(valley.unwrap()).moves(500).run(SEED).unwrap().energies()]
        .concat()
}

/// The first lattice is cut into several strips.
fn spins() -> Vec<f64> {
    let cases = [(1_500, SpinUpdate::Metropolis), (30, SpinUpdate::Gibbs), (9, SpinUpdate::Wolff)];
    let run = |(side, update)| {
        let sampler = SpinSampler::new(SpinModel::square(side).unwrap()).update(update);
        numbers(sampler.chains(2).warmup(0).sweeps(4).run(0.4, SEED).unwrap().energy().clone())
    };
    cases.map(run).concat()
}

/// The functions here use only arithmetic and square roots, which every machine rounds alike.
fn fingerprints() -> [(&'static str, u64); 17] {
    let of = |estimate: Estimate| fingerprint(numbers(estimate));
    let ln_target = |x: &[f64]| -(x[0] - 9.0).abs() * (x[0] - 9.0).abs().sqrt();
    let proposal = CrossEntropy::default().for_target(ln_target, Normal::STANDARD, SEED).unwrap();
    let weighted = Weighted::new(ln_target, proposal).expectation(|x: &[f64]| x[0]);
    let filled = [
        draws(Uniform::new(-1.0, 2.0).unwrap()),
        draws(Normal::STANDARD),
        draws(Exponential::STANDARD),
        draws(Beta::new(0.5, 2.0).unwrap()),
        draws(Poisson::new(100.0).unwrap()),
        draws(NumericInverse::from_pdf(|x: f64| x.sqrt() / (1.0 + x), 0.0..=9.0).unwrap()),
    ];
    let plain =
        Integral::new(|x: &[f64]| (x[0] + x[1] * x[2]).sqrt(), [0.0..=1.0, 1.0..=2.0, 0.0..=3.0]);
    let lattice = plain.clone().method(Lattice::default());
    let importance = Integral::new(|x: &[f64]| x[0].sqrt(), [0.0..=2.0])
        .method(Importance::new(Normal::STANDARD));
    let simulation =
        Simulation::new(|rng: &mut Stream| rng.random::<f64>() * Normal::STANDARD.sample(rng));

    let mut rng = SEED.rng();
    let mut node = || (50_000.0 * rng.random::<f64>() * rng.random::<f64>()) as usize;
    let graph = LinkGraph::from_edges(50_000, (0..200_000).map(|_| (node(), node()))).unwrap();

    let banana = |x: &[f64]| -0.5 * x[0] * x[0] - (x[1] - x[0] * x[0]).abs() - x[2] * x[2];
    let chains =
        Sampler::new(banana, RandomWalk::default()).start([0.0; 3]).chains(5).run(SEED).unwrap();
    let summary = chains.summary();
    let diagnostics = summary.parameters().iter().flat_map(|row| [row.mcse_mean(), row.r_hat()]);
    [
        ("par_fill", fingerprint(filled.concat())),
        ("plain", of(plain.evaluations(300_001).run(SEED).unwrap())),
        ("importance", of(importance.run(SEED).unwrap())),
        ("other methods", fingerprint(other_methods())),
        ("paths", fingerprint(paths())),
        ("lattice", of(lattice.rel_tol(1e-7).run(SEED).unwrap())),
        ("weighted", of(weighted.run(SEED).unwrap())),
        ("simulation", of(simulation.run(SEED).unwrap())),
        ("chains", fingerprint(markov_chains())),
        ("pagerank", fingerprint(PageRank::default().run(&graph).unwrap().scores().to_vec())),
        ("random walk", fingerprint(chains.view().iter().copied())),
        ("tempered nuts", fingerprint(tempered_nuts())),
        ("annealing", fingerprint(annealing())),
        ("spins", fingerprint(spins())),
        ("particles", fingerprint(particles())),
        ("risk", fingerprint(risk())),
        ("summary", fingerprint(diagnostics.map(Result::unwrap))),
    ]
}

#[cfg(feature = "rayon")]
#[test]
fn same_bits_on_one_two_and_seven_threads() {
    for threads in [1, 2, 7] {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            assert_eq!(Blocks::threads(), threads);
            assert_eq!(fingerprints(), PINNED, "{threads} threads");
        });
    }
}

#[cfg(not(feature = "rayon"))]
#[test]
fn same_bits_without_rayon() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    assert_eq!(pool.install(Blocks::threads), 1, "another crate has turned the feature on");
    assert_eq!(fingerprints(), PINNED);
}

#[test]
fn same_bits_at_every_simd_level() {
    // This goes past the test harness, which would hide it unless the test failed.
    let levels: Vec<String> = SimdLevel::available().iter().map(SimdLevel::to_string).collect();
    writeln!(std::io::stderr(), "SIMD levels reached: {}", levels.join(", ")).unwrap();
    for level in SimdLevel::available() {
        assert_eq!(level.cap(fingerprints), PINNED, "{level}");
    }
}

#[cfg(feature = "rayon")]
#[test]
fn widened_proposal_is_the_same_on_any_number_of_threads() {
    // The first is found among widened draws, and the second by subset simulation.
    for dimension in [2, 21] {
        let tune = || {
            let (mean, covariance) =
                (ndarray::Array1::zeros(dimension), ndarray::Array2::eye(dimension));
            let law = mc_dist::MultivariateNormal::new(mean, covariance).unwrap();
            let result = CrossEntropy::default().for_event(|z| z[0].max(z[1]), 5.0, law, SEED);
            result.unwrap()
        };
        let [one, three] = [1, 3].map(|threads| {
            rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(tune)
        });
        assert!(one == three && one.covariance()[[0, 0]] > 2.0, "{one:?}\n{three:?}");
    }
}
