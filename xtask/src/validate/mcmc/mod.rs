//! The checks of `mc-mcmc`.

mod kernels;
mod references;

use anyhow::Result;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    kernels::run(checks)?;
    if let Some(data) = checks.data("posteriordb and CmdStan") {
        references::posteriors(checks, &data)?;
        references::diagnostics(checks, &data)?;
    }
    Ok(())
}
