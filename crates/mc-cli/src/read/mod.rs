//! Readers of input files. Every format is decoded by [`Source`]. Every table passes through
//! [`Table`], which gives each row and each column a role, and records them in a [`Reading`].

pub mod cities;
pub mod draws;
pub mod graph;
mod hints;
mod matrix;
mod number;
mod reading;
pub mod sequence;
mod source;
mod table;
#[cfg(test)]
pub mod tests;
pub mod transitions;

pub use hints::{Column, Hints};
use number::Decimal;
pub use reading::Reading;
pub use source::Source;
use table::Table;
