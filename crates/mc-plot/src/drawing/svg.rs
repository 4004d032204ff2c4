//! Writing a canvas as SVG, through plotters.

use plotters::prelude::{Color, DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{FontDesc, FontFamily, FontStyle, FontTransform, RGBAColor, TextStyle};

use super::canvas::{Direction, Shape};
use super::{Align, Canvas, Colour, Label, Point};

/// Plotters takes whole coordinates, so it draws in tenths of a pixel to keep curves smooth.
const UNITS_PER_PIXEL: f64 = 10.0;
/// The blank border, in pixels.
const MARGIN: f64 = 8.0;
/// Plotters divides a font's size by this.
const FONT_FACTOR: f64 = 1.24;

pub fn to_svg(canvas: &Canvas) -> String {
    let bounds = canvas.bounds();
    let (left, top) = ((bounds.left - MARGIN).floor(), (bounds.top - MARGIN).floor());
    let (width, height) =
        ((bounds.right + MARGIN - left).ceil(), (bounds.bottom + MARGIN - top).ceil());
    let units = |pixels: f64| (UNITS_PER_PIXEL * pixels).round() as u32;
    let at = |[x, y]: Point| (units(x - left) as i32, units(y - top) as i32);
    let path = |points: &[Point]| {
        let mut path: Vec<_> = points.iter().copied().map(at).collect();
        path.dedup();
        path
    };

    let mut written = String::new();
    let mut backend = SVGBackend::with_string(&mut written, (units(width), units(height)));
    let corners = [[left, top], [left + width, top + height]];
    for shape in
        [&Shape::Rectangle { corners, colour: Colour::WHITE }].into_iter().chain(canvas.shapes())
    {
        // Only a file can fail to take a shape, and this backend writes to a string.
        let _ = match *shape {
            Shape::Line { ref points, colour, width } => {
                backend.draw_path(path(points), &rgba(colour).stroke_width(units(width)))
            }
            Shape::Polygon { ref points, colour } => {
                backend.fill_polygon(path(points), &rgba(colour).filled())
            }
            Shape::Rectangle { corners: [from, to], colour } => {
                backend.draw_rect(at(from), at(to), &rgba(colour).filled(), true)
            }
            Shape::Disc { centre, radius, colour } => {
                backend.draw_circle(at(centre), units(radius), &rgba(colour).filled(), true)
            }
            Shape::Circle { centre, radius, colour, width } => {
                let style = rgba(colour).stroke_width(units(width));
                backend.draw_circle(at(centre), units(radius), &style, false)
            }
            Shape::Text { anchor, ref text, label } => {
                backend.draw_text(text, &text_style(label), at(anchor))
            }
        };
    }
    drop(backend);

    // The opening tag is replaced by one that gives the size in pixels, and what all shapes share.
    // Quotation marks in text are escaped, so these patterns match attributes alone.
    let body = written.split_once('\n').map_or("", |(_, body)| body);
    let redundant = [
        " opacity=\"1\"",
        " stroke=\"none\"",
        " stroke-width=\"1\"",
        " font-family=\"sans-serif\"",
    ];
    let body = redundant.iter().fold(body.to_owned(), |body, text| body.replace(text, ""));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
         font-family=\"Helvetica, Arial, 'Liberation Sans', 'DejaVu Sans', sans-serif\" stroke-linejoin=\"round\">\n{}",
        units(width),
        units(height),
        body.replace("\n</text>", "</text>").replace("\">\n", "\">")
    )
}

fn rgba(Colour([red, green, blue], opacity): Colour) -> RGBAColor {
    RGBAColor(red, green, blue, opacity)
}

fn text_style(label: Label) -> TextStyle<'static> {
    let size = FONT_FACTOR * (UNITS_PER_PIXEL * label.size);
    let font = FontDesc::new(FontFamily::SansSerif, size, FontStyle::Normal);
    let font = match label.direction {
        Direction::Across => font,
        Direction::Up => font.transform(FontTransform::Rotate270),
    };
    let align = match label.align {
        Align::Start => HPos::Left,
        Align::Middle => HPos::Center,
        Align::End => HPos::Right,
    };
    font.color(&rgba(label.colour)).pos(Pos::new(align, VPos::Center))
}
