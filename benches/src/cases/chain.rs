use std::hint::black_box;

use mc_chain::ndarray::Array2;
use mc_chain::{Chain, LinkGraph, PageRank};
use rand::RngExt;

use super::stream;
use crate::{Case, Job};

pub(super) fn cases() -> Vec<Case> {
    const STATES: usize = 300;
    const NODES: usize = 100_000;
    let mut rng = stream();
    let weights = Array2::from_shape_simple_fn((STATES, STATES), || rng.random::<f64>());
    let chain = Chain::from_weights(weights).expect("the weights are positive");
    let mut node = |power| (NODES as f64 * rng.random::<f64>().powi(power)) as usize;
    let edges: Vec<_> = (0..10 * NODES).map(|_| (node(1), node(3))).collect();
    let pagerank = Job::new(move || {
        let graph = LinkGraph::from_edges(NODES, edges.iter().copied()).expect("the nodes exist");
        black_box(PageRank::default().run(&graph).expect("it converges"));
    });
    vec![
        Case::new(
            "Stationary law of 300 dense states, an entry",
            STATES * STATES,
            Job::new(move || drop(black_box(chain.stationary()))),
        ),
        Case::new("PageRank of 1e5 nodes to 1e-10 with building, an edge", 10 * NODES, pagerank),
    ]
}
