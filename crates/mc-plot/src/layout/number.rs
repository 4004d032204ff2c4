//! Numbers as a journal prints them.

use super::Span;

/// The decimal exponents of the numbers that are written without a power of ten.
pub const PLAIN: std::ops::RangeInclusive<i32> = -3..=5;

/// The leading digits and the decimal exponent of a finite number.
fn split(value: f64) -> (String, i32) {
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (digits.into(), exponent.parse().unwrap_or(0))
}

/// The exponent of the leading digit.
pub fn magnitude(value: f64) -> i32 {
    split(value).1
}

/// A value times a power of ten. It goes through decimal text, where the power cannot overflow.
pub fn shifted(value: f64, places: i32) -> f64 {
    let (digits, exponent) = split(value);
    format!("{digits}e{}", exponent + places).parse().unwrap_or(value)
}

/// The number `digits × 10^exponent`, which may be beyond the range of `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Decimal {
    pub digits: i64,
    pub exponent: i32,
}

impl Decimal {
    pub fn value(self) -> f64 {
        format!("{}e{}", self.digits, self.exponent).parse().unwrap_or(0.0)
    }

    /// The exponent of the leading digit.
    pub fn magnitude(self) -> i32 {
        self.exponent + self.digits.unsigned_abs().checked_ilog10().unwrap_or(0) as i32
    }

    fn sign(self) -> &'static str {
        if self.digits < 0 { "−" } else { "" }
    }

    /// Without a power of ten, and with any zeros that end its digits: `0.50`.
    pub fn plain(self) -> String {
        let (sign, digits) = (self.sign(), self.digits.unsigned_abs());
        let places = self.exponent.unsigned_abs() as usize;
        match self.exponent {
            0.. if digits == 0 => "0".into(),
            0.. => format!("{sign}{digits}{}", "0".repeat(places)),
            _ => {
                let digits = format!("{digits:0width$}", width = places + 1);
                let (whole, fraction) = digits.split_at(digits.len() - places);
                format!("{sign}{whole}.{fraction}")
            }
        }
    }

    /// With a power of ten: `2.5×10⁶`.
    pub fn scientific(self) -> String {
        if self.digits == 0 {
            return "0".into();
        }
        let short = self.trimmed();
        let leading = Self { exponent: short.exponent - short.magnitude(), ..short };
        format!("{}×{}", leading.plain(), power_of_ten(short.magnitude()))
    }

    /// In whichever form suits its size, with no needless zeros.
    pub fn text(self) -> String {
        let short = self.trimmed();
        // A power of ten saves no room if every digit is needed.
        let is_plain =
            PLAIN.contains(&short.magnitude()) || (short.magnitude() > 0 && short.exponent <= 0);
        if is_plain { short.plain() } else { short.scientific() }
    }

    fn trimmed(mut self) -> Self {
        while self.digits != 0 && self.digits % 10 == 0 {
            self = Self { digits: self.digits / 10, exponent: self.exponent + 1 };
        }
        if self.digits == 0 { Self { digits: 0, exponent: 0 } } else { self }
    }
}

pub fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    format!("10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

/// A finite value, rounded to some significant digits.
pub fn rounded(value: f64, digits: i32) -> String {
    let exponent = magnitude(value) + 1 - digits;
    Decimal { digits: shifted(value, -exponent).round() as i64, exponent }.text()
}

/// A finite value with four significant digits, or with more if they are needed to place it within
/// a narrow span.
pub fn within(value: f64, span: Span) -> String {
    rounded(value, (magnitude(value) - magnitude(span.part(0.5)) + 3).clamp(4, 16))
}

/// A share as a percentage. One below 1 is never rounded to 100%.
pub fn percent(share: f64) -> String {
    let digits = (2..15).find(|&digits| rounded(share, digits) != "1").unwrap_or(2);
    format!("{}%", rounded(100.0 * share, digits))
}

/// A count, with commas between the thousands.
pub fn count(count: usize) -> String {
    match count {
        0..1_000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1_000), count % 1_000),
    }
}
