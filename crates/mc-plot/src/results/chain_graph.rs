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

fn graph(chain: &Chain) -> Result<Plot, Error> {
    let count = chain.state_count();
    // The circle is so wide that an arrow which skips a node passes clear of it.
    let clearance = 1.0 - libm::cos(TAU / count.max(5) as f64);
    // Many arrows need more room for their numbers.
    let crowding = chain.edges().filter(|edge| edge.0 != edge.1).count().saturating_sub(4);
    let radius = ((NODE + BEND + 8.0) / clearance).max(120.0 + 6.5 * crowding as f64);
    let at = |state: usize, radius: f64| {
        let (sin, cos) = libm::sincos(TAU * (state as f64 / count as f64 + 0.5));
        [radius * cos, radius * sin]
    };
    let pen = |p: f64| Pen::solid(Colour::GREY, 0.8 + 2.2 * p);
    let mut canvas = Canvas::default();

    let (mut arrows, mut chances) = (Vec::new(), Vec::new());
    for (from, to, p) in chain.edges() {
        if from == to {
            let centre = at(from, radius + NODE + 0.5 * LOOP);
            canvas.circle(centre, LOOP, pen(p));
            let ([x, y], number) = (at(from, 1.0), chance(p));
            let reach = LOOP + 5.0 + 0.5 * text::width(&number, SMALL) * x.abs() + 8.0 * y.abs();
            let place = [centre[0] + reach * x, centre[1] + reach * y];
            canvas.text(place, &number, Label::new(SMALL, Align::Middle));
        } else {
            let path = arc(at(from, radius), at(to, radius));
            draw_arrow(&mut canvas, &path, pen(p));
            arrows.push(path);
            chances.push(chance(p));
        }
    }
    label_arrows(&mut canvas, &arrows, &chances);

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

/// Writes each number on its arrow, near the middle, where it is clearest of the other arrows and
/// of the numbers before it.
fn label_arrows(canvas: &mut Canvas, arrows: &[Vec<Point>], numbers: &[String]) {
    let mut taken: Vec<(Point, f64)> = Vec::new();
    for (index, (path, number)) in arrows.iter().zip(numbers).enumerate() {
        let half = 0.5 * text::width(number, SMALL) + 2.0;
        let gap = |a: Point, b: Point, across: f64, down: f64| {
            ((a[0] - b[0]).abs() - across).max((a[1] - b[1]).abs() - down)
        };
        let merit = |step: usize| {
            let others = arrows.iter().enumerate().filter(|other| other.0 != index);
            let to_arrows =
                others.flat_map(|other| other.1).map(|&point| gap(path[step], point, half, 8.0));
            let to_numbers =
                taken.iter().map(|&(place, other)| gap(path[step], place, half + other, 16.0));
            to_arrows.fold(8.0, f64::min) + 10.0 * to_numbers.fold(4.0, f64::min)
                - 0.2 * step.abs_diff(path.len() / 2 - 1) as f64
        };
        let steps = path.len() / 5..path.len() * 3 / 4;
        let [x, y] = path[steps.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0)];
        canvas.rectangle([[x - half, y - 7.0], [x + half, y + 7.0]], Colour::WHITE);
        canvas.text([x, y], number, Label::new(SMALL, Align::Middle));
        taken.push(([x, y], half));
    }
}
