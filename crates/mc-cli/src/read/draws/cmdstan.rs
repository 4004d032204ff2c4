//! What the comments of CmdStan say of a file's rows.

use anyhow::Result;

use crate::output::clipped;
use crate::read::Source;

/// Which rows of each chain are warm-up.
pub(super) enum Warmup {
    /// Those above a line. Files that were joined have one such line for each chain.
    AboveLines(Vec<usize>),
    Rows(usize),
}

impl Warmup {
    /// Whether a row is warm-up, given the number of its chain and its own number in that.
    pub fn takes(&self, line: usize, chain: usize, row: usize) -> bool {
        match self {
            Self::AboveLines(ends) => ends.get(chain).is_some_and(|&end| line < end),
            Self::Rows(count) => row < *count,
        }
    }
}

/// Finds which rows are warm-up, from the comments that CmdStan writes.
pub(super) fn warmup(source: &Source) -> Result<Warmup> {
    let comments = source
        .lines()
        .filter_map(|(line, text)| Some((line, text.trim_start().strip_prefix('#')?.trim())));
    let comments: Vec<_> = comments.collect();
    let setting = |key: &str| {
        comments.iter().find_map(|(line, text)| {
            let value = text.strip_prefix(key)?.trim_start().strip_prefix('=')?;
            Some((*line, value.split([' ', ',', ';']).find(|word| !word.is_empty())?))
        })
    };
    if let Some((line, method)) = setting("method")
        .filter(|method| method.1 != "sample" && setting("stan_version_major").is_some())
    {
        let message = format!("these are not chains: the method is `{}`", clipped(method, 40));
        return Err(source.error_at(line, message));
    }
    let ends = comments.iter().filter(|comment| comment.1.starts_with("Adaptation terminated"));
    let ends = Vec::from_iter(ends.map(|(line, _)| *line));
    if !ends.is_empty() {
        return Ok(Warmup::AboveLines(ends));
    }
    let count = |key| setting(key).and_then(|(_, value)| value.parse::<usize>().ok());
    let is_saved = setting("save_warmup").is_some_and(|(_, value)| matches!(value, "1" | "true"));
    let steps = count("num_warmup").or(count("warmup")).filter(|_| is_saved).unwrap_or(0);
    Ok(Warmup::Rows(steps.div_ceil(count("thin").unwrap_or(1).max(1))))
}
