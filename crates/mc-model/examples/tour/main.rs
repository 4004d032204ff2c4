//! A problem for each layer of Monte, beside its exact answer.
//!
//! `cargo run --release --example tour [SEED]`

mod line;
mod problems;

use std::process::ExitCode;
use std::time::Instant;

use mc_rng::{Blocks, Seed, SimdLevel};

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|text| text.to_string_lossy().into()).collect();
    let Ok(seed) = (if arguments.is_empty() { Ok(1) } else { arguments.join(" ").parse() }) else {
        eprintln!(
            "The one argument is a seed, a whole number from 0 to 2^64 - 1; got `{}`.",
            arguments.join(" ")
        );
        return ExitCode::from(2);
    };
    let threads = Blocks::threads();
    println!(
        "Monte tour: seed {seed}, {}, {threads} thread{}\n",
        SimdLevel::current(),
        if threads == 1 { "" } else { "s" }
    );
    println!("{}", line::header());

    let (mut answers, mut off) = (0, 0);
    for (index, (layer, problem)) in (0..).zip(problems::ALL) {
        let start = Instant::now();
        let lines = match problem(Seed::new(seed).child(index)) {
            Ok(lines) => lines,
            Err(error) => {
                eprintln!("{layer} failed: {error}");
                return ExitCode::FAILURE;
            }
        };
        let mut time = Some(start.elapsed());
        for line in lines {
            println!("{}", line.row(layer, time.take()));
            answers += 1;
            off += u32::from(!line.is_right());
        }
    }
    println!("\nThe distance is in standard errors; an error after < is a bound.");
    if off == 0 {
        println!(
            "All {answers} answers are within {} standard errors, or within their bound.",
            line::MAX_DISTANCE
        );
        ExitCode::SUCCESS
    } else {
        println!("{off} of {answers} answers are OFF.");
        ExitCode::FAILURE
    }
}
