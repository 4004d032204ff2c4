//! Rank plots, from Vehtari and others (2021), "Rank-normalization, folding, and localization",
//! <https://doi.org/10.1214/20-BA1221>.

use mc_mcmc::Draws;
use ndarray::{Array2, ArrayView2};

use super::selection::{Parameters, Shown, finite_column};
use crate::drawing::{Colour, Pen};
use crate::layout::{Axis, Height, Key, Mark, Panel, Span};
use crate::{Error, Plot};

const BINS: usize = 20;
const MAX_CHAINS: usize = 8;
const BAR: Colour = Colour::SKY;
const UNIFORM: Pen = Pen::solid(Colour::BLACK, 0.8);

impl Plot {
    /// For each parameter, a histogram for each chain of the ranks of its draws among those of all
    /// chains. If the chains have mixed, every histogram is flat. Equal draws share their ranks, so
    /// this holds for a discrete parameter too.
    ///
    /// It chooses among many parameters and chains as [`traces`](Self::traces) does.
    ///
    /// # Errors
    ///
    /// If the list of names is empty, a name is unknown, or a draw is not finite.
    #[doc(alias("plot_rank", "mcmc_rank_hist"))]
    pub fn ranks(draws: &Draws, parameters: impl Into<Parameters>) -> Result<Self, Error> {
        let Shown { parameters, chains, notes } =
            Shown::new(draws, &parameters.into(), MAX_CHAINS)?;
        let columns = match parameters.len() {
            1 => 1,
            2 | 4 => 2,
            3..=9 => 3,
            _ => 4,
        };
        let mut panels = Vec::new();
        for parameter in parameters {
            let values = finite_column(draws, parameter.index)?;
            let (shares, total) = (rank_shares(values), values.len() as f64);
            let highest =
                Span::of(chains.iter().flat_map(|&chain| shares.row(chain)).copied()).high;
            let mut marks = Vec::new();
            for (row, &chain) in chains.iter().enumerate() {
                // The rows are numbered downwards, so a bar rises from the end of its row.
                let level = |share: f64| row as f64 + 1.0 - 0.85 * share / highest.max(0.075);
                for (bin, &share) in shares.row(chain).iter().enumerate().filter(|bin| *bin.1 > 0.0)
                {
                    let [left, right] =
                        [0.04, 0.96].map(|end| total * (bin as f64 + end) / BINS as f64);
                    marks.push(Mark::Bar([[left, level(0.0)], [right, level(share)]], BAR));
                }
                marks.push(Mark::horizontal(level(0.0), Pen::solid(Colour::GREY, 0.4)));
                marks.push(Mark::horizontal(level(1.0 / BINS as f64), UNIFORM));
            }
            let x = Axis::over("rank among all draws", Span::new(0.0, total)).whole();
            let y = Axis::of_names("chain", chains.iter().map(usize::to_string).collect());
            let height = Height::EachRow((150.0 / chains.len() as f64).max(26.0));
            let width = if columns == 1 { 440.0 } else { 240.0 };
            panels.push(Some(Panel { heading: parameter.heading, x, y, width, height, marks }));
        }
        Ok(Self::of_panels(panels, columns)
            .key(Key::Fill(BAR), "share of the chain's draws")
            .key(Key::Line(UNIFORM), "expected if the chains have mixed")
            .notes(notes))
    }
}

/// The share of each chain's draws in each bin of ranks. A run of equal draws covers a range of
/// ranks, and each of them is spread evenly over it.
fn rank_shares(values: ArrayView2<'_, f64>) -> Array2<f64> {
    let mut sorted: Vec<_> = values.indexed_iter().map(|((chain, _), &x)| (x, chain)).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut shares, mut below) = (Array2::zeros((values.nrows(), BINS)), 0);
    for run in sorted.chunk_by(|a, b| a.0 == b.0) {
        let [start, end] =
            [below, below + run.len()].map(|rank| (rank * BINS) as f64 / sorted.len() as f64);
        for bin in start as usize..(end.ceil() as usize).min(BINS) {
            let overlap = end.min(bin as f64 + 1.0) - start.max(bin as f64);
            let share = overlap / (end - start) / values.ncols() as f64;
            run.iter().for_each(|&(_, chain)| shares[[chain, bin]] += share);
        }
        below += run.len();
    }
    shares
}
