//! `monte pagerank`.

use std::path::PathBuf;

use anyhow::Result;
use mc_chain::{LinkGraph, PageRank};
use serde::Serialize;

use crate::memory;
use crate::output::{Bar, Output, columns, note, significant};
use crate::read::graph::{self, Direction, EdgeOptions, Graph, GraphLayout, Weights};
use crate::read::{Hints, Reading, Source};

/// The number of nodes that are shown on a terminal or in a picture.
const SCREENFUL: usize = 20;

/// The memory that a node takes in the JSON report, which is built before it is written.
const BYTES_PER_ENTRY: f64 = 70.0;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  monte pagerank links.txt.gz --top 10")]
pub struct Arguments {
    /// An edge list, with a source, a target and an optional weight on each line; or a Matrix
    /// Market file
    file: PathBuf,
    /// Reverse every edge
    #[arg(long)]
    transpose: bool,
    /// Follow every edge both ways
    #[arg(long)]
    undirected: bool,
    /// Follow every edge one way, whatever the file says of it
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Ignore weights and any other extra columns
    #[arg(long)]
    unweighted: bool,
    /// The probability of following a link
    #[arg(long, default_value_t = 0.85, allow_negative_numbers = true)]
    damping: f64,
    /// Show only this many nodes [default: all, or 20 on a terminal]
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// What the table holds [default: found from the file]
    #[arg(long)]
    layout: Option<GraphLayout>,
    #[command(flatten)]
    hints: Hints,
    #[command(flatten)]
    columns: EdgeOptions,
}

#[derive(Serialize)]
struct Report {
    ranks: Vec<Rank>,
    error_bound: f64,
    iterations: u64,
    nodes: usize,
    edges: usize,
    reading: [Reading; 1],
}

#[derive(Serialize)]
struct Rank {
    node: String,
    score: f64,
}

fn links(graph: &Graph, arguments: &Arguments) -> Result<LinkGraph> {
    let is_mirrored = arguments.undirected || (!arguments.directed && graph.has_undirected_edges());
    let forth =
        graph.edges.iter().enumerate().map(|(index, &[from, to])| match arguments.transpose {
            true => (to as usize, from as usize, index),
            false => (from as usize, to as usize, index),
        });
    let mirrored = forth.clone().take(if is_mirrored { usize::MAX } else { 0 }).filter(
        |&(from, to, index)| {
            from != to && (arguments.undirected || graph.direction(index) == Direction::BothWays)
        },
    );
    let all = forth.chain(mirrored.map(|(from, to, index)| (to, from, index)));
    Ok(if graph.weights.is_empty() {
        LinkGraph::from_edges(graph.nodes, all.map(|(from, to, _)| (from, to)))?
    } else {
        let weighted = all.map(|(from, to, index)| (from, to, graph.weights[index]));
        LinkGraph::from_weighted_edges(graph.nodes, weighted)?
    })
}

pub fn run(arguments: Arguments, output: &Output) -> Result<()> {
    let weights = if arguments.unweighted { Weights::Ignored } else { Weights::IfPresent };
    let source = Source::open(&arguments.file, &arguments.hints)?;
    let mut graph = graph::read(&source, arguments.layout, &arguments.columns, weights)?;
    let reading = source.report();
    drop(source);
    let spinner = Bar::spinner("Ranking");
    let links = links(&graph, &arguments)?;
    (graph.edges, graph.weights) = Default::default();
    let ranks = PageRank::default().damping(arguments.damping).run(&links)?;
    drop(spinner);

    let count = arguments.top.unwrap_or(if output.is_terminal() { SCREENFUL } else { graph.nodes });
    let listed = count.min(graph.nodes);
    let entries = if output.wants_json() { BYTES_PER_ENTRY * listed as f64 } else { 0.0 };
    // All the nodes are sorted, each with its score.
    let bytes = 16.0 * graph.nodes as f64 + entries;
    memory::check(bytes, format_args!("listing {listed} of {} nodes", graph.nodes))?;
    let top = |count| ranks.top(count).into_iter().map(|(node, score)| (graph.name(node), score));
    let json = || Report {
        ranks: top(count).map(|(node, score)| Rank { node, score }).collect(),
        error_bound: ranks.error_bound(),
        iterations: ranks.iterations(),
        nodes: links.node_count(),
        edges: links.edge_count(),
        reading: [reading],
    };
    output.print(json, |out| {
        let rows = (1_usize..)
            .zip(top(count))
            .map(|(rank, (node, score))| vec![rank.to_string(), significant(score), node]);
        columns(out, &["rank", "score", "node"], rows)?;
        out.flush()?;
        let more =
            if arguments.top.is_none() && count < graph.nodes { "; --top shows more" } else { "" };
        note(format_args!(
            "{} nodes and {} edges, with a total error under {:.1e}{more}",
            links.node_count(),
            links.edge_count(),
            ranks.error_bound()
        ));
        Ok(())
    })?;
    output.draw(|| {
        let shown = SCREENFUL.min(graph.nodes);
        let title = if shown < graph.nodes {
            format!("The first {shown} of {} nodes", graph.nodes)
        } else {
            String::new()
        };
        Ok(mc_plot::Plot::bars(top(shown))?.x_label("PageRank").title(title).to_svg())
    })
}
