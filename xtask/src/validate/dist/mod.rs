//! The checks of `mc-dist`.

mod accuracy;
mod fit;

use anyhow::Result;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    accuracy::run(checks)?;
    fit::run(checks)
}
