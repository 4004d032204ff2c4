//! Against exact arithmetic, on chains whose entries run from 1 down to 1e-15.

use mc_chain::Chain;
use ndarray::Array2;
use num_bigint::BigInt;
use proptest::prelude::*;

use crate::{assert_close, seeded};

/// Counts from 1 to 1e15, with zeros among them, and a cycle through all the states.
fn counts() -> impl Strategy<Value = Array2<u64>> {
    (2..12_usize, 0.0..0.9).prop_flat_map(|(size, zeros)| {
        prop::collection::vec((0.0..15.0, 0.0..1.0), size * size).prop_map(move |draws| {
            Array2::from_shape_fn((size, size), |(i, j)| {
                let (power, chance): (f64, f64) = draws[i * size + j];
                if chance < zeros && j != (i + 1) % size { 0 } else { 10_f64.powf(power) as u64 }
            })
        })
    })
}

fn row_total(counts: &Array2<u64>, row: usize) -> BigInt {
    counts.row(row).sum().into()
}

/// The determinant of `I - P` on some states, with each row scaled to whole numbers, and perhaps one
/// column replaced for Cramer's rule. By Bareiss's elimination, in which every division is exact.
fn determinant(
    counts: &Array2<u64>,
    states: &[usize],
    replaced: Option<(usize, &dyn Fn(usize) -> BigInt)>,
) -> BigInt {
    // The replaced column goes last, so the pivots are principal minors, which are positive.
    let mut states = states.to_vec();
    states.sort_by_key(|&state| replaced.is_some_and(|(column, _)| column == state));
    let entry = |i: usize, j: usize| match replaced {
        Some((column, values)) if column == j => values(i),
        _ => row_total(counts, i) * u8::from(i == j) - counts[[i, j]],
    };
    let mut rows: Vec<Vec<_>> =
        states.iter().map(|&i| states.iter().map(|&j| entry(i, j)).collect()).collect();
    let mut pivot = BigInt::from(1);
    for k in 0..rows.len() {
        let top = rows[k].clone();
        for row in &mut rows[k + 1..] {
            for j in k + 1..top.len() {
                row[j] = (&row[j] * &top[k] - &row[k] * &top[j]) / &pivot;
            }
        }
        pivot = top[k].clone();
    }
    pivot
}

fn ratio(numerator: &BigInt, denominator: &BigInt) -> f64 {
    format!("{}e-400", numerator * BigInt::from(10).pow(400) / denominator).parse().unwrap()
}

/// The solution of `(I - P) x = right / row totals` outside the given states, and 0 on them.
fn solve(counts: &Array2<u64>, without: &[usize], right: &dyn Fn(usize) -> BigInt) -> Vec<f64> {
    let states: Vec<_> = (0..counts.nrows()).filter(|state| !without.contains(state)).collect();
    let whole = determinant(counts, &states, None);
    let value = |i| {
        if without.contains(&i) {
            0.0
        } else {
            ratio(&determinant(counts, &states, Some((i, right))), &whole)
        }
    };
    (0..counts.nrows()).map(value).collect()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn stationary_law_and_return_times_follow_the_tree_theorem(counts in counts()) {
        let (size, chain) = (counts.nrows(), Chain::from_counts(&counts).unwrap());
        let others = |root| (0..size).filter(|&state| state != root).collect::<Vec<_>>();
        let masses: Vec<_> = (0..size).map(|i| determinant(&counts, &others(i), None) * row_total(&counts, i)).collect();
        let total: BigInt = masses.iter().sum();
        assert_close(&chain.stationary().unwrap(), &masses.iter().map(|mass| ratio(mass, &total)).collect::<Vec<_>>(), 1e-14);
        assert_close(&chain.return_times().unwrap(), &masses.iter().map(|mass| ratio(&total, mass)).collect::<Vec<_>>(), 1e-14);
    }

    #[test]
    fn passage_times_follow_cramers_rule(counts in counts(), target in 0..99_usize) {
        let (target, chain) = (target % counts.nrows(), Chain::from_counts(&counts).unwrap());
        let exact = solve(&counts, &[target], &|row| row_total(&counts, row));
        assert_close(&chain.hitting_times([target]).unwrap(), &exact, 1e-14);
        assert_close(chain.passage_times().unwrap().column(target), &exact, 1e-14);
    }

    #[test]
    fn absorption_follows_cramers_rule(mut counts in counts()) {
        let last = counts.nrows() - 1;
        for end in [0, last] {
            counts.row_mut(end).fill(0);
            counts[[end, end]] = 1;
        }
        let chain = Chain::from_counts(&counts).unwrap();
        let mut exact = solve(&counts, &[0, last], &|row| counts[[row, 0]].into());
        exact[0] = 1.0;
        assert_close(&chain.hitting_probabilities([0]).unwrap(), &exact, 1e-14);
        assert_close(chain.absorption_probabilities().unwrap().column(0), &exact, 1e-14);
        assert_close([&chain.limit_from(1).unwrap()[0]], &exact[1..2], 1e-14);
        let times = solve(&counts, &[0, last], &|row| row_total(&counts, row));
        let visits = chain.visits(1).unwrap().iter().take(last).skip(1).sum();
        assert_close([&visits, &chain.absorption_times().unwrap()[1]], &[times[1]; 2], 1e-14);
    }
}
