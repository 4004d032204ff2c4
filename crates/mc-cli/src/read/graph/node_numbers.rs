//! The numbering of nodes in the order in which they appear.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::edges::{MAX_NODES, Name};
use crate::memory;
use crate::read::Source;

pub(super) struct NodeNumbers {
    /// A lookup table for nodes named by small integers, which is much faster than hashing. Each
    /// entry is the node's number plus 1, or 0 if it has not appeared.
    small: Vec<u32>,
    limit: usize,
    others: HashMap<Box<str>, u32>,
}

impl NodeNumbers {
    pub fn new(source: &Source) -> Self {
        Self { small: Vec::new(), limit: source.text.len(), others: HashMap::new() }
    }

    pub fn of(&mut self, name: &str, names: &mut Vec<Name>) -> Result<u32> {
        ensure!(names.len() <= MAX_NODES, "the limit is {MAX_NODES} nodes");
        memory::reserve(names, 1, "naming the nodes")?;
        let is_plain = name == "0" || !name.starts_with(['0', '+']);
        let Some(integer) = name.parse().ok().filter(|&integer| is_plain && integer < self.limit)
        else {
            // R writes 100000 as 1e+05, and pandas may write 7 as 7.0.
            let may_be_whole = is_plain
                && name.starts_with(|c: char| c.is_ascii_digit())
                && (name.ends_with(".0") || name.contains("e+") || name.contains("E+"));
            let whole = may_be_whole.then(|| name.parse::<f64>().ok()).flatten();
            if let Some(whole) =
                whole.or((name == "0.0").then_some(0.0)).filter(|x| x.fract() == 0.0 && *x < 1e15)
            {
                return self.of(&whole.to_string(), names);
            }
            if let Some(&number) = self.others.get(name) {
                return Ok(number);
            } else if self.others.len() == self.others.capacity() {
                // The table doubles, and has 25 bytes for each slot and one slot in eight to spare.
                let count = self.others.len();
                memory::check(58.0 * count as f64, format_args!("naming over {count} nodes"))?;
            }
            self.others.insert(name.into(), names.len() as u32);
            names.push(Name::Text(name.into()));
            return Ok(names.len() as u32 - 1);
        };
        if integer >= self.small.len() {
            let more = integer + 1 - self.small.len();
            let what = format_args!("numbering nodes up to {integer}");
            memory::reserve(&mut self.small, more, what)?;
            self.small.resize(integer + 1, 0);
        }
        if self.small[integer] == 0 {
            names.push(Name::Number(integer));
            self.small[integer] = names.len() as u32;
        }
        Ok(self.small[integer] - 1)
    }
}
