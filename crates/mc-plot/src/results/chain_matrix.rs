//! A transition matrix as a heat map.

use mc_chain::Chain;
use ndarray::Array2;

use super::chain_graph::{chance, state_names};
use crate::Plot;
use crate::drawing::Colour;
use crate::layout::{Axis, Key, Mark, Panel, number};

/// The most cells along a side. With more states, a cell shows the largest of its probabilities.
const MAX_CELLS: usize = 100;
/// The most cells along a side for which each also has its probability in figures.
const MAX_NUMBERED: usize = 12;

pub fn heat_map(chain: &Chain) -> Plot {
    let (states, cells) = (chain.state_count(), chain.state_count().min(MAX_CELLS));
    let mut greatest = Array2::<f64>::zeros([cells; 2]);
    for (from, to, p) in chain.edges() {
        let cell = &mut greatest[[from, to].map(|state| state * cells / states)];
        *cell = cell.max(p);
    }
    let top = greatest.fold(0.0, |top: f64, &p| top.max(p));
    // The shade follows the square root of the probability, so that rare transitions are seen.
    let level = |p: f64| (p / top).sqrt();
    let (mut marks, mut numbers) = (Vec::new(), Vec::new());
    for ((row, column), &p) in greatest.indexed_iter().filter(|cell| *cell.1 > 0.0) {
        let corners = [0, 1].map(|end| [column, row].map(|cell| (cell + end) as f64));
        marks.push(Mark::Cell(corners, Colour::shade(level(p))));
        if cells <= MAX_NUMBERED {
            let colour = if level(p) > 0.62 { Colour::WHITE } else { Colour::BLACK };
            numbers.push(Mark::Inside(corners, chance(p), colour));
        }
    }
    // A cell has the name of its first state.
    let names = state_names(chain, (0..cells).map(|cell| (cell * states).div_ceil(cells)));
    let side = cells as f64 * if cells <= MAX_NUMBERED { 52.0 } else { (500 / cells) as f64 };
    let panel = Panel::new(Axis::of_names("to", names.clone()), Axis::of_names("from", names));
    let plot = Plot::of_panel(panel.sized(side, side).with(marks).with(numbers));
    let plot = plot.key(Key::Fill(Colour::WHITE), "probability 0");
    let key = |plot: Plot, share: f64| {
        plot.key(Key::Fill(Colour::shade(level(share * top))), number::rounded(share * top, 2))
    };
    let note = (cells < states).then(|| {
        let states = number::count(states);
        format!(
            "There are {states} states, so each cell shows the greatest probability of a block."
        )
    });
    [0.01, 0.1, 0.25, 0.5, 1.0].into_iter().fold(plot, key).notes(note)
}
