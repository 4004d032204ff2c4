//! The quick battery fails weak generators and passes good ones.

mod weak;

use mc_rng::empirical::{BirthdaySpacings, Bits, Frequency, Serial};
use mc_rng::rand_core::{Rng, SeedableRng};
use mc_rng::{
    Battery, Error, Lcg, Mcg, Mcg128, Mwc, NumpyRng, Philox, RandomnessTest, Seed, TestResult,
};
use weak::Words;

fn passes(mut rng: impl Rng) {
    let report = Battery::quick().run(&mut rng);
    assert!(report.passed(), "{report}");
}

/// A failure must come from a p-value, not from a test that could not run.
fn fails(mut rng: impl Rng) {
    let report = Battery::quick().run(&mut rng);
    assert!(report.failures().any(|row| row.result().is_ok()), "{report}");
}

fn interleaved(seed: impl Fn(u64) -> Seed) -> impl Rng {
    let mut streams: Vec<_> = (0..64).map(|i| seed(i).rng()).collect();
    let mut turn = 0;
    Words(move || {
        turn = (turn + 1) % 64;
        streams[turn].next_u64()
    })
}

macro_rules! verdicts {
    (#[$slow:meta] $verdict:ident: $($name:ident => $rng:expr,)*) => {$(
        #[test]
        #[$slow]
        fn $name() {
            $verdict($rng);
        }
    )*};
    ($verdict:ident: $($name:ident => $rng:expr,)*) => {$(
        #[test]
        fn $name() {
            $verdict($rng);
        }
    )*};
}

verdicts! { passes:
    seed_zero_passes => Seed::new(0).rng(),
    consecutive_seeds_interleaved_pass => interleaved(|i| Seed::new(i + 1)),
    children_interleaved_pass => interleaved(|i| Seed::new(0).child(i)),
    philox_passes => Philox::new([0, 0]),
    pcg64_passes => NumpyRng::new(0),
    chacha_passes => rand_chacha::ChaCha8Rng::seed_from_u64(0),
}

verdicts! { #[ignore = "slow: run it with `--ignored`"] passes:
    first_words_of_children_pass => {
        let (mut child, mut rng, mut left) = (0, Seed::new(0).rng(), 0);
        Words(move || {
            if left == 0 {
                (child, rng, left) = (child + 1, Seed::new(0).child(child).rng(), 128);
            }
            left -= 1;
            rng.next_u64()
        })
    },
    mcg128_passes => Mcg128::new(Seed::new(0)),
    multiply_with_carry_passes => Mwc::new(Seed::new(0)),
}

verdicts! { fails:
    randu_fails => Mcg::randu(1).unwrap(),
    first_minstd_fails => Mcg::minstd_rand0(1).unwrap(),
    second_minstd_fails => Mcg::minstd_rand(1).unwrap(),
    vax_69069_fails => Lcg::vax_69069(1),
    xorshift32_fails => weak::xorshift32(),
    xorshift64_fails => weak::xorshift64(),
    additive_lagged_fibonacci_fails => weak::lagged::<55>(24, u64::wrapping_add),
    bit_set_50_point_1_percent_of_the_time_fails =>
        weak::spoilt(|word, _, spare| word | u64::from(spare % 500 == 0) << 37),
    all_zeros_fail => Words(|| 0),
}

verdicts! { #[ignore = "slow: run it with `--ignored`"] fails:
    drand48_fails => Lcg::drand48(1),
    mmix_fails => Lcg::mmix(1),
    xorshift128_plus_fails => weak::xorshift128_plus(),
    lagged_fibonacci_with_long_lags_fails => weak::lagged::<1279>(418, u64::wrapping_add),
    shift_register_r250_fails => weak::lagged::<250>(103, |long, short| long ^ short),
    subtract_with_borrow_fails => weak::subtract_with_borrow(),
    mersenne_twister_fails => weak::mersenne_twister(),
    mwc1616_fails => weak::mwc1616(),
    hashed_32_bit_counter_fails => weak::hashed_counter32(),
    period_of_a_million_words_fails => weak::short_cycle(1_000_003),
    bit_that_sometimes_copies_its_predecessor_fails => weak::spoilt(|word, previous, spare| {
        if spare % 100 == 0 { word & !(1 << 21) | previous & 1 << 21 } else { word }
    }),
    bit_that_sometimes_copies_another_in_its_word_fails => weak::spoilt(|word, _, spare| {
        if spare % 100 == 0 { word & !(1 << 21) | word >> 24 & 1 << 21 } else { word }
    }),
    rare_repeated_word_fails =>
        weak::spoilt(|word, previous, spare| if spare % 100_000 == 0 { previous } else { word }),
    all_ones_fail => Words(|| u64::MAX),
}

struct Broken;

impl RandomnessTest for Broken {
    fn name(&self) -> String {
        "broken".into()
    }

    fn run(&self, _: &mut dyn Rng) -> Result<TestResult, Error> {
        TestResult::new(1.0, f64::NAN)
    }
}

#[test]
fn users_test_without_a_p_value_fails_and_says_why() {
    let battery = Battery::of(Frequency::new(Bits::ALL, 10_000).unwrap()).with(Broken);
    let report = battery.run(&mut Seed::new(1).rng());
    assert_eq!(report.failures().map(|row| row.name()).collect::<Vec<_>>(), ["broken"]);
    let table = report.to_string();
    assert!(table.contains("p-value must be between 0 and 1, got NaN"), "{table}");
    assert!(table.contains("FAILED: 1 of 2"), "{table}");
}

#[test]
fn cancelled_battery_has_not_passed() {
    let report = Battery::quick()
        .run_with_progress(&mut Seed::new(1).rng(), |_| std::ops::ControlFlow::Break(()));
    assert_eq!((report.rows().len(), report.failures().count(), report.passed()), (1, 0, false));
    assert!(report.to_string().contains("UNFINISHED"));
}

#[test]
fn thorough_battery_has_more_tests_and_all_are_named_apart() {
    let names = |battery: Battery| {
        let names: std::collections::BTreeSet<_> = battery.tests().map(|t| t.name()).collect();
        assert_eq!(names.len(), battery.tests().len());
        names.len()
    };
    assert!(names(Battery::thorough()) > names(Battery::quick()));
}

#[test]
fn sizes_that_would_give_wrong_p_values_are_refused() {
    let message = |error: Error| error.to_string();
    assert!(message(Serial::new(Bits::ALL, 2, 1 << 30).unwrap_err()).contains("got 128"));
    assert!(message(Frequency::new(Bits::ALL, 12).unwrap_err()).contains("got 12"));
    let crowded = BirthdaySpacings::new(Bits::ALL, 32, 1 << 20).unwrap_err();
    assert!(message(crowded).contains("got 1048576"));
    assert!(message(Bits::new(60..=64).unwrap_err()).contains("got 64"));
}
