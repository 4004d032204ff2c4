use mc_mcmc::chain::Chain;
use mc_mcmc::{FiniteTarget, Scan};
use ndarray::{Array2, array};

use crate::assert_refused;

#[track_caller]
fn assert_matrix(chain: &Chain, exact: Array2<f64>) {
    let matrix = chain.to_array().unwrap();
    assert!((&matrix - exact).iter().all(|error| error.abs() < 1e-15), "{matrix}");
}

#[test]
fn metropolis_kernel_matches_the_hand_calculation() {
    let proposal = Chain::from_counts(array![[2, 1, 1], [1, 2, 1], [1, 1, 2]]).unwrap();
    let kernel = FiniteTarget::from_weights(&[0.4, 0.2, 0.4]).unwrap().metropolis(&proposal);
    assert_matrix(&kernel.unwrap(), array![[5., 1., 2.], [2., 4., 2.], [2., 1., 5.]] / 8.0);
}

#[test]
fn one_way_moves_are_never_accepted() {
    let proposal = Chain::from_counts(array![[0, 3, 1], [1, 0, 0], [0, 1, 0]]).unwrap();
    let kernel = FiniteTarget::from_weights(&[1.0; 3]).unwrap().metropolis(&proposal);
    assert_matrix(&kernel.unwrap(), array![[1., 3., 0.], [3., 1., 0.], [0., 0., 4.]] / 4.0);
}

#[test]
fn gibbs_kernels_match_the_hand_calculation() {
    let weights = |x: &[usize]| if x[0] == x[1] { 3_f64.ln() } else { 0.0 };
    let target = FiniteTarget::new(&[2, 2], weights).unwrap();
    assert_eq!((target.state(2), target.state(4)), (Some(vec![1, 0]), None));
    let sweep = array![[9., 3., 1., 3.], [3., 1., 3., 9.], [9., 3., 1., 3.], [3., 1., 3., 9.]];
    assert_matrix(&target.gibbs(Scan::Systematic).unwrap(), sweep / 16.0);
    let random = array![[6., 1., 1., 0.], [3., 2., 0., 3.], [3., 0., 2., 3.], [0., 1., 1., 6.]];
    assert_matrix(&target.gibbs(Scan::Random).unwrap(), random / 8.0);
}

#[test]
fn kernels_keep_a_target_with_holes_and_huge_log_weights() {
    let weight = |x: &[usize]| ((x[0] + 2 * x[1] + x[0] * x[2]) % 5) as f64;
    let target = FiniteTarget::new(&[3, 4, 2], |x: &[usize]| 1e3 + weight(x).ln()).unwrap();
    let law = ndarray::Array1::from_shape_fn(24, |i| weight(&[i / 8, i / 2 % 4, i % 2]));
    let law = &law / law.sum();
    let lopsided = Array2::from_shape_fn([24; 2], |(i, j)| ((i * 7 + j * j) % 4) as f64 + 0.1);
    let kernels = [
        target.metropolis(&Chain::from_weights(lopsided).unwrap()),
        target.gibbs(Scan::Systematic),
        target.gibbs(Scan::Random),
    ];
    let images = kernels.map(|kernel| law.dot(&kernel.unwrap().to_array().unwrap()));
    for image in images.into_iter().chain([target.probabilities()]) {
        assert!((image - &law).iter().all(|error| error.abs() < 1e-13));
    }
}

#[test]
fn bad_spaces_are_named() {
    let flat = |_: &[usize]| 0.0;
    assert_refused(FiniteTarget::new(&[], flat), "the number of coordinates");
    assert_refused(FiniteTarget::new(&[3, 0], flat), "got 0");
    assert_refused(FiniteTarget::new(&[usize::MAX; 40], flat), "the number of states");
    assert_refused(FiniteTarget::new(&[2], |_: &[usize]| f64::NAN), "NaN");
    assert_refused(FiniteTarget::from_weights(&[1.0, -2.0]), "weights[1]");
    assert_refused(FiniteTarget::from_weights(&[0.0, 0.0]), "-inf");
    let large = FiniteTarget::new(&[100, 100], flat).unwrap();
    assert_refused(large.gibbs(Scan::Systematic), "the number of moves");
    assert_refused(large.metropolis(&Chain::new(array![[1.0]]).unwrap()), "must be 10000, got 1");
}
