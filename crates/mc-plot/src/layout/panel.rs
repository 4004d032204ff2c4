//! A frame with two axes, and the marks in it.

use super::Axis;
use crate::drawing::text::{self, NORMAL, SMALL, line_height};
use crate::drawing::{Align, Canvas, Colour, Label, Marker, Pen, Point};

/// Something drawn at places in data. An infinite coordinate stands for the frame's edge.
#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Line(Vec<Point>, Pen),
    Area(Vec<Point>, Colour),
    Points(Vec<Point>, Marker),
    /// A rectangle between two corners.
    Bar([Point; 2], Colour),
    /// A rectangle that is slightly too large, so that no seam shows beside its neighbours.
    Cell([Point; 2], Colour),
    /// A number in the middle of a rectangle, if it has room there.
    Inside([Point; 2], String, Colour),
    /// A number to the right of a point.
    After(Point, String),
}

impl Mark {
    pub fn horizontal(y: f64, pen: Pen) -> Self {
        Self::Line(vec![[f64::NEG_INFINITY, y], [f64::INFINITY, y]], pen)
    }

    pub fn vertical(x: f64, pen: Pen) -> Self {
        Self::Line(vec![[x, f64::NEG_INFINITY], [x, f64::INFINITY]], pen)
    }

    /// The area between two curves, given as a place with its low and high values.
    pub fn band(rows: &[(f64, [f64; 2])], colour: Colour) -> Self {
        let edge = |side: usize| rows.iter().map(move |&(x, ends)| [x, ends[side]]);
        Self::Area(edge(1).chain(edge(0).rev()).collect(), colour)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Height {
    /// So many pixels, which change with the width.
    Pixels(f64),
    /// At least so many pixels for each row of the vertical axis, and more if its names need them.
    EachRow(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub heading: String,
    pub x: Axis,
    pub y: Axis,
    /// The width of the frame, in pixels.
    pub width: f64,
    pub height: Height,
    pub marks: Vec<Mark>,
}

impl Panel {
    /// An empty panel, of the size that suits a picture with no other.
    pub fn new(x: Axis, y: Axis) -> Self {
        let (width, height) = (440.0, Height::Pixels(260.0));
        Self { heading: String::new(), x, y, width, height, marks: Vec::new() }
    }

    pub fn sized(self, width: f64, height: f64) -> Self {
        Self { width, height: Height::Pixels(height), ..self }
    }

    pub fn with(mut self, marks: impl IntoIterator<Item = Mark>) -> Self {
        self.marks.extend(marks);
        self
    }

    pub fn draw(&self, scale: f64) -> Canvas {
        let width = (scale * self.width).round();
        let height = match self.height {
            Height::Pixels(height) => (scale * height).round(),
            Height::EachRow(least) => self.y.span.high * least.max(self.y.name_height()),
        };
        let at = |&[x, y]: &Point| [width * self.x.fraction(x), height * self.y.depth(y)];
        let mut canvas = Canvas::default();
        for mark in &self.marks {
            match mark {
                Mark::Line(points, pen) => canvas.line(points.iter().map(at), *pen),
                Mark::Area(points, colour) => canvas.polygon(points.iter().map(at), *colour),
                Mark::Points(points, marker) => {
                    points.iter().for_each(|point| canvas.marker(at(point), *marker));
                }
                Mark::Bar(corners, colour) => canvas.rectangle(corners.each_ref().map(at), *colour),
                Mark::Cell(corners, colour) => {
                    let [a, b] = corners.each_ref().map(at);
                    let start = [0, 1].map(|i| a[i].min(b[i]));
                    let end = [0, 1].map(|i| (a[i].max(b[i]) + 0.2).min([width, height][i]));
                    canvas.rectangle([start, end], *colour);
                }
                Mark::Inside(corners, number, colour) => {
                    let [a, b] = corners.each_ref().map(at);
                    if text::width(number, SMALL) <= (b[0] - a[0]).abs() {
                        let label = Label::new(SMALL, Align::Middle).coloured(*colour);
                        canvas.text([0, 1].map(|i| 0.5 * (a[i] + b[i])), number, label);
                    }
                }
                Mark::After(point, number) => {
                    let [x, y] = at(point);
                    canvas.text([x + 5.0, y], number, Label::new(SMALL, Align::Start));
                }
            }
        }
        // Each axis has a canvas of its own, so that its label clears its own ticks alone.
        let (mut below, mut beside) = (Canvas::default(), Canvas::default());
        self.x.draw_below(&mut below, [width, height]);
        self.y.draw_beside(&mut beside, height);
        canvas.place(below, [0.0; 2]);
        canvas.place(beside, [0.0; 2]);

        let lines = text::wrap(&self.heading, NORMAL, width, 4);
        let y = -7.0 - 0.5 * lines.len() as f64 * line_height(NORMAL);
        canvas.lines([0.0, y], &lines, Label::new(NORMAL, Align::Start));
        canvas
    }
}
