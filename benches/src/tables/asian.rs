//! The time to price an arithmetic Asian call to the same error, as a Markdown table.

use std::fmt::Write;

use mc_integrate::Sobol;
use mc_rng::SimdLevel;

use super::same_error::{score, scores_by_budget, time_to};
use crate::cases::jobs::asian_call;
use crate::compare::{has_avx512, report_target};
use crate::{Program, Programs};

/// The paths that each peer spends.
const PATHS: usize = 1 << 17;
/// Each peer's name, its request, and its replicates. Monte always has 32.
const PEERS: [(&str, &str, usize); 4] = [
    ("SciPy's Sobol points", "scipy", 32),
    ("SciPy's Sobol points, with the default of `qmc_quad`", "scipy", 8),
    ("QMCPy's digital nets", "nets", 32),
    ("QMCPy's lattices", "lattices", 32),
];

pub(crate) fn table(programs: &mut Programs) -> String {
    let levels = [Some(SimdLevel::current()), has_avx512().then_some(SimdLevel::Avx2)];
    let levels: Vec<_> = levels.into_iter().flatten().collect();
    let mut table = format!(
        "| Asian call: peer | Replicates | Error | Peer, ms | Monte, ms |{}\n\
         | --- | ---: | ---: | ---: | ---: |{}\n",
        levels.iter().map(|level| format!(" Ratio, {level} |")).collect::<String>(),
        " ---: |".repeat(levels.len()),
    );
    let pool = crate::thread_pool(1);
    for (name, request, replicates) in PEERS {
        let Some(theirs) = score(|seed| {
            let request = format!("asian {PATHS} {request} {replicates} {seed}");
            let answer = programs.ask(Program::Python, &request)?;
            Some((*answer.first()?, *answer.get(1)?))
        }) else {
            let _ = writeln!(table, "| {name} | skipped, as not installed |");
            continue;
        };
        let time_at = |level: &SimdLevel| {
            let prepare = |paths| {
                // The statement is made anew in each run, as the peers' is.
                move |seed| {
                    let call = asian_call().method(Sobol::default()).evaluations(paths);
                    call.run(seed).expect("it is valid").std_error()
                }
            };
            let scores = || level.cap(|| scores_by_budget(13..=21, theirs.error, prepare));
            time_to(&pool.install(scores), theirs.error).exp()
        };
        let (ours, seconds): (Vec<f64>, _) =
            (levels.iter().map(time_at).collect(), theirs.time.exp());
        if replicates == 32 {
            report_target(name, seconds / ours[0], 3.0);
        }
        let _ = write!(
            table,
            "| {name} | {replicates} | {:.5} | {:.0} | {:.1} | **{:.1}** |",
            theirs.error.exp(),
            1e3 * seconds,
            1e3 * ours[0],
            seconds / ours[0],
        );
        table.extend(ours[1..].iter().map(|time| format!(" {:.1} |", seconds / time)));
        table.push('\n');
    }
    table
}
