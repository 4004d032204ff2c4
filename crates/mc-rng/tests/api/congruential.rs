use mc_rng::rand_core::Rng;
use mc_rng::{Error, Lcg, Mcg, Mcg128, Mwc, Seed, chi_square};
use proptest::prelude::*;

use crate::{assert_refused, seeded, words};

pub fn lcg(a: u64, c: u64, m: u128, seed: u64) -> Result<Lcg, Error> {
    Lcg::builder().multiplier(a).increment(c).modulus(m).seed(seed).build()
}

/// Each kind of modulus has its own reduction.
pub fn any_modulus() -> impl Strategy<Value = u128> {
    prop_oneof![
        (1..=64_u32).prop_map(|bits| 1 << bits),
        (2..=64_u32).prop_map(|bits| (1 << bits) - 1),
        (0..63_u32, any::<u64>()).prop_map(|(shift, m)| u128::from(m >> shift).max(2)),
    ]
}

#[test]
fn textbook_generators_give_their_outputs_periods_and_tails() {
    let check = |(a, c, m, seed), outputs: &[u64], period, tail| {
        let mut lcg = lcg(a, c, m, seed).unwrap();
        assert_eq!((lcg.cycle().period(), lcg.cycle().tail()), (period, tail), "{lcg:?}");
        assert_eq!(outputs.iter().map(|_| lcg.next_state()).collect::<Vec<_>>(), outputs);
    };
    check((5, 0, 7, 1), &[5, 4, 6, 2, 3, 1], 6, 0);
    check((13, 0, 31, 1), &[13, 14, 27, 10, 6], 30, 0);
    check((17, 3, 31, 5), &[26, 11, 4, 9, 1], 30, 0);
    check((5, 7, 200, 3), &[22, 117, 192, 167, 42, 17, 92, 67, 142, 117], 8, 2);
    check((13, 17, 211, 44), &[167, 78, 187, 127], 35, 0);
    check((15, 4, 7, 0), &[4, 1, 5, 2, 6, 3, 0], 7, 0);
    check((3, 2, 4, 1), &[1, 1, 1], 1, 0);
    check(
        (69_069, 23_606_797, 1 << 32, 0),
        &[23_606_797, 2_728_863_606, 3_854_159_243],
        1 << 32,
        0,
    );
    check((16_807, 0, (1 << 31) - 1, 1), &[16_807, 282_475_249], (1 << 31) - 2, 0);
}

/// From GSL, glibc and Python's integers.
#[test]
fn presets_match_the_programs_that_they_repeat() {
    for (preset, state, period) in [
        (Mcg::minstd_rand0(1), 1_043_618_065, (1 << 31) - 2),
        (Mcg::minstd_rand(1), 399_268_537, (1 << 31) - 2),
        (Mcg::randu(1), 1_623_524_161, 1 << 29),
    ] {
        let mut mcg = preset.unwrap();
        assert_eq!((0..10_000).map(|_| mcg.next_state()).fold(0, |_, last| last), state);
        assert_eq!(mcg.cycle().period(), period);
    }
    for (mut lcg, state) in
        [(Lcg::vax_69069(1), 3_051_034_865), (Lcg::mmix(1), 4_650_432_495_379_556_241)]
    {
        assert_eq!((0..10_000).map(|_| lcg.next_state()).fold(0, |_, last| last), state);
        assert_eq!(lcg.cycle().period(), lcg.modulus());
    }
    let mut drand48 = Lcg::drand48(1);
    assert_eq!((drand48.next_uniform(), drand48.next_u32()), (0.041630344771878214, 1_952_030_186));
    assert_eq!(words(Mcg128::from_state(1).unwrap(), 10_000)[9_999], 0x7334_0c9f_58a4_e061);
    assert_eq!(words(Mwc::from_state(1, 1).unwrap(), 10_000)[9_999], 0x377c_f190_ec4f_ca87);
}

#[test]
fn every_bit_of_a_word_is_used_whatever_the_modulus() {
    for (a, m) in [(17_364, 65_521), (48_271, (1 << 31) - 1), (6_364_136_223_846_793_005, 1 << 64)]
    {
        let sample = words(lcg(a, 0, m, 1).unwrap(), 1_000);
        for bit in 0..64 {
            let ones = sample.iter().map(|word| word >> bit & 1).sum();
            let p = chi_square(&[ones, 1_000 - ones], &[0.5; 2]).unwrap().p_value();
            assert!(p > 1e-5, "bit {bit} modulo {m}");
        }
    }
}

#[test]
fn uniform_from_the_largest_state_is_below_one() {
    assert!(lcg(0, u64::MAX, 1 << 64, 0).unwrap().next_uniform() < 1.0);
}

#[test]
fn bad_parameters_are_named() {
    assert_refused(lcg(5, 1, 1, 0), "modulus must be from 2 to 18446744073709551616, got 1");
    assert_refused(lcg(5, 1, (1 << 64) + 1, 0), "got 18446744073709551617");
    assert_refused(lcg(5, 1, 7, 9), "seed must be from 0 to 6, got 9");
    assert_refused(Lcg::builder().modulus(7).seed(1).build(), "multiplier");
    assert_refused(Mcg::new(6, 9, 1), "multiples of 3");
}

#[test]
fn states_that_would_stick_are_refused() {
    assert_refused(lcg(5, 0, 7, 0), "state 0");
    assert_refused(Mcg::minstd_rand(0), "state 0");
    assert_refused(Mcg::randu(1 << 30), "state 1073741824");
    assert_refused(Mcg128::from_state(0), "0");
    assert_refused(Mwc::from_state(0, 0), "state 0");
    assert_refused(Mwc::from_state(u64::MAX, 0xffeb_b71d_94fc_daf8), "for ever");
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn steps_and_jumps_match_wide_arithmetic(m in any_modulus(), a: u64, c: u64, x: u64, steps in 0..300_u128) {
        let mut state = u128::from(x) % m;
        let Ok(mut walker) = lcg(a, c, m, state as u64) else {
            prop_assert_eq!((state, u128::from(c) % m), (0, 0));
            return Ok(());
        };
        let mut jumper = walker.clone();
        for _ in 0..steps {
            state = (u128::from(a) * state + u128::from(c)) % m;
            prop_assert_eq!(u128::from(walker.next_state()), state);
        }
        jumper.advance(steps);
        prop_assert_eq!(&jumper, &walker);
        prop_assert_eq!(jumper.next_u64(), walker.next_u64());
    }

    #[test]
    fn wide_generators_jump_as_they_walk(seed: u64, steps in 0..300_usize) {
        let (mut mcg, mut mwc) = (Mcg128::new(Seed::new(seed)), Mwc::new(Seed::new(seed)));
        let walked = (words(mcg.clone(), steps + 1)[steps], words(mwc.clone(), steps + 1)[steps]);
        mcg.advance(steps as u128);
        mwc.advance(steps as u128);
        prop_assert_eq!((mcg.next_u64(), mwc.next_u64()), walked);
    }
}
