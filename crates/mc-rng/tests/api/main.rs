//! Tests through the public API, one module a topic.

mod blocks;
mod congruential;
mod fit;
mod philox_and_numpy;
#[cfg(feature = "serde")]
mod saving;
mod special;
mod stream;
mod theory;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn words(mut rng: impl mc_rng::rand_core::Rng, count: usize) -> Vec<u64> {
    (0..count).map(|_| rng.next_u64()).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, mc_rng::Error>, naming: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
