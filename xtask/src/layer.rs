//! The crates as a stack of layers, and the check that each depends only on those below it.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Result, bail};
use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    Rng,
    Dist,
    Integrate,
    Chain,
    Mcmc,
    Model,
    Plot,
    Cli,
}

impl Layer {
    pub const ALL: [Self; 8] = [
        Self::Rng,
        Self::Dist,
        Self::Integrate,
        Self::Chain,
        Self::Mcmc,
        Self::Model,
        Self::Plot,
        Self::Cli,
    ];

    pub const LIBRARIES: &[Self] = Self::ALL.split_at(7).0;

    /// The arguments by which Cargo selects these layers, such as ` -p mc-rng -p mc-dist`.
    pub fn selection(layers: &[Self]) -> String {
        layers.iter().map(|layer| format!(" -p {}", layer.package())).collect()
    }

    pub fn package(self) -> String {
        format!("mc-{self}")
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

impl FromStr for Layer {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|layer| name == layer.to_string() || name == layer.package());
        found.with_context(|| {
            format!(
                "the layer must be rng, dist, integrate, chain, mcmc, model, plot or cli, got `{name}`"
            )
        })
    }
}

/// Checks the output of `cargo metadata`: within the workspace, a layer may depend only on lower
/// layers, in its tests too.
pub fn check_stack(metadata: &Value) -> Result<()> {
    let layer = |package: &Value| package["name"].as_str()?.parse::<Layer>().ok();
    let packages = metadata["packages"].as_array().context("the metadata lists no packages")?;
    for (package, own) in packages.iter().filter_map(|package| Some((package, layer(package)?))) {
        for dependency in package["dependencies"].as_array().into_iter().flatten() {
            if !dependency["path"].is_null() && layer(dependency).is_none_or(|other| other >= own) {
                bail!("{} depends on {}, which is not below it", own.package(), dependency["name"]);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_downward_dependencies_pass() {
        let check = |name| {
            let dependencies = serde_json::json!([{ "name": "libm" }, { "name": name, "path": "..", "kind": "dev" }]);
            check_stack(
                &serde_json::json!({ "packages": [{ "name": "mc-dist", "dependencies": dependencies }] }),
            )
        };
        assert!(check("mc-rng").is_ok());
        assert!(check("mc-chain").is_err());
        assert!(check("xtask").is_err());
    }
}
