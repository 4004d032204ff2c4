//! Checkpoints and ranks, for every kind of run. What is expected is the run without them.

mod cases;
mod changes;
mod files;
mod growing;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(feature = "mpi")]
mod mpi;
mod old_kernels;
mod ranks;
mod rare_changes;
mod refining;
mod resuming;
mod rounding;
mod store;
mod versions;

use std::process::Command;

/// This program again, to run one ignored test.
fn helper(name: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", name, "--ignored", "--nocapture"]);
    command
}

#[track_caller]
fn assert_refused<T>(result: Result<T, impl ToString>, naming: &str) {
    let message = result.err().expect("it should be refused").to_string();
    assert!(message.contains(naming), "{message}");
}
