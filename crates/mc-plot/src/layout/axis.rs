//! An axis: where it puts a value, and its ticks and label.

use super::Span;
use super::ticks::Ticks;
use crate::drawing::text::{self, NORMAL, SMALL, line_height};
use crate::drawing::{Align, Canvas, Colour, Label, Pen};

const PEN: Pen = Pen::solid(Colour::GREY, 1.0);
const TICK_LENGTH: f64 = 4.0;
/// The longest line of a name beside an axis, in pixels.
const NAME_WIDTH: f64 = 230.0;
/// The most lines of a name, and of the axis's own label.
const MAX_LINES: usize = 3;
const MAX_LABEL_LINES: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    Logarithmic,
    /// Name `i` has the range from `i` to `i + 1`. The first is at the left, or at the top.
    Names(Vec<String>),
}

/// Whether an axis is annotated. In a grid of panels that share their axes, only the outer are.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Annotation {
    Shown,
    Hidden,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub label: String,
    pub scale: Scale,
    pub span: Span,
    annotation: Annotation,
}

impl Axis {
    /// An axis that ends exactly where the span does.
    pub fn over(label: &str, span: Span) -> Self {
        let (scale, annotation) = (Scale::Linear, Annotation::Shown);
        Self { label: label.into(), scale, span: span.resolvable(), annotation }
    }

    /// An axis that holds the values with a margin.
    pub fn around(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self::over(label, Span::of(values).padded())
    }

    /// An axis for bars, which holds 0 and has no margin there.
    pub fn from_zero(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let span = Span::of(values.into_iter().chain([0.0]));
        let Span { low, high } = span.padded();
        let high = if span.high == 0.0 && span.low < 0.0 { 0.0 } else { high };
        Self::over(label, Span::new(if span.low == 0.0 { 0.0 } else { low }, high))
    }

    /// A logarithmic axis that holds the positive values, and is at least a decade long.
    pub fn logarithmic(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let span = Span::of(values.into_iter().map(libm::log10));
        let margin = span.part(0.03).max(0.5 * (1.06 - span.part(1.0)));
        let [low, high] = [span.low - margin, span.high + margin].map(libm::exp10);
        let span = Span::new(low.max(f64::from_bits(1)), high);
        Self { scale: Scale::Logarithmic, ..Self::over(label, span) }
    }

    pub fn of_names(label: &str, names: Vec<String>) -> Self {
        let span = Span::new(0.0, names.len() as f64);
        Self { scale: Scale::Names(names), ..Self::over(label, span) }
    }

    pub fn whole(self) -> Self {
        Self { scale: Scale::Whole, ..self }
    }

    pub fn without_text(self) -> Self {
        Self { annotation: Annotation::Hidden, ..self }
    }

    /// Lengthens an axis of numbers to hold more values.
    pub fn include(&mut self, values: Span) {
        let ends = [self.span.low, self.span.high, values.low, values.high];
        let wide = match self.scale {
            Scale::Logarithmic => Self::logarithmic("", ends).span,
            _ => Span::of(ends).padded(),
        };
        if values.low < self.span.low {
            self.span.low = wide.low;
        }
        if values.high > self.span.high {
            self.span.high = wide.high;
        }
    }

    /// Where a value lies, from 0 to 1. One beyond an end is put at that end.
    pub fn fraction(&self, value: f64) -> f64 {
        let Span { low, high } = self.span;
        let value = value.clamp(low, high);
        match self.scale {
            Scale::Logarithmic => {
                Span::new(libm::log(low), libm::log(high)).fraction(libm::log(value))
            }
            _ => self.span.fraction(value),
        }
    }

    /// How far a value lies below the top of a vertical axis, from 0 to 1.
    pub fn depth(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Names(_) => self.fraction(value),
            _ => 1.0 - self.fraction(value),
        }
    }

    /// The height that each name needs to be written in full, apart from its neighbours.
    pub fn name_height(&self) -> f64 {
        let Scale::Names(names) = &self.scale else { return 0.0 };
        let lines = names.iter().map(|name| text::wrap(name, SMALL, NAME_WIDTH, MAX_LINES).len());
        lines.max().unwrap_or(1).max(1) as f64 * (line_height(SMALL) + 4.0) - 1.0
    }

    /// The ticks of an axis of this length. `room` gives the length that a label needs along it.
    fn ticks(&self, length: f64, room: impl Fn(&str) -> f64) -> Ticks {
        let fits = |ticks: &Ticks| {
            ticks.marks.windows(2).all(|pair| {
                let distance = length * (self.fraction(pair[1].0) - self.fraction(pair[0].0));
                distance >= 0.5 * (room(&pair[0].1) + room(&pair[1].1))
            })
        };
        let least = self.span.part(0.1);
        match self.scale {
            Scale::Linear => Ticks::linear(self.span, least, fits),
            Scale::Whole => Ticks::linear(self.span, least.max(1.0), fits),
            Scale::Logarithmic => Ticks::logarithmic(self.span, fits),
            Scale::Names(_) => Ticks::default(),
        }
    }

    /// The names that have room along this length, each with its place and its lines.
    fn names(&self, length: f64) -> Vec<(f64, Vec<String>)> {
        let Scale::Names(names) = &self.scale else { return Vec::new() };
        let lines_each = length / self.span.high / line_height(SMALL) + 1e-9;
        let most = (lines_each as usize).clamp(1, MAX_LINES);
        let shown = names.iter().enumerate().step_by(lines_each.recip().ceil().max(1.0) as usize);
        let place = |index: usize| length * self.fraction(index as f64 + 0.5);
        shown
            .map(|(index, name)| (place(index), text::wrap(name, SMALL, NAME_WIDTH, most)))
            .collect()
    }

    fn label_lines(&self, ticks: &Ticks, length: f64) -> Vec<String> {
        let mut lines = text::wrap(&self.label, NORMAL, length.max(90.0), MAX_LABEL_LINES);
        match (lines.last_mut(), &ticks.offset) {
            (Some(last), Some(offset))
                if text::width(&format!("{last} {offset}"), NORMAL) <= length =>
            {
                *last = format!("{last} {offset}");
            }
            (_, offset) => lines.extend(offset.clone()),
        }
        lines
    }

    /// Draws the axis along the bottom of a frame.
    pub fn draw_below(&self, canvas: &mut Canvas, [width, height]: [f64; 2]) {
        let ticks = self.ticks(width, |label| (text::width(label, SMALL) + 14.0).max(32.0));
        let place = |value: f64| width * self.fraction(value);
        canvas.line([[0.0, height], [width, height]], PEN);
        for &(value, _) in &ticks.marks {
            canvas.line([height, height + TICK_LENGTH].map(|y| [place(value), y]), PEN);
        }
        if self.annotation == Annotation::Hidden {
            return;
        }
        for (value, label) in &ticks.marks {
            canvas.text([place(*value), height + 14.0], label, Label::new(SMALL, Align::Middle));
        }
        let names = self.names(width);
        let pitch = names.get(1).map_or(width, |second| second.0 - names[0].0);
        let is_short = |line: &String| text::width(line, SMALL) + 6.0 <= pitch;
        let are_short = names.iter().all(|name| name.1.len() < 2 && name.1.iter().all(is_short));
        for (x, lines) in &names {
            if are_short {
                canvas.lines([*x, height + 14.0], lines, Label::new(SMALL, Align::Middle));
            } else {
                canvas.lines([*x, height + 7.0], lines, Label::new(SMALL, Align::End).upright());
            }
        }
        let lines = self.label_lines(&ticks, width);
        let y = canvas.bounds().bottom + 3.0 + 0.5 * lines.len() as f64 * line_height(NORMAL);
        canvas.lines([0.5 * width, y], &lines, Label::new(NORMAL, Align::Middle));
    }

    /// Draws the axis along the left side of a frame.
    pub fn draw_beside(&self, canvas: &mut Canvas, height: f64) {
        let ticks = self.ticks(height, |_| 26.0);
        let place = |value: f64| height * self.depth(value);
        canvas.line([[0.0, 0.0], [0.0, height]], PEN);
        for &(value, _) in &ticks.marks {
            canvas.line([-TICK_LENGTH, 0.0].map(|x| [x, place(value)]), PEN);
        }
        if self.annotation == Annotation::Hidden {
            return;
        }
        for (value, label) in &ticks.marks {
            canvas.text([-7.0, place(*value)], label, Label::new(SMALL, Align::End));
        }
        for (y, lines) in self.names(height) {
            canvas.lines([-7.0, y], &lines, Label::new(SMALL, Align::End));
        }
        let lines = self.label_lines(&ticks, height);
        let x = canvas.bounds().left - 5.0 - 0.5 * lines.len() as f64 * line_height(NORMAL);
        canvas.lines([x, 0.5 * height], &lines, Label::new(NORMAL, Align::Middle).upright());
    }
}
