//! The `monte` command on public files, and on files that other programs have [`written`].

mod written;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use super::checks::{Checks, Data};
use crate::workspace::{cargo, succeed};

/// The built command, and the data folder that it runs in.
struct Monte<'a> {
    program: PathBuf,
    data: &'a Data,
}

impl Monte<'_> {
    fn json(&self, arguments: &str) -> Result<Value> {
        let output = Command::new(&self.program)
            .args(arguments.split(' '))
            .arg("--json")
            .current_dir(self.data.path())
            .output()?;
        ensure!(
            output.status.success(),
            "monte {arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}

fn number(value: &Value) -> Result<f64> {
    value.as_f64().context("a number is missing")
}

pub fn run(checks: &mut Checks) -> Result<()> {
    // Naming the test gives the short build the same features as `cargo test`, so that Cargo can
    // reuse that build.
    let (build, profile) =
        checks.size(("--bin monte --test command", "debug"), ("--release -p mc-cli", "release"));
    succeed(&mut cargo(&format!("build --quiet {build}")))?;
    let own = std::env::current_exe()?;
    let target = own.ancestors().nth(2).context("there is no target folder")?;
    let program = target.join(profile).join("monte");
    written::run(checks, &program)?;
    let Some(data) = checks.data("the command on public files") else { return Ok(()) };
    let monte = Monte { program, data: &data };
    chains(checks, &monte)?;
    graphs(checks, &monte)?;
    diagnostics(checks, &monte)?;
    tours(checks, &monte)
}

/// The first two expected values are from powers of the fitted matrix, in NumPy. In the other three
/// chains every credit rating ends in default, which is state 7.
fn chains(checks: &mut Checks, monte: &Monte<'_>) -> Result<()> {
    for (arguments, state, exact) in [
        ("alofi_rain.csv --sequence --column rain", 0, 0.500_887_057_032_277_9),
        ("preproglucacon.csv --sequence --column preproglucacon", 3, 0.360_280_076_384_467_7),
        ("JLT.csv", 7, 1.0),
        ("sp_creditmetrics_percent.csv", 7, 1.0),
        ("sp_2000_rating_counts.csv --counts", 7, 1.0),
    ] {
        let mass =
            number(&monte.json(&format!("chain markov/{arguments}"))?["stationary"][0][state])?;
        checks.within(
            &format!("`chain {arguments}`, a stationary mass"),
            (mass - exact).abs(),
            1e-12,
        );
    }
    Ok(())
}

fn graphs(checks: &mut Checks, monte: &Monte<'_>) -> Result<()> {
    for (arguments, source, node, exact, allowed) in [
        ("matrix-market/Harvard500.mtx --transpose", "the published one", "1", 0.0823, 5e-5),
        ("snap/Wiki-Vote.txt", "igraph", "4037", 0.004_607_173_515_798, 1e-10),
        ("snap/p2p-Gnutella31.txt", "igraph", "164", 0.000_128_602_303_865, 1e-10),
    ] {
        let best = &monte.json(&format!("pagerank graphs/{arguments} --top 1"))?["ranks"][0];
        let error =
            if best["node"] == node { (number(&best["score"])? - exact).abs() } else { 1.0 };
        checks.within(
            &format!("`pagerank {arguments}`, the best score against {source}"),
            error,
            allowed,
        );
    }
    Ok(())
}

/// The expected values are from ArviZ 0.23.
fn diagnostics(checks: &mut Checks, monte: &Monte<'_>) -> Result<()> {
    const KEYS: [&str; 4] = ["mcse_mean", "ess_bulk", "ess_tail", "r_hat"];
    const SCHOOLS: &str = "eight_schools_warmup/cmdstanpy_eight_schools_warmup-";
    #[rustfmt::skip]
    const ARVIZ: [(&str, &str, [f64; 4]); 3] = [
        ("bernoulli/bern", "theta", [0.003233991607146082, 1407.5124226830308, 1291.7131224084508, 1.0067896841101203]),
        (SCHOOLS, "mu", [0.19154794811221304, 257.2645376612989, 322.54867958182626, 1.024115633437769]),
        (SCHOOLS, "tau", [0.1402863340479476, 329.32836477432113, 139.79673521295788, 1.008897541351992]),
    ];
    for (stem, name, expected) in ARVIZ {
        let files = [1, 2, 3, 4].map(|chain| format!("cmdstan/{stem}{chain}.csv")).join(" ");
        let report = monte.json(&format!("diagnose {files}"))?;
        let row =
            report["parameters"].as_array().into_iter().flatten().find(|row| row["name"] == name);
        let (row, mut error) = (row.with_context(|| format!("there is no `{name}`"))?, 0.0_f64);
        for (key, expected) in KEYS.into_iter().zip(expected) {
            error = error.max((number(&row[key])? / expected - 1.0).abs());
        }
        checks.within(
            &format!(
                "`diagnose` on CmdStan's `{name}`: MCSE, ESS and R-hat against ArviZ, relative"
            ),
            error,
            1e-6,
        );
    }
    Ok(())
}

fn tours(checks: &mut Checks, monte: &Monte<'_>) -> Result<()> {
    let max_cities = if checks.is_full("the larger tours") { usize::MAX } else { 22 };
    for line in monte.data.read("tsplib/optima.csv")?.lines().skip(1) {
        let [name, cities, _, _, optimum, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            bail!("a row of optima.csv is short");
        };
        let (cities, optimum): (usize, f64) = (cities.parse()?, optimum.parse()?);
        if cities > max_cities {
            continue;
        }
        let excess = |seed| {
            Ok(number(&monte.json(&format!("tsp tsplib/{name}.tsp --seed {seed}"))?["length"])?
                / optimum
                - 1.0)
        };
        let (clock, seeds) = (std::time::Instant::now(), checks.size(1, 5));
        let excesses = (0..seeds).map(excess).collect::<Result<Vec<_>>>()?;
        let (worst, optimal) = (
            100.0 * excesses.iter().copied().fold(0.0, f64::max),
            excesses.iter().filter(|&&x| x == 0.0).count(),
        );
        let seconds = clock.elapsed().as_secs_f64() / f64::from(seeds);
        let result = format!(
            "{optimal} of {seeds} seeds optimal; the worst {worst:.2}% over; {seconds:.1} s each"
        );
        let allowed = 0.0..=if cities <= 100 { 0.0 } else { 0.02 };
        checks.record(
            &format!("`tsp {name}.tsp`"),
            &result,
            excesses.iter().all(|x| allowed.contains(x)),
        );
    }
    Ok(())
}
