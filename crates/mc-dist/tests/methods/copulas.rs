//! Copulas, against their textbook CDFs and rank correlations.

use std::f64::consts::FRAC_2_PI;

use mc_dist::ndarray::{Array2, array};
use mc_dist::prelude::*;
use mc_dist::*;
use mc_rng::SimdLevel;

use crate::{DRAWS, assert_close, assert_follow, assert_mean, assert_refused, rng};

fn pair(correlation: f64) -> Array2<f64> {
    array![[1.0, correlation], [correlation, 1.0]]
}

fn three() -> Array2<f64> {
    array![[1.0, 0.5, -0.2], [0.5, 1.0, 0.3], [-0.2, 0.3, 1.0]]
}

/// Points that are drawn, mapped from the unit cube, and mapped from normal coordinates.
fn samples(distribution: &impl Multivariate) -> [Vec<f64>; 3] {
    let (mut rng, mut all) = (rng(), [(); 3].map(|()| vec![0.0; DRAWS * distribution.dimension()]));
    distribution.fill_points(&mut rng, &mut all[0]);
    Uniform::STANDARD.fill(&mut rng, &mut all[1]);
    distribution.map_cube(&mut all[1]).unwrap();
    Normal::STANDARD.fill(&mut rng, &mut all[2]);
    distribution.map_normals(&mut all[2]).unwrap();
    all
}

fn column(points: &[f64], index: usize, dimension: usize) -> Vec<f64> {
    points[index..].iter().step_by(dimension).copied().collect()
}

/// Checks Kendall's tau of the first and the last coordinate, on disjoint pairs of points.
fn assert_tau(copula: &Copula, exact: f64) {
    let d = copula.dimension();
    for points in samples(copula) {
        let sign = |two: &[f64]| ((two[0] - two[d]) * (two[d - 1] - two[2 * d - 1])).signum();
        assert_mean(points.chunks(2 * d).map(sign), exact);
        assert_follow(&column(&points, d - 1, d), &Uniform::STANDARD);
    }
}

#[test]
fn families_have_their_kendall_tau_and_uniform_marginals() {
    assert_tau(&Copula::independent(2).unwrap(), 0.0);
    assert_tau(&Copula::gaussian(three()).unwrap(), FRAC_2_PI * (-0.2_f64).asin());
    assert_tau(
        &Copula::gaussian_with_factors(array![[0.9], [0.0], [0.5]]).unwrap(),
        FRAC_2_PI * 0.45_f64.asin(),
    );
    for freedom in [0.5, 4.0, 1e6] {
        assert_tau(&Copula::student_t(freedom, pair(0.5)).unwrap(), 1.0 / 3.0);
    }
    for (dimension, theta) in [(2, 1e-8), (5, 2.0), (3, 99.0)] {
        assert_tau(&Copula::clayton(dimension, theta).unwrap(), theta / (theta + 2.0));
        assert_tau(&Copula::gumbel(dimension, 1.0 + theta).unwrap(), theta / (theta + 1.0));
    }
    // The Debye function at 100 is π² / 600, to all digits.
    assert_tau(&Copula::frank(3, 100.0).unwrap(), 0.960_657_974);
    assert_tau(&Copula::frank(2, -100.0).unwrap(), -0.960_657_974);
    assert_tau(&Copula::frank(4, 1e-8).unwrap(), 0.0);
}

#[test]
fn archimedean_draws_have_the_textbook_cdf() {
    let corner = [0.3, 0.8, 0.55, 0.9_f64];
    let sum = |term: fn(f64) -> f64| corner.map(term).iter().sum::<f64>();
    let frank = sum(|u| (-(-5.0 * u).exp_m1()).ln()).exp() / (-5_f64).exp_m1().powi(3);
    for (copula, exact) in [
        (Copula::clayton(4, 2.0), (sum(|u| u.powi(-2)) - 3.0).powf(-0.5)),
        (Copula::gumbel(4, 1.5), (-sum(|u| (-u.ln()).powf(1.5)).powf(1.0 / 1.5)).exp()),
        (Copula::frank(4, 5.0), -frank.ln_1p() / 5.0),
    ] {
        for points in samples(&copula.unwrap()) {
            let is_below = |u: &[f64]| f64::from(u.iter().zip(corner).all(|(&u, end)| u <= end));
            assert_mean(points.chunks(4).map(is_below), exact);
        }
    }
}

#[test]
fn map_from_the_cube_inverts_the_conditional_cdf() {
    for (u, p) in [(0.3, 0.6), (1e-12, 0.999), (0.999_999, 1e-9), (0.5, 1.0 - 1e-7_f64)] {
        let mut point = [u, p];
        Copula::clayton(2, 3.0).unwrap().map_cube(&mut point).unwrap();
        assert_close(point[1], (1.0 + u.powi(-3) * (p.powf(-0.75) - 1.0)).powf(-1.0 / 3.0), 1e-7);
        let mut point = [u, p];
        Copula::frank(2, 4.0).unwrap().map_cube(&mut point).unwrap();
        let ratio = p * (-4_f64).exp_m1() / (p + (1.0 - p) * (-4.0 * u).exp());
        assert_close(point[1], -ratio.ln_1p() / 4.0, 1e-11);
    }
}

#[test]
fn corners_of_the_cube_stay_inside_it_at_extreme_parameters() {
    let edges = [1e-300, 1e-16, 0.5, 1_f64.next_down()];
    for (dimension, theta) in [(2, 1e-8), (3, 99.0), (128, 99.0), (128, 0.01)] {
        for copula in [Copula::clayton, Copula::gumbel, Copula::frank].into_iter().enumerate() {
            let copula = copula.1(dimension, theta + f64::from(copula.0 == 1)).unwrap();
            let corner = |k: usize| (0..dimension).map(move |i| edges[(k >> (2 * (i % 3))) % 4]);
            let (mut points, mut ln_densities): (Vec<f64>, _) =
                ((0..64).flat_map(corner).collect(), [0.0; 64]);
            copula.map_cube(&mut points).unwrap();
            assert!(points.iter().all(|&u| 0.0 < u && u < 1.0), "{copula:?}");
            copula.ln_densities(&points, &mut ln_densities);
            assert!(ln_densities.iter().all(|x| x.is_finite()), "{copula:?}: {ln_densities:?}");
        }
    }
}

#[test]
fn t_copula_has_its_tail_dependence() {
    // Given the first coordinate far out, the second is further out with half the coefficient.
    let copula = Copula::student_t(4.0, pair(0.5)).unwrap();
    let density = |v: f64| copula.ln_density(&[1e-40, v]).exp() * v;
    let beyond: f64 =
        (0..40_000).map(|i| 0.002 * density(1e-40 * (-0.002 * (f64::from(i) + 0.5)).exp())).sum();
    assert_close(2.0 * beyond, 0.253_170, 1e-5);
}

#[test]
fn densities_match_other_programs() {
    // Those of the Archimedean copulas are derivatives of the CDF by mpmath. The others are
    // SciPy's.
    let point = [0.3, 0.8, 0.55, 0.999];
    for (copula, point, exact) in [
        (Copula::clayton(4, 2.0), &point[..], -1.137_953_271_587_996),
        (Copula::gumbel(4, 1.5), &point, -2.929_664_724_938_512_6),
        (Copula::frank(4, 5.0), &point, -1.767_395_335_829_150_5),
        (Copula::frank(2, -5.0), &point[..2], 0.480_243_971_589_553_45),
        (Copula::gaussian(three()), &[0.3, 0.8, 0.999], 0.760_184_798_174_966_8),
        (Copula::student_t(4.0, three()), &[0.3, 0.8, 0.999], -1.648_064_854_556_105_6),
    ] {
        let copula = copula.unwrap();
        assert_close(copula.ln_density(point), exact, 1e-10);
        assert_eq!(copula.ln_density(&vec![1.5; point.len()]), f64::NEG_INFINITY);
        assert!(copula.ln_density(&vec![f64::NAN; point.len()]).is_nan());
    }
}

#[test]
fn normal_marginals_under_a_gaussian_copula_are_jointly_normal_in_the_far_tails() {
    let joint = Copula::gaussian(pair(0.6)).unwrap().with_marginals([Normal::STANDARD; 2]).unwrap();
    for [x, y] in [[0.3, -1.0], [12.0, 9.0], [-20.0, 5.0_f64]] {
        let exact = -(x * x - 1.2 * x * y + y * y) / 1.28 - (0.8 * std::f64::consts::TAU).ln();
        assert_close(joint.ln_density(&[x, y]), exact, 1e-10);
    }
    let mut point = [12.0, 1.0];
    joint.map_normals(&mut point).unwrap();
    assert_close(point[1], 8.0, 1e-12);
}

#[test]
fn marginals_of_every_kind_keep_their_distributions() {
    let marginals = [
        AnyLaw::new(Gamma::with_scale(0.5, 2.0).unwrap()),
        AnyLaw::new(Inverse::new(Poisson::new(300.0).unwrap())),
        AnyLaw::new(Inverse::new(Geometric::trials(1e-4).unwrap())),
        AnyLaw::new(Ecdf::new(&[3.0, -1.0, 3.0, 8.0]).unwrap()),
        AnyLaw::new(
            Mixture::new([
                (0.7, AnyLaw::new(Atom::new(0.0).unwrap())),
                (0.3, AnyLaw::new(Exponential::STANDARD)),
            ])
            .unwrap(),
        ),
    ];
    let loadings = Array2::from_elem((5, 1), 0.7);
    for copula in [Copula::gaussian_with_factors(loadings), Copula::clayton(5, 1.0)] {
        let joint = copula.unwrap().with_marginals(marginals.clone()).unwrap();
        for points in samples(&joint) {
            (0..5).for_each(|i| assert_follow(&column(&points, i, 5), &marginals[i]));
        }
        assert!(joint.ln_density(&[1.0; 5]).is_nan());
    }
}

#[test]
fn loans_default_together() {
    let copula =
        Copula::gaussian_with_factors(Array2::from_elem((100, 1), 0.2_f64.sqrt())).unwrap();
    for points in samples(&copula.with_marginals([Bernoulli::new(0.01).unwrap(); 100]).unwrap()) {
        // The CDF of the count at 8 is by quadrature over the factor.
        assert_mean(
            points.chunks(100).map(|loans| f64::from(loans.iter().sum::<f64>() <= 8.0)),
            0.989_835,
        );
    }
}

#[test]
fn rank_correlations_are_met() {
    use CopulaFamily::*;
    for (family, value) in
        [(Gaussian, -0.6), (StudentT(1.0), 0.7), (Clayton, 0.8), (Gumbel, 0.3), (Frank, -0.5)]
    {
        assert_tau(&Copula::from_kendall(family, pair(value)).unwrap(), value);
        // The midpoints of a grid leave a far smaller error than draws would.
        let middle = |i: u32| (f64::from(i) + 0.5) / 300.0;
        let mut points: Vec<f64> =
            (0..90_000).flat_map(|i| [i / 300, i % 300].map(middle)).collect();
        Copula::from_spearman(family, pair(value)).unwrap().map_cube(&mut points).unwrap();
        let sum: f64 = points.chunks(2).map(|u| (u[0] - 0.5) * (u[1] - 0.5)).sum();
        assert_close(12.0 * sum / 9e4, value, 2e-3);
    }
}

#[test]
fn nearest_correlation_is_that_of_higham() {
    // This is the second example of his paper, which has four decimals.
    let matrix = array![
        [2.0, -1.0, 0.0, 0.0],
        [-1.0, 2.0, -1.0, 0.0],
        [0.0, -1.0, 2.0, -1.0],
        [0.0, 0.0, -1.0, 2.0]
    ];
    let nearest = nearest_correlation(matrix).unwrap();
    for (place, exact) in [([0, 1], -0.8084), ([0, 2], 0.1916), ([0, 3], 0.1068), ([1, 2], -0.6562)]
    {
        assert!((nearest[place] - exact).abs() < 6e-5, "{nearest}");
    }
    let copula = Copula::gaussian(nearest).unwrap();
    assert!(copula.ln_density(copula.sample(&mut rng()).as_slice().unwrap()).is_finite());
    assert_eq!(nearest_correlation(three()).unwrap(), three());
}

#[test]
fn every_simd_level_gives_the_same_points() {
    let copulas = [
        Copula::student_t(3.0, three()),
        Copula::clayton(3, 2.0),
        Copula::gumbel(3, 2.0),
        Copula::frank(3, 2.0),
    ];
    for copula in copulas {
        let joint = copula.unwrap().with_marginals([Gumbel::new(0.0, 1.0).unwrap(); 3]).unwrap();
        let run = || {
            let mut points = [0.7; 200];
            Uniform::STANDARD.fill(&mut rng(), &mut points[..99]);
            joint.map_cube(&mut points[..99]).unwrap();
            joint.fill_points(&mut rng(), &mut points[99..198]);
            points[199] = joint.ln_density(&points[..3]);
            points
        };
        assert!(SimdLevel::available().into_iter().all(|level| level.cap(run) == run()));
    }
}

#[test]
fn bad_input_names_its_cause() {
    assert_refused(Copula::gaussian(pair(1.5)), "from -1 to 1, got 1.5 at row 0, column 1");
    assert_refused(Copula::gaussian(array![[4.0, 0.0], [0.0, 1.0]]), "1 on the diagonal, got 4.0");
    assert_refused(
        Copula::gaussian(array![[1.0, 0.3], [0.0, 1.0]]),
        "both sides of the diagonal, got 0.3",
    );
    assert_refused(Copula::gaussian(pair(f64::NAN)), "NaN");
    let mut matrix = Array2::eye(5);
    for (i, j, value) in [(0, 2, 0.9), (2, 3, 0.9), (0, 3, -0.9)] {
        (matrix[[i, j]], matrix[[j, i]]) = (value, value);
    }
    assert_refused(
        Copula::student_t(4.0, matrix),
        "[0, 2, 3]: the matrix has an eigenvalue of -8.000e-1",
    );
    assert_refused(Copula::gaussian_with_factors(array![[0.5, 0.5], [1.0, 0.5]]), "got 1.25");
    assert_refused(Copula::gumbel(2, 0.5), "theta must be at least 1");
    assert_refused(Copula::frank(3, -1.0), "theta must be at least 0");
    assert_refused(Copula::clayton(0, 1.0), "dimension");
    assert_refused(
        Copula::from_kendall(CopulaFamily::Clayton, pair(-0.2)),
        "Kendall's tau must be at least 0",
    );
    assert_refused(Copula::from_spearman(CopulaFamily::Frank, three()), "the same for all pairs");
    assert_refused(
        Copula::independent(2).unwrap().with_marginals([Normal::STANDARD]),
        "must be 2, got 1",
    );
}
