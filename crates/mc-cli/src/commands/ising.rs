//! `monte ising`.

use anyhow::{Context, Result, ensure};
use mc_mcmc::{Bonds, Boundary, Observables, Onsager, Seed, SpinModel, SpinSampler, SpinUpdate};
use serde_json::{Value, json};

use super::{SeedOption, estimate_json, estimate_text, integer};
use crate::memory;
use crate::output::{Bar, Output, columns, report};

const MAX_SIZE: usize = 16_384;
const MAX_POINTS: usize = 10_000;
/// The memory for each sweep: the measurements of four chains, and the scratch space for their
/// errors.
const BYTES_PER_SWEEP: f64 = 190.0;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monte ising --size 64 --beta 0.3\n  monte ising --size 32 --beta 0.3..0.6 --points 13 --plot ising.svg"
)]
pub struct Arguments {
    /// The side length of the square lattice
    #[arg(long, default_value_t = 32)]
    size: usize,
    /// Inverse temperatures: one, a list such as 0.3,0.5, or a range such as 0.3..0.6
    #[arg(long, required = true, value_delimiter = ',', num_args = 1.., allow_negative_numbers = true)]
    beta: Vec<String>,
    /// The number of inverse temperatures to take from a range
    #[arg(long, default_value_t = 11, value_name = "N")]
    points: usize,
    #[arg(long, default_value = "metropolis", ignore_case = true)]
    update: Update,
    /// The measured sweeps in each of four chains
    #[arg(long, default_value = "10000", value_name = "N", value_parser = integer::<usize>)]
    sweeps: usize,
    /// The coupling between neighbours, which may be negative
    #[arg(long, default_value_t = 1.0, value_name = "J", allow_negative_numbers = true)]
    coupling: f64,
    /// The external magnetic field
    #[arg(long, default_value_t = 0.0, value_name = "H", allow_negative_numbers = true)]
    field: f64,
    /// Use free boundaries instead of periodic ones
    #[arg(long)]
    free: bool,
    #[command(flatten)]
    seed_option: SeedOption,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Update {
    Metropolis,
    Gibbs,
    Wolff,
    SwendsenWang,
}

impl Update {
    /// The memory for each site in four chains. A cluster update also lists the sites of a cluster,
    /// which may be all of them.
    fn bytes_per_site(self) -> f64 {
        match self {
            Self::Metropolis | Self::Gibbs => 8.0,
            Self::Wolff | Self::SwendsenWang => 24.0,
        }
    }
}

fn betas(texts: &[String], points: usize) -> Result<Vec<f64>> {
    ensure!(
        (2..=MAX_POINTS).contains(&points),
        "--points must be from 2 to {MAX_POINTS}, got {points}"
    );
    let number = |text: &str| {
        let beta = text
            .trim()
            .parse()
            .ok()
            .with_context(|| format!("--beta needs numbers, got `{text}`"))?;
        anyhow::Ok(Onsager::at(beta).map(|_| beta)?)
    };
    let mut betas = Vec::new();
    for text in texts {
        let Some((low, high)) = text.split_once("..") else {
            betas.push(number(text)?);
            continue;
        };
        let (low, high) = (number(low)?, number(high)?);
        for step in 0..points {
            // Rounded, so that 0.3..0.6 gives 0.36 and not 0.36000000000000004.
            let beta = low + (high - low) * (step as f64 / (points - 1) as f64);
            betas.push(format!("{beta:.11e}").parse()?);
        }
    }
    Ok(betas)
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let Arguments { size, sweeps, coupling, field, .. } = arguments;
    ensure!((2..=MAX_SIZE).contains(&size), "--size must be from 2 to {MAX_SIZE}, got {size}");
    let betas = betas(&arguments.beta, arguments.points)?;
    memory::check(
        arguments.update.bytes_per_site() * (size * size) as f64 + BYTES_PER_SWEEP * sweeps as f64,
        format_args!("--size {size} with --sweeps {sweeps}"),
    )?;
    let boundary = if arguments.free { Boundary::Free } else { Boundary::Periodic };
    let bonds = Bonds::lattice(size, size, boundary)?;
    let update = match arguments.update {
        Update::Metropolis => SpinUpdate::Metropolis,
        Update::Gibbs => SpinUpdate::Gibbs,
        Update::Wolff => SpinUpdate::Wolff,
        Update::SwendsenWang => SpinUpdate::SwendsenWang,
    };
    let sampler =
        SpinSampler::new(SpinModel::ising(bonds).with_coupling(coupling)?.with_field(field)?)
            .update(update)
            .sweeps(sweeps);
    let (seed, mut bar) = (arguments.seed_option.or_random(), Bar::new("Sweeping"));
    let (count, pictured) = (betas.len() as f64, sampler.clone());
    let measure = move |(index, &beta): (u64, &f64)| {
        sampler.run_with_progress(beta, Seed::new(seed).child(index), |progress| {
            bar.show((index as f64 + progress.fraction()) / count)
        })
    };
    let points = (0..).zip(&betas).map(measure).collect::<Result<Vec<_>, _>>()?;

    const NAMES: [&str; 6] =
        ["beta", "energy", "magnetization", "susceptibility", "specific_heat", "binder"];
    let all = |point: &Observables| {
        [
            point.energy(),
            point.magnetization(),
            point.susceptibility(),
            point.specific_heat(),
            point.binder(),
        ]
        .map(Clone::clone)
    };
    let json = || {
        let point = |point: &Observables| {
            NAMES
                .into_iter()
                .zip([json!(point.beta())].into_iter().chain(all(point).iter().map(estimate_json)))
                .collect::<Value>()
        };
        json!({ "points": points.iter().map(point).collect::<Value>(), "size": size, "seed": seed })
    };
    output.print(json, |out| {
        let row = |point: &Observables| {
            [point.beta().to_string()]
                .into_iter()
                .chain(all(point).iter().map(estimate_text))
                .collect()
        };
        columns(out, &NAMES, points.iter().map(row))
    })?;
    for point in &points {
        if let Some(warning) = all(point).iter().find_map(|estimate| estimate.warnings().first()) {
            report("warning", format_args!("at beta {}, {warning}", point.beta()));
        }
    }
    output.draw(|| {
        let distance = |beta: f64| (beta * coupling.abs() - Onsager::CRITICAL_BETA).abs();
        let beta = betas
            .iter()
            .copied()
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .context("there is no beta")?;
        let mut walker = pictured.walker(beta, Seed::new(seed))?;
        (0..sweeps.min(3_000)).for_each(|_| walker.sweep());
        let ferromagnetic = (coupling > 0.0).then_some(coupling);
        let scan = mc_plot::Plot::magnetization(&points, ferromagnetic)?;
        let spins = mc_plot::Plot::spins(&walker.spins(), size)?;
        let both = [
            scan.title(format!("Magnetisation on {size} × {size}")),
            spins.title(format!("The spins at β = {beta:?}")),
        ];
        Ok(mc_plot::Plot::side_by_side(both)?.to_svg())
    })
}
