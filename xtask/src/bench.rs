//! `cargo xtask bench`.

use anyhow::Result;

use crate::layer::Layer;
use crate::workspace::{capture, cargo, rewrite};

pub fn run(layers: &[Layer]) -> Result<()> {
    for layer in layers {
        let table =
            capture(&mut cargo(&format!("run --quiet --release -p monte-benches -- {layer}")))?;
        println!("{table}");
        rewrite(
            "performance.md",
            &layer.to_string(),
            &format!("{table}\nMeasured on: {}.\n", processor()),
        )?;
    }
    Ok(())
}

fn processor() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info
        .lines()
        .find_map(|line| Some(line.strip_prefix("model name")?.split_once(':')?.1.trim()));
    model.unwrap_or(std::env::consts::ARCH).to_owned()
}
