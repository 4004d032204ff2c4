use mc_chain::Chain;
use ndarray::{Array1, Array2, array};
use proptest::prelude::*;

use crate::{assert_refused, seeded};

#[track_caller]
fn assert_proportional(law: &Array1<f64>, weights: &[f64]) {
    let total: f64 = weights.iter().sum();
    assert_eq!(law.len(), weights.len());
    for (got, expected) in law.iter().zip(weights.iter().map(|weight| weight / total)) {
        assert!((got - expected).abs() <= 1e-13 * expected, "{got:e}, not {expected:e}");
    }
}

#[test]
fn worked_chains_have_their_stationary_laws() {
    for (counts, weights) in [
        (array![[7, 3], [2, 8]], vec![4.0, 6.0]),
        (array![[1, 1, 1], [1, 3, 0], [1, 0, 1]], vec![3.0, 4.0, 2.0]),
        (array![[1, 1, 1], [1, 2, 1], [1, 2, 3]], vec![6.0, 10.0, 9.0]),
        (array![[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 1], [0, 0, 1, 0]], vec![1.0, 3.0, 3.0, 1.0]),
        (
            array![[362, 126, 60], [136, 90, 68], [50, 79, 124]],
            vec![2869328.0, 1543059.0, 1316106.0],
        ),
        (array![[5]], vec![1.0]),
    ] {
        let chain = Chain::from_counts(&counts).unwrap();
        let law = chain.stationary().unwrap();
        assert_proportional(&law, &weights);
        assert!(chain.residual(&law).unwrap() < 1e-15);
    }
}

#[test]
fn residual_measures_one_step() {
    let chain = Chain::new(array![[0.75, 0.25], [0.5, 0.5]]).unwrap();
    assert_eq!(chain.residual(&array![1.0, 0.0]), Ok(0.5));
}

#[test]
fn reducible_chain_has_a_law_for_each_closed_class() {
    let chain = Chain::new(array![
        [0.3, 0.0, 0.0, 0.0, 0.7, 0.0, 0.0],
        [0.1, 0.2, 0.3, 0.4, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.5, 0.5, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.5, 0.0, 0.5, 0.0],
        [0.6, 0.0, 0.0, 0.0, 0.4, 0.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.2, 0.8],
        [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
    ])
    .unwrap();
    assert_eq!(chain.closed_classes(), [vec![0, 4], vec![3, 5, 6]]);
    let laws = chain.stationary_laws().unwrap();
    assert_proportional(&laws[0], &[6.0, 0.0, 0.0, 0.0, 7.0, 0.0, 0.0]);
    assert_proportional(&laws[1], &[0.0, 0.0, 0.0, 8.0, 0.0, 5.0, 4.0]);
    assert_refused(chain.stationary(), "2 closed classes");
}

#[test]
fn rare_moves_keep_their_digits() {
    let chain = Chain::new(array![[1.0, 1e-17], [2e-17, 1.0]]).unwrap();
    assert_proportional(&chain.stationary().unwrap(), &[2.0, 1.0]);
}

fn reflecting_walk(states: usize, up: impl Fn(usize) -> f64) -> Array1<f64> {
    let mut matrix = Array2::zeros((states, states));
    for i in 0..states {
        matrix[[i, (i + 1).min(states - 1)]] += up(i);
        matrix[[i, i.saturating_sub(1)]] += 1.0 - up(i);
    }
    Chain::new(matrix).unwrap().stationary().unwrap()
}

#[test]
fn masses_may_differ_by_more_than_the_range_of_f64() {
    let (down, up) = (reflecting_walk(400, |_| 0.1), reflecting_walk(400, |_| 0.9));
    assert!((down[0] - 8.0 / 9.0).abs() + (down[1] - 8.0 / 81.0).abs() < 1e-14);
    assert!((up[399] - 8.0 / 9.0).abs() + (up[398] - 8.0 / 81.0).abs() < 1e-14);
    let two_wells = reflecting_walk(800, |i| if i < 400 { 0.125 } else { 0.875 });
    assert!((two_wells[0] - 3.0 / 7.0).abs() + (two_wells[799] - 3.0 / 7.0).abs() < 1e-13);
}

#[test]
fn bad_matrices_are_named() {
    let transposed = array![[0.5, 0.0, 0.0], [1.0, 0.0, 0.5], [0.0, 1.0, 0.5]];
    assert_refused(Chain::new(transposed), "row 0 must sum to 1, got 0.5");
    let rounded = array![[1.0, 0.0], [0.5, 0.49999]];
    assert_refused(Chain::new(rounded.view()), "row 1 must sum to 1, got 0.9999");
    assert!(Chain::from_weights(rounded).is_ok());
    assert_refused(Chain::new(array![[1.5, -0.5], [0.5, 0.5]]), "row 0, column 1");
    assert_refused(Chain::new(array![[1.0, 0.0], [f64::NAN, 0.5]]), "got NaN");
    assert_refused(Chain::new(array![[0.5, 0.5]]), "1 x 2");
    assert_refused(Chain::new(Array2::zeros((0, 0))), "0 x 0");
    assert_refused(Chain::from_counts(array![[1, 1], [0, 0]]), "row 1 is all zeros");
}

#[test]
fn largest_weights_do_not_overflow() {
    let chain = Chain::from_weights(Array2::from_elem((2, 2), f64::MAX)).unwrap();
    assert_eq!(chain.to_array(), Array2::from_elem((2, 2), 0.5));
}

proptest! {
    #![proptest_config(seeded(300))]

    /// Under symmetric weights, each state's mass is its row's total.
    #[test]
    fn reversible_chains_match_their_closed_form(powers in prop::collection::vec(-15.0..0.0, 49)) {
        let weights = Array2::from_shape_fn((7, 7), |(i, j)| 10_f64.powf(powers[7 * i.max(j) + i.min(j)]));
        let totals: Vec<f64> = weights.outer_iter().map(|row| row.sum()).collect();
        assert_proportional(&Chain::from_weights(weights).unwrap().stationary().unwrap(), &totals);
    }

    #[test]
    fn closed_classes_match_the_transitive_closure(edges in prop::collection::vec((0..9_usize, 0..9_usize), 0..20)) {
        let mut reach = Array2::<u64>::eye(9);
        edges.into_iter().for_each(|edge| reach[edge] = 1);
        let classes = Chain::from_counts(&reach).unwrap().closed_classes();
        for (via, from, to) in (0..729).map(|i| (i / 81, i / 9 % 9, i % 9)) {
            reach[[from, to]] |= reach[[from, via]] & reach[[via, to]];
        }
        let reached = |from| (0..9).filter(|&to| reach[[from, to]] == 1).collect::<Vec<_>>();
        let leaders = (0..9).filter(|&i| reached(i)[0] == i && reached(i).iter().all(|&j| reach[[j, i]] == 1));
        prop_assert_eq!(classes, leaders.map(reached).collect::<Vec<_>>());
    }
}
