use mc_integrate::{Estimate, Tally, Warning};

use crate::assert_refused;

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
