use mc_chain::{Chain, Seed, Solver};
use ndarray::{Array2, array};
use rand::RngExt;

use crate::{assert_close, assert_proportional, assert_refused, reflecting_walk, seven_states};

#[test]
fn worked_chains_have_their_stationary_laws() {
    for (counts, weights) in [
        (array![[7, 3], [2, 8]], vec![4.0, 6.0]),
        (array![[1, 1, 1], [1, 3, 0], [1, 0, 1]], vec![3.0, 4.0, 2.0]),
        (array![[1, 1, 1], [1, 2, 1], [1, 2, 3]], vec![6.0, 10.0, 9.0]),
        (array![[1, 3], [1, 4]], vec![4.0, 15.0]),
        (array![[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 1], [0, 0, 1, 0]], vec![1.0, 3.0, 3.0, 1.0]),
        (
            array![[362, 126, 60], [136, 90, 68], [50, 79, 124]],
            vec![2869328.0, 1543059.0, 1316106.0],
        ),
    ] {
        let chain = Chain::from_counts(&counts).unwrap();
        let law = chain.stationary().unwrap();
        assert_proportional(&law, &weights, 1e-15);
        assert!(chain.residual(&law).unwrap() < 1e-15);
    }
}

#[test]
fn residual_measures_one_step() {
    let chain = Chain::new(array![[0.75, 0.25], [0.5, 0.5]]).unwrap();
    assert_eq!(chain.residual(&array![1.0, 0.0]).unwrap(), 0.5);
}

#[test]
fn reducible_chain_has_a_law_for_each_closed_class() {
    let laws = seven_states().stationary_laws().unwrap();
    assert_proportional(&laws[0].to_array(), &[6.0, 0.0, 0.0, 0.0, 7.0, 0.0, 0.0], 1e-15);
    assert_eq!(laws[1].states(), [3, 5, 6]);
    assert_proportional(laws[1].probabilities(), &[8.0, 5.0, 4.0], 1e-15);
    assert_refused(seven_states().stationary(), "2 closed classes");

    let blocks = array![[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 3], [0, 0, 1, 4]];
    let laws = Chain::from_counts(blocks).unwrap().stationary_laws().unwrap();
    assert_proportional(&laws[0].to_array(), &[1.0, 1.0, 0.0, 0.0], 1e-15);
    assert_proportional(&laws[1].to_array(), &[0.0, 0.0, 4.0, 15.0], 1e-15);
}

#[test]
fn rare_moves_keep_their_digits() {
    for rare in [1e-17, 1e-200, 1e-320] {
        let chain = Chain::new(array![[1.0, rare], [2.0 * rare, 1.0]]).unwrap();
        assert_proportional(&chain.stationary().unwrap(), &[2.0, 1.0], 1e-15);
    }
}

#[test]
fn masses_may_differ_by_more_than_the_range_of_f64() {
    let law = |states, up: &dyn Fn(usize) -> f64| reflecting_walk(states, up).stationary().unwrap();
    assert_close(law(400, &|_| 0.1).iter().take(2), &[8.0 / 9.0, 8.0 / 81.0], 1e-14);
    assert_close(law(400, &|_| 0.9).iter().rev().take(2), &[8.0 / 9.0, 8.0 / 81.0], 1e-14);
    let two_wells = law(800, &|i| if i < 400 { 0.125 } else { 0.875 });
    assert_close([&two_wells[0], &two_wells[799]], &[3.0 / 7.0; 2], 1e-13);
}

/// In any numbering: eliminating the barrier first leaves a chance of crossing of 1e-600.
#[test]
fn wells_behind_a_barrier_that_underflows_keep_their_ratio() {
    for shift in 0..9 {
        let rare = 1e-150;
        let up = |i| [rare, rare, rare, rare, 0.25, 1.0, 1.0, 1.0, 0.0][i];
        let down = |i| [0.0, 1.0, 1.0, 1.0, 0.75, rare, rare, rare, rare][i];
        let at = |i: usize| (i + shift) % 9;
        let moves = |i| {
            [
                (at(i), at(i + 1), up(i)),
                (at(i), at(i + 8), down(i)),
                (at(i), at(i), f64::from(i % 8 == 0)),
            ]
        };
        let law = Chain::from_edges(9, (0..9).flat_map(moves)).unwrap().stationary().unwrap();
        assert_close([&law[at(0)], &law[at(8)]], &[0.75, 0.25], 1e-14);
    }
}

/// Weights that are a sum of cycles flow out of each state as they flow in, so its mass is their total.
#[test]
fn dense_chains_of_every_size_match_their_closed_form() {
    let mut rng = Seed::new(1).rng();
    for size in (3..40).chain([97, 128, 129, 203, 450]) {
        let mut weights = Array2::<f64>::zeros((size, size));
        for (i, j) in ndarray::indices((size, size)) {
            let (k, weight) = (rng.random_range(0..size), 1e-15_f64.powf(rng.random()));
            let weight = weight * 0.5_f64.powi(i.max(j).max(k) as i32);
            [(i, j), (j, k), (k, i)].into_iter().for_each(|edge| weights[edge] += weight);
        }
        let totals: Vec<_> = weights.outer_iter().map(|row| row.sum()).collect();
        let laws = Chain::from_weights(weights).unwrap().stationary_laws().unwrap();
        assert_eq!(laws[0].solver(), Solver::Elimination);
        assert_proportional(laws[0].probabilities(), &totals, 1e-13);
    }
}
