//! `monte tsp`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use mc_mcmc::{Annealer, Seed};
use serde_json::json;

use super::{SeedOption, integer};
use crate::memory;
use crate::output::{Bar, Output, columns};
use crate::read::cities::{self, Cities, CityOptions};
use crate::read::{Hints, Source};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  monte tsp berlin52.tsp --plot tour.svg")]
pub struct Arguments {
    /// A symmetric TSPLIB problem, a table of points with x, y and an optional name, or a table of
    /// distances
    file: PathBuf,
    /// The number of moves in each restart [default: depends on the number of cities]
    #[arg(long, value_name = "N", value_parser = integer::<u64>)]
    moves: Option<u64>,
    /// The number of independent runs [default: depends on the number of cities]
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,
    #[command(flatten)]
    seed_option: SeedOption,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    options: CityOptions,
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let source = Source::open(&arguments.file, &arguments.hints)?;
    let Cities { salesman, numbers, names, map } = cities::read(&source, &arguments.options)?;
    let reading = source.report();
    ensure!(!output.wants_plot() || !map.is_empty(), "{} has no coordinates to draw", source.name);
    let mut annealer = Annealer::new(salesman);
    if let Some(moves) = arguments.moves {
        annealer = annealer.moves(moves);
    }
    if let Some(restarts) = arguments.restarts {
        // Each restart keeps its current and its best tour, at 8 bytes a city.
        let bytes = 16.0 * restarts as f64 * numbers.len() as f64;
        memory::check(bytes, format_args!("--restarts {restarts} with {} cities", numbers.len()))?;
        annealer = annealer.restarts(restarts);
    }
    let (seed, mut bar) = (arguments.seed_option.or_random(), Bar::new("Annealing"));
    let found =
        annealer.run_with_progress(Seed::new(seed), move |stage| bar.show(stage.fraction()))?;

    let (order, length) = (found.state().cities(), found.energy());
    let json = || {
        json!({
            "length": if length.fract() == 0.0 && length.abs() < 9e15 { json!(length as i64) } else { json!(length) },
            "tour": order.iter().map(|&city| numbers[city]).collect::<Vec<_>>(),
            "names": order.iter().map(|&city| names.get(city)).collect::<Option<Vec<_>>>(),
            "seed": seed,
            "reading": [reading],
        })
    };
    output.print(json, |out| {
        let agreeing = found
            .energies()
            .iter()
            .filter(|&&other| other <= length + 1e-12 * length.abs())
            .count();
        let restarts = found.energies().len();
        writeln!(out, "Length {length}, found by {agreeing} of {restarts} restarts\n")?;
        let name =
            |city: usize| names.get(city).cloned().unwrap_or_else(|| numbers[city].to_string());
        let row = |(stop, &city): (usize, &usize)| vec![stop.to_string(), name(city)];
        columns(out, &["stop", "city"], (1..).zip(&order).map(row))
    })?;
    output.draw(|| {
        let title = format!("{} cities, length {:?}", order.len(), length as f32);
        Ok(mc_plot::Plot::tour(&map, found.state())?.title(title.trim_end_matches(".0")).to_svg())
    })
}
