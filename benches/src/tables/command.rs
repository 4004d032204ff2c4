//! `monte pagerank` beside igraph, on an edge list in a file.

use std::process::Stdio;

use crate::Programs;
use crate::external::{peer, python};

/// Measures the `monte` binary that is in the same folder as this program.
pub(crate) fn table(_: &mut Programs) -> String {
    let run = || {
        let mut python = python();
        python.arg(peer("edge_list.py"));
        python.arg(std::env::current_exe().ok()?.with_file_name("monte"));
        let output = python.stderr(Stdio::inherit()).output().ok()?;
        String::from_utf8(output.stdout).ok().filter(|_| output.status.success())
    };
    run().unwrap_or(
        "The command was not measured: it needs a release build, and igraph.\n".to_owned(),
    )
}
