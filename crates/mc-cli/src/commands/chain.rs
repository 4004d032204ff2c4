//! `monte chain`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use mc_chain::{Chain, Class, Fit, Unseen};
use serde_json::{Value, json};

use crate::output::{Bar, Output, clipped, columns, note, significant};
use crate::read::{Hints, Source, matrix, sequence};

/// The most states for which a fitted matrix is printed as a table.
const MAX_TABLE_STATES: usize = 12;
/// The most states for which a fitted matrix is included in the JSON.
const MAX_JSON_STATES: usize = 1_000;

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  monte chain ratings.csv --plot ratings.svg\n  monte chain diary.csv --sequence --column weather"
)]
pub struct Arguments {
    /// A transition matrix whose row i is the distribution after state i, as probabilities or
    /// percentages
    file: PathBuf,
    /// The matrix holds counts of observed transitions
    #[arg(long, conflicts_with = "sequence")]
    counts: bool,
    /// The matrix has a column, not a row, for each state that a transition leaves
    #[arg(long, conflicts_with = "sequence")]
    transpose: bool,
    /// The file holds a sequence of observed states
    #[arg(long)]
    sequence: bool,
    /// The name of the column that holds the sequence
    #[arg(long, value_name = "NAME", requires = "sequence")]
    column: Option<String>,
    #[command(flatten)]
    hints: Hints,
}

fn load(arguments: &Arguments) -> Result<Chain> {
    let source = Source::open(&arguments.file, &arguments.hints)?;
    let absorbing = |name: &str| {
        note(format_args!(
            "no transition from `{}` was seen, so it is taken as absorbing",
            clipped(name, 40)
        ))
    };
    if arguments.sequence {
        let fitted = Fit::default()
            .unseen(Unseen::Absorb)
            .named(sequence::read(&source, arguments.column.as_deref())?)?;
        let names = fitted.chain().names().unwrap_or_default();
        for state in fitted.chain().absorbing_states() {
            if fitted.count(state, state)? == 0 {
                absorbing(&names[state]);
            }
        }
        return Ok(fitted.chain().clone());
    }
    let mut matrix = matrix::read(&source)?;
    if arguments.transpose {
        matrix.entries.swap_axes(0, 1);
    }
    if arguments.counts {
        for (state, mut row) in
            matrix.entries.rows_mut().into_iter().enumerate().filter(|(_, row)| row.sum() == 0.0)
        {
            absorbing(&matrix.names[state]);
            row[state] = 1.0;
        }
    } else {
        matrix.check_stochastic(&source)?;
    }
    Chain::from_weights(matrix.entries)
        .and_then(|chain| chain.with_names(matrix.names))
        .context(source.name)
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let chain = load(&arguments)?;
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
    let is_fitted = arguments.counts || arguments.sequence;
    let rows = |most: usize| {
        let matrix = (is_fitted && names.len() <= most).then(|| chain.to_array().ok()).flatten()?;
        Some(matrix.rows().into_iter().map(|row| row.to_vec()).collect::<Vec<_>>())
    };

    let json = || {
        let class = |class: &Class| json!({ "states": members(class), "closed": class.is_closed(), "period": class.period() });
        json!({
            "states": names,
            "stationary": stationaries.iter().map(|stationary| stationary.to_array().to_vec()).collect::<Vec<_>>(),
            "residual": stationaries.iter().map(|stationary| stationary.residual()).fold(0.0, f64::max),
            "classes": classes.iter().map(class).collect::<Value>(),
            "matrix": rows(MAX_JSON_STATES),
        })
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
