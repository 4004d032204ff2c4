//! Round ticks, as many as have room.

use super::Span;
use super::number::{Decimal, PLAIN, magnitude, power_of_ten, shifted};

/// The most significant digits in a tick's label. With more, their common part is taken out.
const MAX_DIGITS: u32 = 7;

/// A round distance: 1, 2 or 5 times a power of ten.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step(Decimal);

impl Step {
    /// The least step of at least this size, which must be positive and finite.
    pub fn at_least(size: f64) -> Self {
        let exponent = magnitude(size);
        let (leading, mut step) = (shifted(size, -exponent), Self(Decimal { digits: 1, exponent }));
        while step.0.exponent == exponent && (step.0.digits as f64) < leading {
            step = step.next();
        }
        step
    }

    fn next(self) -> Self {
        let Decimal { digits, exponent } = self.0;
        Self(match digits {
            1 => Decimal { digits: 2, exponent },
            2 => Decimal { digits: 5, exponent },
            _ => Decimal { digits: 1, exponent: exponent + 1 },
        })
    }

    /// How many steps a value lies from 0.
    pub fn count_to(self, value: f64) -> f64 {
        shifted(value, -self.0.exponent) / self.0.digits as f64
    }

    pub fn times(self, count: i64) -> Decimal {
        Decimal { digits: count * self.0.digits, ..self.0 }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ticks {
    /// Each value with its label, in rising order.
    pub marks: Vec<(f64, String)>,
    /// What to add to the axis's label, if a constant has been taken from the ticks.
    pub offset: Option<String>,
}

impl Ticks {
    /// Ticks at the multiples of the finest step from `least` on for which `fits` holds.
    pub fn linear(span: Span, least: f64, fits: impl Fn(&Self) -> bool) -> Self {
        let steps = std::iter::successors(Some(Step::at_least(least)), |step| Some(step.next()));
        Self::first_fitting(steps.take(8).map(|step| Self::multiples(span, step)), fits)
    }

    /// The first choice of at least two ticks that fits. Failing that, it is the two ends of the
    /// coarsest choice whose ends fit, and at the last a single tick.
    fn first_fitting(choices: impl Iterator<Item = Self>, fits: impl Fn(&Self) -> bool) -> Self {
        let choices: Vec<_> = choices.collect();
        let several = choices.iter().filter(|ticks| ticks.marks.len() >= 2).cloned();
        let ends = several.clone().rev().map(|mut ticks| {
            ticks.marks.drain(1..ticks.marks.len() - 1);
            ticks
        });
        several.chain(ends).find(fits).unwrap_or_else(|| {
            let coarsest = choices.iter().rfind(|ticks| !ticks.marks.is_empty());
            let mut ticks = coarsest.cloned().unwrap_or_default();
            ticks.marks.truncate(1);
            ticks
        })
    }

    fn multiples(span: Span, step: Step) -> Self {
        let counts =
            step.count_to(span.low).ceil() as i64..=step.count_to(span.high).floor() as i64;
        let ticks: Vec<_> = counts.map(|count| step.times(count)).collect();
        let (Some(&first), Some(&last)) = (ticks.first(), ticks.last()) else {
            return Self::default();
        };
        let mut offset = Decimal { digits: 0, ..first };
        if first.digits.abs().max(last.digits.abs()) >= 10_i64.pow(MAX_DIGITS) {
            let unit = 10_i64.pow((last.digits - first.digits).max(1).ilog10() + 2);
            offset.digits = (first.digits + unit / 2).div_euclid(unit) * unit;
        }
        let rest = |tick: Decimal| Decimal { digits: tick.digits - offset.digits, ..tick };
        let largest = rest(first).magnitude().max(rest(last).magnitude());
        // A power of ten saves no room if every digit is needed.
        let is_plain = PLAIN.contains(&largest) || (largest > 0 && first.exponent < 3);
        let label = |tick| if is_plain { rest(tick).plain() } else { rest(tick).scientific() };
        let sign = if offset.digits > 0 { '−' } else { '+' };
        let size = Decimal { digits: offset.digits.abs(), ..offset };
        Self {
            marks: ticks.iter().map(|&tick| (tick.value(), label(tick))).collect(),
            offset: (offset.digits != 0).then(|| format!("{sign} {}", size.text())),
        }
    }

    /// Ticks at powers of ten, and over few decades at 2 and 5 times them too.
    pub fn logarithmic(span: Span, fits: impl Fn(&Self) -> bool) -> Self {
        let exponents = magnitude(span.low)..=magnitude(span.high);
        let ticks = |leading: &[i64], stride: i32| {
            let ticks = exponents.clone().filter(|exponent| exponent % stride == 0);
            let ticks: Vec<_> = ticks
                .flat_map(|exponent| {
                    leading.iter().map(move |&digits| Decimal { digits, exponent })
                })
                .filter(|tick| (span.low..=span.high).contains(&tick.value()))
                .collect();
            let is_plain = ticks.iter().all(|tick| (-3..=4).contains(&tick.exponent));
            let label = |tick: Decimal| match tick.digits {
                _ if is_plain => tick.plain(),
                1 if tick.exponent == 0 => tick.plain(),
                1 => power_of_ten(tick.exponent),
                _ => tick.scientific(),
            };
            let marks = ticks.into_iter().map(|tick| (tick.value(), label(tick))).collect();
            Self { marks, offset: None }
        };
        let fine = (ticks(&[1], 1).marks.len() < 3).then(|| ticks(&[1, 2, 5], 1));
        let coarse = [1, 2, 5, 10, 20, 50, 100, 200].into_iter().map(|stride| ticks(&[1], stride));
        Self::first_fitting(fine.into_iter().chain(coarse), fits)
    }
}
