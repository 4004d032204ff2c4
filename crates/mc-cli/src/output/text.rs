//! Formatting of text, numbers and tables.

use std::borrow::Cow;
use std::io::{self, Write};

/// Escapes every character that could control a terminal or is not allowed in XML.
pub fn escaped(text: &str) -> Cow<'_, str> {
    let is_unsafe = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    if !text.contains(is_unsafe) {
        return text.into();
    }
    text.chars()
        .map(|c| if is_unsafe(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// Escapes the text, and shortens it to at most `most` characters.
pub fn clipped(text: &str, most: usize) -> String {
    let text = escaped(text);
    if text.chars().count() <= most {
        text.into()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}

/// Formats a number to six significant digits.
pub fn significant(x: f64) -> String {
    match x.abs() {
        0.0 => "0".to_owned(),
        size if (1e-3..1e6).contains(&size) => {
            format!("{x:.*}", (5.0 - size.log10().floor()) as usize)
        }
        _ => format!("{x:.5e}"),
    }
}

/// Formats a number with all its digits, and with an exponent if it is very large or small.
pub fn number(x: f64) -> String {
    if x == 0.0 || (1e-5..1e15).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

/// Writes a table with left-aligned columns.
pub fn columns(
    out: &mut dyn Write,
    header: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    // The first rows set the widths, so that a long table need not be held in memory.
    let mut rows =
        std::iter::once(header.iter().map(|&name| name.to_owned()).collect()).chain(rows);
    let first: Vec<Vec<String>> = rows.by_ref().take(10_000).collect();
    let width = |i: usize| {
        first.iter().map(|row| escaped(&row[i]).chars().count()).max().unwrap_or(0).min(60)
    };
    let widths: Vec<_> = (0..header.len() - 1).map(width).collect();
    for row in first.into_iter().chain(rows) {
        row.iter()
            .zip(&widths)
            .try_for_each(|(cell, width)| write!(out, "{:width$}  ", escaped(cell)))?;
        writeln!(out, "{}", escaped(&row[widths.len()]))?;
    }
    Ok(())
}
