//! `cargo xtask validate`: the checks that take too long for `cargo test`, or need outside data.

mod chain;
mod checks;
mod cli;
mod coverage;
mod dist;
mod integrate;
mod mcmc;
mod model;
mod rng;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::layer::Layer;
use crate::workspace::rewrite;
use checks::Checks;
pub use checks::Depth;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Print,
    Docs,
}

pub fn run(layers: &[Layer], data: Option<PathBuf>, depth: Depth, output: Output) -> Result<()> {
    ensure!(
        output == Output::Print || (depth == Depth::Full && data.is_some()),
        "--write needs --data, and no --short"
    );
    let mut failures = 0;
    for layer in layers {
        println!("\n{}", layer.package());
        let mut checks = Checks::new(data.clone(), depth);
        match layer {
            Layer::Rng => rng::run(&mut checks),
            Layer::Dist => dist::run(&mut checks),
            Layer::Integrate => integrate::run(&mut checks),
            Layer::Chain => chain::run(&mut checks),
            Layer::Mcmc => mcmc::run(&mut checks),
            Layer::Model => model::run(&mut checks),
            Layer::Plot => {
                println!("It estimates nothing. `cargo test -p mc-plot` checks its pictures.");
                continue;
            }
            Layer::Cli => cli::run(&mut checks),
        }?;
        failures += checks.failures();
        if output == Output::Docs {
            rewrite("validation.md", &layer.to_string(), &checks.table())?;
        }
    }
    ensure!(failures == 0, "{failures} checks failed");
    println!("\nNo check failed.");
    Ok(())
}
