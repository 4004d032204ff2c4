use mc_integrate::{Estimate, Tally, Warning};

use crate::{assert_close, assert_refused};

#[test]
fn estimate_prints_the_digits_that_its_error_supports() {
    for (value, error, text) in [
        (-4.116_92, 0.012_34, "-4.117 ± 0.012"),
        (1.234_56, 0.099_7, "1.23 ± 0.10"),
        (1_234.5, 25.3, "1234 ± 25"),
        (123_456.0, 2_530.0, "(1.235 ± 0.025)e5"),
        (7.619_85e-24, 2.6e-26, "(7.620 ± 0.026)e-24"),
        (1e9 + 0.5, 0.000_91, "1000000000.50000 ± 0.00091"),
        (0.0, 3e-300, "(0.0 ± 3.0)e-300"),
        (1.7e308, 1e307, "(1.70 ± 0.10)e308"),
        (2.5, 0.0, "2.5 ± 0"),
    ] {
        assert_eq!(Estimate::new(value, error).unwrap().to_string(), text);
    }
}

#[test]
fn warnings_print_unless_left_out() {
    let estimate = Estimate::new(0.0, 0.0).unwrap().with_warning(Warning::NoVariation);
    assert!(estimate.to_string().contains("warning: every value was the same"));
    assert_eq!(format!("{estimate:#9}"), "  0.0 ± 0");
}

#[test]
fn interval_has_the_normal_width() {
    let interval = Estimate::new(1.0, 2.0).unwrap().interval(0.95);
    assert!((interval.end() - 1.0 - 2.0 * 1.959963984540054).abs() < 1e-14);
}

fn mean_of(values: &[f64]) -> Estimate {
    let mut tally = Tally::new(1);
    tally.add(values).unwrap();
    tally.estimates().unwrap()[0].clone()
}

#[test]
fn few_values_have_students_interval() {
    let interval = mean_of(&[1.0, 2.0, 4.0, 5.0]).interval(0.95);
    assert_close(interval.end() - 3.0, 3.1824463052837078 * (10.0 / 12.0_f64).sqrt(), 1e-12);
}

#[test]
fn counts_have_scipys_exact_interval_whatever_their_two_values() {
    let (low, high) = (0.0006190999316499173, 0.008742023238657654);
    for (miss, hit) in [(0.0, 1.0), (0.0, 4e-250), (1.0, 0.0), (5.0, 7.0)] {
        let estimate = mean_of(&[vec![miss; 997], vec![hit; 3]].concat());
        let mut shares = <[f64; 2]>::from(estimate.interval(0.95).into_inner())
            .map(|x| (x - miss) / (hit - miss));
        shares.sort_by(f64::total_cmp);
        assert_close(shares[0], low, 1e-9);
        assert_close(shares[1], high, 1e-9);
        assert_eq!(estimate.warnings(), [Warning::FewHits { hits: 3 }]);
    }
    assert_close(*mean_of(&[0.0; 1_000]).interval(0.95).end(), 0.003682083896639526, 1e-9);
    assert_eq!(mean_of(&[0.0, 1.0, 1.0]).interval(1.0), 0.0..=1.0);
}

#[test]
fn iterated_logarithm_bound_is_its_formula() {
    let estimate = Estimate::new(0.0, 0.5).unwrap().with_evaluations(1_000_000);
    assert_close(
        estimate.iterated_logarithm_bound(),
        0.5 * (2.0 * 1e6_f64.ln().ln()).sqrt(),
        1e-15,
    );
}

#[test]
fn tally_merges_batches_of_very_different_size() {
    for batches in [
        [[0.0, 0.0], [1e-250, 3e-250], [4e-250, 4e-250]],
        [[1e-300, 0.0], [1e250, 3e250], [4e250, 4e250]],
    ] {
        let mut tally = Tally::new(1);
        batches.iter().for_each(|batch| tally.add(batch).unwrap());
        let (estimate, unit) = (&tally.estimates().unwrap()[0], batches[1][0]);
        assert!((estimate.value() / unit - 2.0).abs() < 1e-14);
        assert!((estimate.std_error() / unit - 0.6_f64.sqrt()).abs() < 1e-14);
    }
}

#[test]
fn bad_numbers_are_named() {
    assert_refused(Estimate::new(1.0, -2.0), "got -2");
    assert_refused(Tally::new(1).add(&[1.0, f64::NAN]), "values[1]");
    assert_refused(Tally::new(2).add(&[1.0; 3]), "got 3");
    assert_refused(Tally::new(1).estimates(), "got 0");
}
