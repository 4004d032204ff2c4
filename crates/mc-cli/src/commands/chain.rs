//! `monte chain`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use mc_chain::{Chain, Class, StationaryLaw};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::output::{Bar, Output, columns, significant};
use crate::read::graph::EdgeOptions;
use crate::read::sequence::{self, SequenceOptions, journeys};
use crate::read::transitions::{self, ChainLayout, EmptyCells, MatrixOptions, Unit};
use crate::read::{Hints, Reading, Source};

/// The most numbers in the stationary distributions of the JSON, each of which lists every state.
const MAX_JSON_NUMBERS: f64 = 1e8;
/// The most states for which a fitted matrix is printed as a table.
const MAX_TABLE_STATES: usize = 12;
/// The most states for which a fitted matrix is included in the JSON.
const MAX_JSON_STATES: usize = 1_000;

#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("observations").args(["sequence", "journeys"]),
    after_help = "Examples:\n  monte chain ratings.csv --plot ratings.svg\n  monte chain diary.csv --sequence --column weather"
)]
pub struct Arguments {
    /// A transition matrix whose row i is the distribution after state i, as probabilities or
    /// percentages; or rows of from, to and a value; or Matrix Market
    file: PathBuf,
    /// The matrix holds counts of observed transitions
    #[arg(long, conflicts_with = "observations")]
    counts: bool,
    /// The matrix has a column, not a row, for each state that a transition leaves
    #[arg(long, conflicts_with = "observations")]
    transpose: bool,
    /// The file holds a sequence of observed states
    #[arg(long)]
    sequence: bool,
    /// Each row holds a sequence of its own, across its cells or as `a > b > c`
    #[arg(long)]
    journeys: bool,
    /// What the table holds [default: found from the file]
    #[arg(long, conflicts_with = "observations")]
    layout: Option<ChainLayout>,
    /// An empty cell of the matrix, NA or a dash means 0
    #[arg(long, conflicts_with = "observations")]
    empty_is_zero: bool,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    matrix: MatrixOptions,
    #[command(flatten)]
    edges: EdgeOptions,
    #[command(flatten)]
    states: SequenceOptions,
}

#[derive(Serialize)]
struct Report<'a> {
    states: &'a [String],
    #[serde(serialize_with = "one_at_a_time")]
    stationary: &'a [StationaryLaw],
    residual: f64,
    classes: Value,
    matrix: Option<Vec<Vec<f64>>>,
    reading: [Reading; 1],
}

/// Writes each distribution over all the states, without holding them all.
fn one_at_a_time<S: Serializer>(all: &&[StationaryLaw], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(all.iter().map(|one| one.to_array().to_vec()))
}

fn load(arguments: &Arguments) -> Result<(Chain, Unit, Reading)> {
    let source = Source::open(&arguments.file, &arguments.hints)?;
    let Arguments { layout, edges, matrix, states, .. } = arguments;
    let empty = if arguments.empty_is_zero { EmptyCells::Zero } else { EmptyCells::Refused };
    let mut found = if arguments.sequence {
        sequence::read(&source, states, edges.weight.as_ref())?
    } else if arguments.journeys {
        journeys::read(&source, states, edges.weight.as_ref())?
    } else {
        transitions::read(&source, &transitions::Options { layout: *layout, edges, matrix, empty })?
    };
    let reading = source.report();
    if arguments.transpose {
        found.transpose();
    }
    let unit =
        found.unit.unwrap_or(if arguments.counts { Unit::Counts } else { Unit::Probabilities });
    Ok((found.into_chain(&source, unit)?, unit, reading))
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let (chain, unit, reading) = load(&arguments)?;
    let spinner = Bar::spinner("Solving");
    let (classes, stationaries, names) =
        (chain.classes(), chain.stationary_laws()?, chain.names().unwrap_or_default());
    drop(spinner);
    let members =
        |class: &Class| class.states().iter().map(|&state| &*names[state]).collect::<Vec<_>>();
    // Each state is in at most one closed class, so one vector holds all the distributions.
    let mut masses = vec![0.0; names.len()];
    for stationary in &stationaries {
        for (&state, &mass) in stationary.states().iter().zip(stationary.probabilities()) {
            masses[state] = mass;
        }
    }
    let (laws, states) = (stationaries.len(), names.len());
    ensure!(
        !output.wants_json() || laws as f64 * states as f64 <= MAX_JSON_NUMBERS,
        "the JSON would list {laws} stationary distributions of {states} states each, which is over its limit of {MAX_JSON_NUMBERS:e} numbers; the table without --json lists each state once"
    );
    let is_fitted = unit == Unit::Counts;
    let rows = |most: usize| {
        let matrix = (is_fitted && names.len() <= most).then(|| chain.to_array().ok()).flatten()?;
        Some(matrix.rows().into_iter().map(|row| row.to_vec()).collect::<Vec<_>>())
    };

    let json = || {
        let class = |class: &Class| json!({ "states": members(class), "closed": class.is_closed(), "period": class.period() });
        Report {
            states: names,
            stationary: &stationaries,
            residual: stationaries
                .iter()
                .map(|stationary| stationary.residual())
                .fold(0.0, f64::max),
            classes: classes.iter().map(class).collect(),
            matrix: rows(MAX_JSON_STATES),
            reading: [reading],
        }
    };
    output.print(json, |out| {
        if let Some(rows) = rows(MAX_TABLE_STATES) {
            let header: Vec<_> = ["from \\ to"].into_iter().chain(names.iter().map(String::as_str)).collect();
            let row = |(name, row): (&String, Vec<f64>)| [name.clone()].into_iter().chain(row.iter().map(|p| format!("{p:.4}"))).collect();
            columns(out, &header, names.iter().zip(rows).map(row))?;
            writeln!(out)?;
        }
        let states = (1..).zip(&classes).flat_map(|(number, class): (usize, _)| {
            let kind = match (class.is_closed(), class.period()) {
                (false, _) => "transient".to_owned(),
                _ if class.states().len() == 1 => "absorbing".to_owned(),
                (_, Some(period)) if period > 1 => format!("recurrent, period {period}"),
                _ => "recurrent".to_owned(),
            };
            let masses = &masses;
            class.states().iter().map(move |&state| vec![names[state].clone(), significant(masses[state]), number.to_string(), kind.clone()])
        });
        columns(out, &["state", "stationary", "class", "kind"], states)?;
        match stationaries.len() {
            1 => Ok(()),
            count => writeln!(out, "\nEach of the {count} closed classes has a stationary distribution of its own, shown on its states."),
        }
    })?;
    output.draw(|| Ok(mc_plot::Plot::chain(&chain)?.to_svg()))
}
