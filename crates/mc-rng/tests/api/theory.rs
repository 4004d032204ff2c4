use mc_rng::{
    HullDobellFailure, Lcg, Mcg, SpectralTest, is_primitive_root, smallest_primitive_root,
};
use proptest::prelude::*;

use crate::congruential::{any_modulus, lcg};
use crate::seeded;

/// The period and the tail, by remembering when each state was seen.
fn walk(a: u64, c: u64, m: u64, mut state: u64) -> (u128, u32) {
    let (mut seen, mut time) = (vec![None; m as usize], 0);
    loop {
        if let Some(first) = seen[state as usize].replace(time) {
            return (u128::from(time - first), first);
        }
        (state, time) = ((a * state + c) % m, time + 1);
    }
}

#[test]
fn cycle_and_hull_dobell_match_a_walk_for_every_small_generator() {
    for m in 2..=36 {
        for (a, c, seed) in (0..m * m * m).map(|i| (i / m / m, i / m % m, i % m)) {
            let Ok(lcg) = lcg(a, c, m.into(), seed) else { continue };
            let (period, tail) = walk(a, c, m, seed);
            assert_eq!((lcg.cycle().period(), lcg.cycle().tail()), (period, tail), "{lcg:?}");
            assert_eq!(lcg.hull_dobell().is_ok(), period == m.into(), "{lcg:?}");
        }
    }
}

#[test]
fn hull_dobell_says_which_condition_fails() {
    let failure = |a, c, m| lcg(a, c, m, 1).unwrap().hull_dobell().unwrap_err();
    assert_eq!(failure(21, 15, 100), HullDobellFailure::IncrementNotCoprime { factor: 5 });
    assert_eq!(failure(13, 3, 100), HullDobellFailure::PrimeFactorMissing { prime: 5 });
    assert_eq!(failure(11, 3, 100), HullDobellFailure::FactorFourMissing);
}

#[test]
fn primitive_roots_are_the_multipliers_that_reach_every_unit() {
    for m in 2..=130_u64 {
        let is_unit = |a: &u64| (0..m).any(|b| a * b % m == 1);
        let units = (0..m).filter(is_unit).count() as u128;
        let roots: Vec<u64> =
            (0..m).filter(|a| is_unit(a) && walk(*a, 0, m, 1).0 == units).collect();
        assert!(
            (0..m).filter(|&a| is_primitive_root(a, m.into()).unwrap()).eq(roots.clone()),
            "{m}"
        );
        assert_eq!(smallest_primitive_root(m.into()).unwrap(), roots.first().copied());
    }
    assert_eq!(smallest_primitive_root((1 << 31) - 1), Ok(Some(7)));
    assert_eq!(smallest_primitive_root((1 << 61) - 1), Ok(Some(37)));
}

/// Knuth, *Seminumerical Algorithms*, section 3.3.4, table 1.
#[test]
fn spectral_test_matches_the_published_table() {
    for (test, expected) in [
        (Mcg::minstd_rand0(1).unwrap().spectral_test(), [282_475_250, 408_197, 21_682, 4_439, 895]),
        (Lcg::vax_69069(1).spectral_test(), [4_243_209_856, 2_072_544, 52_804, 6_990, 242]),
        (Mcg::randu(1).unwrap().spectral_test(), [536_936_458, 118, 116, 116, 116]),
        (
            Lcg::mmix(1).spectral_test(),
            [8_810_664_174_654_508_192, 6_398_304_806_574, 4_112_636_266, 45_662_836, 1_846_368],
        ),
    ] {
        assert_eq!([2, 3, 4, 5, 6].map(|d| test.dimension(d).unwrap().squared_length()), expected);
    }
}

/// Fishman and Moore (1986) give .8319 for their best multiplier, and .3375 for 16807 in two dimensions.
#[test]
fn figures_of_merit_match_published_ones() {
    let merit = |a, d| SpectralTest::new(a, (1 << 31) - 1).unwrap().dimension(d).unwrap().merit();
    assert!((merit(16_807, 2) - 0.3375).abs() < 5e-5);
    assert!(((2..=6).map(|d| merit(742_938_285, d)).fold(1.0, f64::min) - 0.8319).abs() < 5e-5);
}

/// The shortest dual vector with entries up to `reach` after the first, by trying them all.
fn shortest(a: i64, m: i64, dimension: u32, reach: i64) -> i64 {
    let side = 2 * reach + 1;
    let lengths = (0..side.pow(dimension - 1)).map(|code| {
        let entries = (0..dimension - 1).map(|place| code / side.pow(place) % side - reach);
        let (residue, length) = entries.fold((0, 0), |(r, l), h| ((r + h) * a % m, l + h * h));
        let first = residue.abs().min(m - residue.abs());
        if length == 0 { m * m } else { length + first * first }
    });
    lengths.min().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn spectral_test_finds_the_shortest_vector(m in 2..1_500_i64, a in 0..1_500_i64) {
        for figure in SpectralTest::new(a as u64, m as u128).unwrap().figures() {
            let length = figure.squared_length() as i64;
            prop_assert_eq!(length, shortest(a, m, figure.dimension() as u32, length.isqrt()));
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn large_generators_return_after_their_period_and_no_sooner(m in any_modulus(), a: u64, c: u64, x: u64) {
        let Ok(mut lcg) = lcg(a, c, m, (u128::from(x) % m) as u64) else { return Ok(()) };
        let cycle = lcg.cycle();
        lcg.advance(cycle.tail().into());
        for divisor in (1..50).filter(|divisor| cycle.period() % divisor == 0) {
            let mut later = lcg.clone();
            later.advance(cycle.period() / divisor);
            prop_assert_eq!(later == lcg, divisor == 1);
        }
    }

    #[test]
    fn normals_of_large_generators_lie_in_the_dual_lattice(m in any_modulus(), a: u64, shift in 0..64) {
        let a = a >> shift;
        for figure in SpectralTest::new(a, m).unwrap().figures() {
            let residue = figure.normal().iter().rev().fold(0, |sum, &h| {
                (sum * u128::from(a) % m + i128::from(h).rem_euclid(m as i128) as u128) % m
            });
            prop_assert_eq!(residue, 0);
            prop_assert!(figure.merit() > 0.0 && figure.merit() <= 1.0 + 1e-12);
        }
    }
}
