//! The transitions of a Markov chain: a matrix, a list of them, or Matrix Market.

use anyhow::{Context, Result, bail};
use mc_chain::Chain;
use ndarray::{Array2, Axis};

use super::graph::{self, EdgeOptions, Graph, Weights, matrix_market};
pub use super::matrix::{EmptyCells, MatrixOptions};
use super::number::whole_value;
use super::reading::Layout;
use super::{Source, Table, matrix};
use crate::memory;
use crate::output::{clipped, note};

/// How far the sum of a row of rounded probabilities may be from 1. It is a choice that allows four
/// entries to be rounded to two decimals in the same direction.
const ROUNDING: f64 = 0.02;
/// The memory that a state takes, with its name and its class.
const BYTES_PER_STATE: f64 = 400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum ChainLayout {
    /// A row and a column for each state
    Matrix,
    /// From, to and a value in each row. Without values, each row is one observed transition
    Transitions,
}

/// What the entries are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Probabilities,
    Counts,
}

pub struct Transitions {
    pub(super) names: Vec<String>,
    pub(super) entries: Entries,
    /// The line of each row of a matrix, if it has one.
    pub(super) lines: Vec<Option<usize>>,
    /// `Counts` if the layout says so, as that of a sequence does.
    pub unit: Option<Unit>,
}

pub(super) enum Entries {
    Dense(Array2<f64>),
    /// From, to and a value.
    Sparse(Vec<(usize, usize, f64)>),
}

pub struct Options<'a> {
    pub layout: Option<ChainLayout>,
    pub edges: &'a EdgeOptions,
    pub matrix: &'a MatrixOptions,
    pub empty: EmptyCells,
}

pub fn read(source: &Source, options: &Options<'_>) -> Result<Transitions> {
    if matrix_market::matches_format(source) {
        return Transitions::of_graph(&matrix_market::read(source, Weights::IfPresent)?);
    }
    let given = options.layout.or(options.edges.names_ends().then_some(ChainLayout::Transitions));
    let is_list =
        || Table::new(source, graph::SHAPE).is_ok_and(|mut table| graph::has_edges(&mut table));
    if given.map_or_else(
        || is_list() && !matrix::has_matching_labels(source),
        |layout| layout == ChainLayout::Transitions,
    ) {
        let table = Table::new(source, graph::SHAPE)?;
        return Transitions::of_graph(&graph::read_edges(
            table,
            options.edges,
            Weights::IfPresent,
            Layout::Transitions,
        )?);
    }
    let matrix::Matrix { names, entries, lines } =
        matrix::read(matrix::table(source)?, options.matrix, options.empty)?;
    Ok(Transitions { names, entries: Entries::Dense(entries), lines, unit: None })
}

impl Transitions {
    /// States that are all numbers are put in their order.
    fn of_graph(graph: &Graph) -> Result<Self> {
        let bytes = BYTES_PER_STATE * graph.nodes as f64 + 48.0 * graph.edges.len() as f64;
        memory::check(bytes, format_args!("a chain of {} states", graph.nodes))?;
        let mut order = Vec::from_iter(0..graph.nodes);
        if let Some(numbers) =
            order.iter().map(|&node| whole_value(&graph.name(node))).collect::<Option<Vec<_>>>()
        {
            order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        }
        let mut ranks = vec![0; graph.nodes];
        order.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank);
        let entries =
            graph.directed_edges().map(|(from, to, value)| (ranks[from], ranks[to], value));
        Ok(Self {
            names: order.into_iter().map(|node| graph.name(node)).collect(),
            entries: Entries::Sparse(entries.collect()),
            lines: Vec::new(),
            unit: graph.weights.is_empty().then_some(Unit::Counts),
        })
    }

    pub fn transpose(&mut self) {
        match &mut self.entries {
            Entries::Dense(entries) => entries.swap_axes(0, 1),
            Entries::Sparse(entries) => {
                entries.iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2))
            }
        }
    }

    /// The sums of the rows, for `Axis(1)`, or of the columns.
    fn sums(&self, axis: Axis) -> Vec<f64> {
        match &self.entries {
            Entries::Dense(entries) => entries.sum_axis(axis).to_vec(),
            Entries::Sparse(entries) => {
                let mut sums = vec![0.0; self.names.len()];
                entries.iter().for_each(|&(from, to, value)| {
                    sums[if axis == Axis(1) { from } else { to }] += value
                });
                sums
            }
        }
    }

    /// A state that is never left becomes absorbing, with a note.
    pub fn into_chain(mut self, source: &Source, unit: Unit) -> Result<Chain> {
        let sums = self.sums(Axis(1));
        // A matrix of probabilities that lacks a row may have been cut off. A list need not have
        // one.
        if let Some(state) =
            self.lines.iter().position(Option::is_none).filter(|_| unit == Unit::Probabilities)
        {
            bail!(
                "{} has a column `{}`, but no row for it; if the file is whole and that state is absorbing, use --counts, which scales each row to 1",
                source.name,
                clipped(&self.names[state], 40)
            );
        }
        let never_left = Vec::from_iter((0..sums.len()).filter(|&state| {
            sums[state] == 0.0 && (unit == Unit::Counts || self.lines.is_empty())
        }));
        if unit == Unit::Probabilities {
            self.check_stochastic(source, &sums, &never_left)?;
        }
        if let Some(&first) = never_left.first() {
            let others = if never_left.len() > 1 {
                format!("; {} states are so in all", never_left.len())
            } else {
                String::new()
            };
            note(format_args!(
                "no transition from `{}` was seen, so it is taken as absorbing{others}",
                clipped(&self.names[first], 40)
            ));
        }
        let chain = match &mut self.entries {
            Entries::Dense(entries) => {
                never_left.iter().for_each(|&state| entries[[state, state]] = 1.0);
                Chain::from_weights(entries.view())
            }
            Entries::Sparse(entries) => {
                let loops = never_left.iter().map(|&state| (state, state, 1.0));
                Chain::from_weighted_edges(sums.len(), entries.iter().copied().chain(loops))
            }
        };
        chain.and_then(|chain| chain.with_names(self.names)).with_context(|| source.name.clone())
    }

    /// Checks that the rows are probabilities or percentages, up to rounding. `absent` is in order.
    fn check_stochastic(&self, source: &Source, sums: &[f64], absent: &[usize]) -> Result<()> {
        let rows = || (0..sums.len()).filter(|row| absent.binary_search(row).is_err());
        let near = |sum: f64, unit: f64| (sum / unit - 1.0).abs() <= ROUNDING + 1e-9;
        let votes = |unit| sums.iter().filter(|&&sum| near(sum, unit)).count();
        let unit = if votes(100.0) > votes(1.0) { 100.0 } else { 1.0 };
        let miss = |row: &usize| (sums[*row] - unit).abs();
        let describe = |row: usize| {
            format!(
                "row {} (`{}`) sums to {}",
                row + 1,
                clipped(&self.names[row], 40),
                sums[row] as f32
            )
        };
        if let Some(row) = rows().find(|&row| !near(sums[row], unit)) {
            let columns = self.sums(Axis(0));
            let is_whole = match &self.entries {
                Entries::Dense(entries) => entries.iter().all(|entry| entry.fract() == 0.0),
                Entries::Sparse(entries) => entries.iter().all(|entry| entry.2.fract() == 0.0),
            };
            let hint = if [1.0, 100.0]
                .into_iter()
                .any(|unit| columns.iter().all(|&sum| near(sum, unit)))
            {
                "; its columns do, so try --transpose"
            } else if is_whole || near(sums.iter().sum(), 1.0) {
                "; if these are counts, or shares of all transitions, use --counts"
            } else {
                ""
            };
            let message =
                format!("{}, and the rows should each sum to {unit}{hint}", describe(row));
            match self.lines.get(row).copied().flatten() {
                Some(line) => return Err(source.error_at(line, message)),
                None => bail!("{}: {message}", source.name),
            }
        }
        if unit == 100.0 {
            source.note("the entries are taken as percentages");
        }
        let worst = rows().max_by(|a, b| miss(a).total_cmp(&miss(b)));
        if let Some(row) = worst.filter(|row| miss(row) > 1e-12 * unit) {
            source.note(format_args!(
                "the rows were normalised, by at most {:.1e}: {}",
                miss(&row) / unit,
                describe(row)
            ));
        }
        Ok(())
    }
}
