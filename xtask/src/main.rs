//! `cargo xtask`: the workspace's checks, benchmarks and releases.

mod audit;
mod bench;
mod bit_strings;
mod ci;
mod lattice;
mod layer;
mod methods;
mod ranks;
mod release;
mod validate;
mod weigh;
mod workspace;

use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use lexopt::prelude::*;

use layer::Layer;
use release::Mode;
use validate::{Depth, Output};

const USAGE: &str = "\
cargo xtask ci [--data DIR]
    Everything that a change must pass.
cargo xtask validate [LAYER] [--data DIR] [--short | --write]
    Coverage of error bars, large-sample fits and the public data sets in DIR.
    --short uses fewer seeds and draws; --write updates docs/validation.md.
cargo xtask audit --seed N [--runs N | --short] [--family NAME [--case N]] [--write]
    Silent misses and false alarms on problems drawn at random from the seed.
    --case shows one problem in full; --write updates docs/audit.md.
cargo xtask bench [jobs | populations | risk | LAYER] [--data DIR]
    Monte beside its peers; updates docs/performance.md.
cargo xtask lattice
    Searches for the lattice's generating vector; updates it in mc-integrate.
cargo xtask ranks
    The efficiency of 1,000 ranks on a simulated network; updates docs/long-runs.md.
cargo xtask weigh
    Each crate's dependencies and clean build time; updates docs/architecture.md.
cargo xtask release VERSION --since COMMIT [--dry-run | --publish]
    Sets the version, checks the changelog and that nothing of COMMIT's API is broken,
    packages the crates and tries them from outside. Only --publish uploads them.

LAYER is rng, dist, integrate, chain, mcmc or cli.";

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
    let (mut layers, mut benchmarks, mut data) = (Layer::ALL.to_vec(), bench::Selection::All, None);
    let (mut depth, mut output) = (Depth::Full, Output::Print);
    let (mut version, mut since, mut mode) = (None, None, Mode::Prepare);
    let (mut seed, mut runs, mut family, mut case) = (None, audit::RUNS, None, None);
    while let Some(argument) = arguments.next()? {
        match (task.as_str(), argument) {
            ("validate", Value(name)) => layers = vec![name.string()?.parse()?],
            ("bench", Value(name)) => benchmarks = name.string()?.parse()?,
            ("validate" | "bench" | "ci", Long("data")) => {
                data = Some(std::path::absolute(arguments.value()?)?)
            }
            ("validate", Long("short")) => depth = Depth::Short,
            ("audit", Long("seed")) => seed = Some(arguments.value()?.parse()?),
            ("audit", Long("runs")) => runs = arguments.value()?.parse()?,
            ("audit", Long("short")) => runs = audit::SHORT_RUNS,
            ("audit", Long("family")) => family = Some(arguments.value()?.string()?),
            ("audit", Long("case")) => case = Some(arguments.value()?.parse()?),
            ("validate" | "audit", Long("write")) => output = Output::Docs,
            ("release", Value(text)) if version.is_none() => version = Some(text.parse()?),
            ("release", Long("since")) => since = Some(arguments.value()?.string()?),
            ("release", Long("dry-run")) if mode == Mode::Prepare => mode = Mode::DryRun,
            ("release", Long("publish")) if mode == Mode::Prepare => mode = Mode::Publish,
            (_, other) => bail!("{}\n\n{USAGE}", other.unexpected()),
        }
    }
    if let Some(data) = data.as_ref().filter(|data| !data.is_dir()) {
        bail!("--data must name a folder, got {}", data.display());
    }
    match task.as_str() {
        "ci" => ci::run(data),
        "validate" => validate::run(&layers, data, depth, output),
        "audit" => {
            let seed = seed.context("give any whole number, as --seed N")?;
            audit::run(audit::Options { seed, runs, family, case, output })
        }
        "bench" => bench::run(benchmarks, data.as_deref()),
        "lattice" => lattice::run(),
        "ranks" => ranks::run(),
        "weigh" => weigh::run(),
        "release" => release::run(
            &version.context("give the version, such as 0.2.0")?,
            &since.context("give the commit of the last release, as --since COMMIT")?,
            mode,
        ),
        "" | "help" | "--help" | "-h" => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no task `{task}`\n\n{USAGE}"),
    }
}
