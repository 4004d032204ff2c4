//! The cycles that each kernel takes for a value, beside the instructions that it executes.
//!
//! Virtual machines often have no performance counters. So the cycles come from the time of a chain
//! of operations whose latency is known, and the instructions from Valgrind.

use std::fmt::Write;
use std::hint::black_box;
use std::process::Command;

use mc_rng::SimdLevel;

use crate::cases::mkl::cases;
use crate::compare::median;
use crate::{Job, Programs};

/// The vector operations that a core can start in a cycle: four on Zen, and three on Intel's.
const INSTRUCTIONS_PER_CYCLE: f64 = 4.0;
const CHAIN_LENGTH: u32 = 100_000;

/// A job of `2 * CHAIN_LENGTH` cycles: each rotation and each addition waits for the one before.
fn chain() -> Job {
    Job::new(|| {
        let term = black_box(1_u64);
        black_box((0..CHAIN_LENGTH).fold(term, |x, _| x.rotate_left(7).wrapping_add(term)));
    })
}

/// Runs one of the kernels some times with AVX2, for Valgrind to count. Returns `None` if there is
/// no such kernel.
pub fn repeat_kernel(index: usize, runs: usize) -> Option<()> {
    let mut case = cases().into_iter().nth(index)?;
    SimdLevel::Avx2.cap(|| (0..runs).for_each(|_| case.ours.run()));
    Some(())
}

/// The instructions of this program, when it runs a kernel so many times.
fn count(index: usize, runs: usize) -> Option<f64> {
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]);
    valgrind.arg(std::env::current_exe().ok()?).args(["repeat", &format!("{index} {runs}")]);
    let report = String::from_utf8(valgrind.output().ok()?.stderr).ok()?;
    report.split_once("refs:")?.1.split_whitespace().next()?.replace(',', "").parse().ok()
}

pub(crate) fn table(_: &mut Programs) -> String {
    let level = SimdLevel::Avx2.cap(SimdLevel::current);
    let mut table = format!(
        "| Kernel, with {level} | Instructions | Cycles at four a cycle | Cycles taken |\n\
         | --- | ---: | ---: | ---: |\n"
    );
    for (index, mut case) in cases().into_iter().enumerate() {
        let Some((few, more)) = count(index, 1).zip(count(index, 5)) else {
            return "The instructions were not counted: that needs Valgrind.\n".to_owned();
        };
        let (instructions, mut chain) = ((more - few) / (4 * case.items) as f64, chain());
        let chains = (0..case.rounds).map(|_| level.cap(|| case.ours.time()) / chain.time());
        let cycles = median(chains.collect()) * f64::from(2 * CHAIN_LENGTH) / case.items as f64;
        let bound = instructions / INSTRUCTIONS_PER_CYCLE;
        let _ = writeln!(table, "| {} | {instructions:.1} | {bound:.1} | {cycles:.1} |", case.name);
    }
    table
}
