//! Expected values are from NumPy 2.4.

use mc_rng::rand_core::Rng;
use mc_rng::{NumpyRng, Philox, SeedSequence};

use crate::words;

#[test]
fn philox_carries_across_the_words_of_its_counter() {
    let rng = Philox::at([5, 0], [u64::MAX, u64::MAX, 0, 0]);
    let expected = [
        0xd15a46010bbd4ffc,
        0x7818ff66177a5c1f,
        0xd12daa75011795cc,
        0x2ffa00f7597423eb,
        0xa753387272496382,
        0x6095f17b6f075cff,
        0x6dabfb60f3f048e3,
        0x2cda05378553ed19,
    ];
    assert_eq!(words(rng.clone(), 8), expected);
    for (read, skipped) in (0..4).flat_map(|read| (0..5).map(move |skipped| (read, skipped))) {
        let mut rng = rng.clone();
        words(&mut rng, read);
        rng.advance(skipped as u128);
        assert_eq!(rng.next_u64(), expected[read + skipped]);
    }
}

#[test]
fn default_rng_gives_the_same_words_and_uniforms() {
    for (seed, raw, uniform) in [
        (0, [0xa30febcfd9c2825f, 0x4510bdf882d9d721], 0.6369616873214543),
        (42, [0xc621fbcd16d92688, 0x705a5661a791ffc1], 0.7739560485559633),
        (1 << 32, [0xe3c5ebe285ac1625, 0x8ea09968fe31dbcc], 0.8897387912781343),
        ((1 << 100) + 5, [0x95550073f91fb103, 0x240eab66e02da1b8], 0.5833282740724133),
    ] {
        assert_eq!(words(NumpyRng::new(seed), 2), raw);
        assert_eq!(NumpyRng::new(seed).next_uniform(), uniform);
    }
}

#[test]
fn seed_sequences_take_lists_and_spawn_as_numpy_does() {
    let listed = SeedSequence::from_list([1, 1 << 40, 0, 3, 4, 5]);
    assert_eq!(listed.rng().next_uniform(), 0.6579444126375841);
    assert_eq!(SeedSequence::new(7).child(4).child(1).rng().next_uniform(), 0.737619397172319);
    let mut state = [0; 3];
    SeedSequence::new(7).generate_state(&mut state);
    assert_eq!(state, [2083679832, 3939563265, 4185785210]);
}

#[test]
fn half_words_and_jumps_match_numpy() {
    let mut rng = NumpyRng::new(1);
    assert_eq!([(); 3].map(|()| rng.next_u32()), [2032329983, 2198257139, 3243419750]);
    let mut rng = NumpyRng::new(1);
    rng.advance(10_u128.pow(25));
    assert_eq!(rng.next_uniform(), 0.7846058695531233);
}
