//! A quantity through time, with a band for its uncertainty.

use mc_mcmc::{Filtering, StateSpace};
use mc_rng::Rule;

use crate::drawing::{Colour, Pen};
use crate::error::{all_finite, not_empty};
use crate::layout::{Axis, Key, Mark, Panel, Span, number, thinning};
use crate::{Error, Plot};

const CURVE: Pen = Pen::solid(Colour::BLUE, 1.6);
/// The most times at which the band has a vertex of its own.
const MAX_TIMES: usize = 1_000;

impl Plot {
    /// Takes a particle filter through the observations, and draws the median and the central 90%
    /// interval of a function of its state at each time step. The filter is left after the last
    /// observation, so its likelihood can still be read. Add the observations themselves with
    /// [`points`](Self::points).
    ///
    /// # Errors
    ///
    /// If there are no observations, or as for [`Filtering::observe`] and [`Filtering::quantile`].
    pub fn filter_band<'a, M: StateSpace<Observation: 'a>>(
        filter: &mut Filtering<M>,
        observations: impl IntoIterator<Item = impl Into<Option<&'a M::Observation>>>,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> Result<Self, Error> {
        let mut rows = Vec::new();
        for observation in observations {
            let time = filter.time() as f64;
            filter.observe(observation)?;
            let [low, median, high] = [0.05, 0.5, 0.95].map(|p| filter.quantile(&mut function, p));
            rows.push((time, [low?.value(), median?.value(), high?.value()]));
        }
        not_empty("observations", rows.len())?;
        Ok(Self::band(rows, 0.9)?.x_label("time step").y_label("state"))
    }

    /// A median through time within a band that has this probability, as a smoother or a forecast
    /// gives them. Each row is a time with `[low, median, high]`.
    ///
    /// With more than 1,000 times, the band holds the extremes of each short stretch.
    ///
    /// # Errors
    ///
    /// If there are no rows, a number is not finite, the times fall, a median is outside its band,
    /// or the probability is not above 0 and at most 1.
    #[doc(alias("ribbon", "fill_between", "fan_chart"))]
    pub fn band(
        rows: impl IntoIterator<Item = (f64, [f64; 3])>,
        probability: f64,
    ) -> Result<Self, Error> {
        Rule::Positive.check("the probability", probability)?;
        Rule::Probability.check("the probability", probability)?;
        let rows: Vec<_> = rows.into_iter().collect();
        not_empty("times", rows.len())?;
        let times = rows.iter().map(|row| row.0);
        all_finite("each time", times.clone())?;
        for (place, what) in
            ["each low end", "each median", "each high end"].into_iter().enumerate()
        {
            all_finite(what, rows.iter().map(|row| row.1[place]))?;
        }
        let is_whole = times.clone().all(|time| time.fract() == 0.0);
        for (index, &(time, [low, median, high])) in rows.iter().enumerate() {
            let refuse =
                |what: &str, rule, value| Error::Entry { what: what.into(), rule, index, value };
            if index > 0 && time < rows[index - 1].0 {
                return Err(refuse("each time", "at least the one before it", time));
            }
            if !(low..=high).contains(&median) {
                return Err(refuse("each median", "between its low and its high end", median));
            }
        }

        let x = Axis::over("time", Span::of(times));
        let y = Axis::around("value", rows.iter().flat_map(|row| row.1));
        let stretch = if rows.len() <= MAX_TIMES { 1 } else { rows.len().div_ceil(MAX_TIMES / 2) };
        let mut band = Vec::new();
        for rows in rows.chunks(stretch) {
            let Span { low, high } = Span::of(rows.iter().flat_map(|row| row.1));
            band.extend(thinning::evenly(rows.len(), 2).map(|index| (rows[index].0, [low, high])));
        }
        let mut curve: Vec<_> = rows.iter().map(|row| [row.0, row.1[1]]).collect();
        if let [(_, [low, median, high])] = rows[..] {
            // A single time needs a width to be seen.
            let ends = [0.48, 0.52].map(|fraction| x.span.at(fraction));
            (band, curve) =
                (ends.map(|x| (x, [low, high])).into(), ends.map(|x| [x, median]).into());
        }
        let runs = if stretch == 1 { MAX_TIMES } else { MAX_TIMES / 2 };
        let marks =
            [Mark::band(&band, Colour::PALE), Mark::Line(thinning::extremes(&curve, runs), CURVE)];
        let note = (stretch > 1)
            .then(|| format!("The extremes of every {} times are shown.", number::count(stretch)));
        Ok(Self::of_panel(Panel::new(if is_whole { x.whole() } else { x }, y).with(marks))
            .key(Key::Line(CURVE), "median")
            .key(
                Key::Fill(Colour::PALE),
                format!("{}% interval", number::rounded(100.0 * probability, 10)),
            )
            .notes(note))
    }
}
