//! Canvases in rows and columns.

use crate::drawing::{Bounds, Canvas};

/// Arranges cells row by row, with a gap between them. The origins of a row are level, and those of
/// a column are in line. The result has the origin of the first cell.
pub fn arrange(cells: Vec<Canvas>, columns: usize, gap: f64) -> Canvas {
    // How far the cells of each column, and of each row, reach before and after their origins.
    let mut across = vec![[0.0_f64; 2]; columns];
    let mut down = vec![[0.0_f64; 2]; cells.len().div_ceil(columns)];
    for (index, cell) in cells.iter().enumerate() {
        let Bounds { left, top, right, bottom } = cell.bounds();
        let (column, row) = (&mut across[index % columns], &mut down[index / columns]);
        *column = [column[0].max(-left), column[1].max(right)];
        *row = [row[0].max(-top), row[1].max(bottom)];
    }
    let origins = |reaches: &[[f64; 2]]| {
        let mut origins = vec![0.0];
        for (index, pair) in reaches.windows(2).enumerate() {
            origins.push(origins[index] + (pair[0][1] + gap + pair[1][0]).ceil());
        }
        origins
    };
    let (xs, ys, mut canvas) = (origins(&across), origins(&down), Canvas::default());
    for (index, cell) in cells.into_iter().enumerate() {
        canvas.place(cell, [xs[index % columns], ys[index / columns]]);
    }
    canvas
}
