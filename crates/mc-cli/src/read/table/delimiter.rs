//! What separates the cells of a row.

use std::fmt;
use std::str::FromStr;

use anyhow::Result;

use super::SAMPLE_ROWS;
use crate::read::number::is_number;
use crate::read::{Decimal, Source};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    Byte(u8),
    Spaces,
    /// A line is one cell.
    None,
}

const NAMES: [(&str, Delimiter); 6] = [
    ("comma", Delimiter::Byte(b',')),
    ("semicolon", Delimiter::Byte(b';')),
    ("tab", Delimiter::Byte(b'\t')),
    ("bar", Delimiter::Byte(b'|')),
    ("space", Delimiter::Spaces),
    ("none", Delimiter::None),
];

impl FromStr for Delimiter {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (NAMES.iter().find(|(name, _)| *name == text), text.as_bytes()) {
            (Some(&(_, delimiter)), _) => Ok(delimiter),
            (_, b" ") => Ok(Self::Spaces),
            (_, b"\\t") => Ok(Self::Byte(b'\t')),
            (_, &[byte]) if byte != b'"' => Ok(Self::Byte(byte)),
            _ => Err("give comma, semicolon, tab, bar, space, none, or one ASCII character"),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (NAMES.iter().find(|(_, delimiter)| delimiter == self), self) {
            (None, Self::Byte(byte)) => char::from(*byte).fmt(f),
            (known, _) => known.map_or("", |(name, _)| name).fmt(f),
        }
    }
}

/// The delimiter that a first line such as `sep=;` declares, as in Excel.
pub(super) fn declared(line: &str) -> Option<u8> {
    match line.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
        &[byte] => Some(byte),
        _ => None,
    }
}

/// Splits off the dictionary of attributes that NetworkX writes at the end of an edge.
pub(super) fn split_dictionary(line: &str) -> Option<(&str, &str)> {
    let start = line.trim_end().strip_suffix('}')?.find('{')?;
    let (before, dictionary) = line.split_at(start);
    let is_dictionary = dictionary.starts_with("{'") || dictionary.trim_end() == "{}";
    Some((before.strip_suffix([' ', '\t', ',', ';', '|'])?, dictionary)).filter(|_| is_dictionary)
}

/// The parts of a line that are outside quotation marks.
fn unquoted(line: &str) -> impl Iterator<Item = &str> {
    line.split('"').step_by(2)
}

fn count(byte: u8, line: &str) -> usize {
    unquoted(line).map(|part| part.bytes().filter(|&own| own == byte).count()).sum()
}

/// Whether every comma of a line could be part of a number or of a sentence.
fn has_only_inner_commas(line: &str) -> bool {
    unquoted(line).all(|part| {
        part.match_indices(',').all(|(place, _)| {
            let (before, after) = (&part[..place], &part[place + 1..]);
            let is_digit = |c: char| c.is_ascii_digit();
            after.starts_with(' ') || before.ends_with(is_digit) && after.starts_with(is_digit)
        })
    })
}

/// Whether a line is made of numbers with decimal commas, and of words, between spaces.
fn has_spaced_decimals(line: &str) -> bool {
    let is_decimal = |word: &str| is_number(word) && !word.starts_with(',') && !word.ends_with(',');
    line.split_whitespace().all(|word| count(b',', word) == 0 || is_decimal(word))
}

impl Delimiter {
    /// The user's choice, or else the candidate that most lines have. The comma is the last, since
    /// it is also a decimal mark.
    pub(in crate::read) fn of(source: &Source) -> Result<Self> {
        let all = source
            .lines()
            .map(|(_, line)| line.trim_matches(' '))
            .filter(|line| !line.trim().is_empty());
        let sample = |is_wanted: fn(&str) -> bool| {
            let wanted = all.clone().filter(|line| is_wanted(line)).take(SAMPLE_ROWS);
            Vec::from_iter(wanted.map(|line| split_dictionary(line).map_or(line, |(edge, _)| edge)))
        };
        let mut lines = sample(|line| !line.starts_with(['#', '%']));
        if lines.len() < 2 {
            lines = sample(|line| {
                !line.starts_with(['#', '%']) || line[1..].starts_with(char::is_alphanumeric)
            });
        }
        if let Some(given) =
            source.hints.delimiter.or(lines.first().and_then(|line| declared(line)).map(Self::Byte))
        {
            return Ok(given);
        }
        // Titles may take up the first third of the lines, and footnotes some of the last.
        let body = &lines[lines.len() / 3..];
        let most = |holds: &dyn Fn(&str) -> bool| {
            let share =
                |lines: &[&str]| 2 * lines.iter().filter(|line| holds(line)).count() > lines.len();
            share(body) || (lines.len() < 12 && share(&lines))
        };
        let is_padded =
            |line: &&str| line.contains("\t\t") && !line.starts_with('\t') && !line.ends_with('\t');
        let widths = || lines.iter().map(|line| count(b'\t', line));
        let is_even =
            lines.len() > 2 && widths().min() == widths().max() && widths().min() > Some(2);
        if body.iter().any(is_padded) && !is_even && !most(&|line| line.contains(' ')) {
            return Ok(Self::Spaces);
        }
        let has_commas = most(&|line| count(b',', line) > 0);
        // A spreadsheet may have added empty cells to lines that it did not split.
        let has = |byte, line: &str| {
            count(byte, line.trim_end_matches([';', '\t'])) > 0
                || count(b',', line) == 0 && count(byte, line) > 0
        };
        match [b';', b'\t', b'|'].into_iter().find(|&byte| most(&|line| has(byte, line))) {
            Some(b'\t') if most(&|line| line.contains(",\t")) => Ok(Self::Byte(b',')),
            Some(byte) if has_commas && !body.iter().all(|line| has_only_inner_commas(line)) => {
                Self::or_comma(byte, &lines, source)
            }
            Some(byte) => Ok(Self::Byte(byte)),
            None if !has_commas => Ok(Self::Spaces),
            None if source.hints.decimal == Some(Decimal::Comma) && most(&has_spaced_decimals) => {
                Ok(Self::Spaces)
            }
            None => {
                // Words with spaces in them do not make a line one of spaced numbers.
                let is_spaced = |line: &str| {
                    has_spaced_decimals(line)
                        && line
                            .split_whitespace()
                            .rev()
                            .take(2)
                            .filter(|word| is_number(word))
                            .count()
                            == 2
                };
                Ok(if most(&is_spaced) { Self::Spaces } else { Self::Byte(b',') })
            }
        }
    }

    /// Chooses between the comma and another candidate, which most lines have too. The delimiter
    /// comes equally often in more lines, the header's among them.
    fn or_comma(other: u8, lines: &[&str], source: &Source) -> Result<Self> {
        let regular_lines = |byte: u8| {
            let counts = Vec::from_iter(
                lines.iter().map(|line| count(byte, line)).filter(|&count| count > 0),
            );
            counts.iter().map(|own| counts.iter().filter(|&count| count == own).count()).max()
        };
        let is_in_sentences = lines.iter().all(|line| {
            count(other, line) == 0 || line.contains(&format!("{} ", char::from(other)))
        });
        let (comma, other_name) = (Self::Byte(b','), Self::Byte(other).to_string());
        match regular_lines(b',').cmp(&regular_lines(other)) {
            _ if other == b'\t' => Ok(Self::Byte(other)),
            std::cmp::Ordering::Less => Ok(Self::Byte(other)),
            std::cmp::Ordering::Greater => Ok(comma),
            _ if is_in_sentences => Ok(comma),
            _ => Err(source.ambiguous(
                format_args!("every line has both a comma and a {other_name}"),
                [
                    ("commas separate the cells", "--delimiter comma"),
                    ("they are part of them", &format!("--delimiter {other_name}")),
                ],
            )),
        }
    }
}
