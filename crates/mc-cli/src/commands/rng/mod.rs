//! `monte rng`.

mod generator;
mod piped;

use std::io::Write;

use anyhow::{Result, ensure};
use mc_rng::{Battery, Lcg, ReportRow};
use serde_json::{Value, json};

use super::integer;
use crate::output::{Bar, Output, columns, ignore_broken_pipe, note, significant};
use generator::{Generator, GeneratorOptions};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a battery of statistical tests. Without --check, the verdict does not change the exit
    /// status
    #[command(
        after_help = "Examples:\n  monte rng test randu\n  monte rng test lcg --modulus 2^31-1 --multiplier 16807 --plot pairs.svg\n  monte rng test - < /dev/urandom"
    )]
    Test {
        #[command(flatten)]
        options: GeneratorOptions,
        /// Test 16 times as much output
        #[arg(long)]
        thorough: bool,
        /// Exit with the status 1 if the generator fails a test
        #[arg(long)]
        check: bool,
    },
    /// Write a generator's raw bytes until the pipe is closed
    #[command(after_help = "Example:\n  monte rng stream philox | dieharder -a -g 200")]
    Stream {
        #[command(flatten)]
        options: GeneratorOptions,
        /// Stop after this many bytes
        #[arg(long, value_name = "N", value_parser = integer::<u64>)]
        bytes: Option<u64>,
    },
}

pub fn run(command: Command, output: &Output) -> Result<()> {
    match command {
        Command::Test { options, thorough, check } => {
            let failures = test(
                &options,
                if thorough { Battery::thorough() } else { Battery::quick() },
                output,
            )?;
            ensure!(!check || failures == 0, "the generator failed {failures} of the tests");
            Ok(())
        }
        Command::Stream { options, bytes } => {
            ensure!(!output.wants_plot(), "`rng stream` draws nothing; use `rng test`");
            ensure!(
                !output.is_terminal(),
                "raw bytes would garble the terminal; pipe them to a program or a file"
            );
            let mut generator = options.generator()?;
            ensure!(generator.input.is_none(), "`rng stream` needs a generator, got `-`");
            let (mut left, mut buffer, mut out) =
                (bytes.unwrap_or(u64::MAX), vec![0; 1 << 16], std::io::stdout().lock());
            let mut write = || {
                while left > 0 {
                    generator.rng.fill_bytes(&mut buffer);
                    let length = left.min(buffer.len() as u64);
                    out.write_all(&buffer[..length as usize])?;
                    left -= length;
                }
                out.flush()
            };
            ignore_broken_pipe(write())
        }
    }
}

/// Returns the number of tests that failed.
fn test(options: &GeneratorOptions, battery: Battery, output: &Output) -> Result<usize> {
    let Generator { mut rng, lcg, seed, input } = options.generator()?;
    let (mut bar, mut rows) = (Bar::new("Testing"), Vec::<ReportRow>::new());
    let count = battery.tests().len();
    battery.run_with_progress(&mut *rng, |row| {
        if input.as_ref().is_some_and(|input| input.end().is_some()) {
            return std::ops::ControlFlow::Break(());
        }
        rows.push(row.clone());
        bar.show(rows.len() as f64 / count as f64)
    });
    drop(bar);
    let failures = rows.iter().filter(|row| !row.passed()).count();
    if let Some(end) = input.as_ref().and_then(|input| input.end()) {
        let message = format!(
            "{end}, with {} of {count} tests done; all need about 1 GiB, or 16 with --thorough",
            rows.len()
        );
        ensure!(failures > 0, "{message}");
        note(message);
    }

    let json = || {
        let row = |row: &ReportRow| {
            let p_value = row.result().ok().map(|result| result.p_value());
            let error = row.result().err().map(ToString::to_string);
            json!({ "name": row.name(), "p_value": p_value, "passed": row.passed(), "error": error })
        };
        let mut json = lcg.as_ref().map_or(json!({}), lcg_json);
        json["passed"] = (failures == 0).into();
        json["tests"] = rows.iter().map(row).collect();
        json["seed"] = seed.into();
        json
    };
    output.print(json, |out| {
        let row = |row: &ReportRow| {
            let p_value = row
                .result()
                .map_or_else(|_| "-".to_owned(), |result| significant(result.p_value()));
            let verdict = row.result().map_or_else(
                |error| format!("FAIL: {error}"),
                |_| ["FAIL", "ok"][usize::from(row.passed())].to_owned(),
            );
            vec![row.name().to_owned(), p_value, verdict]
        };
        columns(out, &["test", "p-value", "verdict"], rows.iter().map(row))?;
        if let Some(lcg) = &lcg {
            let period = lcg.cycle().period();
            writeln!(out, "\nPeriod {period}, of a modulus of {}.\n", lcg.modulus())?;
            let spectral = lcg.spectral_test();
            let figures = spectral.figures().iter().map(|figure| {
                vec![
                    figure.dimension().to_string(),
                    significant(figure.plane_distance()),
                    format!("{:.4}", figure.merit()),
                ]
            });
            columns(out, &["dimension", "between planes", "merit (1 is best)"], figures)?;
        }
        match failures {
            0 => writeln!(out, "\nPassed all {count} tests."),
            _ => writeln!(out, "\nFailed {failures} of {} tests.", rows.len()),
        }
    })?;
    output.draw(|| {
        let plot = if let Some(lcg) = &lcg {
            mc_plot::Plot::lcg_lattice(lcg)
        } else {
            const OUTPUTS: usize = 4_001;
            let words = match input {
                Some(input) => input.first_words(),
                None => (0..OUTPUTS).map(|_| rng.next_u64()).collect(),
            };
            let uniforms = words.iter().take(OUTPUTS).map(|&word| word as f64 / 2_f64.powi(64));
            mc_plot::Plot::successive_pairs(&uniforms.collect::<Vec<_>>())?
        };
        Ok(plot.title("Pairs of successive outputs").to_svg())
    })?;
    Ok(failures)
}

fn lcg_json(lcg: &Lcg) -> Value {
    let spectral = lcg.spectral_test();
    let figures = spectral.figures().iter().map(|figure| {
        json!({ "dimension": figure.dimension(), "merit": figure.merit(), "plane_distance": figure.plane_distance(), "normal": figure.normal() })
    });
    // The only period that does not fit in `u64` is 2^64, which is exact as a float.
    let period = lcg.cycle().period();
    let period =
        u64::try_from(period).map_or_else(|_| json!(period as f64), |period| json!(period));
    json!({ "period": period, "spectral": figures.collect::<Value>() })
}
