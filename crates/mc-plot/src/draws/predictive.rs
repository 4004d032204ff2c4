//! Observations beside the data that a model predicts.

use mc_mcmc::Draws;

use super::forest::Intervals;
use super::selection::{Parameters, finite_column};
use crate::distribution::{Bins, Sorted};
use crate::drawing::{Colour, Marker, Pen, Symbol};
use crate::error::{all_finite, not_empty, same_length};
use crate::layout::{Axis, Key, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

/// The most predicted data sets that are binned, and the most of their values that place the bins.
const MAX_SETS: usize = 4_000;
const MAX_POOLED: usize = 200_000;
const MAX_OBSERVATIONS: usize = 200;
const INTERVAL: Pen = Pen::solid(Colour::BLACK, 1.2);
const MEDIAN: Marker = Marker::disc(Colour::BLACK, 2.4);
const INNER: Colour = Colour::SKY;
const OUTER: Colour = Colour([208, 228, 242], 1.0);

/// The index of each observation's predictions.
fn predictions(predicted: &Draws, name: &str, observed: &[f64]) -> Result<Vec<usize>, Error> {
    let indices = Parameters::from(name).indices(predicted)?;
    not_empty("observations", observed.len())?;
    same_length("observations", indices.len(), observed.len())?;
    all_finite("each observation", observed.iter().copied())?;
    indices.iter().try_for_each(|&index| finite_column(predicted, index).map(drop))?;
    Ok(indices)
}

impl Plot {
    /// A histogram of the observations, with the median and the central 90% interval of each bin's
    /// count over the predicted data sets. A bar far from its interval shows a feature of the data
    /// that the model does not reproduce. It suits counts and continuous data alike.
    ///
    /// `predicted` has a data set in each draw, as `Fit::posterior_predictive` and
    /// `Model::prior_predictive` of `mc-model` give them. `name` is that of the observed variable.
    ///
    /// # Errors
    ///
    /// If the name is unknown, the observations differ in number from its elements, or a value is
    /// not finite.
    #[doc(alias("plot_ppc", "pp_check", "ppc_bars", "posterior_predictive_check"))]
    pub fn predictive_check(
        predicted: &Draws,
        name: &str,
        observed: &[f64],
    ) -> Result<Self, Error> {
        let indices = predictions(predicted, name, observed)?;
        let rows: Vec<_> = predicted.rows().collect();
        let sets = |most: usize| {
            let values =
                |row: usize| indices.iter().map(|&index| rows[row][index]).collect::<Vec<_>>();
            thinning::evenly(rows.len(), most).map(values)
        };
        let pooled = sets(MAX_POOLED.div_ceil(indices.len())).flatten();
        let pooled = Sorted::new(pooled.chain(observed.iter().copied()));
        // The bins hold every observation, since an outlier is what the check looks for.
        let central =
            [0.002, 0.998].map(|p| pooled.quantile(p).clamp(pooled.bulk().low, pooled.bulk().high));
        let span = Span::of(observed.iter().copied().chain(central));
        let bins = Bins::new(&pooled, span, observed.len() as f64, 50.0);
        let counts = |values: &[f64]| bins.masses(values.iter().map(|&value| (value, 1.0)));
        let (seen, expected) = (counts(observed), sets(MAX_SETS).map(|set| counts(&set)));
        let expected: Vec<_> = expected.collect();

        let (mut marks, mut highest) = (Vec::new(), 1.0_f64);
        for (bin, &count) in seen.iter().enumerate() {
            let ([left, right], middle) = (bins.bar(bin), bins.bin(bin).at(0.5));
            let Intervals { median, outer, .. } =
                Intervals::of(expected.iter().map(|set| set[bin]));
            marks.extend(
                (count > 0.0).then_some(Mark::Bar([[left, 0.0], [right, count]], Colour::PALE)),
            );
            marks.push(Mark::Line(outer.map(|y| [middle, y]).into(), INTERVAL));
            marks.push(Mark::Points(vec![[middle, median]], MEDIAN));
            highest = highest.max(count).max(outer[1]);
        }
        let all = (expected.len() * observed.len()) as f64;
        let outside = (all - expected.iter().flatten().sum::<f64>()) / all;
        let note = (outside > 0.0).then(|| {
            format!("{} of the predicted values lie beyond the axis.", number::percent(outside))
        });
        let x = Axis::over(name, bins.span());
        let x = if pooled.is_whole() { x.whole() } else { x };
        Ok(Self::of_panel(Panel::new(x, Axis::from_zero("count", [highest]).whole()).with(marks))
            .key(Key::Fill(Colour::PALE), "observed")
            .key(Key::MarkedLine(INTERVAL, MEDIAN), "predicted: median and 90% interval")
            .notes(note))
    }

    /// Each observation over the median and the central 50% and 90% intervals of its predictions. A
    /// note counts the observations outside their 90% intervals. Of more than 200, an even
    /// selection is drawn, and the note still counts them all.
    ///
    /// # Errors
    ///
    /// As for [`predictive_check`](Self::predictive_check), whose arguments it takes.
    #[doc(alias("ppc_intervals"))]
    pub fn predictive_intervals(
        predicted: &Draws,
        name: &str,
        observed: &[f64],
    ) -> Result<Self, Error> {
        let of_index = |index: usize| Intervals::of(predicted.rows().map(|row| row[index]));
        let intervals: Vec<_> =
            predictions(predicted, name, observed)?.into_iter().map(of_index).collect();
        let shown = thinning::evenly(observed.len(), MAX_OBSERVATIONS);
        let half = 0.35 * (observed.len() as f64 / MAX_OBSERVATIONS as f64).max(1.0);
        let marker = Marker::new(
            Symbol::Diamond,
            Colour::BLACK,
            if observed.len() <= 60 { 3.2 } else { 1.7 },
        );
        let median = Pen::solid(Colour::BLUE, 1.8);
        let mut marks = Vec::new();
        for index in shown.clone() {
            let (row, [left, right]) = (&intervals[index], [-half, half].map(|x| index as f64 + x));
            for ([low, high], colour) in [(row.outer, OUTER), (row.inner, INNER)] {
                marks.push(Mark::Bar([[left, low], [right, high]], colour));
            }
            marks.push(Mark::Line(vec![[left, row.median], [right, row.median]], median));
        }
        marks.push(Mark::Points(shown.clone().map(|i| [i as f64, observed[i]]).collect(), marker));

        let ends = Span::new(-2.0 * half, observed.len() as f64 - 1.0 + 2.0 * half);
        let heights =
            shown.flat_map(|i| [intervals[i].outer[0], intervals[i].outer[1], observed[i]]);
        let panel =
            Panel::new(Axis::over("observation", ends).whole(), Axis::around(name, heights));
        let is_outside =
            |(row, y): &(&Intervals, &f64)| !(row.outer[0]..=row.outer[1]).contains(*y);
        let outside = intervals.iter().zip(observed).filter(is_outside).count();
        let [outside, all] = [outside, observed.len()].map(number::count);
        let thinned = (observed.len() > MAX_OBSERVATIONS)
            .then(|| format!("{MAX_OBSERVATIONS} of the {all} observations are shown."));
        Ok(Self::of_panel(panel.with(marks))
            .key(Key::Marker(marker), "observed")
            .key(Key::Line(median), "predicted median")
            .key(Key::Fill(INNER), "50%")
            .key(Key::Fill(OUTER), "90% interval")
            .notes([format!("Outside their 90% intervals: {outside} of {all} observations.")])
            .notes(thinned))
    }
}
