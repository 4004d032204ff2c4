//! The options that settle how any table is read.

use std::convert::Infallible;
use std::str::FromStr;

use super::Decimal;
use super::table::Delimiter;

/// What to assume where a file could be read in two ways. Each is found from the file by default.
#[derive(Clone, Default, clap::Args)]
#[command(
    next_help_heading = "Reading (by default, found from the file; a COLUMN is a name, a number from 1, or none)"
)]
pub struct Hints {
    /// The file's encoding, such as windows-1251 [default: Unicode, or else windows-1252]
    #[arg(long, value_name = "NAME")]
    pub(super) encoding: Option<String>,
    /// The decimal mark
    #[arg(long)]
    pub(super) decimal: Option<Decimal>,
    /// What separates the cells: comma, semicolon, tab, space, none, or one character
    #[arg(long, value_name = "CHARACTER", alias = "sep")]
    pub(super) delimiter: Option<Delimiter>,
    /// Whether the table's first row names the columns
    #[arg(long)]
    pub(super) header: Option<YesOrNo>,
    /// Whether rows that equal the header are left out
    #[arg(long)]
    pub(super) repeated_headers: Option<YesOrNo>,
    /// The table begins after exactly this many lines
    #[arg(long, value_name = "LINES")]
    pub(super) skip: Option<usize>,
    /// It ends before exactly this many lines, not counting empty ones
    #[arg(long, value_name = "LINES")]
    pub(super) skip_last: Option<usize>,
    /// The character that begins a line of comment, or none [default: # or %]
    #[arg(long, value_name = "CHARACTER")]
    pub(super) comment: Option<CommentMark>,
    /// Whether the last row, and in a matrix a last column too, holds totals
    #[arg(long)]
    pub(super) totals: Option<YesOrNo>,
    /// The column that only numbers the rows
    #[arg(long, value_name = "COLUMN")]
    pub(super) index: Option<Column>,
    /// Columns to leave out
    #[arg(long, value_name = "COLUMN", value_delimiter = ',')]
    pub(super) ignore: Vec<Column>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum YesOrNo {
    Yes,
    No,
}

/// A column as the user names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    None,
    /// Its place, from 1.
    Number(usize),
    Name(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CommentMark(pub(super) Option<char>);

impl FromStr for Column {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        Ok(match text.trim() {
            "none" => Self::None,
            text => text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Number),
        })
    }
}

impl FromStr for CommentMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mark = (text != "none").then(|| text.parse()).transpose();
        mark.map(Self).map_err(|_| "give one character, or none")
    }
}
