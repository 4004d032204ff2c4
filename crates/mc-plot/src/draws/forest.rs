//! The median and the central intervals of each parameter.

use mc_mcmc::Draws;

use super::selection::{Parameters, finite_column};
use crate::drawing::{Colour, Marker, Pen};
use crate::layout::{Axis, Height, Key, Mark, Panel, Span, number};
use crate::{Error, Plot};

/// A column is continued in another after this many rows, up to the most columns.
const ROWS: usize = 50;
const MAX_COLUMNS: usize = 4;
const MAX_PARAMETERS: usize = 400;
const OUTER: Pen = Pen::solid(Colour::BLUE, 1.2);
const INNER: Pen = Pen::solid(Colour::BLUE, 4.0);
const MEDIAN: Marker = Marker::disc(Colour::BLACK, 3.2);

/// The median and the central 50% and 90% intervals of some draws.
pub struct Intervals {
    pub median: f64,
    pub inner: [f64; 2],
    pub outer: [f64; 2],
}

impl Intervals {
    /// There must be a value. The quantiles are interpolated, as by default in R and NumPy.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut sorted: Vec<_> = values.into_iter().collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |p: f64| {
            let place = p * (sorted.len() - 1) as f64;
            Span::new(sorted[place as usize], sorted[place.ceil() as usize]).at(place.fract())
        };
        Self {
            median: quantile(0.5),
            inner: [0.25, 0.75].map(quantile),
            outer: [0.05, 0.95].map(quantile),
        }
    }
}

impl Plot {
    /// The median and the central 50% and 90% intervals of each parameter, over all chains.
    ///
    /// More than 50 parameters are set in columns that have the same axis, and at most the first
    /// 400 are shown.
    ///
    /// # Errors
    ///
    /// If the list of names is empty, a name is unknown, or a draw is not finite.
    #[doc(alias("plot_forest", "mcmc_intervals", "caterpillar"))]
    pub fn forest(draws: &Draws, parameters: impl Into<Parameters>) -> Result<Self, Error> {
        let indices = parameters.into().indices(draws)?;
        let note = (indices.len() > MAX_PARAMETERS).then(|| {
            let all = number::count(indices.len());
            format!("Of {all} parameters, the first {MAX_PARAMETERS} are shown.")
        });
        let mut rows = Vec::new();
        for index in indices.into_iter().take(MAX_PARAMETERS) {
            let intervals = Intervals::of(finite_column(draws, index)?.iter().copied());
            rows.push((&draws.names()[index], intervals));
        }
        let x = Axis::around("value", rows.iter().flat_map(|row| row.1.outer));
        let columns = rows.len().div_ceil(ROWS).min(MAX_COLUMNS);
        let length = rows.len().div_ceil(columns);
        let names = |rows: &[(&String, Intervals)]| {
            Axis::of_names("", rows.iter().map(|row| row.0.clone()).collect())
        };
        // The rows of all columns are level, whichever has the longest name.
        let pitch = (names(&rows).name_height()).max(if rows.len() <= 20 { 24.0 } else { 0.0 });
        let panel = |rows: &[(&String, Intervals)]| {
            let mut marks = Vec::new();
            let guide =
                |row: usize| Mark::horizontal(row as f64 + 0.5, Pen::solid(Colour::GRID, 0.8));
            marks.extend((0..rows.len()).map(guide));
            if x.span.low < 0.0 && 0.0 < x.span.high {
                marks.push(Mark::vertical(0.0, Pen::solid(Colour::GREY, 0.6)));
            }
            for (row, (_, intervals)) in rows.iter().enumerate() {
                let at = |value: f64| [value, row as f64 + 0.5];
                marks.push(Mark::Line(intervals.outer.map(at).into(), OUTER));
                marks.push(Mark::Line(intervals.inner.map(at).into(), INNER));
                marks.push(Mark::Points(vec![at(intervals.median)], MEDIAN));
            }
            let (width, height) =
                (if columns == 1 { 440.0 } else { 190.0 }, Height::EachRow(pitch));
            Some(Panel { width, height, marks, ..Panel::new(x.clone(), names(rows)) })
        };
        Ok(Self::of_panels(rows.chunks(length).map(panel).collect(), columns)
            .key(Key::Marker(MEDIAN), "median")
            .key(Key::Line(INNER), "50% interval")
            .key(Key::Line(OUTER), "90% interval")
            .notes(note))
    }
}
