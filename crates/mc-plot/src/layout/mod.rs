//! Axes, panels and legends: how marks at places in data become shapes on a canvas.
//!
//! A panel's frame has a given size, and its origin is the frame's top left corner. Ticks, labels
//! and legends are then put around what has been drawn so far, so they cannot overlap it.

mod axis;
mod grid;
mod legend;
pub mod number;
mod panel;
mod span;
pub mod thinning;
mod ticks;

pub use axis::{Axis, Scale};
pub use grid::arrange;
pub use legend::{Key, legend};
pub use panel::{Height, Mark, Panel};
pub use span::Span;
pub use ticks::Step;
