//! Reads a picture back from its SVG, as a person would: values come from the labels of the ticks.

use mc_plot::Plot;

pub const BLUE: &str = "#0072B2";
pub const PALE: &str = "#B0D3E9";
pub const SKY: &str = "#56B4E9";
pub const BLACK: &str = "#141414";
const AXIS: &str = "#646464";

/// The widths of Helvetica's characters from the space to the tilde, in thousandths of its size.
const HELVETICA: [u16; 95] = [
    278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556,
    556, 556, 556, 556, 556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667,
    611, 778, 722, 278, 500, 667, 556, 833, 722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667,
    667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556, 556, 278, 556, 556, 222, 222, 500,
    222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334, 260, 334, 584,
];

pub type Point = [f64; 2];

/// An element, with its vertices, its corners or its centre, in pixels.
pub struct Shape {
    pub tag: String,
    pub colour: String,
    pub width: f64,
    pub points: Vec<Point>,
}

#[derive(Debug)]
pub struct Text {
    pub text: String,
    pub anchor: Point,
    pub corners: [Point; 2],
}

pub struct Picture {
    pub bytes: usize,
    pub size: Point,
    pub shapes: Vec<Shape>,
    pub texts: Vec<Text>,
}

impl Picture {
    /// Reads a picture and checks its layout. It is saved under this name first.
    #[track_caller]
    pub fn of(name: &str, plot: &Plot) -> Self {
        let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("pictures");
        std::fs::create_dir_all(&folder).unwrap();
        plot.save(folder.join(format!("{name}.svg"))).unwrap();
        Self::read(plot)
    }

    /// Reads a picture, and checks that everything is inside it and that no texts overlap.
    #[track_caller]
    pub fn read(plot: &Plot) -> Self {
        let picture = Self::parse(&plot.to_svg());
        let corners = picture.texts.iter().flat_map(|text| &text.corners);
        for point in picture.shapes[1..].iter().flat_map(|shape| &shape.points).chain(corners) {
            let is_inside = |i: usize| 0.0 < point[i] && point[i] < picture.size[i];
            assert!(is_inside(0) && is_inside(1), "{point:?} is outside {:?}", picture.size);
        }
        for (index, a) in picture.texts.iter().enumerate() {
            for b in &picture.texts[..index] {
                let meet = |i: usize| {
                    a.corners[0][i] < b.corners[1][i] && b.corners[0][i] < a.corners[1][i]
                };
                assert!(!(meet(0) && meet(1)), "{a:?} overlaps {b:?}");
            }
        }
        picture
    }

    fn parse(svg: &str) -> Self {
        let document = roxmltree::Document::parse(svg).unwrap();
        let root = document.root_element();
        let size =
            ["width", "height"].map(|name| root.attribute(name).unwrap().parse::<f64>().unwrap());
        let view: f64 =
            root.attribute("viewBox").unwrap().split(' ').nth(2).unwrap().parse().unwrap();
        let pixels = |text: &str| text.parse::<f64>().unwrap() * size[0] / view;
        let (mut shapes, mut texts) = (Vec::new(), Vec::new());
        for node in root.children().filter(|node| node.is_element()) {
            let number = |name: &str| node.attribute(name).map_or(0.0, pixels);
            let (tag, [x, y]) = (node.tag_name().name(), ["x", "y"].map(number));
            let points = match tag {
                "rect" => vec![[x, y], [x + number("width"), y + number("height")]],
                "circle" => vec![["cx", "cy"].map(number)],
                "polyline" | "polygon" => {
                    let pairs = node.attribute("points").unwrap().split_whitespace();
                    pairs
                        .map(|pair| <[_; 2]>::from(pair.split_once(',').unwrap()).map(pixels))
                        .collect()
                }
                "text" => {
                    let (text, size) = (node.text().unwrap_or("").to_owned(), number("font-size"));
                    let width = |c: char| match c {
                        ' '..='~' => HELVETICA[c as usize - 32],
                        '¹' | '²' | '³' | '⁰'..='⁻' => 333,
                        '\u{2e80}'.. => 1_000,
                        _ => 584,
                    };
                    let length =
                        size * text.chars().map(|c| f64::from(width(c))).sum::<f64>() / 1e3;
                    let start = match node.attribute("text-anchor").unwrap() {
                        "start" => 0.0,
                        "middle" => -0.5 * length,
                        _ => -length,
                    };
                    let (end, half) = (start + length, 0.5 * size);
                    let corners = match node.attribute("transform") {
                        None => [[x + start, y - half], [x + end, y + half]],
                        Some(_) => [[x - half, y - end], [x + half, y - start]],
                    };
                    texts.push(Text { text, anchor: [x, y], corners });
                    continue;
                }
                other => panic!("a picture has no <{other}>"),
            };
            let colour = node.attribute("stroke").or(node.attribute("fill")).unwrap().into();
            shapes.push(Shape { tag: tag.into(), colour, width: number("stroke-width"), points });
        }
        Self { bytes: svg.len(), size, shapes, texts }
    }

    /// Whether the texts hold this one, over however many lines.
    pub fn says(&self, wanted: &str) -> bool {
        let all: String = self.texts.iter().map(|text| text.text.as_str()).collect();
        all.replace(' ', "").contains(&wanted.replace(' ', ""))
    }

    pub fn place_of(&self, wanted: &str) -> Point {
        self.texts.iter().find(|text| text.text == wanted).unwrap().anchor
    }

    /// The panels, in the order of drawing. Each has a line along its bottom, and then one down its
    /// left side to where that begins.
    pub fn frames(&self) -> Vec<Frame<'_>> {
        let lines: Vec<_> = self.axis_lines().collect();
        let frame = |[top_left, origin]: [Point; 2]| {
            let is_bottom = |line: &&[Point; 2]| line[0] == origin && line[1][0] > origin[0] + 10.0;
            let bottom = lines.iter().find(is_bottom).filter(|_| origin[1] > top_left[1] + 10.0)?;
            Some(Frame { picture: self, corners: [top_left, bottom[1]] })
        };
        lines.iter().copied().filter_map(frame).collect()
    }

    pub fn frame(&self) -> Frame<'_> {
        self.frames().remove(0)
    }

    fn axis_lines(&self) -> impl Iterator<Item = [Point; 2]> {
        let lines = self.shapes.iter().filter(|shape| shape.colour == AXIS && shape.width == 1.0);
        lines.filter_map(|shape| shape.points[..].try_into().ok())
    }
}

pub struct Frame<'a> {
    picture: &'a Picture,
    pub corners: [Point; 2],
}

impl Frame<'_> {
    /// The place and the value of each labelled tick, on axis 0 or 1.
    pub fn ticks(&self, axis: usize) -> Vec<(f64, f64)> {
        let ([start, end], other) = (self.corners, 1 - axis);
        let edge = [end[1], start[0]][axis];
        let labels = self.picture.texts.iter().filter(|text| {
            let outwards = (text.anchor[other] - edge) * [1.0, -1.0][axis];
            (0.0..20.0).contains(&outwards)
                && (start[axis]..=end[axis]).contains(&text.anchor[axis])
        });
        labels.filter_map(|text| Some((text.anchor[axis], number(&text.text)?))).collect()
    }

    /// The value at a place on an axis. Ticks at even steps of their logarithm make it logarithmic.
    pub fn value(&self, axis: usize, place: f64) -> f64 {
        let ticks = self.ticks(axis);
        let (first, last) = (ticks[0], ticks[ticks.len() - 1]);
        let share = |place: f64| (place - first.0) / (last.0 - first.0);
        let linear = |place: f64| first.1 + share(place) * (last.1 - first.1);
        let logarithmic = |place: f64| first.1 * (last.1 / first.1).powf(share(place));
        if ticks.iter().all(|tick| (linear(tick.0) - tick.1).abs() < 2e-3 * (last.1 - first.1)) {
            return linear(place);
        }
        assert!(
            ticks.iter().all(|tick| (logarithmic(tick.0) / tick.1 - 1.0).abs() < 0.02),
            "{ticks:?}"
        );
        logarithmic(place)
    }

    /// The shapes of one kind and colour within the frame.
    pub fn shapes(&self, tag: &str, colour: &str) -> Vec<&Shape> {
        let [start, end] = self.corners;
        let is_inside =
            |point: &Point| (0..2).all(|i| (start[i] - 4.0..=end[i] + 4.0).contains(&point[i]));
        let shapes =
            self.picture.shapes.iter().filter(|shape| shape.tag == tag && shape.colour == colour);
        shapes.filter(|shape| shape.points.iter().all(is_inside)).collect()
    }

    /// The points of those shapes, in the units of the axes.
    pub fn data(&self, tag: &str, colour: &str) -> Vec<Vec<Point>> {
        let at = |point: &Point| [0, 1].map(|axis| self.value(axis, point[axis]));
        self.shapes(tag, colour).iter().map(|shape| shape.points.iter().map(at).collect()).collect()
    }
}

/// Reads `−0.5`, `10⁻³` or `2×10⁶`.
fn number(label: &str) -> Option<f64> {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    let lower = |c: char| RAISED.chars().zip("0123456789-".chars()).find(|pair| pair.0 == c);
    let text: String = label.chars().map(|c| lower(c).map_or(c, |pair| pair.1)).collect();
    let text = match text.strip_prefix("10") {
        Some(exponent) if text != label && !text.contains('×') => format!("1e{exponent}"),
        _ => text.replace("×10", "e").replace('−', "-"),
    };
    text.parse().ok()
}
