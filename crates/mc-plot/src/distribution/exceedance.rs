//! The probability that an output exceeds each level.

use mc_integrate::Propagated;

use super::{Sorted, Values};
use crate::drawing::{Colour, Pen, Point};
use crate::layout::{Axis, Key, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

const CURVE: Pen = Pen::solid(Colour::BLUE, 1.8);
/// The curve ends where fewer values than this are left, as a quantile's warning begins there.
const MIN_BEYOND: usize = 10;
/// The tolerances of the curve and of its band, as fractions of an axis. Each vertex of the band
/// costs a pass over the values.
const CURVE_TOLERANCE: f64 = 0.003;
const BAND_TOLERANCE: f64 = 0.025;

/// A corner of the empirical survival function.
struct Corner {
    level: f64,
    probability: f64,
    /// The probability is that of a value above this: the level, or the number just below it.
    threshold: f64,
}

impl Plot {
    /// The probability that an output exceeds each level, on a logarithmic scale, with the 95%
    /// intervals of [`Propagated::exceedance`] as a band.
    ///
    /// The curve ends at the tenth greatest value, since fewer tell little. The levels are on a
    /// logarithmic scale too if they are mostly positive and have a very long tail.
    ///
    /// # Errors
    ///
    /// If no point has weight.
    #[doc(alias("survival", "ccdf", "loss_curve"))]
    pub fn exceedance(output: &Propagated) -> Result<Self, Error> {
        let sample = Values::from(output).sorted()?;
        let points = sample.points();
        let end = points[points.len() - MIN_BEYOND.min(points.len().div_ceil(10))].0;
        let (quartiles, median) = (sample.quartiles(), sample.quantile(0.5));
        let is_long = quartiles.low < quartiles.high && end > quartiles.high + quartiles.part(40.0);
        let is_logarithmic = is_long && quartiles.low > 0.0;
        let start =
            if is_logarithmic { (0.01 * median).min(quartiles.low) } else { sample.bulk().low };
        let corners = corners(&sample, Span::new(start.min(end), end));

        let levels = corners.iter().map(|corner| corner.level);
        let x = if is_logarithmic {
            Axis::logarithmic("value", levels)
        } else {
            Axis::around("value", levels)
        };
        let least = Span::of(corners.iter().map(|corner| corner.probability)).low;
        let mut y =
            Axis::logarithmic("probability of exceedance", [(0.5 * least).min(0.1), least, 1.0]);
        y.span.high = y.span.high.min(1.3);
        let place = |corner: &Corner| [x.fraction(corner.level), y.fraction(corner.probability)];
        let places: Vec<Point> = corners.iter().map(place).collect();
        let kept =
            |tolerance| thinning::within(&places, tolerance).into_iter().map(|i| &corners[i]);

        let mut band = Vec::new();
        for corner in kept(BAND_TOLERANCE) {
            let interval = output.exceedance(corner.threshold)?.interval(0.95);
            band.push((corner.level, [interval.start().min(1.0), interval.end().min(1.0)]));
        }
        let curve = kept(CURVE_TOLERANCE).map(|corner| [corner.level, corner.probability]);
        // Left of the least value, the probability is that of them all.
        let lead = (corners[0].level == sample.span().low)
            .then_some([f64::NEG_INFINITY, corners[0].probability]);
        let drop = (end == sample.span().high).then_some([end, 0.0]);
        let curve = Mark::Line(lead.into_iter().chain(curve).chain(drop).collect(), CURVE);
        let note = (end < sample.span().high).then(|| {
            let (count, greatest) = (number::count(output.values().len()), sample.span().high);
            format!(
                "The greatest of the {count} values is {}.",
                number::within(greatest, sample.span())
            )
        });
        Ok(Self::of_panel(Panel::new(x, y).with([Mark::band(&band, Colour::PALE), curve]))
            .key(Key::Line(CURVE), "estimate")
            .key(Key::Fill(Colour::PALE), "95% interval")
            .notes(note))
    }
}

/// The corners within a span, from left to right. They are summed from the right, which keeps small
/// probabilities accurate.
fn corners(sample: &Sorted, span: Span) -> Vec<Corner> {
    let (mut corners, mut above) = (Vec::new(), 0.0_f64);
    for run in sample.ties().rev().take_while(|run| run[0].0 >= span.low) {
        let level = run[0].0;
        if level < span.high {
            corners.push(Corner { level, probability: above.min(1.0), threshold: level });
        }
        above += run.iter().map(|point| point.1).sum::<f64>();
        if level <= span.high {
            corners.push(Corner {
                level,
                probability: above.min(1.0),
                threshold: level.next_down(),
            });
        }
    }
    corners.reverse();
    corners
}
