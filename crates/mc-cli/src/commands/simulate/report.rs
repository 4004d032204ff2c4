//! The results of `monte simulate`, as tables and as JSON.

use std::io::{self, Write};

use anyhow::Result;
use mc_integrate::{Estimate, Propagated, SobolIndices};
use serde_json::{Value, json};

use super::Arguments;
use super::inputs::Input;
use crate::commands::{estimate_json, estimate_text};
use crate::output::{columns, number, report};

pub struct Report<'a> {
    inputs: &'a [Input],
    mean: Estimate,
    std_dev: Estimate,
    levels: Vec<Level>,
    above: Vec<(f64, Estimate)>,
    below: Vec<(f64, Estimate)>,
    /// The names of each group of inputs, with its first-order and its total index.
    indices: Vec<(&'a str, [&'a Estimate; 2])>,
}

struct Level {
    p: f64,
    quantile: Estimate,
    /// The mean of the tail beyond the quantile: the lower one if `p` is below a half.
    shortfall: Estimate,
}

fn with_interval(estimate: &Estimate) -> Value {
    let (mut json, interval) = (estimate_json(estimate), estimate.interval(0.95));
    let bounded = |end: &f64| (end.abs() < f64::MAX).then_some(*end);
    json["interval"] = json!([bounded(interval.start()), bounded(interval.end())]);
    json
}

fn interval_text(estimate: &Estimate) -> String {
    let interval = estimate.interval(0.95);
    // The ends are written to the second digit of the interval's width.
    let size = interval.start().abs().max(interval.end().abs());
    let digits = (size / (interval.end() - interval.start())).log10().clamp(0.0, 15.0) as usize + 3;
    let end = |end: f64| match format!("{end:.*e}", digits - 1).parse::<f64>() {
        Ok(rounded) if end.abs() < f64::MAX => number(rounded),
        _ => "?".to_owned(),
    };
    format!("{} to {}", end(*interval.start()), end(*interval.end()))
}

impl Level {
    fn percent(&self) -> String {
        format!("{}%", (100.0 * self.p) as f32)
    }

    fn tail(&self) -> &'static str {
        if self.p < 0.5 { "lower" } else { "upper" }
    }
}

impl<'a> Report<'a> {
    /// Takes the distributions of the output and of its negative.
    pub fn new(
        arguments: &Arguments,
        [output, negated]: [&Propagated; 2],
        inputs: &'a [Input],
        indices: Option<(&'a [String], &'a SobolIndices)>,
    ) -> Result<Self> {
        let level = |&p: &f64| {
            let shortfall = match p < 0.5 {
                true => negated.expected_shortfall(1.0 - p)?.map(|x| 0.0 - x)?,
                false => output.expected_shortfall(p)?,
            };
            Ok(Level { p, quantile: output.quantile(p)?, shortfall })
        };
        let indices = indices.into_iter().flat_map(|(names, all)| {
            names
                .iter()
                .enumerate()
                .map(|(i, name)| (&**name, [&all.first_order()[i], &all.total()[i]]))
        });
        Ok(Self {
            inputs,
            mean: output.mean()?,
            std_dev: output.std_dev()?,
            levels: arguments.levels.iter().map(level).collect::<Result<_>>()?,
            above: arguments
                .above
                .iter()
                .map(|&x| Ok((x, output.exceedance(x)?)))
                .collect::<Result<_>>()?,
            below: arguments
                .below
                .iter()
                .map(|&x| Ok((x, negated.exceedance(-x)?)))
                .collect::<Result<_>>()?,
            indices: indices.collect(),
        })
    }

    /// Each estimate of the output's distribution, with its name.
    fn rows(&self) -> Vec<(String, &Estimate)> {
        let mut rows =
            vec![("mean".to_owned(), &self.mean), ("standard deviation".to_owned(), &self.std_dev)];
        rows.extend(
            self.levels
                .iter()
                .map(|level| (format!("{} quantile", level.percent()), &level.quantile)),
        );
        rows.extend(self.levels.iter().filter(|level| level.p != 0.5).map(|level| {
            (format!("{} shortfall, {} tail", level.percent(), level.tail()), &level.shortfall)
        }));
        for (side, list) in [("above", &self.above), ("below", &self.below)] {
            rows.extend(list.iter().map(|(x, chance)| (format!("probability {side} {x}"), chance)));
        }
        rows
    }

    pub fn table(&self, out: &mut dyn Write) -> io::Result<()> {
        let inputs =
            self.inputs.iter().map(|input| vec![input.name.clone(), input.description.clone()]);
        columns(out, &["input", "distribution"], inputs)?;
        writeln!(out)?;
        let row = |(name, estimate)| vec![name, estimate_text(estimate), interval_text(estimate)];
        columns(
            out,
            &["output", "value ± standard error", "95% interval"],
            self.rows().into_iter().map(row),
        )?;
        if self.indices.is_empty() {
            return Ok(());
        }
        writeln!(out)?;
        let row = |&(name, [first, total]): &(&str, [&Estimate; 2])| {
            vec![name.to_owned(), estimate_text(first), estimate_text(total)]
        };
        columns(
            out,
            &["share of the variance", "alone (first order)", "with others (total)"],
            self.indices.iter().map(row),
        )
    }

    pub fn json(&self, seed: u64) -> Value {
        let level = |level: &Level| {
            json!({
                "level": level.p,
                "quantile": with_interval(&level.quantile),
                "shortfall": with_interval(&level.shortfall),
                "tail": level.tail(),
            })
        };
        let chance =
            |(x, chance): &(f64, Estimate)| json!({ "x": x, "probability": with_interval(chance) });
        let index = |&(names, [first, total]): &(&str, [&Estimate; 2])| {
            json!({
                "inputs": names.split(", ").collect::<Vec<_>>(),
                "first_order": with_interval(first),
                "total": with_interval(total),
            })
        };
        let input =
            |input: &Input| json!({ "name": input.name, "distribution": input.description });
        json!({
            "inputs": self.inputs.iter().map(input).collect::<Value>(),
            "mean": with_interval(&self.mean),
            "sd": with_interval(&self.std_dev),
            "levels": self.levels.iter().map(level).collect::<Value>(),
            "above": self.above.iter().map(chance).collect::<Value>(),
            "below": self.below.iter().map(chance).collect::<Value>(),
            "sensitivity": self.indices.iter().map(index).collect::<Value>(),
            "evaluations": self.mean.evaluations(),
            "seed": seed,
        })
    }

    /// Prints the first warning of each estimate.
    pub fn warn(&self) {
        let indices = self.indices.iter().flat_map(|&(name, [first, total])| {
            [
                (format!("first-order index of {name}"), first),
                (format!("total index of {name}"), total),
            ]
        });
        for (name, estimate) in self.rows().into_iter().chain(indices) {
            if let Some(warning) = estimate.warnings().first() {
                report("warning", format_args!("for the {name}, {warning}"));
            }
        }
    }
}
