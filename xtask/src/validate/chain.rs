//! Public graphs and chains.

use anyhow::{Context, Result};
use mc_chain::{Chain, LinkGraph, PageRank};
use ndarray::Array2;

use super::checks::{Checks, Data};

pub fn run(checks: &mut Checks) -> Result<()> {
    let Some(data) = checks.data("LDBC, Harvard500 and Alofi") else { return Ok(()) };
    ldbc(checks, &data)?;
    harvard(checks, &data)?;
    alofi(checks, &data)
}

/// Each line's node numbers, counted from 0.
fn nodes(text: &str) -> Result<Vec<Vec<usize>>> {
    let node =
        |number: &str| number.parse::<usize>()?.checked_sub(1).context("nodes are numbered from 1");
    text.lines()
        .filter(|line| !line.starts_with('%'))
        .map(|line| line.split_whitespace().map(node).collect())
        .collect()
}

fn ldbc(checks: &mut Checks, data: &Data) -> Result<()> {
    let lists = nodes(&data.read("graphs/ldbc/dir-input")?)?;
    let published = data.read("graphs/ldbc/dir-output")?;
    let scores: Vec<f64> = published
        .split_whitespace()
        .skip(1)
        .step_by(2)
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let edges = lists.iter().flat_map(|list| list.iter().skip(1).map(|&to| (list[0], to)));
    let ranks = PageRank::default().run(&LinkGraph::from_edges(scores.len(), edges)?)?;
    let error = ranks.scores().iter().zip(scores).map(|(ours, theirs)| (ours - theirs).abs()).sum();
    checks.within(
        "PageRank against LDBC's vector, within its own bound",
        error,
        ranks.error_bound(),
    );
    Ok(())
}

fn harvard(checks: &mut Checks, data: &Data) -> Result<()> {
    const PAGES: usize = 500;
    let entries = nodes(&data.read("graphs/matrix-market/Harvard500.mtx")?)?;
    let edges = entries.iter().skip(1).filter_map(|entry| Some((*entry.get(1)?, entry[0])));
    let ranks = PageRank::default().run(&LinkGraph::from_edges(PAGES, edges.clone())?)?;
    checks.within(
        "Harvard500's first page against the published 0.0823",
        (ranks.scores()[0] - 0.0823).abs(),
        5e-5,
    );

    let mut surfer = Array2::zeros((PAGES, PAGES));
    edges.for_each(|edge| surfer[edge] = 1.0);
    for mut row in surfer.outer_iter_mut() {
        let links: f64 = row.sum();
        row.mapv_inplace(|link| 0.85 * link / links.max(1.0) + 0.15 / PAGES as f64);
    }
    let error = (Chain::from_weights(surfer)?.stationary()? - ranks.scores()).abs().sum();
    checks.within("Harvard500 by iteration against elimination", error, ranks.error_bound());
    Ok(())
}

fn alofi(checks: &mut Checks, data: &Data) -> Result<()> {
    let text = data.read("markov/alofi_rain.csv")?;
    let state = |line: &str| {
        ["0", "1-5", "6+"].iter().position(|&name| line.rsplit(',').next() == Some(name))
    };
    let days: Vec<usize> =
        text.lines().skip(1).map(state).collect::<Option<_>>().context("a day has no class")?;
    let mut counts = Array2::zeros((3, 3));
    days.windows(2).for_each(|pair| counts[[pair[0], pair[1]]] += 1);
    let dry = Chain::from_counts(counts)?.stationary()?[0];
    checks.within(
        "Alofi's dry days against exact fractions",
        (dry - 2_869_328.0 / 5_728_493.0).abs(),
        1e-15,
    );
    Ok(())
}
