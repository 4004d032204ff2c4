//! A travelling salesman tour on a map.

use mc_mcmc::Tour;

use crate::drawing::{Colour, Marker, Pen};
use crate::error::{all_finite, not_empty, same_length};
use crate::layout::{Axis, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

/// The longer and the least side of the map, in pixels.
const SIDE: f64 = 520.0;
const MIN_SIDE: f64 = 130.0;
/// The most cities that are marked with dots, and that the line goes through.
const MAX_DOTS: usize = 2_000;
const MAX_STOPS: usize = 50_000;

impl Plot {
    /// A tour through cities at these coordinates, on a map whose axes have the same scale.
    ///
    /// # Errors
    ///
    /// If there are no cities, a coordinate is not finite, or the tour has another number of them.
    #[doc(alias("tsp"))]
    pub fn tour(cities: &[[f64; 2]], tour: &Tour) -> Result<Self, Error> {
        let order = tour.cities();
        not_empty("cities", cities.len())?;
        same_length("cities", order.len(), cities.len())?;
        all_finite("each city's x", cities.iter().map(|city| city[0]))?;
        all_finite("each city's y", cities.iter().map(|city| city[1]))?;
        let spans = [0, 1].map(|axis| Span::of(cities.iter().map(|city| city[axis])));
        // Half the longer side, with its margin, in the units of the map.
        let least = spans.map(|span| 1e-12 * span.low.abs()).into_iter().fold(1e-318, f64::max);
        let half = match spans[0].part(0.53).max(spans[1].part(0.53)) {
            0.0 => least.max(1.0),
            half => half.clamp(least, f64::MAX),
        };
        let side = |span: Span, label: &str| {
            let pixels = (SIDE * (span.part(0.5) / half + 0.056)).round().clamp(MIN_SIDE, SIDE);
            let (middle, reach) = (span.at(0.5), half * (pixels / SIDE));
            (Axis::over(label, Span::new(middle - reach, middle + reach)), pixels)
        };
        let ((x, width), (y, height)) = (side(spans[0], "x"), side(spans[1], "y"));

        let stops = thinning::evenly(order.len(), MAX_STOPS).chain([0]);
        let pen = Pen::solid(Colour::BLUE, if cities.len() <= MAX_DOTS { 1.5 } else { 0.6 });
        let dot = Marker::disc(Colour::BLACK, if cities.len() <= 200 { 2.8 } else { 1.4 });
        let panel = Panel::new(x, y)
            .sized(width, height)
            .with([Mark::Line(stops.map(|stop| cities[order[stop]]).collect(), pen)])
            .with((cities.len() <= MAX_DOTS).then(|| Mark::Points(cities.to_vec(), dot)));
        let note = (cities.len() > MAX_STOPS).then(|| {
            let [shown, all] = [MAX_STOPS, cities.len()].map(number::count);
            format!("The line goes through {shown} of the {all} cities.")
        });
        Ok(Self::of_panel(panel).notes(note))
    }
}
