//! Sparse chains of every shape. Their weights are sums of cycles, so each state's stationary mass is its
//! total weight, although detailed balance fails.

use mc_chain::{Chain, Seed, Solver};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::{assert_close, assert_proportional, circle, reflecting_walk};

#[derive(Default)]
struct Cycles(Vec<(usize, usize, f64)>);

impl Cycles {
    fn add(&mut self, states: &[usize], weight: f64) {
        self.0
            .extend((0..states.len()).map(|i| (states[i], states[(i + 1) % states.len()], weight)));
    }

    /// The squares of a lattice, weighted by their first coordinate.
    fn lattice(side: usize, dimension: u32, weight: impl Fn(usize) -> f64) -> Self {
        let (mut cycles, mut rng) = (Self::default(), Seed::new(1).rng());
        let strides: Vec<_> = (0..dimension).map(|axis| side.pow(axis)).collect();
        for i in 0..side.pow(dimension) {
            let open: Vec<_> =
                strides.iter().filter(|&stride| i / stride % side + 1 < side).collect();
            for (a, b) in (0..open.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let square = [i, i + open[a], i + open[a] + open[b], i + open[b]];
                cycles.add(&square, weight(i % side) * rng.random_range(0.5..1.5));
            }
        }
        cycles
    }

    /// Joins these states at random.
    fn tangle(&mut self, states: std::ops::Range<usize>, weight: f64) {
        let (mut rng, mut order) = (Seed::new(states.start as u64).rng(), Vec::from_iter(states));
        self.add(&order, weight);
        for _ in 0..3 {
            order.shuffle(&mut rng);
            order.chunks(5).for_each(|cycle| self.add(cycle, weight * rng.random::<f64>()));
        }
    }

    fn chain_and_totals(self) -> (Chain, Vec<f64>) {
        let mut totals = vec![0.0; self.0.iter().map(|edge| edge.0 + 1).max().unwrap()];
        self.0.iter().for_each(|&(from, _, weight)| totals[from] += weight);
        (Chain::from_weighted_edges(totals.len(), self.0).unwrap(), totals)
    }

    #[track_caller]
    fn check(self, solver: Solver) {
        let (chain, totals) = self.chain_and_totals();
        let law = &chain.stationary_laws().unwrap()[0];
        assert_eq!(law.solver(), solver);
        assert_proportional(law.probabilities(), &totals, 1e-11);
        assert!(law.residual() < 1e-12);
    }
}

#[test]
fn million_state_walk_is_solved_without_recursion() {
    let states = 1_000_000;
    let walk = reflecting_walk(states, |_| 0.5);
    let law = &walk.stationary_laws().unwrap()[0];
    assert_eq!(law.solver(), Solver::DetailedBalance);
    assert_close(law.probabilities(), &vec![1e-6; states], 1e-15);
    let times: Vec<_> = (0..states).map(|i| (i * (2 * states - 1 - i)) as f64).collect();
    assert_close(&walk.hitting_times([0]).unwrap(), &times, 1e-9);
}

#[test]
fn bands_trees_and_hubs_are_eliminated() {
    let (mut band, mut tree, mut renewal) =
        (Cycles::default(), Cycles::default(), Cycles::default());
    let mut names: Vec<_> = (0..30_000).collect();
    names.shuffle(&mut Seed::new(1).rng());
    for i in 3..names.len() {
        band.add(&[names[i - 3], names[i - 1], names[i]], i as f64);
        tree.add(&[names[i], names[i / 3]], i as f64);
        renewal.add(&[names[0], names[i - 2], names[i]], 1.0 / i as f64);
    }
    tree.add(&names[..3], 1.0);
    [band, tree, renewal].into_iter().for_each(|cycles| cycles.check(Solver::Elimination));
}

#[test]
fn periodic_circle_with_drift_is_uniform() {
    let law = circle(100_000, 0.75, 0.25).stationary().unwrap();
    assert_close(&law, &vec![1e-5; 100_000], 1e-12);
}

#[test]
fn plane_with_two_deep_wells_is_eliminated() {
    Cycles::lattice(90, 2, |x| 1e-6_f64.powi(x.min(88_usize.saturating_sub(x)) as i32))
        .check(Solver::Elimination);
}

#[test]
fn slowly_mixing_lattice_is_iterated() {
    Cycles::lattice(8, 5, |x| 1e-5_f64.powi(x.min(6_usize.saturating_sub(x)) as i32))
        .check(Solver::Iteration);
}

/// The residual is tiny whatever the ratio of the parts.
#[test]
fn weakly_joined_tangles_get_their_true_shares() {
    for coupling in [1.0, 1e-15] {
        let mut cycles = Cycles::default();
        (0..2).for_each(|part| {
            cycles.tangle(part * 12_000..(part + 1) * 12_000, 1.0 + 8.0 * part as f64)
        });
        cycles.add(&[5, 12_007, 11], coupling);
        cycles.check(Solver::Iteration);
    }
}

#[test]
fn periodic_tangle_is_iterated() {
    let (mut cycles, mut rng) = (Cycles::default(), Seed::new(1).rng());
    for first in 0..20_000 {
        let mut at = |turn: usize| 4 * rng.random_range(0..5_000) + (first + 3 * turn) % 4;
        cycles.add(&[first, at(1), at(2), at(3)], 1.0 + first as f64);
    }
    cycles.check(Solver::Iteration);
}

/// By Kac's formula, the mean time back to a state is 1 over its mass.
#[test]
fn times_and_visits_in_a_tangle_follow_kacs_formula() {
    let mut cycles = Cycles::default();
    cycles.tangle(0..16_000, 1.0);
    let (chain, totals) = cycles.chain_and_totals();
    let (next, times) = (chain.after(0, 1).unwrap(), chain.hitting_times([0]).unwrap());
    assert_close([&(1.0 + next.dot(&times))], &[totals.iter().sum::<f64>() / totals[0]], 1e-10);

    let stopped = chain.edges().filter(|edge| edge.0 != 0).chain([(0, 0, 1.0)]);
    let visits = Chain::from_edges(16_000, stopped).unwrap().visits(&next).unwrap();
    let expected: Vec<_> = totals[1..].iter().map(|total| total / totals[0]).collect();
    assert_close(visits.iter().skip(1), &expected, 1e-10);
}
