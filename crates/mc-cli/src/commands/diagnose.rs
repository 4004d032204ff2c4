//! `monte diagnose`.

use std::path::PathBuf;

use anyhow::Result;
use mc_mcmc::{Draws, EffectiveSize, ParameterSummary};
use serde_json::{Value, json};

use crate::memory;
use crate::output::{Output, escaped};
use crate::read::draws::{self, DrawOptions, Run};
use crate::read::{Hints, Source};

/// The memory that the ranks and autocorrelations of one parameter take, for each draw.
const BYTES_PER_DRAW: f64 = 80.0;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  monte diagnose output_*.csv --plot traces.svg")]
pub struct Arguments {
    /// CmdStan or plain CSV files: one file for each chain, one column for each chain, a column
    /// named chain, or the long form
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    options: DrawOptions,
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let sources = arguments.files.iter().map(|path| Source::open(path, &arguments.hints));
    let Run { names, draws, divergences, readings } = draws::read(sources, &arguments.options)?;
    let (chains, length, parameters) = draws.dim();
    let at_once = parameters.min(rayon::current_num_threads());
    let bytes = BYTES_PER_DRAW * (chains * length * at_once) as f64;
    memory::check(bytes, format_args!("summarising {chains} × {length} draws"))?;
    let draws = Draws::from_array(draws)?.with_names(names.iter().map(|name| escaped(name)))?;
    let summary = draws.summary();
    let diverged = (divergences > 0).then(|| {
        format!("{divergences} draws diverged, so the results may be biased; try smaller steps or a non-centred model")
    });

    let json = || {
        let parameter = |(name, row): (&String, &ParameterSummary)| {
            json!({
                "name": name,
                "mean": row.mean().ok(),
                "sd": row.std_dev().ok(),
                "quantiles": row.quantiles().ok().map(|[low, median, high]| json!({ "5%": low, "50%": median, "95%": high })),
                "mcse_mean": row.mcse_mean().ok(),
                "ess_bulk": row.ess_bulk().ok().map(EffectiveSize::get),
                "ess_tail": row.ess_tail().ok().map(EffectiveSize::get),
                "r_hat": row.r_hat().ok(),
            })
        };
        let warnings: Vec<_> = diverged
            .iter()
            .cloned()
            .chain(summary.warnings().iter().map(ToString::to_string))
            .collect();
        let parameters: Value = names.iter().zip(summary.parameters()).map(parameter).collect();
        json!({ "parameters": parameters, "warnings": warnings, "chains": chains, "draws": length, "reading": readings })
    };
    output.print(json, |out| {
        writeln!(out, "{chains} × {length} draws\n\n{summary}")?;
        diverged.iter().try_for_each(|warning| writeln!(out, "Warning: {warning}."))
    })?;
    output.draw(|| Ok(mc_plot::Plot::traces(&draws, mc_plot::Parameters::All)?.to_svg()))
}
