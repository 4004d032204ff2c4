//! Refusing at once what cannot fit in memory, or would take hours.
//!
//! Only refusals depend on the machine. The choice of a method never does, so neither do the bits.

use std::fmt;

use mc_rng::Rule;

use crate::Error;

/// About half an hour of dense multiplications on one core.
pub(crate) const MAX_WORK: f64 = 1e13;
/// What an operation on a sparse matrix costs, in dense multiplications.
pub(crate) const SCATTERED: f64 = 10.0;
/// Smaller requests are not worth a look at the machine.
const SMALL_BYTES: f64 = 6e7;

/// States and nodes are held in 32 bits, with the last two numbers kept back.
pub(crate) fn check_count(name: &'static str, count: usize) -> Result<(), Error> {
    Rule::AtLeast(1.0).check(name, count as f64)?;
    Rule::AtMost((u32::MAX - 2).into()).check(name, count as f64)?;
    check_memory(24.0 * count as f64, || format!("numbering {count} states"))
}

pub(crate) fn check_matrices(count: usize, size: usize) -> Result<(), Error> {
    check_memory(8.0 * count as f64 * size as f64 * size as f64, || match count {
        1 => format!("a dense {size} x {size} matrix"),
        _ => format!("holding {count} dense {size} x {size} matrices"),
    })
}

pub(crate) fn check_memory(bytes: f64, what: impl FnOnce() -> String) -> Result<(), Error> {
    // Many systems grant more than they have, and kill the program when it is used.
    let fits = bytes < SMALL_BYTES
        || (free_bytes().is_none_or(|free| bytes <= free)
            && std::hint::black_box(&mut Vec::<u8>::new())
                .try_reserve_exact(bytes as usize)
                .is_ok());
    if fits { Ok(()) } else { Err(Error::Memory { what: what(), bytes }) }
}

pub(crate) fn check_work(operations: f64, what: impl FnOnce() -> String) -> Result<(), Error> {
    if operations <= MAX_WORK { Ok(()) } else { Err(Error::Work { what: what(), operations }) }
}

/// What Linux says is to be had, within the limit of the control group.
fn free_bytes() -> Option<f64> {
    let info = std::fs::read_to_string("/proc/meminfo").ok()?;
    let bytes = |key| {
        let line = info.lines().find_map(|line| line.strip_prefix(key))?;
        Some(1024.0 * line.split_whitespace().next()?.parse::<f64>().ok()?)
    };
    let limit = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"]
        .iter()
        .find_map(|path| std::fs::read_to_string(path).ok()?.trim().parse().ok());
    Some((bytes("MemAvailable:")? + bytes("SwapFree:")?).min(limit.unwrap_or(f64::INFINITY)))
}

/// Prints as `8.0 TB`.
pub(crate) struct Bytes(pub f64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(1e6, "MB"), (1e9, "GB"), (1e12, "TB"), (1e15, "PB")];
        match units.iter().find(|(unit, _)| self.0 < 1e3 * unit) {
            Some((unit, name)) => write!(f, "{:.1} {name}", self.0 / unit),
            None => write!(f, "{:.1e} bytes", self.0),
        }
    }
}
