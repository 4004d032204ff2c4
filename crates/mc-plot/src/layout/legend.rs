//! The legend. It stands above the panels, where it hides no data.

use crate::drawing::text::{self, SMALL, line_height};
use crate::drawing::{Align, Canvas, Colour, Label, Marker, Pen, Symbol};

/// The sample of a mark that stands before its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key {
    Line(Pen),
    Fill(Colour),
    Marker(Marker),
    MarkedLine(Pen, Marker),
}

/// Sets the entries in rows of at most this width, down from the origin.
pub fn legend(entries: &[(Key, String)], width: f64) -> Canvas {
    let (mut canvas, mut x, mut top) = (Canvas::default(), 0.0, 0.0);
    for (key, name) in entries {
        let sample = if matches!(key, Key::Line(_) | Key::MarkedLine(..)) { 24.0 } else { 12.0 };
        let lines = text::wrap(name, SMALL, width - sample - 6.0, 3);
        let longest = lines.iter().map(|line| text::width(line, SMALL)).fold(0.0, f64::max);
        if x > 0.0 && x + sample + 6.0 + longest > width {
            (x, top) = (0.0, canvas.bounds().bottom + 3.0);
        }
        let y = top + 0.5 * lines.len().max(1) as f64 * line_height(SMALL);
        if let Key::Line(pen) | Key::MarkedLine(pen, _) = *key {
            canvas.line([[x, y], [x + sample, y]], pen);
        }
        if let Key::Marker(marker) | Key::MarkedLine(_, marker) = *key {
            let (colour, radius) = (marker.colour.with_opacity(1.0), marker.radius.max(2.5));
            let foot = if marker.symbol == Symbol::Tick { radius } else { 0.0 };
            canvas.marker([x + 0.5 * sample, y + foot], Marker { colour, radius, ..marker });
        }
        if let Key::Fill(colour) = *key {
            canvas.rectangle([[x, y - 6.0], [x + sample, y + 6.0]], Colour::GREY);
            canvas.rectangle([[x + 0.5, y - 5.5], [x + sample - 0.5, y + 5.5]], colour);
        }
        canvas.lines([x + sample + 6.0, y], &lines, Label::new(SMALL, Align::Start));
        x += sample + 6.0 + longest + 14.0;
    }
    canvas
}
