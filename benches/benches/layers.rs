//! Every case under criterion, with the peers that are written in Rust.
//!
//! `cargo bench -p monte-benches -- dist/` picks a layer.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use monte_benches::{LAYERS, PeerJob};

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread();
    pool.build_global().expect("no pool exists yet");
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20)
        .configure_from_args();
    for layer in LAYERS {
        // Cases with few rounds take seconds for each run.
        for mut case in (layer.cases)().into_iter().filter(|case| case.rounds > 20) {
            let mut group = criterion.benchmark_group(format!("{}/{}", layer.name, case.name));
            group.throughput(Throughput::Elements(case.items as u64));
            group.bench_function("Monte", |bencher| bencher.iter(|| case.ours.run()));
            for peer in case.peers {
                if let PeerJob::Rust(mut job) = peer.job {
                    group.bench_function(peer.name, |bencher| bencher.iter(|| job.run()));
                }
            }
        }
    }
    criterion.final_summary();
}
