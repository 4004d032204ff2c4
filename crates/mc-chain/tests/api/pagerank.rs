use mc_chain::{Chain, LinkGraph, PageRank, Ranking, Seed};
use ndarray::{Array1, Array2};
use proptest::prelude::*;
use rand::RngExt;

use crate::{assert_refused, seeded};

fn distance(ranks: &Ranking, weights: &[f64]) -> f64 {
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
    assert_refused(default().personalisation([1.0]).run(&graph), "3 states, got 1");
    assert_refused(default().personalisation([1.0, -1.0, 1.0]).run(&graph), "personalisation[1]");
    assert_refused(default().personalisation([0.0; 3]).run(&graph), "got 0");
    assert_refused(LinkGraph::from_weighted_edges(2, [(0, 1, f64::NAN)]), "row 0, column 1");
    assert_refused(default().tolerance(1e-20).run(&graph), "got 1e-20");
    assert_refused(default().max_iterations(1).run(&graph), "after 1 iterations");
}

#[test]
fn leaders_change_places_with_the_damping() {
    let edges = [(0, 1), (0, 2), (0, 3), (1, 0), (2, 1), (3, 0), (3, 1), (3, 2)];
    let graph = LinkGraph::from_edges(4, edges).unwrap();
    let top = |damping, count| {
        let ranks = PageRank::default().damping(damping).run(&graph).unwrap();
        ranks.top(count).into_iter().map(|(node, _)| node).collect::<Vec<_>>()
    };
    assert_eq!((top(0.8, 2), top(0.1, 2), top(0.8, 0)), (vec![0, 1], vec![1, 0], vec![]));
    assert_eq!(top(0.0, 9), [0, 1, 2, 3]);
}

#[test]
fn mass_without_links_follows_the_personalisation() {
    let graph = LinkGraph::from_edges(2, [(0, 1)]).unwrap();
    for damping in [0.85, 1.0] {
        let ranks = PageRank::default().damping(damping).personalisation([0.0, 1.0]).run(&graph);
        assert_eq!(ranks.unwrap().scores().to_vec(), [0.0, 1.0]);
    }
}

#[test]
fn damping_one_needs_a_single_trap() {
    let undamped = PageRank::default().damping(1.0);
    let periodic = LinkGraph::from_edges(4, [(0, 1), (1, 0), (1, 2), (2, 1), (3, 0)]).unwrap();
    let ranks = undamped.run(&periodic).unwrap();
    assert!(distance(&ranks, &[1.0, 2.0, 1.0, 0.0]) <= ranks.error_bound());
    assert!(ranks.error_bound() < 1e-13);
    assert_refused(undamped.clone().tolerance(1e-20).run(&periodic), "above the tolerance 1e-20");
    assert_refused(
        undamped.run(&LinkGraph::from_edges(3, [(0, 0), (1, 1)]).unwrap()),
        "2 separate",
    );
}

/// If links go both ways and the surfer lands in proportion to them, so are the scores.
#[test]
fn large_weighted_graph_has_its_closed_form() {
    let (nodes, mut rng) = (40_000, Seed::new(1).rng());
    let (mut edges, mut totals) = (Vec::new(), vec![0.0; nodes]);
    for from in (0..nodes).cycle().take(4 * nodes) {
        let (to, weight) = ((nodes as f64 * rng.random::<f64>().powi(4)) as usize, rng.random());
        edges.extend([(from, to, weight), (to, from, weight)]);
        [from, to].into_iter().for_each(|node| totals[node] += weight);
    }
    let graph = LinkGraph::from_weighted_edges(nodes, edges).unwrap();
    for damping in [0.85, 1.0] {
        let ranks = PageRank::default()
            .damping(damping)
            .personalisation(totals.clone())
            .run(&graph)
            .unwrap();
        assert!(distance(&ranks, &totals) <= ranks.error_bound() && ranks.error_bound() <= 1e-10);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn bound_holds_against_elimination(
        edges in prop::collection::vec((0..40_usize, 0..40_usize, 0..4), 0..120),
        landing in prop::collection::vec(0..3, 39),
        damping in prop::sample::select(vec![0.0, 0.3, 0.85, 0.99, 0.9999, 1.0 - 1e-9]),
        tolerance in prop::sample::select(vec![1e-2, 1e-5]),
    ) {
        let landing: Array1<f64> = landing.into_iter().chain([1]).map(f64::from).collect();
        let mut surfer = Array2::<f64>::zeros((40, 40));
        edges.iter().for_each(|&(from, to, weight)| surfer[[from, to]] += f64::from(weight));
        for mut row in surfer.outer_iter_mut() {
            row *= damping / row.sum().max(1.0);
            row += &(&landing / landing.sum() * (1.0 - damping));
        }
        let exact = Chain::from_weights(surfer).unwrap().stationary().unwrap();
        let graph = LinkGraph::from_weighted_edges(40, edges.iter().map(|&(i, j, weight)| (i, j, 1e306 * f64::from(weight))));
        let ranks = PageRank::default().damping(damping).tolerance(tolerance).personalisation(landing).run(&graph.unwrap()).unwrap();
        prop_assert!(distance(&ranks, &exact.to_vec()) <= ranks.error_bound());
    }
}
