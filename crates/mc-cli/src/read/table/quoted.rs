//! The splitting of lines that have quotation marks.

use anyhow::Result;

use super::Delimiter;

pub(super) struct Quoted {
    byte: u8,
    /// It is costly to build, and most files need none.
    reader: Option<csv::Reader<std::io::Cursor<Vec<u8>>>>,
    record: csv::StringRecord,
}

impl Quoted {
    pub fn new(delimiter: Delimiter) -> Self {
        let byte = match delimiter {
            Delimiter::Byte(byte) => byte,
            Delimiter::Spaces => b' ',
            Delimiter::None => 0,
        };
        Self { byte, reader: None, record: csv::StringRecord::new() }
    }

    /// Whether a quotation mark opens a cell. One within a cell, as for inches, is ordinary text.
    pub fn opens_a_cell(&self, line: &str) -> bool {
        line.split(char::from(self.byte)).any(|cell| cell.trim_start().starts_with('"'))
    }

    pub fn split(&mut self, text: &str) -> Result<&csv::StringRecord> {
        let reader = self.reader.get_or_insert_with(|| {
            let mut builder = csv::ReaderBuilder::new();
            builder
                .delimiter(self.byte)
                .has_headers(false)
                .flexible(true)
                .from_reader(Default::default())
        });
        // Remove spaces between a delimiter and an opening quotation mark, which the CSV reader
        // would keep.
        let bytes = reader.get_mut().get_mut();
        bytes.clear();
        for (index, part) in text.split('"').enumerate() {
            let before = part.trim_end_matches(' ');
            let is_gap = index % 2 == 0
                && (before.is_empty() || before.ends_with(char::from(self.byte)))
                && self.byte != b' ';
            bytes.extend(if is_gap { before } else { part }.bytes().chain([b'"']));
        }
        bytes.pop();
        reader.seek_raw(std::io::SeekFrom::Start(0), csv::Position::new())?;
        reader.read_record(&mut self.record)?;
        Ok(&self.record)
    }
}
