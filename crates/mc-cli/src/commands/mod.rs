//! The subcommands. Each module holds one command's arguments, its call to a library, and its
//! output.

pub mod chain;
pub mod diagnose;
pub mod integrate;
pub mod ising;
pub mod pagerank;
pub mod rng;
pub mod simulate;
pub mod tsp;

use std::hash::{BuildHasher, RandomState};

use mc_integrate::Estimate;
use serde_json::{Value, json};

#[derive(clap::Args)]
pub struct SeedOption {
    /// The seed, to repeat a run [default: a random one, which is printed]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl SeedOption {
    fn or_random(&self) -> u64 {
        self.seed.unwrap_or_else(|| {
            // The seed is odd and below 2^32, so that the classical generators accept it too.
            let seed = (RandomState::new().hash_one(0) % 1_000_000_000) | 1;
            crate::output::note(format_args!("--seed {seed} repeats this run"));
            seed
        })
    }
}

/// Parses an integer, which may also be written as `1e6`, `1_000_000`, `2^31` or `2^31-1`.
fn integer<T: TryFrom<u128>>(text: &str) -> Result<T, String> {
    let plain = text.replace('_', "");
    let exact = || {
        if let Some((base, rest)) = plain.split_once('^') {
            let (power, less) = rest.split_once('-').unwrap_or((rest, "0"));
            return base
                .parse::<u128>()
                .ok()?
                .checked_pow(power.parse().ok()?)?
                .checked_sub(less.parse().ok()?);
        }
        let is_whole = |x: &f64| (0.0..=9e15).contains(x) && x.fract() == 0.0;
        plain.parse().ok().or_else(|| Some(plain.parse().ok().filter(is_whole)? as u128))
    };
    exact()
        .and_then(|number| number.try_into().ok())
        .ok_or_else(|| "it is not a whole number in range".to_owned())
}

fn estimate_json(estimate: &Estimate) -> Value {
    let warnings: Vec<_> = estimate.warnings().iter().map(ToString::to_string).collect();
    json!({ "value": estimate.value(), "std_error": estimate.std_error(), "warnings": warnings })
}

/// Formats an estimate and its standard error, without its warnings.
fn estimate_text(estimate: &Estimate) -> String {
    let bare = Estimate::new(estimate.value(), estimate.std_error());
    bare.as_ref().unwrap_or(estimate).to_string()
}
