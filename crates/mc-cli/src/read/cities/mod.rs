//! Cities, from TSPLIB, a table of points or a table of distances.

mod distances;
mod instance;
mod point_table;
mod tsplib;

use anyhow::Result;

use super::graph::{self, EdgeOptions};
use super::matrix::{self, MatrixOptions};
use super::reading::Layout;
use super::{Column, Source, Table};
pub use instance::Cities;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Columns of a table of points")]
pub struct CityOptions {
    /// What the table holds
    #[arg(long, help_heading = None)]
    layout: Option<CityLayout>,
    /// The column of the first coordinate
    #[arg(long, value_name = "COLUMN", requires = "y")]
    x: Option<Column>,
    /// The column of the second
    #[arg(long, value_name = "COLUMN", requires = "x")]
    y: Option<Column>,
    #[command(flatten)]
    matrix: MatrixOptions,
    #[command(flatten)]
    pairs: EdgeOptions,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum CityLayout {
    /// Two coordinates in each row
    Points,
    /// A square or triangular table of distances
    Distances,
    /// Two cities and their distance in each row
    Pairs,
}

pub fn read(source: &Source, options: &CityOptions) -> Result<Cities> {
    if tsplib::matches_format(source) {
        source.reading().layout = Layout::Tsplib;
        return tsplib::read(source);
    }
    let has_pairs = || {
        Table::new(source, graph::SHAPE).is_ok_and(|mut table| {
            table.kinds.contains(&super::table::Kind::Text) && graph::has_edges(&mut table)
                || table.header.is_some() && graph::has_named_ends(&table)
        })
    };
    match options.layout {
        Some(CityLayout::Distances) => distances::from_matrix(source, &options.matrix),
        Some(CityLayout::Pairs) => distances::from_pairs(source, &options.pairs),
        None if options.x.is_none()
            && (matrix::has_matching_labels(source) || distances::has_empty_diagonal(source)) =>
        {
            distances::from_matrix(source, &options.matrix)
        }
        None if options.x.is_none() && (options.pairs.names_ends() || has_pairs()) => {
            distances::from_pairs(source, &options.pairs)
        }
        _ => point_table::read(source, options),
    }
}
