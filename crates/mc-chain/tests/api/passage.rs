use mc_chain::Chain;
use ndarray::array;

use crate::{assert_close, assert_refused, circle, reflecting_walk, seven_states, two_states};

const NEVER: f64 = f64::INFINITY;

#[test]
fn worked_passages() {
    assert_close(&two_states(0.75, 0.2).return_times().unwrap(), &[19.0 / 4.0, 19.0 / 15.0], 1e-15);
    let chain = seven_states();
    assert_close(chain.absorption_probabilities().unwrap().row(1), &[0.125, 0.875], 1e-15);
    assert_close(
        &chain.hitting_probabilities([2]).unwrap(),
        &[0.0, 0.375, 1.0, 0.0, 0.0, 0.0, 0.0],
        1e-15,
    );
    assert_close(
        &chain.hitting_times([3]).unwrap(),
        &[NEVER, NEVER, 2.0, 0.0, NEVER, 2.25, 1.0],
        1e-15,
    );
    assert_close(&chain.visits(2).unwrap(), &[0.0, 0.0, 2.0, NEVER, 0.0, NEVER, NEVER], 1e-15);
    assert_eq!(chain.return_times().unwrap()[1], NEVER);
    assert_eq!(chain.hitting_times([]).unwrap()[0], NEVER);
    assert_refused(chain.hitting_times([7]), "no state 7");
    assert_refused(chain.passage_times(), "irreducible");
}

#[test]
fn rare_exits_are_summed() {
    let chain = Chain::new(array![[1.0, 1e-17, 2e-17], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).unwrap();
    assert_close(chain.absorption_probabilities().unwrap().row(0), &[1.0 / 3.0, 2.0 / 3.0], 1e-15);
    assert_close(&chain.absorption_times().unwrap(), &[1e17 / 3.0, 0.0, 0.0], 1e-15);
}

#[test]
fn gamblers_ruin_keeps_the_smallest_chances() {
    let goal = 1_000;
    let bets = (1..goal).flat_map(|i| [(i, i + 1, 1.0), (i, i - 1, 2.0)]);
    let game =
        Chain::from_weighted_edges(goal + 1, bets.chain([(0, 0, 1.0), (goal, goal, 1.0)])).unwrap();
    let wins: Vec<_> =
        (0..=goal).map(|i| (2_f64.powi(i as i32) - 1.0) / 2_f64.powi(goal as i32)).collect();
    assert_close(&game.hitting_probabilities([goal]).unwrap(), &wins, 1e-12);
}

#[test]
fn passage_round_a_circle_is_quadratic() {
    let times = circle(301, 0.5, 0.5).passage_times().unwrap();
    let steps =
        ndarray::indices((301, 301)).into_iter().map(|(i, j): (usize, usize)| i.abs_diff(j));
    assert_close(&times, &steps.map(|k| (k * (301 - k)) as f64).collect::<Vec<_>>(), 1e-13);
}

#[test]
fn times_beyond_f64_are_errors_and_not_infinities() {
    let walk = reflecting_walk(400, |_| 0.1);
    assert_refused(walk.hitting_times([399]), "state 0 is beyond the range");
    assert_refused(walk.return_times(), "beyond the range");
    assert_refused(walk.passage_times(), "beyond the range");
    assert_close([&walk.hitting_times([0]).unwrap()[1]], &[1.25], 1e-14);
}
