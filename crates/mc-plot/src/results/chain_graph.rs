//! A small Markov chain as a graph.

use std::f64::consts::TAU;

use mc_chain::Chain;

use super::chain_matrix::heat_map;
use crate::drawing::text::{self, SMALL};
use crate::drawing::{Align, Canvas, Colour, Label, Marker, Pen, Point};
use crate::layout::number;
use crate::{Error, Plot};

/// The most states, and transitions between different states, that leave a graph legible.
const MAX_STATES: usize = 10;
const MAX_EDGES: usize = 20;
/// The radii of a node and of a loop, and how far an arrow bends from the straight line, in pixels.
const NODE: f64 = 38.0;
const LOOP: f64 = 17.0;
const BEND: f64 = 20.0;
/// Half the height of a number.
const HALF_HEIGHT: f64 = 7.5;

impl Plot {
    /// A Markov chain. With up to 10 states and 20 transitions between them, it is a graph with the
    /// probability of each transition and the stationary probability of each state. A larger chain
    /// is a heat map of its transition matrix.
    ///
    /// # Errors
    ///
    /// As for [`Chain::stationary_laws`].
    #[doc(alias("markov", "transition_diagram", "heat_map"))]
    pub fn chain(chain: &Chain) -> Result<Self, Error> {
        let is_small = chain.state_count() <= MAX_STATES
            && chain.edges().filter(|edge| edge.0 != edge.1).count() <= MAX_EDGES;
        if is_small { graph(chain) } else { Ok(heat_map(chain)) }
    }
}

pub fn state_names(chain: &Chain, states: impl Iterator<Item = usize>) -> Vec<String> {
    let name = |state: usize| chain.names().map_or(state.to_string(), |names| names[state].clone());
    states.map(name).collect()
}

/// A probability in few figures. One below 1 is never rounded to 1.
pub fn chance(p: f64) -> String {
    let least = match p {
        ..0.001 => 1,
        0.001..0.1 => 2,
        _ => 3,
    };
    let mut texts = (least..10).map(|digits| number::rounded(p, digits));
    texts.find(|text| text != "1").unwrap_or("1".into())
}

fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// The place of a state on a circle of this radius. The first is at the left.
fn on_circle(state: usize, count: usize, radius: f64) -> Point {
    let (sin, cos) = libm::sincos(TAU * (state as f64 / count as f64 + 0.5));
    [radius * cos, radius * sin]
}

/// The arrows between different states, which lie on a circle.
struct Layout {
    radius: f64,
    arrows: Vec<Arrow>,
    /// The least distance from a number to another number or to a node.
    clearance: f64,
}

struct Arrow {
    path: Vec<Point>,
    probability: f64,
    /// The middle of its number, and half the width of that.
    place: Point,
    half_width: f64,
}

impl Layout {
    /// The smallest of a few circles on which no number touches another or a node.
    fn new(chain: &Chain) -> Self {
        // At the least, an arrow that skips a node must pass clear of it.
        let sag = 1.0 - libm::cos(TAU / chain.state_count().max(5) as f64);
        let edges = chain.edges().filter(|edge| edge.0 != edge.1).count();
        let least = ((NODE + BEND + 8.0) / sag).max(120.0 + 5.0 * edges.saturating_sub(6) as f64);
        let mut layout = Self::with_radius(chain, least);
        for _ in 0..8 {
            if layout.clearance < 0.0 {
                layout = Self::with_radius(chain, 1.1 * layout.radius);
            }
        }
        layout
    }

    /// Puts each number on its arrow, near the middle, where it is clearest of the nodes, the
    /// numbers before it and the other arrows.
    fn with_radius(chain: &Chain, radius: f64) -> Self {
        let count = chain.state_count();
        let nodes: Vec<_> = (0..count).map(|state| on_circle(state, count, radius)).collect();
        let edges: Vec<_> = chain.edges().filter(|edge| edge.0 != edge.1).collect();
        let paths: Vec<_> = edges.iter().map(|edge| arc(nodes[edge.0], nodes[edge.1])).collect();
        let mut layout = Self { radius, arrows: Vec::new(), clearance: f64::INFINITY };
        for (index, (path, &(_, _, probability))) in paths.iter().zip(&edges).enumerate() {
            let half_width = 0.5 * text::width(&chance(probability), SMALL) + 2.0;
            // How far a point is from the box of the number, across and down.
            let gaps = |place: Point, point: Point| {
                [
                    (place[0] - point[0]).abs() - half_width,
                    (place[1] - point[1]).abs() - HALF_HEIGHT,
                ]
            };
            let clearance = |place: Point| {
                let to_node = |&node: &Point| {
                    distance(gaps(place, node).map(|gap| gap.max(0.0)), [0.0; 2]) - NODE
                };
                let to_number = |other: &Arrow| {
                    let [across, down] = gaps(place, other.place);
                    (across - other.half_width).max(down - HALF_HEIGHT)
                };
                nodes
                    .iter()
                    .map(to_node)
                    .chain(layout.arrows.iter().map(to_number))
                    .fold(4.0, f64::min)
            };
            let merit = |step: usize| {
                let others = paths.iter().enumerate().filter(|other| other.0 != index);
                let to_arrows =
                    others.flat_map(|other| other.1).map(|&point| gaps(path[step], point));
                to_arrows.map(|[across, down]| across.max(down)).fold(8.0, f64::min)
                    + 10.0 * clearance(path[step])
                    - 0.2 * step.abs_diff(path.len() / 2 - 1) as f64
            };
            let steps = path.len() / 6..path.len() * 4 / 5;
            let place = path[steps.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0)];
            layout.clearance = layout.clearance.min(clearance(place));
            layout.arrows.push(Arrow { path: path.clone(), probability, place, half_width });
        }
        layout
    }
}

fn graph(chain: &Chain) -> Result<Plot, Error> {
    let (count, Layout { radius, arrows, .. }) = (chain.state_count(), Layout::new(chain));
    let at = |state: usize, radius: f64| on_circle(state, count, radius);
    let pen = |p: f64| Pen::solid(Colour::GREY, 0.8 + 2.2 * p);
    let mut canvas = Canvas::default();
    for (state, _, p) in chain.edges().filter(|edge| edge.0 == edge.1) {
        let centre = at(state, radius + NODE + 0.5 * LOOP);
        canvas.circle(centre, LOOP, pen(p));
        let ([x, y], number) = (at(state, 1.0), chance(p));
        let reach =
            LOOP + 5.0 + 0.5 * text::width(&number, SMALL) * x.abs() + HALF_HEIGHT * y.abs();
        let place = [centre[0] + reach * x, centre[1] + reach * y];
        canvas.text(place, &number, Label::new(SMALL, Align::Middle));
    }
    arrows.iter().for_each(|arrow| draw_arrow(&mut canvas, &arrow.path, pen(arrow.probability)));
    for Arrow { probability, place: [x, y], half_width, .. } in arrows {
        let corners = [-1.0, 1.0].map(|side| [x + side * half_width, y + side * HALF_HEIGHT]);
        canvas.rectangle(corners, Colour::WHITE);
        canvas.text([x, y], &chance(probability), Label::new(SMALL, Align::Middle));
    }

    // Each state is in at most one closed class, so one list holds all the distributions.
    let (laws, mut masses) = (chain.stationary_laws()?, vec![0.0; count]);
    for law in &laws {
        for (&state, &mass) in law.states().iter().zip(law.probabilities()) {
            masses[state] = mass;
        }
    }
    // If a name is too long for its node, the nodes have letters, and a key gives their names.
    let names = state_names(chain, 0..count);
    let lines = |name: &str| text::wrap(name, SMALL, 1.75 * NODE, 3);
    let fits =
        |name: &String| lines(name).join(" ") == text::printable(name) && lines(name).len() < 3;
    let (are_short, mut notes) = (names.iter().all(fits), Vec::new());
    for ((state, name), letter) in names.iter().enumerate().zip('A'..) {
        let centre = at(state, radius);
        canvas.marker(centre, Marker::disc(Colour::shade(0.35 * masses[state]), NODE));
        canvas.circle(centre, NODE, Pen::solid(Colour::BLUE, 1.5));
        let mut lines = if are_short { lines(name) } else { vec![letter.into()] };
        lines.push(number::percent(masses[state]));
        canvas.lines(centre, &lines, Label::new(SMALL, Align::Middle));
        notes.extend((!are_short).then(|| format!("{letter}: {name}")));
    }
    let within = if laws.len() > 1 { " within its closed class" } else { "" };
    notes.push(format!(
        "Arrows have transition probabilities, and each state has its stationary probability{within}."
    ));
    let (bounds, mut placed) = (canvas.bounds(), Canvas::default());
    placed.place(canvas, [-bounds.left, -bounds.top]);
    Ok(Plot::of_diagram(placed).notes(notes))
}

/// A parabola from the rim of one node to that of another. It bends to its left, clear of the arrow
/// in the other direction.
fn arc(start: Point, end: Point) -> Vec<Point> {
    const STEPS: u32 = 24;
    let (way, length) = ([end[0] - start[0], end[1] - start[1]], distance(start, end));
    let point = |t: f64| {
        let aside = 4.0 * BEND / length * t * (1.0 - t);
        [start[0] + t * way[0] + aside * way[1], start[1] + t * way[1] - aside * way[0]]
    };
    let mut shares = (0..500).map(|step| f64::from(step) / 1_000.0);
    let gap = shares.find(|&t| distance(point(t), start) > NODE + 1.0).unwrap_or(0.0);
    (0..=STEPS).map(|i| point(gap + (1.0 - 2.0 * gap) * f64::from(i) / f64::from(STEPS))).collect()
}

fn draw_arrow(canvas: &mut Canvas, path: &[Point], pen: Pen) {
    const HEAD: f64 = 11.0;
    let tip = path[path.len() - 1];
    let shaft: Vec<_> = path.iter().copied().filter(|&point| distance(point, tip) > HEAD).collect();
    let back = shaft[shaft.len() - 1];
    let [dx, dy] = [0, 1].map(|i| HEAD * (back[i] - tip[i]) / distance(back, tip));
    let barb = |side: f64| [tip[0] + dx + side * dy, tip[1] + dy - side * dx];
    canvas.line(shaft.into_iter().chain([[tip[0] + 0.9 * dx, tip[1] + 0.9 * dy]]), pen);
    canvas.polygon([tip, barb(0.42), barb(-0.42)], pen.colour);
}
