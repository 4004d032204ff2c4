//! A picture, and what can be done with any kind of picture.

use std::path::Path;

use mc_rng::Rule;

use crate::drawing::text::{self, LARGE, SMALL, line_height};
use crate::drawing::{Align, Canvas, Colour, Label, Marker, Pen, Point, Symbol, to_svg};
use crate::error::{Error, all_finite, check_each, not_empty};
use crate::layout::{Axis, Key, Mark, Panel, Scale, Span, arrange, legend, number, thinning};

/// The most points that one call of [`Plot::points`] draws.
const MAX_POINTS: usize = 2_000;
/// The least width that a title, a legend or a note may take, in pixels.
const MIN_TEXT_WIDTH: f64 = 260.0;

/// A picture. Each constructor checks its data and keeps only what is drawn, so a `Plot` is small
/// and borrows nothing. If a picture leaves something out, a note under it says what.
///
/// ```
/// use mc_plot::Plot;
///
/// let plot = Plot::histogram(&[1.2, 0.4, 2.9, 1.7])?.title("Delays").x_label("hours");
/// assert!(plot.to_svg().contains("hours"));
/// # Ok::<(), mc_plot::Error>(())
/// ```
#[derive(Clone, PartialEq)]
#[must_use]
pub struct Plot {
    title: String,
    legend: Vec<(Key, String)>,
    body: Body,
    notes: Vec<String>,
    scale: f64,
    /// How many lines, and how many sets of points, the user has added. Each gets its own style.
    added_lines: usize,
    added_points: usize,
}

#[derive(Clone, PartialEq)]
enum Body {
    /// Panels row by row. A place may be blank.
    Panels {
        panels: Vec<Option<Panel>>,
        columns: usize,
    },
    Plots {
        plots: Vec<Plot>,
        columns: usize,
    },
    Diagram(Canvas),
}

impl Plot {
    fn of_body(body: Body) -> Self {
        let (title, legend, notes) = Default::default();
        Self { title, legend, body, notes, scale: 1.0, added_lines: 0, added_points: 0 }
    }

    pub(crate) fn of_panel(panel: Panel) -> Self {
        Self::of_panels(vec![Some(panel)], 1)
    }

    pub(crate) fn of_panels(panels: Vec<Option<Panel>>, columns: usize) -> Self {
        Self::of_body(Body::Panels { panels, columns })
    }

    pub(crate) fn of_diagram(canvas: Canvas) -> Self {
        Self::of_body(Body::Diagram(canvas))
    }

    pub(crate) fn key(mut self, key: Key, name: impl Into<String>) -> Self {
        self.legend.push((key, name.into()));
        self
    }

    pub(crate) fn notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    /// Several pictures as one, each below the last, with their vertical axes in line.
    ///
    /// # Errors
    ///
    /// If there are none.
    #[doc(alias("subplots", "vstack"))]
    pub fn stack(plots: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let plots: Vec<_> = plots.into_iter().collect();
        not_empty("pictures", plots.len())?;
        Ok(Self::of_body(Body::Plots { plots, columns: 1 }))
    }

    /// Several pictures as one, from left to right. A [`stack`](Self::stack) of these is a grid.
    ///
    /// # Errors
    ///
    /// If there are none.
    #[doc(alias("hstack"))]
    pub fn side_by_side(plots: impl IntoIterator<Item = Self>) -> Result<Self, Error> {
        let plots: Vec<_> = plots.into_iter().collect();
        not_empty("pictures", plots.len())?;
        Ok(Self::of_body(Body::Plots { columns: plots.len(), plots }))
    }

    /// Sets the title. A picture has none at first, since a paper gives it a caption.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Renames the horizontal axis of the first panel, and of every panel that has the same label.
    pub fn x_label(self, label: impl Into<String>) -> Self {
        self.relabel(&label.into(), |panel| &mut panel.x)
    }

    /// Renames the vertical axis of the first panel, and of every panel that has the same label.
    pub fn y_label(self, label: impl Into<String>) -> Self {
        self.relabel(&label.into(), |panel| &mut panel.y)
    }

    fn relabel(mut self, label: &str, axis_of: fn(&mut Panel) -> &mut Axis) -> Self {
        let mut old = None;
        for axis in self.panels().into_iter().map(axis_of) {
            if *old.get_or_insert_with(|| axis.label.clone()) == axis.label {
                axis.label = label.into();
            }
        }
        self
    }

    fn panels(&mut self) -> Vec<&mut Panel> {
        match &mut self.body {
            Body::Panels { panels, .. } => panels.iter_mut().flatten().collect(),
            Body::Plots { plots, .. } => plots.iter_mut().flat_map(Self::panels).collect(),
            Body::Diagram(_) => Vec::new(),
        }
    }

    /// Makes the panels larger or smaller by a factor, while the text keeps its size. At 0.6, a
    /// picture of one panel about fills a column of 90 mm. The graph of a chain has no panel.
    ///
    /// # Errors
    ///
    /// If the factor is not from 0.5 to 4.
    #[doc(alias("figsize", "size"))]
    pub fn panel_scale(self, factor: f64) -> Result<Self, Error> {
        Rule::AtLeast(0.5).check("the scale", factor)?;
        Ok(Self { scale: Rule::AtMost(4.0).check("the scale", factor)?, ..self })
    }

    /// Adds a line through `(x, y)` points to the first panel and to the legend: an exact density,
    /// a limit or a true state, say. The axes grow to hold it.
    ///
    /// # Errors
    ///
    /// If there are fewer than two points, a coordinate is not finite or is not positive on a
    /// logarithmic axis, or the panel does not have two axes of numbers.
    pub fn line(
        mut self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, Error> {
        const STYLES: [(Colour, &[f64]); 4] = [
            (Colour::VERMILION, &[7.0, 3.0]),
            (Colour::BLACK, &[2.0, 3.0]),
            (Colour::GREEN, &[9.0, 3.0, 2.0, 3.0]),
            (Colour::PINK, &[14.0, 4.0]),
        ];
        let (colour, dashes) = STYLES[self.added_lines % STYLES.len()];
        let (name, pen) = (name.into(), Pen { colour, width: 1.6, dashes });
        let (panel, points) = self.make_room(&name, points)?;
        Rule::AtLeast(2.0).check("the number of points of a line", points.len() as f64)?;
        panel.marks.push(Mark::Line(thinning::extremes(&points, 1_000), pen));
        self.added_lines += 1;
        Ok(self.key(Key::Line(pen), name))
    }

    /// Adds `(x, y)` points, such as observations, to the first panel and to the legend. The axes
    /// grow to hold them. Of more than 2,000, an even selection is drawn.
    ///
    /// # Errors
    ///
    /// If there are no points, and otherwise as for [`line`](Self::line).
    pub fn points(
        mut self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, Error> {
        const STYLES: [(Symbol, Colour); 4] = [
            (Symbol::Disc, Colour::BLACK),
            (Symbol::Triangle, Colour::VERMILION),
            (Symbol::Square, Colour::GREEN),
            (Symbol::Cross, Colour::PINK),
        ];
        let (name, (symbol, colour)) = (name.into(), STYLES[self.added_points % STYLES.len()]);
        let (panel, points) = self.make_room(&name, points)?;
        let radius = match points.len() {
            0..=20 => 3.0,
            21..=300 => 1.8,
            _ => 1.0,
        };
        let marker = Marker::new(symbol, colour, radius);
        let shown = thinning::evenly(points.len(), MAX_POINTS).map(|index| points[index]);
        panel.marks.push(Mark::Points(shown.collect(), marker));
        self.added_points += 1;
        let note = (points.len() > MAX_POINTS).then(|| {
            let [shown, all] = [MAX_POINTS, points.len()].map(number::count);
            format!("{shown} of the {all} points of {name} are shown.")
        });
        Ok(self.key(Key::Marker(marker), name).notes(note))
    }

    /// Checks points that are to be added, and lengthens the first panel's axes to hold them.
    fn make_room(
        &mut self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<(&mut Panel, Vec<Point>), Error> {
        let points: Vec<Point> = points.into_iter().map(Into::into).collect();
        not_empty("points", points.len())?;
        let no_axes = || Error::NoAxes { name: name.into() };
        let panel = self.panels().into_iter().next().ok_or_else(no_axes)?;
        for (index, letter, axis) in [(0, 'x', &mut panel.x), (1, 'y', &mut panel.y)] {
            let (what, values) =
                (format!("each {letter} of `{name}`"), points.iter().map(|point| point[index]));
            all_finite(&what, values.clone())?;
            match axis.scale {
                Scale::Names(_) => return Err(no_axes()),
                Scale::Logarithmic => {
                    check_each(&what, values.clone(), "positive on a logarithmic axis", |x| {
                        x > 0.0
                    })?;
                }
                Scale::Linear | Scale::Whole => {}
            }
            axis.include(Span::of(values));
        }
        Ok((panel, points))
    }

    /// The picture as an SVG document. The same picture always gives the same bytes.
    pub fn to_svg(&self) -> String {
        to_svg(&self.draw(1.0))
    }

    /// Writes the picture to an SVG file, and replaces any file that is there.
    ///
    /// # Errors
    ///
    /// If the name does not end in `.svg`, or the file cannot be written.
    #[doc(alias("savefig", "ggsave"))]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Error::NotSvg { path: path.into() });
        }
        std::fs::write(path, self.to_svg())
            .map_err(|cause| Error::Write { path: path.into(), cause })
    }

    fn draw(&self, outer_scale: f64) -> Canvas {
        let scale = (outer_scale * self.scale).clamp(0.5, 4.0);
        let mut canvas = match &self.body {
            Body::Panels { panels, columns } => {
                let draw = |panel: &Option<Panel>| {
                    panel.as_ref().map(|panel| panel.draw(scale)).unwrap_or_default()
                };
                arrange(panels.iter().map(draw).collect(), *columns, 14.0)
            }
            Body::Plots { plots, columns } => {
                arrange(plots.iter().map(|plot| plot.draw(scale)).collect(), *columns, 26.0)
            }
            Body::Diagram(canvas) => canvas.clone(),
        };
        let width = canvas.bounds().right.max(MIN_TEXT_WIDTH);
        if !self.legend.is_empty() {
            let legend = legend(&self.legend, width);
            let top = canvas.bounds().top.min(-4.0) - 6.0 - legend.bounds().bottom;
            canvas.place(legend, [0.0, top]);
        }
        let title = text::wrap(&self.title, LARGE, width, 4);
        let y = canvas.bounds().top - 6.0 - 0.5 * title.len() as f64 * line_height(LARGE);
        canvas.lines([0.0, y], &title, Label::new(LARGE, Align::Start));
        for (index, note) in self.notes.iter().enumerate() {
            let lines = text::wrap(note, SMALL, width, 6);
            let top = canvas.bounds().bottom + if index == 0 { 8.0 } else { 1.0 };
            let y = top + 0.5 * lines.len() as f64 * line_height(SMALL);
            canvas.lines([0.0, y], &lines, Label::new(SMALL, Align::Start).coloured(Colour::GREY));
        }
        canvas
    }
}

impl std::fmt::Debug for Plot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Plot").field("title", &self.title).finish_non_exhaustive()
    }
}
