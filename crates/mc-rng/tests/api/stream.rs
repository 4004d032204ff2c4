use mc_rng::rand_core::{Rng, SeedableRng};
use mc_rng::{Seed, SimdLevel, Stream};
use proptest::prelude::*;

use crate::{seeded, words};

/// Words 0, 1, 16 and 9,999, from NumPy's Philox and a scalar xoshiro256++ in Python. The stream
/// must never change.
const PINNED: [(Seed, [u64; 4]); 3] = [
    (
        Seed::new(0),
        [0xef3cced5e5b687fa, 0x92d39f74680fbe60, 0x79bf89fe748183da, 0xefd2b1b4d63bbff9],
    ),
    (
        Seed::new(42).child(3),
        [0x297fb21972e550ad, 0xb17f4bf7377688ef, 0xf5cce4370f352c86, 0xcc0457798ea6a7b8],
    ),
    (
        Seed::new(u64::MAX).child(u64::MAX).child(0),
        [0xd96a5a6578d788cd, 0x7f7d0567301904ad, 0x76a443dbed844450, 0x73c570c6b669599d],
    ),
];

#[test]
fn stream_matches_an_independent_program_at_every_simd_level() {
    for level in SimdLevel::available() {
        for (seed, expected) in PINNED {
            let single = level.cap(|| words(seed.rng(), 10_000));
            assert_eq!([0, 1, 16, 9_999].map(|i| single[i]), expected, "{level}");
            let mut bulk = vec![0; 80_000];
            level.cap(|| seed.rng().fill_bytes(&mut bulk));
            assert!(single.iter().flat_map(|word| word.to_le_bytes()).eq(bulk), "{level}");
        }
    }
}

#[test]
fn seeding_through_rand_gives_the_same_stream() {
    assert_eq!(Stream::seed_from_u64(0).next_u64(), PINNED[0].1[0]);
    assert_eq!(Stream::from_seed([0; 16]).next_u64(), PINNED[0].1[0]);
}

#[test]
fn tree_of_seeds_has_no_repeats() {
    let mut level: Vec<Seed> = (0..30).map(Seed::new).collect();
    let mut first_words = std::collections::HashSet::new();
    for _ in 0..3 {
        assert!(level.iter().all(|seed| first_words.insert(seed.rng().next_u64())));
        level = level.iter().flat_map(|seed| (0..30).map(|i| seed.child(i))).collect();
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_way_of_reading_gives_one_sequence(
        seed: u64,
        reads in prop::collection::vec(prop_oneof![0..20_usize, 0..3_000_usize], 1..20),
    ) {
        let all = words(Seed::new(seed).rng(), 8_000);
        let (mut rng, mut read) = (Seed::new(seed).rng(), 0);
        for length in reads {
            let mut bytes = vec![0; length];
            rng.fill_bytes(&mut bytes);
            prop_assert!(all[read..].iter().flat_map(|word| word.to_le_bytes()).take(length).eq(bytes));
            read += length.div_ceil(8);
            if length % 3 == 0 {
                prop_assert_eq!(u64::from(rng.next_u32()), all[read] >> 32);
                read += 1;
            }
        }
    }
}
