//! The command under a limit on its memory.

#![cfg(target_os = "linux")]

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output};

use crate::text;

/// The shell limits the address space, which the allocator reports as a control group cannot.
fn within(megabytes: u32, arguments: &str, folder: &Path) -> Output {
    let (script, mut shell) =
        (format!("ulimit -v {megabytes}000 && exec \"$0\" {arguments}"), Command::new("sh"));
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_monte")]).env("RAYON_NUM_THREADS", "1");
    shell.current_dir(folder).output().unwrap()
}

#[test]
fn long_sequence_takes_little_more_memory_than_its_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("days"), "a\nb\nc\nd\n".repeat(500_000)).unwrap();
    let output = within(80, "chain days --sequence", folder.path());
    assert!(text(&output.stdout).contains("0.250000"), "{}", text(&output.stderr));
}

#[test]
fn many_closed_classes_are_listed_or_refused() {
    let folder = tempfile::tempdir().unwrap();
    let pairs: String = (0..10_000).map(|pair| format!("a{pair}\nb{pair}\nNA\n")).collect();
    std::fs::write(folder.path().join("pairs"), format!("s\n{pairs}")).unwrap();
    let table = within(150, "chain pairs --sequence --column s", folder.path());
    assert!(
        text(&table.stdout).contains("Each of the 10000 closed classes"),
        "{}",
        text(&table.stderr)
    );
    let json = within(150, "chain pairs --sequence --column s --json", folder.path());
    assert!(text(&json.stderr).contains("10000 stationary distributions of 20000 states"));
}

#[test]
fn inputs_beyond_the_memory_are_refused_with_their_size() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    std::fs::write(path("long.csv"), "1,2\n".repeat(2_000)).unwrap();
    let long = std::fs::File::options().append(true).open(path("long.csv")).unwrap();
    long.set_len(1_000_000_000).unwrap();
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all("1,2\n".repeat(250_000).as_bytes()).unwrap();
    std::fs::write(path("packed.gz"), packer.finish().unwrap().repeat(400)).unwrap();
    let cities: String = (0..5_000).map(|city| format!("{city}.5,{}\n", city % 71)).collect();
    std::fs::write(path("cities.csv"), cities).unwrap();

    for (arguments, message) in [
        ("pagerank long.csv", "cannot read long.csv: holding it needs 1.0 GB"),
        ("diagnose packed.gz", "cannot unpack packed.gz: reading on needs"),
        ("ising --size 10000 --beta 1", "--size 10000 with --sweeps 10000 needs 801.9 MB"),
        ("ising --sweeps 1e7 --beta 1", "--size 32 with --sweeps 10000000 needs 1.9 GB"),
        ("tsp cities.csv --restarts 9000", "--restarts 9000 with 5000 cities needs 720.0 MB"),
    ] {
        let output = within(300, arguments, folder.path());
        assert_eq!(output.status.code(), Some(1), "{arguments}: {}", text(&output.stderr));
        assert!(text(&output.stderr).contains(message), "{}", text(&output.stderr));
    }
}
