//! The time to reach the same true error on Genz's integrands, as a Markdown table.

#[allow(dead_code)]
#[path = "../../../crates/mc-integrate/tests/api/genz.rs"]
mod genz;

use std::fmt::Write;

use mc_integrate::{Method, Sobol, Vegas};

use super::same_error::{Score, score, scores_by_budget, time_to};
use crate::{Program, Programs};
use genz::Genz;

/// The evaluations that each peer may spend on an integral.
const EVALUATIONS: usize = 1 << 18;
/// The powers of two that Monte's budget runs through.
const BUDGETS: std::ops::RangeInclusive<u32> = 9..=23;

struct Comparison {
    peer: &'static str,
    program: Program,
    /// The peer's methods. Whichever does best on an integrand counts.
    theirs: &'static [&'static str],
    ours: OurMethod,
    target: f64,
}

#[derive(Clone, Copy)]
enum OurMethod {
    Vegas,
    Best,
}

const VEGAS: &[&str] = &["vegas", "vegas_on_errors"];
const COMPARISONS: [Comparison; 5] = [
    Comparison {
        peer: "vegas",
        program: Program::Python,
        theirs: VEGAS,
        ours: OurMethod::Best,
        target: 5.0,
    },
    Comparison {
        peer: "GSL",
        program: Program::Gsl,
        theirs: &["vegas", "miser", "plain"],
        ours: OurMethod::Best,
        target: 5.0,
    },
    Comparison {
        peer: "SciPy",
        program: Program::Python,
        theirs: &["sobol", "halton"],
        ours: OurMethod::Best,
        target: 5.0,
    },
    Comparison {
        peer: "vegas",
        program: Program::Python,
        theirs: VEGAS,
        ours: OurMethod::Vegas,
        target: 3.0,
    },
    Comparison {
        peer: "GSL's VEGAS",
        program: Program::Gsl,
        theirs: &["vegas"],
        ours: OurMethod::Vegas,
        target: 3.0,
    },
];

fn scores_of(problem: &Genz, method: impl Method + Copy, error: f64) -> Vec<Score> {
    scores_by_budget(BUDGETS, error, |evaluations| {
        let integral = problem.integral().method(method).evaluations(evaluations);
        move |seed| integral.run(seed).expect("it is valid").value() - problem.exact()
    })
}

/// The logarithm of each comparison's ratio on one integrand, if the peer works here.
fn ratios(problem: &Genz, programs: &mut Programs) -> [Option<f64>; 5] {
    let list = |numbers: &[f64]| numbers.iter().map(|x| format!(" {x:e}")).collect::<String>();
    let (family, dimension) = (problem.family as usize, problem.scales.len());
    let statement =
        format!("{family} {dimension}{}{}", list(&problem.scales), list(&problem.shifts));
    let mut known = std::collections::HashMap::new();
    let theirs = COMPARISONS.each_ref().map(|comparison| {
        let score_of = |method: &&'static str| {
            *known.entry((comparison.program, *method)).or_insert_with(|| {
                score(|seed| {
                    let request = format!("genz {EVALUATIONS} {method} {seed} {statement}");
                    programs.ask(comparison.program, &request).and_then(|answer| {
                        Some((*answer.first()?, answer.get(1)? - problem.exact()))
                    })
                })
            })
        };
        comparison.theirs.iter().map(score_of).collect::<Option<Vec<_>>>()
    });
    let least = |comparisons: &[Option<Vec<Score>>]| {
        comparisons
            .iter()
            .flatten()
            .flatten()
            .fold(f64::INFINITY, |least, score| least.min(score.error))
    };
    let sobol = scores_of(problem, Sobol::default(), least(&theirs));
    let vegas = scores_of(problem, Vegas::default(), least(&theirs[3..]));
    std::array::from_fn(|i| {
        let ours = |error| match COMPARISONS[i].ours {
            OurMethod::Vegas => time_to(&vegas, error),
            OurMethod::Best => time_to(&vegas, error).min(time_to(&sobol, error)),
        };
        theirs[i].as_ref()?.iter().map(|score| score.time - ours(score.error)).reduce(f64::min)
    })
}

/// Runs the comparisons on one thread.
pub(crate) fn table(programs: &mut Programs) -> String {
    let pool = crate::thread_pool(1);
    let measure = |problem: Genz| {
        let ratios = ratios(&problem, programs);
        let shown = ratios.map(|ratio| format!("{:9.2}", ratio.map_or(f64::NAN, f64::exp)));
        eprintln!(
            "{:>14} in {:2}:{}",
            format!("{:?}", problem.family),
            problem.scales.len(),
            shown.concat()
        );
        ratios
    };
    let rows: Vec<_> = pool.install(|| Genz::all().map(measure).collect());
    let mut table = "| To the same error, Monte's | Peer | In 1 dimension | In 5 | In 10 | Least of 18 | All |\n\
                     | --- | --- | ---: | ---: | ---: | ---: | ---: |\n"
        .to_owned();
    for (i, comparison) in COMPARISONS.iter().enumerate() {
        let ours = match comparison.ours {
            OurMethod::Vegas => "`Vegas`",
            OurMethod::Best => "Better of `Sobol` and `Vegas`",
        };
        let _ = write!(table, "| {ours} | {} |", comparison.peer);
        let Some(ratios) = rows.iter().map(|row| row[i]).collect::<Option<Vec<_>>>() else {
            table += " | | | | skipped, as not installed |\n";
            continue;
        };
        let mean = |ratios: &[f64]| (ratios.iter().sum::<f64>() / ratios.len() as f64).exp();
        table.extend(ratios.chunks(6).map(|family| format!(" {:.1} |", mean(family))));
        let least = ratios.iter().copied().fold(f64::INFINITY, f64::min).exp();
        crate::compare::report_target(
            &format!("{ours} against {}", comparison.peer),
            mean(&ratios),
            comparison.target,
        );
        let _ = writeln!(table, " {least:.2} | **{:.1}** |", mean(&ratios));
    }
    table
}
