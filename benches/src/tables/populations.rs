//! Evidence, rare events, filters and ensembles beside their peers, as a Markdown table.
//!
//! Each side's cost is its time, or its evaluations, times its true mean squared error. That
//! product does not depend on the size of a run, so its ratio is that of the costs to the same
//! error.

use std::fmt::Write;
use std::time::Instant;

use mc_mcmc::{
    Ensemble, Error, Estimate, EvidenceMethod, Nested, ParticleFilter, Sampler, Seed, Smc,
};
use xtask::particle_jobs::{EvidenceJob, LinearGaussian, RareJob};

use crate::compare::{median, report_target};
use crate::{Program, Programs};

/// Monte runs on this many seeds. A ratio then has a relative error of `√(2/128 + 2/n)`, for `n`
/// seeds of the peer.
const SEEDS: u64 = 128;

/// One run's estimate and evaluations.
type Run = Box<dyn Fn(Seed) -> Result<[f64; 2], Error> + Sync>;

struct Comparison {
    job: String,
    exact: f64,
    ours: Vec<(&'static str, Run)>,
    /// The peer's name, and the requests for its variants. The quickest is shown.
    peer: (&'static str, Vec<String>),
    peer_seeds: u64,
    target: f64,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    evaluations: f64,
    mean_square: f64,
}

impl Cost {
    /// `run` gives the seconds, the estimate and the evaluations for a seed.
    fn measure(seeds: u64, exact: f64, run: impl FnMut(u64) -> Option<[f64; 3]>) -> Option<Self> {
        let runs: Vec<_> = (1..=seeds).map(run).collect::<Option<_>>()?;
        let mean =
            |term: &dyn Fn(&[f64; 3]) -> f64| runs.iter().map(term).sum::<f64>() / seeds as f64;
        Some(Self {
            seconds: median(runs.iter().map(|run| run[0]).collect()),
            evaluations: mean(&|run| run[2]),
            mean_square: mean(&|run| (run[1] - exact).powi(2)),
        })
    }

    fn in_time(&self) -> f64 {
        self.seconds * self.mean_square
    }
}

fn summary(estimate: Estimate) -> [f64; 2] {
    [estimate.value(), estimate.evaluations() as f64]
}

fn evidence(name: &str, job: EvidenceJob, request: &str) -> Comparison {
    let by = |method: EvidenceMethod| -> Run {
        Box::new(move |seed| Ok(summary(job.evidence().method(method).run(seed)?.ln_evidence())))
    };
    Comparison {
        job: format!("ln Z of {name}"),
        exact: job.ln_evidence(),
        ours: vec![
            ("`Nested`", by(Nested::default().into())),
            ("`Smc`", by(Smc::default().into())),
        ],
        peer: (
            "dynesty",
            ["default", "enlarged"].map(|bounds| format!("dynesty {request} {bounds}")).into(),
        ),
        peer_seeds: 32,
        target: 20.0,
    }
}

fn rare_event(name: &str, job: RareJob, request: &str) -> Comparison {
    Comparison {
        job: name.into(),
        exact: job.probability(),
        ours: vec![("`RareEvent`", Box::new(move |seed| job.event().run(seed).map(summary)))],
        peer: ("OpenTURNS", vec![format!("openturns {request}")]),
        peer_seeds: 64,
        target: 10.0,
    }
}

fn filter() -> Comparison {
    let system = LinearGaussian { drift: 0.0, persistence: 0.9, step: 1.0, noise: 1.0 };
    let observations: Vec<_> = (0..200).map(|time| Some(2.0 * f64::from(time).sin())).collect();
    let exact = system.kalman(&observations).ln_likelihood;
    let run = move |seed| {
        let mut filter = ParticleFilter::new(system.model()).start(seed)?;
        observations.iter().try_for_each(|observation| filter.observe(observation))?;
        filter.ln_likelihood().map(summary)
    };
    Comparison {
        job: "Likelihood of 200 steps".into(),
        exact,
        ours: vec![("`ParticleFilter`", Box::new(run))],
        peer: ("particles", vec!["particles 16384 200".into()]),
        peer_seeds: 256,
        target: 5.0,
    }
}

fn ensemble(dimension: usize) -> Comparison {
    let run = move |seed| {
        let normal = |x: &[f64]| -0.5 * x.iter().map(|x| x * x).sum::<f64>();
        let draws =
            Sampler::new(normal, Ensemble::default()).start(vec![0.0; dimension]).run(seed)?;
        let mut means = vec![0.0; dimension];
        draws.rows().for_each(|row| means.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
        let count = draws.rows().len() as f64;
        // Warm-up adds a quarter to the draws.
        Ok([(-2.0 * normal(&means) / dimension as f64).sqrt() / count, 1.25 * count])
    };
    Comparison {
        job: format!("Means of a normal in {dimension} dimensions"),
        exact: 0.0,
        ours: vec![("`Ensemble`", Box::new(run))],
        peer: (
            "emcee",
            ["stretch", "evolution"].map(|kind| format!("emcee {kind} {dimension}")).into(),
        ),
        peer_seeds: 16,
        target: 20.0,
    }
}

pub(crate) fn table(programs: &mut Programs) -> String {
    let comparisons = [
        evidence("the egg box", EvidenceJob::EggBox, "egg"),
        evidence("two shells in 5 dimensions", EvidenceJob::Shells(5), "shells"),
        rare_event("Four branches", RareJob::FourBranches, "branches 2"),
        rare_event("The greatest of 5 is above 5", RareJob::Greatest(5), "greatest 5"),
        rare_event("A sum of 10 is 5 standard deviations up", RareJob::Sum(10, 5.0), "sum 10"),
        rare_event("The same, of 100", RareJob::Sum(100, 5.0), "sum 100"),
        filter(),
        ensemble(3),
        ensemble(10),
    ];
    let mut table = String::from(
        "| Job | Method | Error | ms | Peer | Error | ms | Ratio of time | Monte's evaluations over the peer's |\n\
         | --- | --- | ---: | ---: | --- | ---: | ---: | ---: | ---: |\n",
    );
    let pool = crate::thread_pool(1);
    for Comparison { job, exact, ours, peer: (peer, variants), peer_seeds, target } in comparisons {
        let measure = |request: &String| {
            Cost::measure(peer_seeds, exact, |seed| {
                programs
                    .ask(Program::Python, &format!("populations {request} {seed}"))?
                    .try_into()
                    .ok()
            })
        };
        let Some(theirs) =
            variants.iter().filter_map(measure).min_by(|a, b| a.in_time().total_cmp(&b.in_time()))
        else {
            let _ = writeln!(table, "| {job} | skipped, as {peer} is not installed |");
            continue;
        };
        for (method, run) in ours {
            let timed = |seed| {
                let start = Instant::now();
                let [estimate, evaluations] =
                    pool.install(|| run(Seed::new(seed))).expect("it is valid");
                Some([start.elapsed().as_secs_f64(), estimate, evaluations])
            };
            let own = Cost::measure(SEEDS, exact, timed).expect("every run has an answer");
            let ratio = theirs.in_time() / own.in_time();
            report_target(&format!("{job}, by {method}"), ratio, target);
            let _ = writeln!(
                table,
                "| {job} | {method} | {:.1e} | {:.1} | {peer} | {:.1e} | {:.0} | **{ratio:.1}** | {:.2} |",
                own.mean_square.sqrt(),
                1e3 * own.seconds,
                theirs.mean_square.sqrt(),
                1e3 * theirs.seconds,
                own.evaluations * own.mean_square / (theirs.evaluations * theirs.mean_square),
            );
        }
    }
    table
}
