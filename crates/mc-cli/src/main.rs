//! The `monte` command.

mod commands;
mod formula;
mod memory;
mod output;
mod read;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{Parser, Subcommand};

use commands::{chain, diagnose, integrate, ising, pagerank, rng, simulate, tsp};
use output::Output;

const MAX_THREADS: usize = 1_024;

/// Monte Carlo on your files and formulas.
#[derive(Parser)]
#[command(
    name = "monte",
    version,
    after_help = "Example:\n  monte integrate 'cos(sqrt(x*y))' x=0..5 y=0..4"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    output: Output,
    /// The number of threads, which does not affect results [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Everywhere")]
    threads: Option<NonZeroUsize>,
}

#[derive(Subcommand)]
enum Command {
    /// Test a random number generator, or stream its bytes
    #[command(subcommand, after_help = "Example:\n  monte rng test randu")]
    Rng(rng::Command),
    /// Integrate a formula over a box
    Integrate(integrate::Arguments),
    /// Find the distribution of a formula of uncertain inputs, and which of them matter
    Simulate(simulate::Arguments),
    /// Find a Markov chain's classes and stationary distributions
    Chain(chain::Arguments),
    /// Rank the nodes of a graph
    Pagerank(pagerank::Arguments),
    /// Summarise the draws of an MCMC run, with R-hat and effective sample sizes
    Diagnose(diagnose::Arguments),
    /// Find a short travelling salesman tour by simulated annealing
    Tsp(tsp::Arguments),
    /// Measure the Ising model on a square lattice
    Ising(ising::Arguments),
}

fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::report("error", format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}

fn run(Arguments { command, output, threads }: Arguments) -> Result<()> {
    if let Some(threads) = threads.map(NonZeroUsize::get) {
        ensure!(threads <= MAX_THREADS, "--threads must be at most {MAX_THREADS}, got {threads}");
        rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    }
    output.check()?;
    match command {
        Command::Rng(command) => rng::run(command, &output),
        Command::Integrate(arguments) => integrate::run(arguments, &output),
        Command::Simulate(arguments) => simulate::run(arguments, &output),
        Command::Chain(arguments) => chain::run(arguments, &output),
        Command::Pagerank(arguments) => pagerank::run(arguments, &output),
        Command::Diagnose(arguments) => diagnose::run(arguments, &output),
        Command::Tsp(arguments) => tsp::run(arguments, &output),
        Command::Ising(arguments) => ising::run(arguments, &output),
    }
}
