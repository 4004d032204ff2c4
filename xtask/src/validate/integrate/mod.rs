//! The checks of `mc-integrate`: the coverage of its intervals, and its warnings where they fail.

mod families;
#[allow(dead_code)]
#[path = "../../../../crates/mc-integrate/tests/api/genz.rs"]
mod genz;
mod problems;
mod risk;
mod warnings;

use anyhow::Result;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    problems::run(checks)?;
    warnings::run(checks)?;
    risk::run(checks)?;
    families::run(checks)
}
