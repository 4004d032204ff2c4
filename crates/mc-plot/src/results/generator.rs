//! Each output of a generator against the next.

use mc_rng::{Lcg, Rule};

use crate::drawing::{Colour, Marker, Point};
use crate::error::check_each;
use crate::layout::{Axis, Mark, Panel, Span, number};
use crate::{Error, Plot};

const MAX_POINTS: usize = 4_000;
/// The most outputs that are generated to find the points. It is a chosen limit on the time.
const MAX_OUTPUTS: f64 = 2e8;

impl Plot {
    /// Each uniform number against the next, for the first 4,000 pairs.
    ///
    /// # Errors
    ///
    /// If there are fewer than two numbers, or one is not from 0 to 1.
    #[doc(alias("lag_plot"))]
    pub fn successive_pairs(uniforms: &[f64]) -> Result<Self, Error> {
        Rule::AtLeast(2.0).check("the number of outputs", uniforms.len() as f64)?;
        let is_uniform = |x: f64| (0.0..=1.0).contains(&x);
        check_each("each output", uniforms.iter().copied(), "from 0 to 1", is_uniform)?;
        let pairs = uniforms.windows(2).map(|pair| [pair[0], pair[1]]);
        let note = (pairs.len() > MAX_POINTS).then(|| {
            let [shown, all] = [MAX_POINTS, pairs.len()].map(number::count);
            format!("The first {shown} of {all} pairs are shown.")
        });
        Ok(scatter(pairs.take(MAX_POINTS).collect(), 1.0).notes(note))
    }

    /// The lattice on which the successive pairs of a congruential generator lie. Its lines are
    /// seen only when magnified, so the picture is of a narrow strip of the unit square. Finding the
    /// points there takes up to 200 million outputs of a copy of the generator.
    pub fn lcg_lattice(generator: &Lcg) -> Self {
        let mut generator = generator.clone();
        let spacing = generator.spectral_test().dimension(2).map(|figure| figure.plane_distance());
        let outputs = (generator.cycle().period() as f64).min(MAX_OUTPUTS);
        let least = MAX_POINTS as f64 / outputs;
        let width = spacing.map_or(1.0, |spacing| (12.0 * spacing).max(least).min(1.0));
        let mut last = generator.next_uniform();
        let pairs = (0..outputs as u64)
            .map(|_| [std::mem::replace(&mut last, generator.next_uniform()), last]);
        scatter(pairs.filter(|pair| pair[0] < width).take(MAX_POINTS).collect(), width)
    }
}

fn scatter(points: Vec<Point>, width: f64) -> Plot {
    let marker = Marker::disc(Colour::BLUE, if points.len() < 1_000 { 2.4 } else { 1.1 });
    let x = Axis::over("output", Span::new(0.0, width));
    let y = Axis::over("next output", Span::new(0.0, 1.0));
    Plot::of_panel(Panel::new(x, y).sized(440.0, 440.0).with([Mark::Points(points, marker)]))
}
