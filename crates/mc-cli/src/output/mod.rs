//! Output: results go to standard output, pictures to files, and messages to standard error.

mod progress;
mod text;

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

pub use progress::Bar;
pub use text::{clipped, columns, escaped, number, significant};

#[derive(clap::Args)]
#[command(next_help_heading = "Everywhere")]
pub struct Output {
    /// Print JSON instead of a table
    #[arg(long, global = true)]
    json: bool,
    /// Also draw the result in an SVG file
    #[arg(long, global = true, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Output {
    /// Checks the path of the plot before any work is done.
    pub fn check(&self) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        let is_svg =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
        ensure!(
            is_svg && !path.is_dir(),
            "--plot must name a file that ends in .svg, got {}",
            path.display()
        );
        let folder = folder(path);
        ensure!(folder.is_dir(), "there is no folder {} for the plot", folder.display());
        Ok(())
    }

    pub fn wants_json(&self) -> bool {
        self.json
    }

    pub fn wants_plot(&self) -> bool {
        self.plot.is_some()
    }

    /// Whether the output is a table on a terminal.
    pub fn is_terminal(&self) -> bool {
        !self.json && io::stdout().is_terminal()
    }

    pub fn print<J: Serialize>(
        &self,
        json: impl FnOnce() -> J,
        table: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let written = if self.json {
            serde_json::to_writer(&mut out, &json())
                .map_err(io::Error::from)
                .and_then(|()| writeln!(out))
        } else {
            table(&mut out)
        };
        ignore_broken_pipe(written.and_then(|()| out.flush()))
    }

    /// Writes the plot, if one was asked for. The file is replaced atomically, so a failure leaves
    /// it as it was.
    pub fn draw(&self, svg: impl FnOnce() -> Result<String>) -> Result<()> {
        let Some(path) = &self.plot else { return Ok(()) };
        let (svg, path) = (svg()?, path.canonicalize().unwrap_or_else(|_| path.clone()));
        let replace = || {
            let mut file = tempfile::Builder::new()
                .make_in(folder(&path), |path| std::fs::File::create_new(path))?;
            file.write_all(svg.as_bytes())?;
            if let Ok(old) = path.metadata() {
                file.as_file().set_permissions(old.permissions())?;
            }
            file.persist(&path).map_err(|failure| failure.error)
        };
        replace().map(drop).with_context(|| format!("cannot write {}", path.display()))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Treats a closed pipe as success, since a reader such as `head` may stop early.
pub fn ignore_broken_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the result"),
    }
}

pub fn note(message: impl Display) {
    report("note", message);
}

pub fn report(kind: &str, message: impl Display) {
    let line = format!("{kind}: {}\n", escaped(&message.to_string()));
    // `eprint!` panics on a closed pipe, so it is used only in tests, which capture nothing else.
    if cfg!(test) {
        eprint!("{line}");
    } else {
        let _ = io::stderr().write_all(line.as_bytes());
    }
}
