//! Running cargo in the workspace, and updating the tables of its manual.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

pub fn cargo(arguments: &str) -> Command {
    eprintln!("\n$ cargo {arguments}");
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.args(arguments.split(' ')).current_dir(root());
    command
}

pub fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder);
    command
}

fn not_started(command: &Command) -> String {
    format!("{} did not start", command.get_program().display())
}

pub fn succeed(command: &mut Command) -> Result<()> {
    let start = std::time::Instant::now();
    let status = command.status().with_context(|| not_started(command))?;
    if start.elapsed().as_secs() > 0 {
        eprintln!("({} s)", start.elapsed().as_secs());
    }
    ensure!(status.success(), "the last command ended with {status}");
    Ok(())
}

pub fn capture(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output().with_context(|| not_started(command))?;
    ensure!(output.status.success(), "the last command ended with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// Replaces what stands between `<!-- name -->` and `<!-- end -->` in a page of the manual.
pub fn rewrite(page: &str, name: &str, table: &str) -> Result<()> {
    let path = root().join("docs").join(page);
    let text =
        std::fs::read_to_string(&path).with_context(|| format!("cannot read docs/{page}"))?;
    let marker = format!("<!-- {name} -->");
    let (before, rest) =
        text.split_once(&marker).with_context(|| format!("docs/{page} has no {marker}"))?;
    let end =
        rest.find("<!-- end -->").with_context(|| format!("{marker} in docs/{page} has no end"))?;
    std::fs::write(&path, format!("{before}{marker}\n{table}{}", &rest[end..]))?;
    eprintln!("Updated the {name} table of docs/{page}.");
    Ok(())
}
