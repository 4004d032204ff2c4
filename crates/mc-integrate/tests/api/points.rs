use mc_integrate::rand::Rng;
use mc_integrate::{HaltonPoints, Integral, LatticePoints, PointSet, Quasi, Seed, SobolPoints};
use mc_rng::SimdLevel;

use crate::{SEED, assert_close, assert_refused};

pub fn points(set: &impl PointSet, first: u64, count: usize) -> Vec<f64> {
    let mut coordinates = vec![0.0; count * set.dimension()];
    set.fill(first, &mut coordinates).unwrap();
    coordinates
}

fn sobol(dimension: usize) -> SobolPoints {
    SobolPoints::new(dimension).unwrap()
}

#[test]
fn sobol_starts_at_the_origin_and_matches_scipy() {
    assert_eq!(points(&sobol(1), 0, 4), [0.0, 0.5, 0.75, 0.25]);
    let wide = points(&sobol(21_201), 1_000, 1);
    let picked = [0, 1, 2, 9, 99, 100, 999, 1_000, 21_200].map(|axis| 1_024.0 * wide[axis]);
    assert_eq!(picked, [225.0, 99.0, 531.0, 71.0, 191.0, 787.0, 205.0, 579.0, 85.0]);
    let far = [
        1047862216, 850867304, 6878296, 975803336, 939372104, 914141784, 1047228488, 743323784,
        688902504, 433713256, 852415800, 1053427096,
    ];
    assert_eq!(points(&sobol(12), 123_456_789, 1), far.map(|x| f64::from(x) / f64::from(1 << 30)));
}

#[test]
fn halton_matches_scipy() {
    let expected = [0.0927734375, 0.3475080018289895, 0.00512, 0.9162848812994586];
    for (got, expected) in
        points(&HaltonPoints::new(4).unwrap(), 1_000, 1).into_iter().zip(expected)
    {
        assert_close(got, expected, 1e-15);
    }
}

/// A coordinate as it is defined, in whole numbers and one digit at a time: unscrambled, and under
/// the scrambling with this key. Checkpoints depend on every bit of the second.
fn halton_coordinate(mut index: u64, base: u64, key: u64) -> [f64; 2] {
    let hash = |word: u64| {
        [0x9e37_79b9_7f4a_7c15_u64, 0xbb67_ae85_84ca_a73b].into_iter().fold(word, |word, factor| {
            let product = u128::from(word ^ factor.rotate_left(17)) * u128::from(factor);
            product as u64 ^ (product >> 64) as u64
        })
    };
    let (mut reversed, mut scrambled, mut power, mut unit, mut fraction) = (0, 0, 1, 1.0, key);
    while index > 0 {
        let (digit, product) = (index % base, u128::from(fraction) * u128::from(base));
        let slope = 1 + (((hash(fraction) >> 32) * (base - 1)) >> 32);
        reversed = reversed * base + digit;
        scrambled = scrambled * base + ((product >> 64) as u64 + slope * digit) % base;
        fraction = match digit {
            0 => product as u64,
            _ => hash(fraction ^ digit.wrapping_mul(0x6a09_e667_f3bc_c909)),
        };
        (index, power, unit) = (index / base, power * base, unit * (base as f64).recip());
    }
    let rest = ((fraction >> 12) as f64 + 0.5) * f64::EPSILON;
    [reversed as f64 / power as f64, (scrambled as f64 + rest) * unit]
}

#[test]
fn halton_points_are_those_of_the_definition_at_every_simd_level() {
    let is_prime = |n: &u64| (2..=n.isqrt()).all(|factor| !n.is_multiple_of(factor));
    let primes: Vec<_> = (2..).filter(is_prime).take(100_000).collect();
    for (dimension, count) in [(1, 1), (2, 9), (13, 1_100), (200, 70), (100_000, 3)] {
        let (set, mut rng) = (HaltonPoints::new(dimension).unwrap(), SEED.rng());
        let axes: Vec<_> = primes[..dimension].iter().map(|&base| (base, rng.next_u64())).collect();
        let sets = [set.clone(), set.scrambled(SEED)];
        // The third start is just before an index gains a digit in base 3.
        for first in [0, 1_000, 3_u64.pow(20) - 2, (1 << 32) - count] {
            let point = |i| axes.iter().map(move |&(base, key)| halton_coordinate(i, base, key));
            let expected: Vec<_> = (first..first + count).flat_map(point).collect();
            for level in SimdLevel::available() {
                let [plain, scrambled] =
                    level.cap(|| sets.each_ref().map(|set| points(set, first, count as usize)));
                let pairs = plain.into_iter().zip(scrambled).map(<[f64; 2]>::from);
                assert!(pairs.eq(expected.iter().copied()), "{level}, {dimension}, {first}");
            }
        }
    }
}

fn reads_the_same_in_any_pieces(set: &impl PointSet) {
    for start in [0, (1 << 32) - 700] {
        let pieces =
            [(0, 1), (1, 130), (131, 569)].map(|(first, count)| points(set, start + first, count));
        assert_eq!(pieces.concat(), points(set, start, 700));
    }
    assert_refused(
        set.fill((1 << 32) - 1, &mut vec![0.0; 2 * set.dimension()]),
        "2 from number 4294967295",
    );
    assert_refused(set.fill(u64::MAX, &mut []), "has 4294967296 points");
}

#[test]
fn seeking_gives_the_same_points_and_ends_at_the_last() {
    for dimension in [1, 3, 130] {
        reads_the_same_in_any_pieces(&sobol(dimension));
        reads_the_same_in_any_pieces(&sobol(dimension).scrambled(SEED));
        reads_the_same_in_any_pieces(&HaltonPoints::new(dimension).unwrap().scrambled(SEED));
        reads_the_same_in_any_pieces(&LatticePoints::new(dimension).unwrap().scrambled(SEED));
    }
}

#[test]
fn lattice_points_are_the_same_at_every_simd_level() {
    let set = LatticePoints::new(21).unwrap();
    for set in [set.scrambled(SEED), set] {
        let expected = points(&set, 987_654_321, 100);
        for level in SimdLevel::available() {
            assert_eq!(level.cap(|| points(&set, 987_654_321, 100)), expected, "{level}");
        }
    }
}

#[test]
fn bad_sizes_are_named() {
    assert_refused(SobolPoints::new(21_202), "at most 21201, got 21202");
    assert_refused(HaltonPoints::new(0), "got 0");
    assert_refused(sobol(3).fill(0, &mut [0.0; 4]), "got 4");
    let line = Integral::new(|x: &[f64]| x[0], [0.0..=1.0]);
    assert_refused(line.clone().method(Quasi::new(sobol(2))).run(SEED), "must be 1, got 2");
    assert_refused(
        line.method(Quasi::new(sobol(1)).replicates(1)).run(SEED),
        "replicates must be at least 2",
    );
}

fn is_one_in_each_box(coordinates: &[f64], [columns, rows]: [usize; 2]) -> bool {
    let place = |x: &[f64]| (x[0] * columns as f64) as usize * rows + (x[1] * rows as f64) as usize;
    let mut places: Vec<_> = coordinates.chunks(2).map(place).collect();
    places.sort_unstable();
    places.into_iter().eq(0..columns * rows)
}

#[test]
fn scrambling_keeps_one_point_in_each_elementary_box() {
    let scrambled = points(&sobol(2).scrambled(SEED), 1_024, 1_024);
    assert!((0..=10).all(|k| is_one_in_each_box(&scrambled, [1 << k, 1 << (10 - k)])));
    let halton = HaltonPoints::new(2).unwrap().scrambled(SEED);
    assert!(
        [[32, 27], [1, 729], [512, 1]]
            .iter()
            .all(|&[a, b]| is_one_in_each_box(&points(&halton, 5, a * b), [a, b]))
    );
}

/// Under Owen's scrambling, `n` points on a line are independent within their cells. So their mean
/// is nearly normal with the variance `1 / (12 n³)`. A linear scrambling has that variance too, but
/// a kurtosis in the hundreds.
#[test]
fn scrambled_mean_has_owens_variance_and_is_nearly_normal() {
    fn check(set: &impl PointSet, count: usize) {
        let errors = (0..4_000).map(|seed| {
            let last =
                points(&set.scrambled(Seed::new(seed)), 0, count).into_iter().skip(1).step_by(2);
            (last.sum::<f64>() / count as f64 - 0.5) * (12.0 * (count as f64).powi(3)).sqrt()
        });
        let [mean, square, fourth] = errors
            .fold([0.0; 3], |[a, b, c], z| [a + z, b + z * z, c + z.powi(4)])
            .map(|x| x / 4e3);
        // Four standard errors each.
        assert!(
            mean.abs() < 0.064 && (square - 1.0).abs() < 0.09 && fourth < 3.62,
            "{mean}, {square}, {fourth}"
        );
    }
    check(&sobol(2), 32);
    check(&sobol(2), 1_024);
    check(&HaltonPoints::new(2).unwrap(), 243);
}

#[test]
fn sobol_integrates_in_thousands_of_dimensions() {
    let sum = Integral::new(|x: &[f64]| x.iter().sum::<f64>(), vec![0.0..=1.0; 3_000]);
    let estimate =
        sum.method(Quasi::new(sobol(3_000)).replicates(16)).evaluations(4_096).run(SEED).unwrap();
    assert!(
        estimate.interval(0.999).contains(&1_500.0) && estimate.gain() > Some(100.0),
        "{estimate}"
    );
    assert_eq!(estimate.degrees_of_freedom(), Some(15.0));
}
