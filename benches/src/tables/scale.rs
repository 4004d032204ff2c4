//! The time and memory of large sparse problems. Each runs in a separate process, so that its peak
//! memory is measured alone.

use std::fmt::Write;
use std::process::Command;
use std::time::Instant;

use mc_chain::{Chain, LinkGraph, PageRank};

use crate::Programs;
use crate::cases::chain::power_law;

#[derive(Clone, Copy)]
enum Problem {
    BirthDeath,
    Band,
    PageRank,
}

const ROWS: [(&str, Problem, usize); 6] = [
    ("Birth-death chain", Problem::BirthDeath, 1_000_000),
    ("Birth-death chain", Problem::BirthDeath, 10_000_000),
    ("Band, two up and one down", Problem::Band, 1_000_000),
    ("Band, two up and one down", Problem::Band, 10_000_000),
    ("PageRank, ten edges a node", Problem::PageRank, 1_000_000),
    ("PageRank, ten edges a node", Problem::PageRank, 10_000_000),
];

pub(crate) fn table(_: &mut Programs) -> String {
    let mut table = "| Problem | States | Seconds | Held, MB | Peak, MB |\n\
                     | --- | ---: | ---: | ---: | ---: |\n"
        .to_owned();
    for (row, (name, _, states)) in ROWS.iter().enumerate() {
        let mut command = Command::new(std::env::current_exe().expect("this program has a path"));
        let output =
            command.args(["scale", &row.to_string()]).env("RAYON_NUM_THREADS", "1").output();
        let cells =
            output.ok().filter(|output| output.status.success()).map(|output| output.stdout);
        let cells =
            cells.map_or("failed | |".into(), |cells| String::from_utf8_lossy(&cells).into_owned());
        let _ = writeln!(table, "| {name} | {:e} | {cells} |", *states as f64);
    }
    table
}

/// The measured cells of one row of the table of large problems. Memory is read from Linux's
/// `/proc`.
pub fn scale_row(row: usize) -> Option<String> {
    let &(_, problem, states) = ROWS.get(row)?;
    let edges = if let Problem::PageRank = problem { power_law(states) } else { Vec::new() };
    let (before, start) = (megabytes("VmRSS:")?, Instant::now());
    let walk = |up: usize| {
        let moves = |i: usize| [(i, (i + up).min(states - 1), 1.0), (i, i.max(1) - 1, up as f64)];
        let chain = Chain::from_weighted_edges(states, (0..states).flat_map(moves)).ok()?;
        let held = megabytes("VmRSS:");
        chain.stationary().ok().and(held)
    };
    let held = match problem {
        Problem::BirthDeath => walk(1)?,
        Problem::Band => walk(2)?,
        Problem::PageRank => {
            let graph = LinkGraph::from_edges(states, edges.iter().copied()).ok()?;
            let held = megabytes("VmRSS:");
            PageRank::default().run(&graph).ok().and(held)?
        }
    };
    let (seconds, peak) = (start.elapsed().as_secs_f64(), megabytes("VmHWM:")?);
    Some(format!("{seconds:.2} | {:.0} | {:.0}", held - before, peak - before))
}

pub(super) fn megabytes(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes: f64 = status.split_once(field)?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes * 1.024e-3)
}
