//! One row of the table.

use std::time::Duration;

use mc_mcmc::Estimate;

/// A right answer is this far out once in 1.7 million runs.
pub const MAX_DISTANCE: f64 = 5.0;

pub struct Line {
    problem: &'static str,
    answer: Answer,
    exact: f64,
}

enum Answer {
    Random(Estimate),
    Bounded { value: f64, bound: f64 },
}

pub fn header() -> String {
    cells(["layer", "problem", "estimate", "error", "exact", "distance", "time"])
}

impl Line {
    pub fn estimated(problem: &'static str, estimate: Estimate, exact: f64) -> Self {
        Self { problem, answer: Answer::Random(estimate), exact }
    }

    pub fn solved(problem: &'static str, value: f64, bound: f64, exact: f64) -> Self {
        Self { problem, answer: Answer::Bounded { value, bound }, exact }
    }

    pub fn is_right(&self) -> bool {
        match &self.answer {
            Answer::Random(estimate) => {
                (estimate.value() - self.exact).abs() <= MAX_DISTANCE * estimate.std_error()
            }
            Answer::Bounded { value, bound } => (value - self.exact).abs() <= *bound,
        }
    }

    /// Lines that come from one run have one time between them.
    pub fn row(&self, layer: &str, time: Option<Duration>) -> String {
        let (value, error, distance, warnings) = match &self.answer {
            Answer::Random(estimate) => {
                let distance = (estimate.value() - self.exact) / estimate.std_error();
                (
                    estimate.value(),
                    format!("{:.1e}", estimate.std_error()),
                    format!("{distance:+.2}"),
                    estimate.warnings(),
                )
            }
            Answer::Bounded { value, bound } => {
                (*value, format!("<{bound:.1e}"), "-".into(), &[][..])
            }
        };
        let time = time.map_or(String::new(), |time| format!("{:.0} ms", 1e3 * time.as_secs_f64()));
        let mut row = cells([
            layer,
            self.problem,
            &number(value),
            &error,
            &number(self.exact),
            &distance,
            &time,
        ]);
        if !self.is_right() {
            row += "  OFF";
        }
        warnings.iter().fold(row, |row, warning| format!("{row}\n    warning: {warning}"))
    }
}

fn number(x: f64) -> String {
    if (0.01..1e4).contains(&x.abs()) { format!("{x:.6}") } else { format!("{x:.4e}") }
}

fn cells([layer, problem, value, error, exact, distance, time]: [&str; 7]) -> String {
    let row =
        format!("{layer:<13}{problem:<36}{value:>11}{error:>10}{exact:>12}{distance:>10}{time:>8}");
    row.trim_end().to_owned()
}
