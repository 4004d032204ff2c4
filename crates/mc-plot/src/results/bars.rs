//! Named values as bars.

use crate::drawing::Colour;
use crate::error::{all_finite, not_empty};
use crate::layout::{Axis, Height, Mark, Panel, number};
use crate::{Error, Plot};

const MAX_BARS: usize = 200;

impl Plot {
    /// A bar for each name and value, from the top down: the highest scores of PageRank, say. At
    /// most the first 200 are shown.
    ///
    /// # Errors
    ///
    /// If there are no bars, or a value is not finite.
    #[doc(alias("barh", "pagerank"))]
    pub fn bars(bars: impl IntoIterator<Item = (impl AsRef<str>, f64)>) -> Result<Self, Error> {
        let mut bars: Vec<_> = bars.into_iter().collect();
        not_empty("bars", bars.len())?;
        all_finite("each value", bars.iter().map(|bar| bar.1))?;
        let note = (bars.len() > MAX_BARS)
            .then(|| format!("The first {MAX_BARS} of {} are shown.", number::count(bars.len())));
        bars.truncate(MAX_BARS);
        let x = Axis::from_zero("value", bars.iter().map(|bar| bar.1));
        let y = Axis::of_names("", bars.iter().map(|bar| bar.0.as_ref().into()).collect());
        let marks = bars.iter().enumerate().flat_map(|(row, &(_, value))| {
            let y = row as f64 + 0.5;
            [
                Mark::Bar([[0.0, y - 0.36], [value, y + 0.36]], Colour::BLUE),
                Mark::After([value.max(0.0), y], number::rounded(value, 3)),
            ]
        });
        let panel = Panel { height: Height::EachRow(21.0), ..Panel::new(x, y) };
        Ok(Self::of_panel(panel.with(marks)).notes(note))
    }
}
