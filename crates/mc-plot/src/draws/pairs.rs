//! Each parameter against each other, with the divergent draws marked.

use mc_mcmc::Draws;
use mc_rng::Rule;

use super::selection::{Parameters, column, departures, finite_column, highest, is_divergent};
use crate::drawing::{Colour, Marker, Symbol};
use crate::layout::{Axis, Key, Mark, Panel, number, thinning};
use crate::{Error, Plot};

/// The most parameters, if none were named and if they were.
const MAX_OF_ALL: usize = 5;
const MAX_NAMED: usize = 8;
/// The most draws in one panel, and in all panels together.
const MAX_DRAWS: usize = 2_000;
const MAX_TOTAL: usize = 8_000;
const DRAW: Marker = Marker::disc(Colour(Colour::SKY.0, 0.6), 1.5);
const DIVERGENCE: Marker = Marker::new(Symbol::Triangle, Colour([170, 50, 0], 1.0), 2.6);

impl Plot {
    /// A scatter plot of each pair of parameters, with the draws whose trajectories diverged marked.
    /// Where those gather, the sampler cannot follow the posterior's curvature.
    ///
    /// It shows at most 5 of [`Parameters::All`] or 8 named ones: those in which the divergent
    /// draws depart most from the others, or else the first. Many draws are thinned evenly, and the
    /// divergent ones apart from the rest.
    ///
    /// # Errors
    ///
    /// If there are fewer than two parameters, a name is unknown, or a draw is not finite.
    #[doc(alias("plot_pair", "mcmc_pairs", "corner", "scatter"))]
    pub fn pairs(draws: &Draws, parameters: impl Into<Parameters>) -> Result<Self, Error> {
        let parameters = parameters.into();
        let indices = parameters.indices(draws)?;
        Rule::AtLeast(2.0).check("the number of parameters", indices.len() as f64)?;
        let (chains, length, _) = draws.view().dim();
        let places = (0..chains).flat_map(|chain| (0..length).map(move |draw| [chain, draw]));
        let (divergent, regular): (Vec<_>, Vec<_>) =
            places.partition(|&[chain, draw]| is_divergent(draws, chain, draw));

        let most = if parameters == Parameters::All { MAX_OF_ALL } else { MAX_NAMED };
        let group_of = |chain, draw| usize::from(is_divergent(draws, chain, draw));
        let score = |&index: &usize| {
            if divergent.is_empty() {
                0.0
            } else {
                departures(column(draws, index), 2, group_of)[1]
            }
        };
        let shown = highest(&indices.iter().map(score).collect::<Vec<_>>(), most);
        let mut notes = Vec::new();
        if indices.len() > most {
            let which = match divergent.len() {
                0 => format!("first {most}"),
                _ => format!("{most} in which the divergent draws depart most from the others"),
            };
            notes.push(format!(
                "Of {} parameters, the {which} are shown.",
                number::count(indices.len())
            ));
        }

        let columns = shown.len() - 1;
        let most = MAX_DRAWS.min(MAX_TOTAL / (columns * shown.len() / 2));
        let others = if divergent.is_empty() { "draws" } else { "draws without a divergence" };
        let groups = [(regular, most, others), (divergent, most / 4, "divergent draws")];
        let groups = groups.map(|(places, most, what)| {
            if places.len() > most {
                let [most, all] = [most, places.len()].map(number::count);
                notes.push(format!("{most} of the {all} {what} are shown."));
            }
            thinning::evenly(places.len(), most).map(|index| places[index]).collect::<Vec<_>>()
        });
        let mut sides = Vec::new();
        for index in shown.into_iter().map(|place| indices[place]) {
            let values = finite_column(draws, index)?;
            let drawn = groups.iter().flatten().map(|&place| values[place]);
            sides.push((Axis::around(&draws.names()[index], drawn), values));
        }

        let side = [360.0, 220.0, 180.0].get(columns - 1).copied().unwrap_or(150.0);
        let panel = |cell: usize| {
            let (row, column) = (cell / columns, cell % columns);
            let ((x, across), (y, up)) = (sides[column].clone(), sides[row + 1].clone());
            let x = if row + 1 == columns { x } else { x.without_text() };
            let y = if column == 0 { y } else { y.without_text() };
            let marks = groups.iter().zip([DRAW, DIVERGENCE]).map(|(places, marker)| {
                Mark::Points(
                    places.iter().map(|&place| [across[place], up[place]]).collect(),
                    marker,
                )
            });
            (column <= row).then(|| Panel::new(x, y).sized(side, side).with(marks))
        };
        let plot =
            Self::of_panels((0..columns * columns).map(panel).collect(), columns).notes(notes);
        Ok(match groups[1].len() {
            0 => plot,
            _ => plot.key(Key::Marker(DRAW), "draw").key(Key::Marker(DIVERGENCE), "divergence"),
        })
    }
}
