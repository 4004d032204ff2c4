//! Tests through the public API, one module a topic.

mod pagerank;
mod stationary;

use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, mc_chain::Error>, naming: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(naming), "{message}");
}
