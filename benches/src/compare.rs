//! Interleaved timing, as a Markdown table of ratios.

use std::fmt::Write;

use mc_rng::SimdLevel;

use crate::{Case, PeerJob, Programs};

/// Times the cases on one thread, and returns their table.
pub fn table(cases: Vec<Case>, programs: &mut Programs) -> String {
    let pool = crate::thread_pool(1);
    let is_twice = has_avx512() || cases.iter().any(has_restricted_peer);
    let (title, rule) = match (is_twice, has_avx512()) {
        (false, _) => ("", ""),
        (true, true) => (" Ratio, AVX2 |", " ---: |"),
        (true, false) => (" Ratio, MKL restricted to AVX2 |", " ---: |"),
    };
    let mut table = format!(
        "| Job | Monte, ns | Fastest peer | Peer, ns | Ratio, {} |{title}\n\
         | --- | ---: | --- | ---: | ---: |{rule}\n",
        SimdLevel::current(),
    );
    let mut skipped = Vec::new();
    for mut case in cases {
        let [best, avx2] = pool.install(|| measure(&mut case, programs));
        for (peer, seconds) in case.peers.iter().zip(&best.peers) {
            if seconds.len() < case.rounds && !skipped.contains(&peer.name) {
                skipped.push(peer.name);
            }
        }
        table += &row(&case, &best, is_twice.then_some(&avx2));
    }
    if !skipped.is_empty() {
        let _ = writeln!(table, "\nSkipped, as not installed: {}.", skipped.join(", "));
    }
    table
}

/// The seconds that one run took in each round, for Monte and for each peer.
#[derive(Clone)]
struct Times {
    ours: Vec<f64>,
    peers: Vec<Vec<f64>>,
}

impl Times {
    /// The index of the fastest peer that ran, and the median of its times over Monte's.
    fn ratio(&self) -> Option<(usize, f64)> {
        let ran = self.peers.iter().enumerate().filter(|(_, one)| one.len() == self.ours.len());
        let (index, theirs) =
            ran.min_by(|a, b| median(a.1.clone()).total_cmp(&median(b.1.clone())))?;
        Some((
            index,
            median(theirs.iter().zip(&self.ours).map(|(theirs, ours)| theirs / ours).collect()),
        ))
    }
}

fn has_restricted_peer(case: &Case) -> bool {
    let mut jobs = case.peers.iter().map(|peer| &peer.job);
    jobs.any(|job| matches!(job, PeerJob::External(program, _) if program.with_avx2() != *program))
}

/// Returns the times with every instruction that the CPU has, and with AVX2 for Monte and for the
/// peers that can be restricted.
fn measure(case: &mut Case, programs: &mut Programs) -> [Times; 2] {
    let mut best = Times { ours: vec![], peers: vec![vec![]; case.peers.len()] };
    let mut avx2 = best.clone();
    for _ in 0..case.rounds {
        let restricted = has_avx512().then(|| SimdLevel::Avx2.cap(|| case.ours.time()));
        let seconds = case.ours.time();
        best.ours.push(seconds);
        avx2.ours.push(restricted.unwrap_or(seconds));
        for (index, peer) in case.peers.iter_mut().enumerate() {
            let seconds = match &mut peer.job {
                PeerJob::Rust(job) => Some(job.time()),
                PeerJob::External(program, request) => programs.time(*program, request, case.items),
            };
            best.peers[index].extend(seconds);
            avx2.peers[index].extend(match peer.job {
                PeerJob::External(program, request) if program.with_avx2() != program => {
                    programs.time(program.with_avx2(), request, case.items)
                }
                _ => seconds,
            });
        }
    }
    [best, avx2]
}

fn row(case: &Case, best: &Times, avx2: Option<&Times>) -> String {
    let nanoseconds =
        |seconds: &[f64]| three_digits(1e9 * median(seconds.to_vec()) / case.items as f64);
    let start = format!("| {} | {} |", case.name, nanoseconds(&best.ours));
    let last = avx2.map_or(String::new(), |times| {
        times.ratio().map_or(" |".into(), |(_, ratio)| format!(" {ratio:.2} |"))
    });
    let Some((peer, ratio)) = best.ratio() else { return format!("{start} | | |{last}\n") };
    case.target.inspect(|&target| report_target(case.name, ratio, target));
    let (name, theirs) = (case.peers[peer].name, nanoseconds(&best.peers[peer]));
    format!("{start} {name} | {theirs} | **{ratio:.2}** |{last}\n")
}

pub(crate) fn has_avx512() -> bool {
    SimdLevel::current() == SimdLevel::Avx512
}

/// Says on standard error whether a ratio reaches its target. The tables go into the manual, so
/// they hold only measurements.
pub(crate) fn report_target(name: &str, ratio: f64, target: f64) {
    let verdict = if ratio >= target { "met" } else { "missed" };
    eprintln!("{name}: the target of {target:.2} is {verdict}");
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 3.0) as usize)
}
