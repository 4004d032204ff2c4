//! The trace, the histogram and the autocorrelation of each parameter.

use mc_mcmc::Draws;
use ndarray::ArrayView1;

use super::selection::{Parameters, Shown, column, is_divergent};
use crate::distribution::{Histogram, Sorted};
use crate::drawing::{Colour, Marker, Pen, Point, Symbol};
use crate::layout::{Axis, Key, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

/// The most draws in the trace of one chain, and in all traces together.
const MAX_DRAWS: usize = 500;
const MAX_TOTAL: usize = 32_000;
const MAX_DIVERGENCES: usize = 100;
const LAGS: usize = 30;
const HEIGHT: f64 = 110.0;
const DIVERGENCE: Marker = Marker::new(Symbol::Tick, Colour::BLACK, 3.4);

impl Plot {
    /// A row for each parameter, with the trace of each chain, the histogram of all chains and the
    /// autocorrelation. Divergences are marked under the traces, and chains are numbered from 0.
    ///
    /// It shows at most 8 of [`Parameters::All`] or 40 named ones, those with the highest R-hat,
    /// and the 8 chains that depart most from the others. A long trace is thinned, but keeps its
    /// least and its greatest draw. Since this picture is for finding faults, draws that are not
    /// finite are counted in a note and are no error.
    ///
    /// # Errors
    ///
    /// If the list of names is empty, or a name is unknown.
    #[doc(alias("plot_trace", "traceplot", "mcmc_trace", "autocorrelation"))]
    pub fn traces(draws: &Draws, parameters: impl Into<Parameters>) -> Result<Self, Error> {
        let Shown { parameters, chains, mut notes } =
            Shown::new(draws, &parameters.into(), Marker::SERIES)?;
        let (chain_count, length, _) = draws.view().dim();
        let most = MAX_DRAWS.min(MAX_TOTAL / (parameters.len() * chains.len()));
        if length > most {
            let all = number::count(length);
            notes.push(format!("Each trace shows {most} of its {all} draws, and its extremes."));
        }
        let diverged =
            |&draw: &usize| (0..chain_count).any(|chain| is_divergent(draws, chain, draw));
        let divergent: Vec<_> = (0..length).filter(diverged).collect();

        let mut panels = Vec::new();
        for parameter in parameters {
            let (values, name) = (column(draws, parameter.index), &draws.names()[parameter.index]);
            let x = Axis::over("draw", Span::new(0.0, length.max(2) as f64 - 1.0)).whole();
            let mut trace = Panel::new(x, Axis::around("value", values.iter().copied()));
            trace.heading = parameter.heading;
            let lines: Vec<_> =
                chains.iter().map(|&chain| thinned(values.row(chain), most)).collect();
            for (series, line) in lines.iter().enumerate() {
                trace.marks.push(Mark::Line(line.clone(), pen(series)));
            }
            for (series, line) in lines.iter().enumerate() {
                trace.marks.extend(markers(line, series, lines.len()));
            }
            let rug = thinning::evenly(divergent.len(), MAX_DIVERGENCES);
            let rug = rug.map(|index| [divergent[index] as f64, f64::NEG_INFINITY]);
            trace.marks.push(Mark::Points(rug.collect(), DIVERGENCE));

            let finite = Sorted::new(values.iter().copied().filter(|value| value.is_finite()));
            let missing = values.len() - finite.points().len();
            if missing > 0 {
                let [missing, all] = [missing, values.len()].map(number::count);
                notes.push(format!(
                    "Not finite, and left out: {missing} of the {all} draws of {name}."
                ));
            }
            let histogram = (missing < values.len()).then(|| {
                let Histogram { mut panel, outside, .. } = Histogram::new(&finite, 50.0);
                if outside > 0.0 {
                    panel.heading = format!("{} beyond the axis", number::percent(outside));
                }
                panel.sized(170.0, HEIGHT)
            });
            let autocorrelation = autocorrelation(draws, parameter.index);
            panels.extend([Some(trace.sized(400.0, HEIGHT)), histogram, autocorrelation]);
        }

        let mut plot = Self::of_panels(panels, 3).notes(notes);
        for (series, chain) in chains.iter().enumerate() {
            let marker = Marker::of_series(series);
            let key = Key::MarkedLine(Pen::solid(marker.colour, 1.2), marker);
            plot = plot.key(key, format!("chain {chain}"));
        }
        Ok(if divergent.is_empty() {
            plot
        } else {
            plot.key(Key::Marker(DIVERGENCE), "divergence")
        })
    }
}

fn pen(series: usize) -> Pen {
    Pen::solid(Marker::of_series(series).colour.with_opacity(0.75), 0.8)
}

/// Evenly spaced draws, and the least and the greatest.
fn thinned(chain: ArrayView1<'_, f64>, most: usize) -> Vec<Point> {
    let finite = (0..chain.len()).filter(|&draw| chain[draw].is_finite());
    let by_value = |&a: &usize, &b: &usize| chain[a].total_cmp(&chain[b]);
    let extremes = finite.clone().min_by(by_value).into_iter().chain(finite.max_by(by_value));
    let mut kept: Vec<_> = thinning::evenly(chain.len(), most).chain(extremes).collect();
    kept.sort_unstable();
    kept.dedup();
    kept.retain(|&draw| chain[draw].is_finite());
    kept.into_iter().map(|draw| [draw as f64, chain[draw]]).collect()
}

/// A few markers on a trace, staggered between the chains. Dashes would be lost in the noise, so
/// these are what tells the chains apart in grey.
fn markers(line: &[Point], series: usize, series_count: usize) -> [Mark; 2] {
    const COUNT: usize = 4;
    let place =
        |k: usize| (2 * (k * series_count + series) + 1) * line.len() / (2 * COUNT * series_count);
    let points: Vec<_> = (0..COUNT).filter_map(|k| line.get(place(k)).copied()).collect();
    [
        Mark::Points(points.clone(), Marker::disc(Colour::WHITE, 5.2)),
        Mark::Points(points, Marker::of_series(series)),
    ]
}

/// There is no panel if the draws are too few, constant or not finite.
fn autocorrelation(draws: &Draws, parameter: usize) -> Option<Panel> {
    let correlations = draws.autocorrelation(parameter, LAGS.min(draws.view().dim().1 - 1)).ok()?;
    let x = Axis::over("lag", Span::new(-1.0, LAGS as f64 + 1.0)).whole();
    let least = correlations.fold(-0.2, |least: f64, &correlation| least.min(correlation));
    let y = Axis::over("autocorrelation", Span::new(least - 0.05, 1.0));
    let bar = |(lag, &height): (usize, &f64)| {
        Mark::Bar([[lag as f64 - 0.35, 0.0], [lag as f64 + 0.35, height]], Colour::BLUE)
    };
    let bars = correlations.iter().enumerate().filter(|bar| bar.1.is_finite()).map(bar);
    let zero = Mark::horizontal(0.0, Pen::solid(Colour::GREY, 0.6));
    Some(Panel::new(x, y).sized(150.0, HEIGHT).with([zero]).with(bars))
}
