use std::f64::consts::TAU;

use mc_integrate::dist::{Independent, Normal};
use mc_integrate::{Integral, Lattice, LatticePoints, PointSet, Seed, Sobol};

use crate::points::points;
use crate::{SEED, assert_close, assert_covers, assert_refused};

const WHOLE: f64 = (1_u64 << 32) as f64;

fn lattice(dimension: usize) -> LatticePoints {
    LatticePoints::new(dimension).unwrap()
}

/// Point 2³¹ is the generating vector over 2³².
fn generating_vector(dimension: usize) -> Vec<u32> {
    points(&lattice(dimension), 1 << 31, 1).iter().map(|x| (x * WHOLE) as u32).collect()
}

#[test]
fn each_point_is_its_reversed_index_times_the_generating_vector() {
    for dimension in [1, 3, 17, 300, 4_096] {
        let vector = generating_vector(dimension);
        assert!(vector[0] == 1 && vector.iter().all(|z| z % 2 == 1));
        for first in [0_u32, 123_456_789, u32::MAX - 40] {
            let point = |i: u32| vector.iter().map(move |z| z.wrapping_mul(i.reverse_bits()));
            let expected: Vec<_> =
                (first..=first + 40).flat_map(point).map(|x| f64::from(x) / WHOLE).collect();
            assert_eq!(points(&lattice(dimension), first.into(), 41), expected);
        }
    }
}

/// The mean of `cos(2π h·x)` over a lattice of `n` points is 1 if `n` divides `h·z`, and else 0.
#[test]
fn waves_are_integrated_exactly_unless_they_are_in_the_dual_lattice() {
    let (z, mut aliased) = (generating_vector(3), 0);
    for count in [8, 64, 256] {
        let coordinates = points(&lattice(3), 0, count);
        for h in (0..1_000_u32).map(|i| [i % 10, i / 10 % 10, i / 100]) {
            let phase = |x: &[f64]| (0..3).map(|j| f64::from(h[j]) * x[j]).sum::<f64>();
            let sum: f64 = coordinates.chunks(3).map(|x| (TAU * phase(x)).cos()).sum();
            let product: u64 = (0..3).map(|j| u64::from(h[j]) * u64::from(z[j])).sum();
            let is_dual = product.is_multiple_of(count as u64);
            assert!((sum / count as f64 - f64::from(is_dual)).abs() < 1e-12, "{h:?}, {count}");
            aliased += usize::from(is_dual);
        }
    }
    assert!(aliased > 100);
}

#[test]
fn no_two_axes_are_the_same_or_mirrored() {
    for (dimension, count) in [(8, 1_u32 << 7), (64, 1 << 10), (4_096, 1 << 18)] {
        let folded = |z: u32| (z % count).min(count - z % count);
        let mut components: Vec<_> = generating_vector(dimension).into_iter().map(folded).collect();
        components.sort_unstable();
        components.dedup();
        assert_eq!(components.len(), dimension);
    }
}

/// After the tent transform, `u²` has the Fourier coefficients `±2 / (π h)²`. The variance of a
/// shifted rule is the sum of their squares over the dual lattice, which is the rule's own error on
/// a Bernoulli polynomial. In one dimension it is `4 / (45 n⁴)`.
#[test]
fn shifted_rule_is_unbiased_and_has_the_variance_of_the_theory() {
    const COUNT: usize = 64;
    let kernel = |x: &f64| 1.0 / 9.0 - 8.0 / 3.0 * ((x * (1.0 - x)).powi(2) - 1.0 / 30.0);
    let rule = |set: &LatticePoints, factor: &dyn Fn(&f64) -> f64| {
        let coordinates = points(set, 0, COUNT);
        let values =
            coordinates.chunks(set.dimension()).map(|x| x.iter().map(factor).product::<f64>());
        values.sum::<f64>() / COUNT as f64
    };
    assert_close(rule(&lattice(1), &kernel) - 1.0 / 9.0, 4.0 / 45.0 / 64_f64.powi(4), 1e-6);
    for dimension in [1, 2, 5] {
        let (set, exact) = (lattice(dimension), 3_f64.powi(-(dimension as i32)));
        let std_dev = (rule(&set, &kernel) - exact * exact).sqrt();
        let error = |seed| (rule(&set.scrambled(Seed::new(seed)), &|u| u * u) - exact) / std_dev;
        let errors: Vec<_> = (0..4_000).map(error).collect();
        let [mean, square, fourth] =
            [1, 2, 4].map(|power| errors.iter().map(|z| z.powi(power)).sum::<f64>() / 4e3);
        // Four standard errors each.
        assert!(mean.abs() < 0.064, "{dimension}: {mean}");
        assert!((square - 1.0).abs() < 0.064 * (fourth - 1.0).sqrt(), "{dimension}: {square}");
    }
}

#[test]
fn error_on_a_smooth_integrand_falls_as_the_square_of_the_points() {
    for dimension in [1, 2] {
        let growth = |x: &[f64]| x.iter().sum::<f64>().exp();
        let integral = Integral::new(growth, vec![0.0..=1.0; dimension]);
        let [short, long] = [1 << 12, 1 << 20].map(|evaluations| {
            let integral = integral.clone().method(Lattice::default()).evaluations(evaluations);
            let estimate = integral.run(SEED).unwrap();
            assert_covers(&estimate, 1_f64.exp_m1().powi(dimension as i32));
            estimate.std_error()
        });
        // The rate of scrambled nets is 1.5.
        let rate = (short / long).log2() / 8.0;
        assert!((1.75..2.25).contains(&rate), "{dimension}: {rate}");
    }
}

#[test]
fn smooth_periodic_integrand_is_far_more_accurate_than_with_sobol_points() {
    // The mean of `1 / (2 + cos(2πx))` is `1 / √3`.
    let waves = |x: &[f64]| x.iter().map(|x| (2.0 + (TAU * x).cos()).recip()).product::<f64>();
    let integral = Integral::new(waves, vec![0.0..=1.0; 2]).evaluations(1 << 17);
    let lattice = integral.clone().method(Lattice::default()).run(SEED).unwrap();
    let sobol = integral.method(Sobol::default()).run(SEED).unwrap();
    assert!((lattice.value() - 1.0 / 3.0).abs() < 1e-3 * sobol.std_error(), "{lattice}, {sobol}");
}

#[test]
fn normal_variables_in_the_greatest_dimension_and_an_error_beyond() {
    let squares = |dimension| {
        let normals = Independent::new(vec![Normal::STANDARD; dimension]).unwrap();
        let integral = Integral::under(|z: &[f64]| z.iter().map(|z| z * z).sum::<f64>(), normals);
        integral.method(Lattice::default()).evaluations(8_192).run(SEED)
    };
    let estimate = squares(4_096).unwrap();
    assert!(estimate.interval(0.999).contains(&4_096.0), "{estimate}");
    assert!(estimate.gain() > Some(4.0), "{estimate}");
    assert_refused(
        squares(4_097),
        "the dimension of lattice points must be at most 4096, got 4097",
    );
    assert_refused(LatticePoints::new(0), "got 0");
}
