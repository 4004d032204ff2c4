use mc_chain::Chain;
use ndarray::{Array2, array};
use proptest::prelude::*;

use crate::{assert_close, assert_refused, circle, seeded, seven_states, urn};

#[test]
fn worked_chain_has_its_classes() {
    let chain = seven_states();
    assert_eq!(chain.closed_classes(), [vec![0, 4], vec![3, 5, 6]]);
    assert_eq!(chain.transient_states(), [1, 2]);
    assert_eq!(chain.recurrent_states(), [0, 3, 4, 5, 6]);
    assert!(chain.absorbing_states().is_empty() && !chain.is_irreducible());
    assert_refused(chain.period(), "state 0 does not lead to state");
    assert_refused(chain.reversed(), "irreducible");
}

#[test]
fn urn_has_period_two() {
    assert_eq!(urn().period().unwrap(), 2);
    assert_eq!(urn().classes()[0].cyclic_classes(), [[0, 2], [1, 3]]);
}

#[test]
fn million_state_path_and_cycle_need_no_recursion() {
    let states = 1_000_000;
    assert_eq!(circle(states, 1.0, 0.0).period().unwrap(), states);
    let path =
        Chain::from_edges(states, (0..states).map(|i| (i, (i + 1).min(states - 1), 1.0))).unwrap();
    assert_eq!(path.absorbing_states(), [states - 1]);
    assert_eq!(path.absorption_times().unwrap()[0], 999_999.0);
}

#[test]
fn detailed_balance_is_judged_on_every_flow() {
    assert!(Chain::from_counts(array![[1, 1, 1], [1, 3, 0], [1, 0, 1]]).unwrap().is_reversible());
    assert!(urn().is_reversible() && circle(5, 1e-20, 1e-20).is_reversible());
    assert!(!circle(5, 1e-20, 2e-20).is_reversible() && !circle(5, 0.5, 0.0).is_reversible());
    let chain = Chain::from_counts(array![[1, 1, 1], [1, 2, 1], [1, 2, 3]]).unwrap();
    assert!(!chain.is_reversible());
    let back = [1.0 / 3.0, 5.0 / 12.0, 0.25, 0.2, 0.5, 0.3, 2.0 / 9.0, 5.0 / 18.0, 0.5];
    assert_close(&chain.reversed().unwrap().to_array().unwrap(), &back, 1e-15);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn classes_and_periods_match_the_powers_of_the_matrix(
        next in prop::collection::vec(0..8_usize, 8),
        more in prop::collection::vec((0..8_usize, 0..8_usize), 0..10),
    ) {
        let mut moves = Array2::<u64>::zeros((8, 8));
        next.into_iter().enumerate().chain(more).for_each(|edge| moves[edge] = 1);
        let powers: Vec<_> = std::iter::successors(Some(Array2::eye(8)), |power| Some(power.dot(&moves).mapv(|x: u64| x.min(1)))).take(25).collect();
        let leads = |from: usize, to: usize| powers.iter().any(|power| power[[from, to]] > 0);
        let classes = Chain::from_counts(&moves).unwrap().classes();
        prop_assert_eq!(classes.iter().map(|class| class.states().len()).sum::<usize>(), 8);
        for class in classes {
            let first = class.states()[0];
            prop_assert_eq!(class.states(), (0..8).filter(|&i| leads(first, i) && leads(i, first)).collect::<Vec<_>>());
            prop_assert_eq!(class.is_closed(), (0..8).all(|i| !leads(first, i) || leads(i, first)));
            let returns: Vec<_> = (1..25).filter(|&steps| powers[steps][[first, first]] > 0).collect();
            let period = (1..=8).rev().find(|d| !returns.is_empty() && returns.iter().all(|steps| steps % d == 0));
            prop_assert_eq!(class.period(), period);
            for (phase, states) in class.cyclic_classes().iter().enumerate() {
                let is_in_phase = |&to: &usize| powers.iter().skip(phase).step_by(period.unwrap()).any(|power| power[[first, to]] > 0);
                prop_assert!(!states.is_empty() && states.iter().all(is_in_phase));
            }
        }
    }
}
