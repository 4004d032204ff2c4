//! The checks of `mc-mcmc`.

mod kernels;
mod particles;
mod references;
mod spins;

use anyhow::Result;

use super::checks::Checks;
pub(super) use references::distances;

pub fn run(checks: &mut Checks) -> Result<()> {
    kernels::run(checks)?;
    particles::run(checks)?;
    spins::run(checks)?;
    if let Some(data) = checks.data("posteriordb") {
        references::posteriors(checks, &data)?;
    }
    Ok(())
}
