//! `cargo xtask audit`: silent misses and false alarms, on problems that are drawn at random.
//!
//! A run misses silently if its 95% interval does not contain the exact answer and it has no
//! warning. Every family has exact answers in closed form or by enumeration.

mod bootstrap;
mod case;
mod chains;
mod derived;
mod ensembles;
mod evidence;
mod filters;
mod fits;
mod integrals;
mod lattices;
mod multilevel;
mod paths;
mod rare_events;
mod risk;
mod series;
mod weighted;

use std::fmt::Write;

use anyhow::{Context, Result, ensure};
use mc_integrate::Estimate;
use mc_rng::{Blocks, Seed};

use crate::validate::Output;
use crate::workspace::{rewrite, table_header};
use case::{Case, Outcome};

/// The runs of each family. With 2,000, the standard error of a rate of 5% is 0.5%.
pub const RUNS: u64 = 2_000;
/// The runs of each family with `--short`, which trades precision for the time that CI takes.
pub const SHORT_RUNS: u64 = 150;
// The limits below are choices. Tighter ones would catch smaller faults, and fail more often by
// chance.
/// The largest fraction of runs that may miss silently. An exact 95% interval gives 5%.
const MAX_SILENT: f64 = 0.07;
/// The largest fraction of a well-behaved family's runs that may warn.
const MAX_WARNED: f64 = 0.03;
/// The highest coverage of a well-behaved family. Above it, the intervals are too wide.
const MAX_COVERED: f64 = 0.985;
/// A fraction fails if it is beyond its limit by more than this many binomial standard errors.
const ERRORS_ALLOWED: f64 = 2.5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The error bar should hold, and a warning is a false alarm.
    WellBehaved,
    /// The error bar may fail, as long as the run warns.
    Hard,
    /// Many runs see no sign of a peak or a mode that they did not reach. The family is reported,
    /// and cannot fail.
    NoEvidence,
}

/// A class of problems whose parameters are drawn at random.
struct Family {
    name: &'static str,
    kind: Kind,
    /// Draws a problem and solves it. Returns `None` if the library refuses the problem with an
    /// error that names the cause.
    run: fn(&mut Case) -> Result<Option<Outcome>>,
}

pub struct Options {
    pub seed: u64,
    pub runs: u64,
    /// Only the families whose names contain this are run, unless it is the whole name of one.
    pub family: Option<String>,
    /// The one case to run, and to show in full.
    pub case: Option<u64>,
    pub output: Output,
}

impl Family {
    /// A family's cases depend on its name, not on its place in the list.
    fn run_case(&self, seed: u64, index: u64) -> Result<(Case, Option<Outcome>)> {
        let seed = self.name.bytes().fold(Seed::new(seed), |seed, byte| seed.child(byte.into()));
        let mut case = Case::new(seed.child(index));
        let outcome = (self.run)(&mut case);
        let outcome = outcome.with_context(|| format!("case {index} of {} ({case})", self.name))?;
        Ok((case, outcome))
    }
}

/// How many of a family's runs missed silently, warned and covered the exact answer.
#[derive(Default)]
struct Counts {
    runs: u64,
    silent: u64,
    warned: u64,
    covered: u64,
    /// The silent miss that is furthest from the exact answer.
    worst_case: u64,
    /// The distance of that case from the exact answer, in half-widths of its interval.
    worst_distance: f64,
}

impl Counts {
    fn add(&mut self, index: u64, outcome: Option<&Outcome>) {
        self.runs += 1;
        // A refusal counts as a warning.
        let Some(Outcome { estimate, exact }) = outcome else { return self.warned += 1 };
        let is_covered = estimate.interval(0.95).contains(exact);
        let has_warned = !estimate.warnings().is_empty();
        self.covered += u64::from(is_covered);
        self.warned += u64::from(has_warned);
        if !is_covered && !has_warned {
            self.silent += 1;
            let distance = half_widths(estimate, *exact);
            if distance > self.worst_distance {
                (self.worst_case, self.worst_distance) = (index, distance);
            }
        }
    }

    fn fraction(&self, count: u64) -> f64 {
        count as f64 / self.runs as f64
    }

    fn binomial_error(&self, fraction: f64) -> f64 {
        (fraction * (1.0 - fraction) / self.runs as f64).sqrt()
    }

    fn cell(&self, count: u64) -> String {
        let fraction = self.fraction(count);
        format!("{:.1} ± {:.1}", 100.0 * fraction, 100.0 * self.binomial_error(fraction))
    }

    fn passes(&self, kind: Kind) -> bool {
        let is_within = |count, limit| {
            self.fraction(count) <= limit + ERRORS_ALLOWED * self.binomial_error(limit)
        };
        match kind {
            Kind::WellBehaved => {
                is_within(self.silent, MAX_SILENT)
                    && is_within(self.warned, MAX_WARNED)
                    && is_within(self.covered, MAX_COVERED)
            }
            Kind::Hard => is_within(self.silent, MAX_SILENT),
            Kind::NoEvidence => true,
        }
    }
}

fn half_widths(estimate: &Estimate, exact: f64) -> f64 {
    let interval = estimate.interval(0.95);
    (exact - estimate.value()).abs() / (0.5 * (interval.end() - interval.start()))
}

pub fn run(Options { seed, runs, family, case, output }: Options) -> Result<()> {
    let all = [
        integrals::FAMILIES,
        lattices::FAMILIES,
        derived::FAMILIES,
        paths::FAMILIES,
        weighted::FAMILIES,
        risk::FAMILIES,
        multilevel::FAMILIES,
        fits::FAMILIES,
        bootstrap::FAMILIES,
        series::FAMILIES,
        chains::FAMILIES,
        ensembles::FAMILIES,
        evidence::FAMILIES,
        rare_events::FAMILIES,
        filters::FAMILIES,
    ];
    let mut families: Vec<&Family> = all.into_iter().flatten().collect();
    if let Some(part) = &family {
        let is_named = families.iter().any(|one| one.name == part);
        families.retain(|one| if is_named { one.name == part } else { one.name.contains(part) });
        ensure!(!families.is_empty(), "no family has `{part}` in its name");
    }
    ensure!(runs > 0, "--runs must be at least 1");
    ensure!(output == Output::Print || family.is_none(), "--write needs all the families");
    if let Some(index) = case {
        return families.iter().try_for_each(|family| show(family, seed, index));
    }

    let titles = "Family | Kind | Silent misses, % | Warnings, % | Coverage, % | Worst case";
    let mut table = table_header(titles, 2);
    print!("{table}");
    let mut failed = Vec::new();
    for family in families {
        let mut counts = Counts::default();
        for (index, run) in
            (0..).zip(Blocks::SINGLE.map(runs, |one| family.run_case(seed, one.index())))
        {
            counts.add(index, run?.1.as_ref());
        }
        let kind = match family.kind {
            Kind::WellBehaved => "well-behaved",
            Kind::Hard => "hard",
            Kind::NoEvidence => "no evidence",
        };
        let [silent, warned, covered] =
            [counts.silent, counts.warned, counts.covered].map(|count| counts.cell(count));
        let worst = if counts.silent > 0 { counts.worst_case.to_string() } else { String::new() };
        let row =
            format!("| {} | {kind} | {silent} | {warned} | {covered} | {worst} |", family.name);
        println!("{row}");
        writeln!(table, "{row}")?;
        failed.extend((!counts.passes(family.kind)).then_some(family.name));
    }
    println!("\nTo see a case: cargo xtask audit --seed {seed} --family FAMILY --case NUMBER");
    if output == Output::Docs {
        rewrite(
            "audit.md",
            "audit",
            &format!("Seed {seed}, with {runs} runs of each family.\n\n{table}"),
        )?;
    }
    ensure!(failed.is_empty(), "beyond their limits: {}", failed.join(", "));
    Ok(())
}

fn show(family: &Family, seed: u64, index: u64) -> Result<()> {
    let (case, outcome) = family.run_case(seed, index)?;
    println!("{}, case {index}: {case}", family.name);
    if let Some(Outcome { estimate, exact }) = outcome {
        let (interval, evaluations) = (estimate.interval(0.95), estimate.evaluations());
        println!(
            "exact {exact:?}, interval {interval:?} from {evaluations} evaluations\n{estimate}"
        );
    }
    Ok(())
}
