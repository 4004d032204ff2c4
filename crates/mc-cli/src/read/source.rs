//! Reading, decompressing and decoding a file into text.

use std::cell::{RefCell, RefMut};
use std::collections::HashMap;
use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::reading::{Lines, RowRole};
use super::{Hints, Reading};
use crate::memory;
use crate::output::{clipped, note};

/// The largest file, after decompression. It is a chosen limit, since the whole text is held in
/// memory.
const MAX_BYTES: u64 = 1 << 32;

pub struct Source {
    pub name: String,
    /// The decoded text, whose lines end in `\n` or `\r\n`. The lines that the user skips at the
    /// top are empty, and those at the bottom are gone.
    pub(super) text: String,
    pub(super) hints: Hints,
    /// What is known before a reader begins.
    start: Reading,
    reading: RefCell<Reading>,
}

impl Source {
    /// Reads a file, or standard input if the path is `-`.
    pub fn open(path: &Path, hints: &Hints) -> Result<Self> {
        let is_piped = path == Path::new("-");
        let name = if is_piped { "standard input".to_owned() } else { path.display().to_string() };
        let read = || {
            if is_piped {
                return limited(std::io::stdin().lock(), 0);
            }
            let file = std::fs::File::open(path)?;
            limited(&file, file.metadata()?.len())
        };
        Self::new(name.clone(), read().with_context(|| format!("cannot read {name}"))?, hints)
    }

    pub(super) fn new(name: String, mut bytes: Vec<u8>, hints: &Hints) -> Result<Self> {
        if bytes.starts_with(&[0x1f, 0x8b]) {
            bytes = limited(flate2::read::MultiGzDecoder::new(&bytes[..]), 0)
                .with_context(|| format!("cannot unpack {name}"))?;
        }
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
            bail!("{name} is a workbook or an archive; save the table as CSV");
        }
        let mut text = decode(&name, bytes, hints.encoding.as_deref())?;
        ensure!(!text.contains('\0'), "{name} is not text");
        if text.contains('\u{feff}') {
            text.retain(|character| character != '\u{feff}');
        }
        if text.split('\r').skip(1).any(|after| !after.starts_with('\n')) {
            let bytes = 2.0 * text.len() as f64;
            memory::check(bytes, format_args!("converting the line ends of {name}"))?;
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        // DOS programs end a file with Ctrl-Z.
        text.truncate(text.trim_end().trim_end_matches('\u{1a}').len());
        let mut start = Reading { file: name.clone(), ..Reading::default() };
        start.set_rows(RowRole::Title, empty_first_lines(&mut text, hints.skip.unwrap_or(0)));
        start.set_rows(RowRole::Footnote, cut_last_lines(&mut text, hints.skip_last.unwrap_or(0)));
        Ok(Self { name, text, hints: hints.clone(), reading: RefCell::new(start.clone()), start })
    }

    /// The record of how the file is being read.
    pub(super) fn reading(&self) -> RefMut<'_, Reading> {
        self.reading.borrow_mut()
    }

    /// Forgets an earlier attempt to read the file.
    pub(super) fn start_reading(&self) {
        self.reading.replace(self.start.clone());
    }

    /// Prints how the file was read, and returns that.
    pub fn report(&self) -> Reading {
        let reading = self.reading().clone();
        note(&reading);
        reading
    }

    /// The lines with their numbers, which start at 1.
    pub(super) fn lines(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        (1..).zip(self.text.lines())
    }

    pub(super) fn error_at(&self, line: usize, message: impl Display) -> Error {
        anyhow!("{}, line {line}: {message}", self.name)
    }

    /// An error that states a doubt, and each reading with the option that chooses it.
    pub(super) fn ambiguous(&self, doubt: impl Display, readings: [(&str, &str); 2]) -> Error {
        let [(first, first_option), (second, second_option)] = readings;
        anyhow!(
            "{}: {doubt}; if {first}, use {first_option}; if {second}, use {second_option}",
            self.name
        )
    }

    /// An error that quotes a cell and then says what is wrong with it.
    pub(super) fn bad_cell(&self, line: usize, cell: &str, problem: &str) -> Error {
        self.error_at(line, format_args!("`{}` {problem}", clipped(cell, 40)))
    }

    /// An error that says what was expected, and then quotes what was found.
    pub(super) fn expected(&self, line: usize, wanted: impl Display, found: &str) -> Error {
        self.error_at(line, format_args!("{wanted}, got `{}`", clipped(found, 60)))
    }

    /// Prints a note if two names differ only in case, final punctuation or Unicode form, which may
    /// be a typing error. They are still treated as different.
    pub(super) fn note_similar_names<'a>(&self, mut names: impl Iterator<Item = &'a str>) {
        let mut seen = HashMap::new();
        let twins = names.find_map(|name| {
            let key = name.nfkc().flat_map(char::to_lowercase).collect::<String>();
            seen.insert(key.trim_end_matches(['.', ',', ';', ':']).to_owned(), name)
                .map(|twin| [twin, name])
        });
        if let Some([first, second]) = twins.map(|twins| twins.map(|name| clipped(name, 40))) {
            self.note(format_args!(
                "`{first}` and `{second}` are written differently, so they are kept apart"
            ));
        }
    }

    pub(super) fn note(&self, message: impl Display) {
        note(format_args!("{}: {message}", self.name));
    }
}

/// Empties the first lines, so that the others keep their numbers. Returns those that had text.
fn empty_first_lines(text: &mut String, count: usize) -> Lines {
    let first = || (1..).zip(text.split_inclusive('\n')).take(count);
    let filled =
        first().filter(|(_, line)| !line.trim().is_empty()).map(|(number, _)| number).collect();
    let (lines, bytes) =
        first().fold((0, 0), |(_, bytes), (number, line)| (number, bytes + line.len()));
    text.replace_range(..bytes, &"\n".repeat(lines));
    filled
}

/// Removes the last lines that have more than delimiters, and returns them.
fn cut_last_lines(text: &mut String, count: usize) -> Lines {
    let (mut number, mut cut) = (if count > 0 { text.lines().count() } else { 0 }, Vec::new());
    while cut.len() < count && number > 0 {
        let start = text.rfind('\n').map_or(0, |end| end + 1);
        if text[start..].contains(|c: char| !c.is_whitespace() && !matches!(c, ',' | ';')) {
            cut.push(number);
        }
        text.truncate(start.saturating_sub(1));
        number -= 1;
    }
    cut.into_iter().rev().collect()
}

/// Reads to the end, within the limits on size and memory. `expected` is the size, or 0 if it is
/// unknown.
fn limited(mut reader: impl Read, expected: u64) -> Result<Vec<u8>> {
    let check_size = |size: u64| {
        ensure!(size <= MAX_BYTES, "it is over the limit of 4 GiB");
        Ok(())
    };
    check_size(expected)?;
    // A stream of zeros, from a device or a compressed file, is refused before it fills the memory.
    let mut bytes = Vec::new();
    reader.by_ref().take(4_096).read_to_end(&mut bytes)?;
    ensure!(bytes.len() < 4_096 || bytes.iter().any(|&byte| byte != 0), "it is not text");
    let rest = usize::try_from(expected)?.saturating_sub(bytes.len());
    memory::reserve(&mut bytes, rest, "holding it")?;
    // The size of a pipe or a compressed file is known only at its end.
    let mut chunk = Vec::new();
    while reader.by_ref().take(1 << 16).read_to_end(&mut chunk)? > 0 {
        check_size((bytes.len() + chunk.len()) as u64)?;
        memory::reserve(&mut bytes, chunk.len(), "reading on")?;
        bytes.append(&mut chunk);
    }
    Ok(bytes)
}

fn decode(name: &str, bytes: Vec<u8>, label: Option<&str>) -> Result<String> {
    let named = |label: &str| {
        Encoding::for_label(label.as_bytes())
            .with_context(|| format!("there is no encoding `{label}`"))
    };
    // In UTF-16, every digit and delimiter has a zero byte.
    let zeros = |first: usize| {
        bytes.iter().take(1_000).skip(first).step_by(2).filter(|&&byte| byte == 0).count()
    };
    let many = bytes.len().min(1_000) / 8;
    let encoding = match (Encoding::for_bom(&bytes), label.map(named).transpose()?) {
        (Some((marked, _)), _) => marked,
        (_, Some(named)) => named,
        _ if zeros(1) > many.max(zeros(0)) => UTF_16LE,
        _ if zeros(0) > many => UTF_16BE,
        _ => {
            return String::from_utf8(bytes).or_else(|error| {
                note(format_args!(
                    "{name} is not {}, so it is read as windows-1252; see --encoding",
                    UTF_8.name()
                ));
                check_decoding(name, error.as_bytes(), WINDOWS_1252)?;
                Ok(WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned())
            });
        }
    };
    check_decoding(name, &bytes, encoding)?;
    let (text, has_faults) = encoding.decode_without_bom_handling(&bytes);
    if has_faults {
        let line = text.lines().position(|line| line.contains('\u{fffd}')).unwrap_or(0) + 1;
        bail!("{name}, line {line}: this is not valid {}", encoding.name());
    }
    Ok(text.into_owned())
}

/// Checks the memory for decoding. The decoder reserves room for the longest text that the bytes
/// could give, except that valid UTF-8 is only copied.
fn check_decoding(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<()> {
    let longest = match std::str::from_utf8(bytes) {
        Ok(_) if encoding == UTF_8 => Some(bytes.len()),
        _ => encoding.new_decoder_without_bom_handling().max_utf8_buffer_length(bytes.len()),
    };
    let bytes = longest.map_or(f64::INFINITY, |length| length as f64);
    memory::check(bytes, format_args!("decoding {name} from {}", encoding.name()))
}
