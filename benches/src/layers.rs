//! Which cases and tables belong to each crate.

use crate::cases::{chain, dist, integrate, jobs, judgement, limits, mcmc, mkl, rng, slices};
use crate::tables::{
    accuracy, annealing, asian, command, instructions, model_sizes, nuts, populations, risk, scale,
    stan,
};
use crate::{Case, Programs};

/// A crate of the stack or another topic, with its cases.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    /// The topic, or the crate's name without `mc-`.
    pub name: &'static str,
    /// Sets up its cases.
    pub cases: fn() -> Vec<Case>,
    /// Makes the tables of any measurements that do not fit the table of ratios.
    pub second_table: Option<fn(&mut Programs) -> String>,
}

/// The whole jobs and their kernels, the layers from the lowest up, and the comparison with the
/// machine's limits.
pub const LAYERS: &[Layer] = &[
    Layer { name: "jobs", cases: jobs::cases, second_table: Some(asian::table) },
    Layer { name: "slices", cases: slices::cases, second_table: None },
    Layer { name: "mkl", cases: mkl::cases, second_table: Some(instructions::table) },
    Layer { name: "populations", cases: Vec::new, second_table: Some(populations::table) },
    Layer { name: "risk", cases: Vec::new, second_table: Some(risk::table) },
    Layer { name: "rng", cases: rng::cases, second_table: None },
    Layer { name: "dist", cases: dist::cases, second_table: None },
    Layer { name: "integrate", cases: integrate::cases, second_table: Some(accuracy::table) },
    Layer { name: "judgement", cases: judgement::cases, second_table: None },
    Layer { name: "chain", cases: chain::cases, second_table: Some(scale::table) },
    Layer { name: "mcmc", cases: mcmc::cases, second_table: Some(mcmc_tables) },
    Layer { name: "model", cases: Vec::new, second_table: Some(model_tables) },
    Layer { name: "cli", cases: Vec::new, second_table: Some(command::table) },
    Layer { name: "limits", cases: limits::cases, second_table: None },
];

fn mcmc_tables(programs: &mut Programs) -> String {
    format!("{}\n{}", annealing::table(programs), nuts::table())
}

fn model_tables(programs: &mut Programs) -> String {
    format!("{}\n{}", stan::table(programs), model_sizes::table())
}
