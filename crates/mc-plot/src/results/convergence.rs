//! An estimate and its error against the number of evaluations.

use mc_integrate::Estimate;

use crate::drawing::{Colour, Marker, Pen};
use crate::error::{all_finite, not_empty};
use crate::layout::{Axis, Key, Mark, Panel, thinning};
use crate::{Error, Plot};

const CURVE: Pen = Pen::solid(Colour::BLUE, 1.8);
const STAGE: Marker = Marker::disc(Colour::BLUE, 2.8);
const LAST: Pen = Pen::dashed(Colour::GREY, 1.0);
const MAX_STAGES: usize = 200;

impl Plot {
    /// An estimate at the end of each stage of its run, with a band of two standard errors on each
    /// side, against the number of evaluations. The estimate's warnings stand under it.
    ///
    /// # Errors
    ///
    /// If the estimate has no evaluations, or its value is not finite.
    pub fn convergence(estimate: &Estimate) -> Result<Self, Error> {
        let stages = estimate.trace().iter();
        let stages: Vec<_> = stages
            .map(|stage| (stage.evaluations(), stage.value(), stage.std_error()))
            .filter(|stage| stage.0 < estimate.evaluations())
            .chain([(estimate.evaluations(), estimate.value(), estimate.std_error())])
            .filter(|stage| stage.0 > 0)
            .collect();
        not_empty("evaluations", stages.len())?;
        all_finite("each stage's estimate", stages.iter().map(|stage| stage.1))?;
        let (mut curve, mut band) = (Vec::new(), Vec::new());
        for (count, value, error) in thinning::evenly(stages.len(), MAX_STAGES).map(|i| stages[i]) {
            let reach = if error.is_nan() { f64::INFINITY } else { 2.0 * error };
            curve.push([count as f64, value]);
            band.push((count as f64, [value - reach, value + reach]));
        }
        let x = Axis::logarithmic("evaluations", curve.iter().map(|point| point[0]));
        let heights = band.iter().flat_map(|row| row.1).chain(curve.iter().map(|point| point[1]));
        let y = Axis::around("estimate", heights);
        if let [(count, ends)] = band[..] {
            // The band of a single stage needs a width to be seen.
            band = vec![(count / 1.03, ends), (count * 1.03, ends)];
        }
        let panel = Panel::new(x, y).with([
            Mark::band(&band, Colour::PALE),
            Mark::horizontal(estimate.value(), LAST),
            Mark::Line(curve.clone(), CURVE),
            Mark::Points(curve, STAGE),
        ]);
        Ok(Self::of_panel(panel)
            .key(Key::MarkedLine(CURVE, STAGE), "estimate")
            .key(Key::Fill(Colour::PALE), "± 2 standard errors")
            .key(Key::Line(LAST), "final value")
            .notes(estimate.warnings().iter().map(|warning| format!("Warning: {warning}."))))
    }
}
