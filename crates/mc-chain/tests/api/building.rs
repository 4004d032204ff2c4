use mc_chain::{Chain, Fit, LinkGraph, Seed};
use ndarray::{Array2, array};

use crate::{assert_refused, circle, two_states};

#[test]
fn every_constructor_gives_the_same_chain() {
    let chain = Chain::new(array![[0.75, 0.25], [1.0, 0.0]]).unwrap();
    assert_eq!(Chain::new(array![[0.75, 1.0], [0.25, 0.0]].t()).unwrap(), chain);
    assert_eq!(Chain::from_weights(array![[75.0, 25.0], [3.0, 0.0]]).unwrap(), chain);
    assert_eq!(Chain::from_counts(array![[3, 1], [9, 0]]).unwrap(), chain);
    let moves = [(1, 0, 1.0), (0, 1, 0.25), (0, 0, 0.5), (1, 1, 0.0), (0, 0, 0.25)];
    assert_eq!(Chain::from_edges(2, moves).unwrap(), chain);
    assert_eq!(
        Chain::from_weighted_edges(2, moves.map(|(i, j, p)| (i, j, 8.0 * p))).unwrap(),
        chain
    );
    assert_eq!(chain.edges().collect::<Vec<_>>(), [(0, 0, 0.75), (0, 1, 0.25), (1, 0, 1.0)]);
    assert_eq!(chain.probability(1, 1).unwrap(), 0.0);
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
fn bad_edges_are_named() {
    assert_refused(Chain::from_edges(2, [(0, 1, 1.0), (1, 2, 1.0)]), "edge 1 is 1 -> 2");
    assert_refused(Chain::from_edges(2, [(0, 1, 1.0)]), "row 1 must sum to 1, got 0");
    assert_refused(Chain::from_edges(1, [(0, 0, 2.0), (0, 0, -1.0)]), "got -1");
    assert_refused(Chain::from_weighted_edges(1, [(0, 0, f64::MAX); 2]), "row 0, column 0");
    assert_refused(Chain::from_edges(0, []), "got 0");
    assert_refused(Chain::from_edges(usize::MAX, []), "at most 4294967293");
}

#[test]
fn weights_may_span_the_range_of_f64() {
    let chain = Chain::from_weights(Array2::from_elem((2, 2), f64::MAX)).unwrap();
    assert_eq!(chain.to_array().unwrap(), Array2::from_elem((2, 2), 0.5));
    let chain = Chain::from_weights(array![[1e300, 1e-300], [5e-324, 5e-324]]).unwrap();
    assert_eq!(chain.edges().collect::<Vec<_>>(), [(0, 0, 1.0), (1, 0, 0.5), (1, 1, 0.5)]);
}

#[test]
fn names_are_unique_and_found() {
    let chain = || two_states(0.3, 0.2);
    let named = chain().with_names(["dry", "wet"]).unwrap();
    assert_eq!(named.state("wet").unwrap(), 1);
    assert_eq!(named.reversed().unwrap().names().unwrap(), ["dry", "wet"]);
    assert_refused(named.state("snow"), "\"snow\"");
    assert_refused(chain().with_names(["a", "a"]), "two states are named \"a\"");
    assert_refused(chain().with_names(["a"]), "2 states, got 1");
}

#[test]
fn bad_starts_are_named() {
    let chain = two_states(0.3, 0.2);
    assert_refused(chain.after(2, 1), "no state 2");
    assert_refused(chain.after(&[1.0], 1), "2 states, got 1");
    assert_refused(chain.after(&[0.5, 0.4], 1), "got 0.9");
    assert_refused(chain.after(&[f64::NAN, 1.0], 1), "law[0]");
}

#[test]
fn requests_beyond_memory_are_refused_with_their_size() {
    let huge = circle(1_000_000, 0.5, 0.25);
    assert_refused(huge.to_array(), "1000000 x 1000000 matrix needs 8.0 TB");
    assert_refused(huge.power(2), "32.0 TB");
    assert_refused(huge.passage_times(), "TB");
    assert_refused(huge.eigenvalues(), "TB");
    assert_refused(huge.mixing_time(0.25), "TB");
    assert_refused(huge.after(0, u64::MAX), "needs");
    assert_refused(huge.distances(0, usize::MAX), "bytes");
    assert_refused(huge.path(0, usize::MAX, &mut Seed::new(1).rng()), "bytes");
    assert_refused(huge.ensemble(0, 1 << 22, 1 << 22, Seed::new(1)), "140.7 TB");
    assert_refused(Fit::default().smoothing(1.0).sequences(1_000_000, [[0, 1]]), "TB");
    assert_refused(LinkGraph::from_edges(1, std::iter::repeat((0, 0))), "edges needs");
}

#[test]
fn single_state_answers_every_question() {
    let chain = Chain::new(array![[1.0]]).unwrap();
    assert_eq!(chain.limit().unwrap(), array![1.0]);
    assert_eq!(chain.power(5).unwrap(), array![[1.0]]);
    assert_eq!(chain.passage_times().unwrap(), array![[0.0]]);
    assert_eq!(chain.return_times().unwrap(), array![1.0]);
    assert_eq!(chain.spectral_gap().unwrap(), 1.0);
    assert_eq!(chain.mixing_time(0.25).unwrap(), 0);
    assert_eq!(chain.asymptotic_variance(|_| 3.0).unwrap(), 0.0);
    assert_eq!(chain.path(0, 2, &mut Seed::new(1).rng()).unwrap(), [0, 0, 0]);
    assert_eq!(chain.reversed().unwrap(), chain);
}
