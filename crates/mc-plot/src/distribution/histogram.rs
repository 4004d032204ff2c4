//! A histogram with its density.

use super::{Bins, Sorted, Values, density};
use crate::drawing::{Colour, Pen};
use crate::layout::{Axis, Key, Mark, Panel, Span, number};
use crate::{Error, Plot};

const CURVE: Pen = Pen::solid(Colour::BLUE, 1.8);
/// A value is an atom if it is repeated this often, and has this share of the probability.
const ATOM_REPEATS: usize = 5;
const ATOM_MASS: f64 = 0.05;
/// The least effective sample size for which a density is estimated.
const MIN_SIZE: f64 = 10.0;
/// Positive values get a logarithmic axis if their 99% quantile lies this many interquartile ranges
/// above their upper quartile.
const LONG_TAIL: f64 = 20.0;
const DENSITY: &str = "density";

pub(crate) struct Histogram {
    pub panel: Panel,
    /// The probability that lies beyond the horizontal axis.
    pub outside: f64,
    /// The most probable value and its probability, if it is an atom that shares a bin.
    atom: Option<(f64, f64)>,
}

impl Histogram {
    pub fn new(sample: &Sorted, most_bins: f64) -> Self {
        let (all, quartiles) = (sample.span(), sample.quartiles());
        let is_long = sample.quantile(0.99) > quartiles.high + quartiles.part(LONG_TAIL);
        if !(is_long && all.low > 0.0 && quartiles.low < quartiles.high) {
            return Self::linear(sample, most_bins);
        }
        // Even bins would put nearly everything into the first, so the logarithms are binned.
        let logarithms = sample.points().iter().map(|&(x, mass)| (libm::log10(x), mass));
        let Self { mut panel, outside, atom } =
            Self::linear(&Sorted::with_masses(logarithms), most_bins);
        let undo = |x: f64| libm::exp10(x).clamp(f64::from_bits(1), f64::MAX);
        for mark in &mut panel.marks {
            let points = match mark {
                Mark::Bar(corners, _) => &mut corners[..],
                Mark::Line(points, _) => points,
                _ => continue,
            };
            points.iter_mut().for_each(|point| point[0] = undo(point[0]));
        }
        panel.x = Axis::logarithmic("value", [panel.x.span.low, panel.x.span.high].map(undo));
        if panel.y.label == DENSITY {
            panel.y.label = "density per decade".into();
        }
        Self { panel, outside, atom: atom.map(|(x, mass)| (undo(x), mass)) }
    }

    fn linear(sample: &Sorted, most_bins: f64) -> Self {
        let (points, size) = (sample.points(), sample.effective_size());
        let bins = Bins::new(sample, sample.bulk(), size, most_bins);
        let (span, all) = (bins.span(), sample.span());
        let masses = bins.masses(points.iter().copied());
        let mass_of = |run: &[(f64, f64)]| (run[0].0, run.iter().map(|point| point.1).sum::<f64>());
        let atom = (sample.ties().filter(|run| run.len() >= ATOM_REPEATS).map(mass_of))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|atom| atom.1 >= ATOM_MASS && !bins.hold_one_value_each());

        let width = bins.bin(bins.count() / 2).part(1.0);
        let has_density = atom.is_none() && !bins.hold_one_value_each();
        // On an extreme range, a density is beyond `f64`.
        let (label, unit) = match width {
            1e-300..1e300 if has_density => (DENSITY, width),
            _ => ("probability", 1.0),
        };
        let covered = Span::new(span.low.max(all.low), span.high.min(all.high));
        let mut curve = Vec::new();
        if has_density && size >= MIN_SIZE && covered.part(1.0) > width {
            curve = density::per_bin(sample, covered, width);
            curve.iter_mut().for_each(|point| point[1] /= unit);
        }

        let heights =
            masses.iter().map(|mass| mass / unit).chain(curve.iter().map(|point| point[1]));
        let x = match (bins.hold_one_value_each(), sample.is_whole()) {
            (true, true) if bins.count() > 1 => {
                Axis::around("value", [span.low - 0.3, span.high + 0.3]).whole()
            }
            (true, true) => Axis::around("value", [all.low - 2.0, all.low + 2.0]).whole(),
            (true, false) => Axis::around("value", [all.low]),
            (false, _) => Axis::around("value", [span.low, span.high]),
        };
        let bar = |(index, mass): (usize, &f64)| {
            let [left, right] = bins.bar(index);
            Mark::Bar([[left, 0.0], [right, mass / unit]], Colour::PALE)
        };
        let panel = Panel::new(x, Axis::from_zero(label, heights))
            .with(masses.iter().enumerate().filter(|bin| *bin.1 > 0.0).map(bar))
            .with((!curve.is_empty()).then_some(Mark::Line(curve, CURVE)));
        let outside = points.iter().filter(|point| !(span.low..=span.high).contains(&point.0));
        Self { panel, outside: outside.map(|point| point.1).sum(), atom }
    }
}

impl Plot {
    /// A histogram with a kernel density estimate, of plain values or of a
    /// [`Propagated`](crate::Propagated) with its weights.
    ///
    /// Whole numbers in a short range get a bar each. They, and a sample in which one value has 5%
    /// of the probability, are drawn as probabilities and without a density. Positive values with a
    /// very long tail get a logarithmic axis, and a density per decade. Any other long tail is cut
    /// off with at most 1% of the probability on each side, and a note gives its share and its
    /// extent.
    ///
    /// # Errors
    ///
    /// If there are no values or one is not finite; or if the weights differ from them in number,
    /// are all 0, or one is negative or not finite.
    #[doc(alias("hist", "kde", "density", "plot_posterior"))]
    pub fn histogram<'a>(values: impl Into<Values<'a>>) -> Result<Self, Error> {
        let sample = values.into().sorted()?;
        let Histogram { panel, outside, atom } = Histogram::new(&sample, 100.0);
        let has_curve = matches!(panel.marks.last(), Some(Mark::Line(..)));
        let mut plot = Self::of_panel(panel);
        if has_curve {
            plot = plot.key(Key::Fill(Colour::PALE), "histogram");
            plot = plot.key(Key::Line(CURVE), "kernel density estimate");
        }
        let atom = atom.map(|(value, mass)| {
            let (value, share) = (number::within(value, sample.span()), number::percent(mass));
            format!("The value {value} has {share} of the probability.")
        });
        let outside = (outside > 0.0).then(|| {
            let Span { low, high } = sample.span();
            let ([low, high], share) =
                ([low, high].map(|end| number::within(end, sample.span())), number::percent(outside));
            format!("{share} of the probability lies beyond the axis. The values run from {low} to {high}.")
        });
        Ok(plot.notes(atom).notes(outside))
    }
}
