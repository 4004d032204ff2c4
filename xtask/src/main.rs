//! `cargo xtask`: the workspace's checks and benchmarks.

mod bench;
mod ci;
mod layer;
mod validate;
mod workspace;

use std::process::ExitCode;

use anyhow::{Result, bail};
use lexopt::prelude::*;

use layer::Layer;
use validate::{Depth, Output};

const USAGE: &str = "\
cargo xtask ci [--data DIR]
    Everything that a change must pass.
cargo xtask validate [LAYER] [--data DIR] [--short | --write]
    Coverage of error bars, large-sample fits and the public data sets in DIR.
    --short uses fewer seeds and draws; --write updates docs/validation.md.
cargo xtask bench [LAYER] [--data DIR]
    Monte beside its peers; updates docs/performance.md.

LAYER is rng, dist, integrate, chain or mcmc.";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let mut arguments = lexopt::Parser::from_env();
    let task = arguments.value().and_then(ValueExt::string).unwrap_or_default();
    let (mut layers, mut data) = (Layer::ALL.to_vec(), None);
    let (mut depth, mut output) = (Depth::Full, Output::Print);
    while let Some(argument) = arguments.next()? {
        match (task.as_str(), argument) {
            ("validate" | "bench", Value(name)) => layers = vec![name.string()?.parse()?],
            ("validate" | "bench" | "ci", Long("data")) => {
                data = Some(std::path::absolute(arguments.value()?)?)
            }
            ("validate", Long("short")) => depth = Depth::Short,
            ("validate", Long("write")) => output = Output::Docs,
            (_, other) => bail!("{}\n\n{USAGE}", other.unexpected()),
        }
    }
    if let Some(data) = data.as_ref().filter(|data| !data.is_dir()) {
        bail!("--data must name a folder, got {}", data.display());
    }
    match task.as_str() {
        "ci" => ci::run(data),
        "validate" => validate::run(&layers, data, depth, output),
        "bench" => bench::run(&layers, data.as_deref()),
        "" | "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}
