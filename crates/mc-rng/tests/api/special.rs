//! Expected values are from mpmath at 60 digits.

use mc_rng::special::{incomplete_gamma, normal_tails};

#[test]
fn incomplete_gamma_is_accurate_in_both_tails_of_every_branch() {
    for (shape, x, ln_lower, ln_upper) in [
        (1e-10, 1e-05, -1.0935719800125941e-09, -20.633816453181883),
        (0.3, 1.9, -0.025326432780455294, -3.6885431450722552),
        (0.5, 700.0, -2.1010145162642176e-306, -703.8486181251224),
        (2.5, 1e-100, -576.8472468508585, -3.0090111122547004e-251),
        (2.5, 40.0, -8.391825114831614e-16, -34.714103456537934),
        (50.0, 49.0, -0.7719644532503582, -0.6200907777990249),
        (9999.0, 10100.0, -0.1698961690009417, -1.856313476597804),
        (1e4, 9500.0, -15.496200328012607, -1.8624548252320432e-07),
        (1e6, 1.003e6, -0.0013626686575809064, -6.5989915106665515),
        (1e6, 8e5, -23149.768590191743, 0.0_f64),
    ] {
        let tails = incomplete_gamma(shape, x);
        for (got, expected) in [(tails.ln_lower(), ln_lower), (tails.ln_upper(), ln_upper)] {
            assert!((got - expected).abs() <= 1e-12 * expected.abs(), "{shape}, {x}: {got}");
        }
    }
}

#[test]
fn normal_tail_is_accurate_past_underflow() {
    for (z, expected) in [
        (-3.0, -0.0013508099647481938),
        (0.5, -1.1759117615936185),
        (7.9, -34.20622817098172),
        (29.0, -424.78741990973015),
        (31.0, -484.85396362717927),
        (1e4, -50000010.12927891),
    ] {
        assert!((normal_tails(z).ln_upper() / expected - 1.0).abs() < 1e-14, "{z}");
    }
}
