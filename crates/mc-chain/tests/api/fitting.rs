use mc_chain::{Fit, Unseen, Warning};
use ndarray::array;

use crate::{assert_close, assert_refused};

#[test]
fn rainfall_has_binomial_errors() {
    let fitted =
        Fit::default().counts(array![[362, 126, 60], [136, 90, 68], [50, 79, 124]]).unwrap();
    let (estimate, error) =
        (fitted.estimate(0, 1).unwrap(), (126.0 * 422.0 / 548_f64.powi(3)).sqrt());
    assert_close(
        [&estimate.value(), &estimate.std_error(), &fitted.std_errors().unwrap()[[0, 1]]],
        &[126.0 / 548.0, error, error],
        1e-15,
    );
    let rows = [[362.0, 126.0, 60.0], [136.0, 90.0, 68.0], [50.0, 79.0, 124.0_f64]];
    let terms = rows.map(|row| row.map(|count| count * (count / row.iter().sum::<f64>()).ln()));
    assert_close([&fitted.ln_likelihood()], &[terms.as_flattened().iter().sum()], 1e-14);
}

#[test]
fn no_move_is_counted_between_sequences() {
    let fitted = Fit::default().sequences(2, [vec![0, 0, 1], vec![], vec![0], vec![1, 1]]).unwrap();
    assert_eq!(fitted.chain().to_array().unwrap(), array![[0.5, 0.5], [0.0, 1.0]]);
    let never = fitted.estimate(1, 0).unwrap();
    assert_close([never.interval(0.95).end()], &[0.975], 1e-12);
    assert_eq!(never.warnings(), [Warning::FewHits { hits: 0 }]);
}

#[test]
fn names_are_sorted() {
    let fitted = Fit::default().named(["t a t g a".split(' '), "g g".split(' ')]).unwrap();
    assert_eq!(fitted.chain().names().unwrap(), ["a", "g", "t"]);
    assert_eq!(
        fitted.chain().to_array().unwrap(),
        array![[0.0, 0.0, 1.0], [0.5, 0.5, 0.0], [0.5, 0.5, 0.0]]
    );
}

#[test]
fn state_that_is_never_left_is_refused_absorbing_or_smoothed() {
    let counts = array![[3, 1], [0, 0]];
    assert_refused(Fit::default().counts(&counts), "row 1 is all zeros");
    assert_refused(Fit::default().named([["a", "a", "z"]]), "no move from \"z\"");
    let absorbing = Fit::default().unseen(Unseen::Absorb).counts(&counts).unwrap();
    assert_eq!(absorbing.chain().absorbing_states(), [1]);
    assert!(!absorbing.estimate(1, 1).unwrap().warnings().is_empty());

    // The posteriors are Beta(4, 2) and uniform.
    let smoothed = Fit::default().smoothing(1.0).counts(&counts).unwrap();
    assert_close(&smoothed.chain().to_array().unwrap(), &[2.0 / 3.0, 1.0 / 3.0, 0.5, 0.5], 1e-15);
    assert_close(
        smoothed.std_errors().unwrap().column(0),
        &[(8.0_f64 / 252.0).sqrt(), 12_f64.sqrt().recip()],
        1e-15,
    );
}

#[test]
fn bad_data_is_named() {
    assert_refused(Fit::default().sequences(2, [[0, 2]]), "no state 2");
    assert_refused(Fit::default().smoothing(-1.0).sequences(1, [[0, 0]]), "smoothing");
    assert_refused(Fit::default().named([[""; 0]]), "got 0");
}
