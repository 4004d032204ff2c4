//! `cargo xtask release`. All the work is done in a clone, so a failure leaves the checkout as it
//! was.

mod outside;
mod version;

use std::fs;

use anyhow::{Context, Result, ensure};
use semver::Version;
use xtask::files::edit;

use crate::layer::Layer;
use crate::workspace::{capture, cargo, git, root, succeed};

/// The files that a release changes.
const CHANGED: [&str; 3] = ["Cargo.toml", "Cargo.lock", "CHANGELOG.md"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    DryRun,
    Prepare,
    Publish,
}

pub fn run(version: &Version, since: &str, mode: Mode) -> Result<()> {
    let changes = capture(&mut git(root(), "status --porcelain --untracked-files=no"))?;
    ensure!(
        changes.is_empty(),
        "a release is made from a commit, but these differ from it:\n{changes}"
    );
    let commit = format!("{since}^{{commit}}");
    let since = capture(git(root(), "rev-parse --quiet --verify --end-of-options").arg(commit))
        .ok()
        .with_context(|| format!("--since must name a commit, got `{since}`"))?;

    let folder = tempfile::tempdir()?;
    let (clone, target) = (folder.path().join("monte"), folder.path().join("target"));
    succeed(git(root(), "clone --quiet .").arg(&clone))?;
    let in_clone = |arguments: &str| {
        let mut command = cargo(arguments);
        command.current_dir(&clone).env("CARGO_TARGET_DIR", &target);
        command
    };

    edit(&clone.join("Cargo.toml"), |text| version::in_manifest(text, version))?;
    edit(&clone.join("CHANGELOG.md"), |text| version::in_changelog(text, version))?;
    succeed(&mut in_clone("update --quiet --workspace"))?;
    let is_new = !capture(&mut git(&clone, "status --porcelain"))?.is_empty();
    ensure!(
        !(is_new && mode == Mode::Publish),
        "the last commit is not version {version}: run without --publish, and commit what that changes"
    );
    let identity = "-c user.name=xtask -c user.email= -c commit.gpgsign=false";
    succeed(&mut git(&clone, &format!("{identity} commit --quiet --allow-empty -am Release")))?;

    capture(&mut in_clone("semver-checks --version"))
        .context("run `cargo install --locked cargo-semver-checks` first")?;
    // A crate that the last release did not have has nothing to be compared with.
    let files =
        capture(&mut git(&clone, &format!("ls-tree --name-only {} crates/", since.trim())))?;
    let was_released = |layer: &Layer| files.lines().any(|line| line.ends_with(&layer.package()));
    let released: Vec<Layer> = Layer::LIBRARIES.iter().copied().filter(was_released).collect();
    // No release may break a program, so each is checked as a minor one, whatever its number.
    let check = format!(
        "semver-checks{} --release-type minor --baseline-rev {}",
        Layer::selection(&released),
        since.trim()
    );
    succeed(&mut in_clone(&check))?;

    let packages = Layer::selection(&Layer::ALL);
    // Cargo need not verify the packages, since `try_both_ways` builds them.
    succeed(&mut in_clone(&format!("package --quiet --no-verify{packages}")))?;
    let archives =
        Layer::ALL.map(|layer| target.join(format!("package/{}-{version}.crate", layer.package())));
    outside::try_both_ways(&folder.path().join("outside"), &clone, &archives, version)?;

    match mode {
        Mode::DryRun => println!("Version {version} is fit to release. Nothing was changed."),
        Mode::Prepare => {
            let kept = root().join("target/package");
            fs::create_dir_all(&kept)?;
            for archive in &archives {
                fs::copy(archive, kept.join(archive.file_name().unwrap_or_default()))?;
            }
            for name in CHANGED {
                fs::copy(clone.join(name), root().join(name))?;
            }
            println!(
                "Version {version} is set, and packaged in target/package. Commit, and add --publish."
            );
        }
        Mode::Publish => succeed(&mut cargo(&format!("publish{packages}")))?,
    }
    Ok(())
}
