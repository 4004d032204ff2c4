//! Sobol indices as bars.

use mc_integrate::SobolIndices;

use crate::drawing::{Colour, Pen};
use crate::error::{not_empty, same_length};
use crate::layout::{Axis, Height, Key, Mark, Panel, number};
use crate::{Error, Plot};

const MAX_INPUTS: usize = 25;
const ERROR_BAR: Pen = Pen::solid(Colour::BLACK, 1.2);
const TOTAL: Colour = Colour([48, 138, 194], 1.0);

impl Plot {
    /// The first-order and the total Sobol index of each input, as bars with 95% intervals. The
    /// inputs are in order of their total index, and at most 25 are shown.
    ///
    /// # Errors
    ///
    /// Unless there is one name for each input, or for each group.
    #[doc(alias("sobol", "tornado"))]
    pub fn sensitivity(
        indices: &SobolIndices,
        names: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, Error> {
        let names: Vec<String> = names.into_iter().map(|name| name.as_ref().into()).collect();
        let (first_order, total) = (indices.first_order(), indices.total());
        same_length("names", total.len(), names.len())?;
        not_empty("inputs", names.len())?;
        let mut order: Vec<_> = (0..names.len()).collect();
        order.sort_by(|&a, &b| total[b].value().total_cmp(&total[a].value()));
        let note = order.get(MAX_INPUTS).map(|&next| {
            let (rest, most) = (order.len() - MAX_INPUTS, number::rounded(total[next].value(), 2));
            format!(
                "The other {} inputs have total indices of at most {most}.",
                number::count(rest)
            )
        });
        order.truncate(MAX_INPUTS);

        let (mut marks, mut ends) = (Vec::new(), Vec::new());
        for (row, &input) in order.iter().enumerate() {
            for (index, middle, colour) in
                [(&first_order[input], 0.32, Colour::PALE), (&total[input], 0.68, TOTAL)]
            {
                let (y, (low, high)) = (row as f64 + middle, index.interval(0.95).into_inner());
                marks.push(Mark::Bar([[0.0, y - 0.18], [index.value(), y + 0.18]], colour));
                marks.push(Mark::Line(vec![[low, y], [high, y]], ERROR_BAR));
                let cap = |x: f64| Mark::Line(vec![[x, y - 0.09], [x, y + 0.09]], ERROR_BAR);
                marks.extend([low, high].map(cap));
                ends.extend([low, index.value(), high]);
            }
        }
        let x = Axis::from_zero("Sobol index: share of the variance", ends);
        marks
            .extend((x.span.low < 0.0).then(|| Mark::vertical(0.0, Pen::solid(Colour::GREY, 0.6))));
        let y = Axis::of_names("", order.iter().map(|&input| names[input].clone()).collect());
        let height = Height::EachRow(if order.len() <= 8 { 38.0 } else { 26.0 });
        Ok(Self::of_panel(Panel { height, ..Panel::new(x, y) }.with(marks))
            .key(Key::Fill(Colour::PALE), "first order")
            .key(Key::Fill(TOTAL), "total")
            .key(Key::Line(ERROR_BAR), "95% interval")
            .notes(note))
    }
}
