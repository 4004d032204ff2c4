//! The checks of `mc-mcmc`.

mod kernels;
mod references;
mod spins;
mod tours;

use anyhow::Result;

use super::checks::Checks;

pub fn run(checks: &mut Checks) -> Result<()> {
    kernels::run(checks)?;
    spins::run(checks)?;
    if let Some(data) = checks.data("posteriordb, CmdStan and TSPLIB") {
        references::posteriors(checks, &data)?;
        references::diagnostics(checks, &data)?;
        tours::run(checks, &data)?;
    }
    Ok(())
}
