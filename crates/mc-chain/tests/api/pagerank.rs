use mc_chain::{LinkGraph, PageRank, Ranks};

use crate::assert_refused;

fn distance(ranks: &Ranks, weights: &[f64]) -> f64 {
    let total: f64 = weights.iter().sum();
    ranks.scores().iter().zip(weights).map(|(score, weight)| (score - weight / total).abs()).sum()
}

#[test]
fn worked_graphs_are_within_the_bound_at_every_tolerance() {
    let check = |damping, edges: &[(usize, usize)], weights: &[f64]| {
        let graph = LinkGraph::from_edges(weights.len(), edges.iter().copied()).unwrap();
        for tolerance in [1e-2, 1e-6, 1e-12] {
            let ranks =
                PageRank::default().damping(damping).tolerance(tolerance).run(&graph).unwrap();
            assert!(distance(&ranks, weights) <= ranks.error_bound(), "{edges:?}");
            assert!(ranks.error_bound() <= tolerance);
        }
    };
    check(0.8, &[(0, 1), (1, 2), (2, 0), (2, 1)], &[35.0, 63.0, 61.0]);
    check(0.8, &[(0, 1), (1, 0), (1, 2), (2, 3), (3, 2)], &[7.0, 9.0, 27.0, 25.0]);
    check(
        0.8,
        &[(0, 1), (0, 2), (0, 3), (1, 0), (2, 1), (3, 0), (3, 1), (3, 2)],
        &[183.0, 171.0, 95.0, 75.0],
    );
    check(
        0.8,
        &[(0, 1), (0, 2), (1, 2), (1, 3), (3, 2), (4, 3)],
        &[125.0, 175.0, 481.0, 295.0, 125.0],
    );
    check(0.85, &[(0, 1)], &[20.0, 37.0]);
    check(0.85, &[(0, 1), (0, 1), (0, 2), (1, 0), (2, 0)], &[360.0, 241.0, 139.0]);
    check(0.85, &[], &[1.0, 1.0, 1.0]);
    check(0.0, &[(0, 1), (1, 1)], &[1.0, 1.0]);
}

#[test]
fn bound_holds_for_a_hub_with_a_million_links() {
    let nodes = 1 << 20;
    let graph = LinkGraph::from_edges(nodes, (0..nodes).map(|node| (node, 0))).unwrap();
    let ranks = PageRank::default().damping(0.75).tolerance(1e-13).run(&graph).unwrap();
    let mut weights = vec![1.0; nodes];
    weights[0] += 3.0 * nodes as f64;
    assert!(distance(&ranks, &weights) <= ranks.error_bound());
}

#[test]
fn bad_graphs_and_settings_are_named() {
    assert_refused(LinkGraph::from_edges(2, [(0, 1), (1, 2)]), "edge 1 is 1 -> 2");
    assert_refused(LinkGraph::from_edges(0, []), "got 0");
    let graph = LinkGraph::from_edges(3, [(0, 1), (1, 0), (2, 0)]).unwrap();
    let default = PageRank::default;
    assert_refused(
        default().damping(f64::NAN).run(&graph),
        "damping must be between 0 and 1, got NaN",
    );
    assert_refused(default().damping(1.0).run(&graph), "damping must be below 1, got 1");
    assert_refused(default().tolerance(1e-20).run(&graph), "got 1e-20");
    assert_refused(default().max_iterations(3).run(&graph), "after 3 iterations");
}
