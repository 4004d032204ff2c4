//! Shapes and text at places in pixels, and how they become SVG. Nothing here knows of data.

mod canvas;
mod style;
mod svg;
pub mod text;

pub use canvas::{Align, Bounds, Canvas, Label};
pub use style::{Colour, Marker, Pen, Symbol};
pub use svg::to_svg;

/// A place, across and then down in pixels, or across and then up in data.
pub type Point = [f64; 2];
