//! `cargo xtask bench`: runs the benchmarks, and writes their tables into `docs/performance.md`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use anyhow::{Context, Result};

use crate::layer::Layer;
use crate::workspace::{capture, cargo, rewrite, root, succeed};

/// Which benchmarks to run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    All,
    /// The whole jobs, and the kernels that they rest on.
    Jobs,
    /// Evidence, rare events, filters and ensembles.
    Populations,
    /// Shortfalls, Sobol indices and the bootstrap.
    Risk,
    Layer(Layer),
}

impl FromStr for Selection {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "jobs" => Ok(Self::Jobs),
            "populations" => Ok(Self::Populations),
            "risk" => Ok(Self::Risk),
            _ => name
                .parse()
                .map(Self::Layer)
                .context("give `jobs`, `populations`, `risk` or a layer"),
        }
    }
}

impl Selection {
    /// The names of its tables, in the benchmarks and in the manual.
    fn tables(self) -> Vec<String> {
        match self {
            Self::Jobs => ["jobs", "slices", "mkl"].map(String::from).into(),
            Self::Populations => vec!["populations".to_owned()],
            Self::Risk => vec!["risk".to_owned()],
            Self::Layer(Layer::Integrate) => ["integrate", "judgement"].map(String::from).into(),
            Self::Layer(Layer::Plot) => Vec::new(),
            Self::Layer(layer) => vec![layer.to_string()],
            Self::All => {
                let parts = [Self::Jobs, Self::Populations, Self::Risk]
                    .into_iter()
                    .chain(Layer::ALL.map(Self::Layer));
                parts.flat_map(Self::tables).chain(["limits".to_owned()]).collect()
            }
        }
    }
}

pub fn run(selection: Selection, data: Option<&Path>) -> Result<()> {
    anyhow::ensure!(!selection.tables().is_empty(), "that layer has no benchmarks");
    if matches!(selection, Selection::All | Selection::Layer(Layer::Cli)) {
        succeed(&mut cargo("build --quiet --release -p mc-cli"))?;
    }
    let python = std::env::var_os("PYTHON").map(PathBuf::from).or_else(|| {
        let warn = |error: &_| eprintln!("The Python peers could not be installed: {error:#}");
        install_peers().inspect_err(warn).ok()
    });
    for name in selection.tables() {
        let mut compare = cargo(&format!("run --quiet --release -p monte-benches -- {name}"));
        compare.envs(python.iter().map(|python| ("PYTHON", python)));
        let table = capture(compare.envs(data.map(|data| ("MONTE_DATA", data))))?;
        println!("{table}");
        rewrite("performance.md", &name, &format!("{table}\nMeasured on: {}.\n", processor()))?;
    }
    Ok(())
}

/// Installs the Python peers into an environment in the target folder, and returns its interpreter.
fn install_peers() -> Result<PathBuf> {
    let target = std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into());
    let environment = root().join(target).join("peers");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        eprintln!("Installing the Python peers into {}.", environment.display());
        succeed(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let pip = || {
        let mut pip = Command::new(&python);
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]);
        pip
    };
    succeed(pip().arg("--requirement").arg(root().join("benches/peers/requirements.txt")))?;
    // It asks for NumPy 1, which would slow the other peers, and it works with NumPy 2.
    succeed(pip().args(["--no-deps", "particles"])).map(|()| python)
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        let mut pairs = info.lines().filter_map(|line| line.split_once(':'));
        pairs.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    // A virtual machine may give only a brand, so the family tells the generation.
    let family = field("cpu family").map_or(String::new(), |family| format!(", family {family}"));
    format!("{}{family}", field("model name").unwrap_or(std::env::consts::ARCH))
}
