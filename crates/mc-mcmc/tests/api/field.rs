use mc_mcmc::{RandomField, Sampler, Warning};

use crate::{SEED, assert_mean, assert_refused};

/// The Ising model on a periodic 4 × 4 lattice.
fn ising(beta: f64) -> RandomField {
    let mut field = RandomField::new([2; 16]).unwrap();
    let bonds = (0..16).flat_map(|i| [[i, i / 4 * 4 + (i + 1) % 4], [i, (i + 4) % 16]]);
    field.add_cliques(bonds, |x| if x[0] == x[1] { beta } else { -beta }).unwrap();
    field
}

/// Sites of several sizes, lopsided cliques of up to three, a forbidden pair and a clamp.
fn mixed() -> RandomField {
    let mut field = RandomField::new([2, 3, 4, 1, 3, 2, 3]).unwrap();
    field
        .add_cliques([[0, 1, 2], [4, 2, 5], [6, 3, 0]], |x| {
            ((x[0] + 2 * x[1] + 4 * x[2]) as f64).sin()
        })
        .unwrap();
    field
        .add_clique([1, 4], |x| if x[0] > x[1] { f64::NEG_INFINITY } else { 0.3 * x[1] as f64 })
        .unwrap();
    field.add_clique([6], |x| 700.0 * x[0] as f64).unwrap();
    field.clamp(5, 1).unwrap();
    field
}

#[test]
fn partition_function_matches_the_published_table() {
    for (beta, exact) in [(0.3, 12.785523326), (0.6, 20.056532884)] {
        assert!((ising(beta).enumerate().unwrap().ln_partition() - exact).abs() < 1e-9);
        let estimate = ising(beta).ln_partition(300, 300, SEED).unwrap();
        assert!((estimate.value() - exact).abs() < 4.0 * estimate.std_error(), "{estimate}");
        assert!(estimate.std_error() < 0.05 && estimate.warnings().is_empty(), "{estimate}");
    }
    let hasty = ising(2.0).ln_partition(300, 1, SEED).unwrap();
    assert!(matches!(hasty.warnings(), [Warning::CollapsedWeights { .. }]));
}

#[test]
fn conditional_needs_only_the_neighbours() {
    let mut labels = [usize::MAX; 16];
    for (site, label) in [(5, 0), (1, 1), (4, 1), (6, 1), (9, 0)] {
        labels[site] = label;
    }
    let law = ising(0.4).conditional(5, &labels).unwrap();
    assert!((law[1] - 1.0 / (1.0 + (-1.6_f64).exp())).abs() < 1e-15);
    assert_refused(ising(0.4).conditional(6, &labels), "label must be below 2");
}

#[test]
fn sampling_and_annealing_match_enumeration() {
    let field = mixed();
    let (exact, marginals) = (field.enumerate().unwrap(), field.marginals(5_000, SEED).unwrap());
    for (estimate, exact) in marginals.iter().flatten().zip(exact.marginals().iter().flatten()) {
        assert!(
            (estimate.value() - exact).abs() <= 4.0 * estimate.std_error() + 1e-12,
            "{estimate}, not {exact}"
        );
    }
    assert_eq!(field.most_probable(SEED).unwrap(), exact.most_probable());
    let ln_z = field.ln_partition(200, 500, SEED).unwrap();
    assert!((ln_z.value() - exact.ln_partition()).abs() < 4.0 * ln_z.std_error(), "{ln_z}");

    let sampler = Sampler::new(field.clone(), field.kernel()).start(exact.most_probable());
    assert_mean(&sampler.run(SEED).unwrap(), |x| f64::from(x[2] == 3.0), exact.marginals()[2][3]);
}

#[test]
fn chains_in_different_modes_warn() {
    let marginals = ising(1.2).marginals(1_000, SEED).unwrap();
    assert!(!marginals[0][0].warnings().is_empty(), "{}", marginals[0][0]);
}

#[test]
fn contradictions_and_bad_cliques_are_named() {
    let mut field = RandomField::new([2; 3]).unwrap();
    let untouched = field.clone();
    assert_refused(field.add_cliques([[0, 1], [1, 3]], |_| 0.0), "site must be below 3, got 3");
    assert_refused(field.add_clique([2, 2], |_| 0.0), "site 2 is listed twice");
    assert_refused(field.add_clique([0], |_| f64::NAN), "got NaN");
    assert_refused(field.clamp(0, 2), "got 2");
    assert_eq!(field, untouched);

    let differ = |x: &[usize]| f64::from(x[0] != x[1]).ln();
    field.add_cliques([[0, 1], [1, 2], [2, 0]], differ).unwrap();
    let naming = "no labels were found";
    assert_refused(field.enumerate(), naming);
    assert_refused(field.marginals(100, SEED), naming);
    assert_refused(field.ln_partition(10, 10, SEED), naming);
    assert_refused(field.most_probable(SEED), naming);
    assert_refused(RandomField::new([2, 0]), "got 0");
    assert_refused(RandomField::new([2; 40]).unwrap().enumerate(), "the number of states");
}
