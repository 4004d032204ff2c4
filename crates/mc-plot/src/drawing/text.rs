//! Measuring text, and fitting it into a width.
//!
//! The reader's program chooses the font, so widths are estimates. They are those of a wide
//! sans-serif font, and a narrower one only leaves more room.

/// The font size of labels, in pixels.
pub const NORMAL: f64 = 13.0;
/// The font size of ticks, legends and notes.
pub const SMALL: f64 = 12.0;
/// The font size of a title.
pub const LARGE: f64 = 15.0;

/// The distance between lines of text.
pub fn line_height(size: f64) -> f64 {
    1.25 * size
}

fn advance(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | '\'' => 0.28,
        ' ' | '.' | ',' | ':' | ';' | 'I' | 'J' | '|' | '/' | '\\' => 0.34,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '!' => 0.41,
        '¹' | '²' | '³' | '⁰'..='⁹' => 0.41,
        'c' | 's' | 'z' | '_' | '*' | '"' | '⁻' => 0.55,
        'm' | 'M' | 'W' | '@' | '%' => 1.0,
        'w' | '+' | '<' | '=' | '>' | '#' | '^' | '~' | '&' | '×' | '−' | '±' => 0.84,
        'A'..='Z' => 0.78,
        '\u{300}'..='\u{36f}' => 0.0,
        _ if c.is_ascii() => 0.64,
        'ж' | 'ш' | 'щ' | 'ю' | 'ф' | 'æ' | 'œ' => 1.03,
        _ if c < '\u{500}' && c.is_lowercase() => 0.72,
        _ => 1.1,
    }
}

/// The width of a line of text, in pixels.
pub fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
}

/// Spells out the characters that XML forbids, and those that would reorder the text around them.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => {
                shown.extend(c.escape_default());
            }
            _ if c.is_control() => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// The number of leading characters that fit in a width. Characters of no width count a little, so
/// that a line has a bounded length.
fn fitting(characters: impl Iterator<Item = char>, size: f64, room: f64) -> usize {
    let mut used = 0.0;
    let fits = |c: &char| {
        used += size * advance(*c).max(0.05);
        used <= room + 1e-9
    };
    characters.take_while(fits).count()
}

/// Breaks a user's text into at most `most` lines, after spaces and punctuation where it can. If it
/// is longer still, the last line loses its middle, since names often differ only at their ends.
pub fn wrap(text: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let characters: Vec<char> = printable(text).trim().chars().collect();
    let (mut rest, mut lines) = (&characters[..], Vec::new());
    while !rest.is_empty() {
        let count = fitting(rest.iter().copied(), size, room).max(1);
        if count == rest.len() {
            lines.push(rest.iter().collect());
            break;
        }
        if lines.len() + 1 >= most {
            let half = 0.5 * (room - width("…", size));
            let head = &rest[..fitting(rest.iter().copied(), size, half)];
            let tail = &rest[rest.len() - fitting(rest.iter().rev().copied(), size, half)..];
            lines.push(head.iter().chain(&['…']).chain(tail).collect());
            break;
        }
        let breaks_at = |&end: &usize| {
            let is_in_number = rest[end].is_ascii_digit() && ".,".contains(rest[end - 1]);
            // A hyphen after a single letter, as in "R-hat", is no place for a break.
            let is_after_letter = matches!(rest[..end], [.., ' ', _, '-']);
            " [(".contains(rest[end])
                || ("_-.,/+*".contains(rest[end - 1]) && !is_in_number && !is_after_letter)
        };
        let end = (count / 2 + 1..=count).rev().find(breaks_at).unwrap_or(count);
        lines.push(rest[..end].iter().collect::<String>().trim_end().to_owned());
        rest = &rest[end..];
        rest = &rest[rest.iter().take_while(|&&c| c == ' ').count()..];
    }
    lines
}
