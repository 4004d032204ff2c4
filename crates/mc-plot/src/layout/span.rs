//! A range of finite numbers, with arithmetic that cannot overflow.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub low: f64,
    pub high: f64,
}

impl Span {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low: low.clamp(f64::MIN, f64::MAX), high: high.clamp(f64::MIN, f64::MAX) }
    }

    /// The least span that holds the finite values, or 0 to 1 if there are none.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) =
            finite.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        if low <= high { Self { low, high } } else { Self { low: 0.0, high: 1.0 } }
    }

    /// A part of the width.
    pub fn part(self, share: f64) -> f64 {
        match self.high - self.low {
            width if width.is_finite() => share * width,
            _ => share * self.high - share * self.low,
        }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high end.
    pub fn fraction(self, value: f64) -> f64 {
        match self.high - self.low {
            0.0 => 0.5,
            width if width.is_finite() => (value - self.low) / width,
            _ => (0.5 * value - 0.5 * self.low) / self.part(0.5),
        }
    }

    /// The value at a fraction from 0 to 1.
    pub fn at(self, fraction: f64) -> f64 {
        if fraction < 0.5 {
            self.low + self.part(fraction)
        } else {
            self.high - self.part(1.0 - fraction)
        }
    }

    /// Widens a span that holds too few values of `f64` to place ticks in.
    pub fn resolvable(self) -> Self {
        let size = self.low.abs().max(self.high.abs());
        let least = (1e-13 * size).max(1e-320);
        let margin = match self.high - self.low {
            0.0 if size == 0.0 => 1.0,
            0.0 => (0.1 * size).max(least),
            width if width < least => 0.5 * least,
            _ => 0.0,
        };
        Self::new(self.low - margin, self.high + margin)
    }

    /// Adds a margin, so that no mark lies on the frame.
    pub fn padded(self) -> Self {
        let span = self.resolvable();
        Self::new(span.low - span.part(0.04), span.high + span.part(0.04))
    }
}
