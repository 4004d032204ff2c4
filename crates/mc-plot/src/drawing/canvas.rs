//! A list of shapes that knows how far they reach. A picture is sized to hold all of them, so that
//! nothing is cut off.

use super::text::{self, line_height};
use super::{Colour, Marker, Pen, Point, Symbol};

/// Which part of a text lies at its anchor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
}

/// The way that a text reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Across,
    Up,
}

/// How a text is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub size: f64,
    pub align: Align,
    pub direction: Direction,
    pub colour: Colour,
}

impl Label {
    pub fn new(size: f64, align: Align) -> Self {
        Self { size, align, direction: Direction::Across, colour: Colour::BLACK }
    }

    pub fn upright(self) -> Self {
        Self { direction: Direction::Up, ..self }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Line { points: Vec<Point>, colour: Colour, width: f64 },
    Polygon { points: Vec<Point>, colour: Colour },
    Rectangle { corners: [Point; 2], colour: Colour },
    Disc { centre: Point, radius: f64, colour: Colour },
    Circle { centre: Point, radius: f64, colour: Colour, width: f64 },
    Text { anchor: Point, text: String, label: Label },
}

/// A rectangle that holds the origin and every shape.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Canvas {
    shapes: Vec<Shape>,
    bounds: Bounds,
}

impl Canvas {
    pub fn shapes(&self) -> &[Shape] {
        &self.shapes
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Widens the bounds to hold a point and its surroundings.
    pub fn reach(&mut self, [x, y]: Point, radius: f64) {
        let Bounds { left, top, right, bottom } = self.bounds;
        self.bounds = Bounds {
            left: left.min(x - radius),
            top: top.min(y - radius),
            right: right.max(x + radius),
            bottom: bottom.max(y + radius),
        };
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, pen: Pen) {
        let points: Vec<_> = points.into_iter().collect();
        points.iter().for_each(|&point| self.reach(point, 0.0));
        let pieces = if pen.dashes.is_empty() { vec![points] } else { dash(&points, pen.dashes) };
        let line = |points| Shape::Line { points, colour: pen.colour, width: pen.width };
        self.shapes.extend(pieces.into_iter().filter(|piece| piece.len() > 1).map(line));
    }

    pub fn polygon(&mut self, points: impl IntoIterator<Item = Point>, colour: Colour) {
        let points: Vec<_> = points.into_iter().collect();
        points.iter().for_each(|&point| self.reach(point, 0.0));
        self.shapes.push(Shape::Polygon { points, colour });
    }

    pub fn rectangle(&mut self, [a, b]: [Point; 2], colour: Colour) {
        let corners = [[a[0].min(b[0]), a[1].min(b[1])], [a[0].max(b[0]), a[1].max(b[1])]];
        corners.iter().for_each(|&corner| self.reach(corner, 0.0));
        self.shapes.push(Shape::Rectangle { corners, colour });
    }

    pub fn circle(&mut self, centre: Point, radius: f64, pen: Pen) {
        self.reach(centre, radius);
        self.shapes.push(Shape::Circle { centre, radius, colour: pen.colour, width: pen.width });
    }

    pub fn marker(&mut self, centre: Point, Marker { symbol, colour, radius }: Marker) {
        let at = |[x, y]: Point| [centre[0] + radius * x, centre[1] + radius * y];
        let pen = Pen::solid(colour, 0.45 * radius);
        self.reach(centre, radius);
        match symbol {
            Symbol::Disc => self.shapes.push(Shape::Disc { centre, radius, colour }),
            Symbol::Ring => self.circle(centre, 0.85 * radius, pen),
            Symbol::Square => self.rectangle([[-0.9, -0.9], [0.9, 0.9]].map(at), colour),
            Symbol::Triangle => {
                self.polygon([[0.0, -1.3], [1.2, 0.85], [-1.2, 0.85]].map(at), colour);
            }
            Symbol::InvertedTriangle => {
                self.polygon([[0.0, 1.3], [1.2, -0.85], [-1.2, -0.85]].map(at), colour);
            }
            Symbol::Diamond => {
                self.polygon([[0.0, -1.3], [1.2, 0.0], [0.0, 1.3], [-1.2, 0.0]].map(at), colour);
            }
            Symbol::Tick => self.line([[0.0, 0.0], [0.0, -2.2]].map(at), pen),
            Symbol::Plus => {
                self.line([[-1.2, 0.0], [1.2, 0.0]].map(at), pen);
                self.line([[0.0, -1.2], [0.0, 1.2]].map(at), pen);
            }
            Symbol::Cross => {
                self.line([[-1.0, -1.0], [1.0, 1.0]].map(at), pen);
                self.line([[-1.0, 1.0], [1.0, -1.0]].map(at), pen);
            }
        }
    }

    /// Writes one line, whose middle is level with the anchor. A user's text must have been through
    /// [`text::wrap`].
    pub fn text(&mut self, anchor: Point, text: &str, label: Label) {
        let (length, half) = (text::width(text, label.size), 0.5 * line_height(label.size));
        let start = match label.align {
            Align::Start => 0.0,
            Align::Middle => -0.5 * length,
            Align::End => -length,
        };
        for [along, aside] in [[start, -half], [start + length, half]] {
            let [x, y] = match label.direction {
                Direction::Across => [along, aside],
                Direction::Up => [aside, -along],
            };
            self.reach([anchor[0] + x, anchor[1] + y], 0.0);
        }
        self.shapes.push(Shape::Text { anchor, text: text.into(), label });
    }

    /// Writes lines one after another, centred as a block on the anchor.
    pub fn lines(&mut self, [x, y]: Point, lines: &[String], label: Label) {
        for (index, line) in lines.iter().enumerate() {
            let shift = (index as f64 + 0.5 - 0.5 * lines.len() as f64) * line_height(label.size);
            let anchor = match label.direction {
                Direction::Across => [x, y + shift],
                Direction::Up => [x + shift, y],
            };
            self.text(anchor, line, label);
        }
    }

    /// Adds another canvas, with its origin at a point of this one.
    pub fn place(&mut self, mut other: Self, [x, y]: Point) {
        for shape in &mut other.shapes {
            let points = match shape {
                Shape::Line { points, .. } | Shape::Polygon { points, .. } => &mut points[..],
                Shape::Rectangle { corners, .. } => &mut corners[..],
                Shape::Disc { centre: point, .. }
                | Shape::Circle { centre: point, .. }
                | Shape::Text { anchor: point, .. } => std::slice::from_mut(point),
            };
            points.iter_mut().for_each(|point| *point = [point[0] + x, point[1] + y]);
        }
        self.reach([x + other.bounds.left, y + other.bounds.top], 0.0);
        self.reach([x + other.bounds.right, y + other.bounds.bottom], 0.0);
        self.shapes.append(&mut other.shapes);
    }
}

/// Cuts a line into dashes. A line so long that it would have thousands stays whole, which bounds
/// the size of the file.
fn dash(points: &[Point], pattern: &[f64]) -> Vec<Vec<Point>> {
    const MAX_LENGTH: f64 = 10_000.0;
    let length = |ends: &[Point]| libm::hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]);
    if points.len() < 2 || points.windows(2).map(length).sum::<f64>() > MAX_LENGTH {
        return vec![points.to_vec()];
    }
    // The pieces are dashes and gaps in turn.
    let (mut pieces, mut piece, mut left) = (Vec::new(), vec![points[0]], pattern[0]);
    for ends in points.windows(2) {
        let (whole, mut done) = (length(ends), 0.0);
        while whole - done > left {
            done += left;
            let cut = [0, 1].map(|i| ends[0][i] + (ends[1][i] - ends[0][i]) * done / whole);
            piece.push(cut);
            pieces.push(std::mem::replace(&mut piece, vec![cut]));
            left = pattern[pieces.len() % pattern.len()];
        }
        left -= whole - done;
        piece.push(ends[1]);
    }
    pieces.into_iter().chain([piece]).step_by(2).collect()
}
