//! Files that pandas, NumPy, SciPy, NetworkX, ArviZ and R have written, as they are and saved again
//! in other ways. `xtask/written/write.py` makes them, and takes their answers from those
//! libraries.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use mc_rng::Blocks;
use serde_json::Value;

use crate::validate::checks::Checks;

/// Another way to save a file. It returns `None` if it does not apply.
type Respelling = (&'static str, fn(&str) -> Option<Vec<u8>>);

const RESPELLINGS: [Respelling; 9] = [
    ("as written", |text| Some(text.into())),
    ("with a byte-order mark and CRLF", |text| {
        Some(format!("\u{feff}{}", text.replace('\n', "\r\n")).into())
    }),
    ("with CR", |text| Some(text.replace('\n', "\r").into())),
    ("in UTF-16", |text| Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect())),
    ("in Windows-1252", |text| text.chars().map(|c| u8::try_from(c).ok()).collect()),
    ("with bars for tabs", |text| text.contains('\t').then(|| text.replace('\t', "|").into())),
    ("with an empty line after each", |text| {
        (!text.starts_with('#')).then(|| text.replace('\n', "\n\n").into())
    }),
    ("under a title", |text| {
        (!text.starts_with('#')).then(|| format!("Results of the survey, 2020\n\n{text}").into())
    }),
    ("above a footnote", |text| {
        (!text.starts_with('%')).then(|| format!("{text}\n\nSource: my notes, 2020").into())
    }),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Right,
    /// It stops, and the first option that it names gives the right answer.
    Settled,
    Wrong,
}

fn monte(program: &Path, arguments: &str, file: &[u8]) -> Result<Result<Value, String>> {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).args(["-", "--json", "--threads", "1"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    child.stdin.take().context("it is piped")?.write_all(file)?;
    let output = child.wait_with_output()?;
    Ok(serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned()))
}

fn is_right(found: &Value, answer: &Value) -> bool {
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let is_near = |a: &Value, b: &Value| {
        a.as_f64().zip(b.as_f64()).is_some_and(|(a, b)| (a - b).abs() < 1e-6)
    };
    let has_figures = |figures: Vec<(Value, Value)>, exact: &Value| {
        exact.as_object().is_some_and(|all| all.len() == figures.len())
            && figures
                .iter()
                .all(|(name, figure)| is_near(figure, &exact[name.as_str().unwrap_or("")]))
    };
    if answer["ranks"].is_object() {
        let ranks = list(&found["ranks"])
            .into_iter()
            .map(|rank| (rank["node"].clone(), rank["score"].clone()));
        has_figures(ranks.collect(), &answer["ranks"])
    } else if answer["stationary"].is_object() {
        let masses = list(&found["states"]).into_iter().zip(list(&found["stationary"][0]));
        has_figures(masses.collect(), &answer["stationary"])
    } else if answer["length"].is_number() {
        is_near(&found["length"], &answer["length"])
    } else {
        let (rows, exact) = (list(&found["parameters"]), list(&answer["means_and_r_hats"]));
        let is_found = |pair: &Value| {
            rows.iter()
                .any(|row| is_near(&row["mean"], &pair[0]) && is_near(&row["r_hat"], &pair[1]))
        };
        [&found["chains"], &found["draws"]] == [&answer["shape"][0], &answer["shape"][1]]
            && rows.len() == exact.len()
            && exact.iter().all(is_found)
    }
}

fn judge(program: &Path, answer: &Value, file: &[u8]) -> Result<Outcome> {
    let arguments = answer["command"].as_str().context("a command is missing")?;
    let (found, outcome) = match monte(program, arguments, file)? {
        Err(message) => {
            let Some(option) =
                message.split(", use ").nth(1).and_then(|rest| rest.split(';').next())
            else {
                return Ok(Outcome::Wrong);
            };
            (monte(program, &format!("{arguments} {}", option.trim()), file)?, Outcome::Settled)
        }
        found => (found, Outcome::Right),
    };
    Ok(if found.is_ok_and(|found| is_right(&found, answer)) { outcome } else { Outcome::Wrong })
}

pub fn run(checks: &mut Checks, program: &Path) -> Result<()> {
    let all: Value = serde_json::from_str(include_str!("../../../written/files.json"))?;
    let files = all["files"].as_array().context("the files are missing")?;
    for (name, respell) in &RESPELLINGS[..checks.size(2, RESPELLINGS.len())] {
        let outcomes = Blocks::SINGLE.map(files.len() as u64, |block| {
            let file = &files[block.index() as usize];
            let answer = &all["answers"][file["data"].as_str()?];
            let outcome = judge(program, answer, &respell(file["text"].as_str()?)?);
            if outcome.as_ref().is_ok_and(|&outcome| outcome == Outcome::Wrong) {
                println!("  wrong: {} of {}, {name}", file["name"], file["data"]);
            }
            Some(outcome)
        });
        let outcomes = outcomes.into_iter().flatten().collect::<Result<Vec<_>>>()?;
        let [right, settled, wrong] = [Outcome::Right, Outcome::Settled, Outcome::Wrong]
            .map(|wanted| outcomes.iter().filter(|&&outcome| outcome == wanted).count());
        let result = format!(
            "{right} right, {settled} right with the first option that the message names, {wrong} wrong or refused"
        );
        checks.record(
            &format!("Files of pandas, NumPy, SciPy, NetworkX, ArviZ and R, {name}"),
            &result,
            wrong == 0,
        );
    }
    Ok(())
}
