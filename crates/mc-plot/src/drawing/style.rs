//! Colours, pens and markers.

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3], pub f64);

/// The hues are those of Wong (2011), "Color blindness", <https://doi.org/10.1038/nmeth.1618>,
/// which readers with the common kinds of colour blindness can tell apart.
impl Colour {
    pub const BLUE: Self = Self([0, 114, 178], 1.0);
    pub const ORANGE: Self = Self([230, 159, 0], 1.0);
    pub const GREEN: Self = Self([0, 158, 115], 1.0);
    pub const PINK: Self = Self([204, 121, 167], 1.0);
    pub const SKY: Self = Self([86, 180, 233], 1.0);
    pub const VERMILION: Self = Self([213, 94, 0], 1.0);
    pub const BLACK: Self = Self([20, 20, 20], 1.0);
    pub const GREY: Self = Self([100, 100, 100], 1.0);
    pub const GRID: Self = Self([232, 232, 232], 1.0);
    pub const WHITE: Self = Self([255, 255, 255], 1.0);
    /// The fill of bars and bands, on which a dark line stands out.
    pub const PALE: Self = Self([176, 211, 233], 1.0);

    pub fn with_opacity(self, opacity: f64) -> Self {
        Self(self.0, opacity)
    }

    /// A scale from nearly white at 0 to dark blue at 1. It darkens steadily, so it reads the same
    /// in grey.
    pub fn shade(level: f64) -> Self {
        let (from, to, part) = match 2.0 * level.clamp(0.0, 1.0) {
            part if part < 1.0 => ([232, 241, 250], [74, 154, 204], part),
            part => ([74, 154, 204], [4, 40, 84], part - 1.0),
        };
        let mix = |i: usize| f64::from(from[i]) + part * f64::from(to[i] - from[i]);
        Self([0, 1, 2].map(|i| mix(i).round() as u8), 1.0)
    }
}

/// How a line is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of the dashes and the gaps in turn. A solid line has none.
    pub dashes: &'static [f64],
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }

    pub const fn dashed(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[6.0, 4.0] }
    }
}

/// The outline of a marker.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Disc,
    Square,
    Triangle,
    Diamond,
    InvertedTriangle,
    Plus,
    Cross,
    Ring,
    /// A stroke that rises from the point.
    Tick,
}

/// How a point is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub symbol: Symbol,
    pub colour: Colour,
    pub radius: f64,
}

impl Marker {
    /// The number of series that have a colour and a symbol of their own.
    pub const SERIES: usize = 8;

    pub const fn new(symbol: Symbol, colour: Colour, radius: f64) -> Self {
        Self { symbol, colour, radius }
    }

    pub const fn disc(colour: Colour, radius: f64) -> Self {
        Self::new(Symbol::Disc, colour, radius)
    }

    /// The marker of one of several series. Its symbol tells it apart where its colour cannot.
    pub fn of_series(index: usize) -> Self {
        let (symbol, colour) = [
            (Symbol::Disc, Colour::BLUE),
            (Symbol::Square, Colour::ORANGE),
            (Symbol::Triangle, Colour::GREEN),
            (Symbol::Diamond, Colour::PINK),
            (Symbol::InvertedTriangle, Colour::SKY),
            (Symbol::Plus, Colour::VERMILION),
            (Symbol::Cross, Colour::BLACK),
            (Symbol::Ring, Colour::GREY),
        ][index % Self::SERIES];
        Self::new(symbol, colour, 3.5)
    }
}
