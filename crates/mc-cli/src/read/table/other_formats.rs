//! Formats that are no tables, so that a message can name them.

use anyhow::{Result, bail};

use crate::read::Source;

/// How each begins, in lower case.
#[rustfmt::skip]
const BEGINNINGS: [(&str, &str); 13] = [
    ("<?xml", "XML"), ("<graphml", "GraphML"), ("<gexf", "GEXF"), ("<!doctype", "HTML"), ("graph [", "GML"),
    ("*vertices", "Pajek's format"), ("*network", "Pajek's format"), ("digraph ", "DOT"), ("{\"", "JSON"), ("[{", "JSON"),
    ("[[", "a printed array"), ("array([", "a printed array"), ("[,1]", "a matrix as R prints it"),
];

pub(super) fn refuse(source: &Source) -> Result<()> {
    let start = String::from_iter(source.text.trim_start().chars().take(12)).to_lowercase();
    if let Some((_, format)) = BEGINNINGS.iter().find(|(beginning, _)| start.starts_with(beginning))
    {
        bail!(
            "{} seems to be {format}, which is not read; save the data as a table, such as CSV",
            source.name
        );
    }
    Ok(())
}
