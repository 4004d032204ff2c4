//! `cargo xtask ci`: every check that a change must pass.

use std::path::PathBuf;

use anyhow::Result;

use crate::audit;
use crate::layer::{Layer, check_stack};
use crate::validate::{self, Depth, Output};
use crate::workspace::{capture, cargo, succeed};

const EXAMPLES: [&str; 14] = [
    "denoise",
    "hard_spheres",
    "credit_ratings",
    "recurrence",
    "shuffling",
    "tour",
    "textbook",
    "pi",
    "buffon",
    "ruin",
    "asian_option",
    "grid_against_monte_carlo",
    "self_avoiding_walks",
    "gallery",
];

pub fn run(data: Option<PathBuf>) -> Result<()> {
    succeed(&mut cargo("fmt --all --check"))?;
    check_stack(&serde_json::from_str(&capture(&mut cargo(
        "metadata --format-version 1 --no-deps",
    ))?)?)?;
    succeed(&mut cargo("clippy --quiet --workspace --all-targets --all-features -- -D warnings"))?;
    // Nothing else builds the libraries without `serde`.
    let libraries = Layer::selection(Layer::LIBRARIES);
    succeed(&mut cargo(&format!("check --quiet{libraries} --no-default-features")))?;
    succeed(
        cargo("doc --quiet --no-deps --all-features --lib").env("RUSTDOCFLAGS", "-D warnings"),
    )?;

    succeed(&mut cargo("test --quiet"))?;
    // The same bits must come out without rayon and without optimisation, which also builds faster.
    let bare = "test --quiet -p mc-mcmc --no-default-features --features mpi --test same_bits --test long_runs";
    succeed(
        cargo(&format!("{bare} -- without_rayon mpi::")).env("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
    )?;
    for example in EXAMPLES {
        succeed(&mut cargo(&format!("run --quiet --example {example}")))?;
    }
    validate::run(&Layer::ALL, data, Depth::Short, Output::Print)?;
    let (family, case, output) = (None, None, Output::Print);
    audit::run(audit::Options { seed: 0, runs: audit::SHORT_RUNS, family, case, output })
}
