//! A short run of each kind. Their functions use only arithmetic, which every machine rounds alike.

use std::fmt::Debug;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use mc_integrate::{
    Allocation, Estimate, Importance, Integral, LatinHypercube, Method, Midpoint, Plain,
    Simulation, Sobol, Stratified, Vegas, Weighted,
};
use mc_mcmc::dist::Normal;
use mc_mcmc::rand::RngExt;
use mc_mcmc::{
    Annealer, Bounded, Checkpoints, Constrained, Constraint, Distance, Ensemble, Error, Evidence,
    EvidenceMethod, Hmc, Metric, Nested, Nuts, OnBlock, RandomWalk, Ranks, RareEvent, Salesman,
    Sampler, Seed, Sequence, Slice, Smc, SpinModel, SpinSampler, SpinUpdate, Stream, Tempering,
    WithGradient,
};

/// The integral of `1 / (0.02 + x² + y²)` over `[0, 1] × [0, 2]`, by mpmath.
pub const PEAK: f64 = 3.682_621_284_500_689;

/// How a case is run. Its clones share the record of what happened.
#[derive(Clone)]
pub struct Setting {
    pub seed: Seed,
    pub checkpoints: Option<Checkpoints>,
    pub ranks: Option<Ranks>,
    /// Enters each case's function.
    pub scale: f64,
    /// The call of the progress callback that breaks off.
    pub last_call: u64,
    /// Runs before each evaluation, with their number so far.
    pub hook: fn(u64),
    pub evaluations: Arc<AtomicU64>,
    /// What an integration has found.
    pub estimates: Arc<Mutex<Vec<Estimate>>>,
}

impl Default for Setting {
    fn default() -> Self {
        Self {
            seed: Seed::new(3),
            checkpoints: None,
            ranks: None,
            scale: 1.0,
            last_call: u64::MAX,
            hook: |_| {},
            evaluations: Arc::default(),
            estimates: Arc::default(),
        }
    }
}

impl Setting {
    pub fn saved(checkpoints: Checkpoints) -> Self {
        Self { checkpoints: Some(checkpoints), ..Self::default() }
    }

    pub fn shared(ranks: &Ranks) -> Self {
        Self { ranks: Some(ranks.clone()), ..Self::default() }
    }

    pub fn calls(&self) -> u64 {
        self.evaluations.load(Ordering::Relaxed)
    }

    fn found(&self, estimates: &[Estimate]) -> Outcome {
        *self.estimates.lock().unwrap() = estimates.to_vec();
        whole(estimates)
    }

    fn scale(&self) -> f64 {
        (self.hook)(self.evaluations.fetch_add(1, Ordering::Relaxed));
        self.scale
    }

    fn watcher(&self) -> impl FnMut() -> ControlFlow<()> {
        let mut calls = 1..self.last_call;
        move || calls.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
    }

    /// Correlated, and `-inf` for a negative last coordinate.
    fn ln_density(&self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let (scale, gap) = (self.scale(), x[1] - x[0]);
        gradient.copy_from_slice(&[20.0 * gap - x[0], -20.0 * gap, -scale]);
        let inside = -0.5 * x[0] * x[0] - 10.0 * gap * gap - scale * x[2];
        if x[2] < 0.0 { f64::NEG_INFINITY } else { inside }
    }
}

macro_rules! placed {
    ($setting:ident, $runner:expr) => {{
        let mut runner = $runner;
        if let Some(checkpoints) = &$setting.checkpoints {
            runner = runner.checkpoints(checkpoints.clone());
        }
        match &$setting.ranks {
            Some(ranks) => runner.ranks(ranks),
            None => runner,
        }
    }};
}

pub(crate) use placed;

macro_rules! run {
    ($setting:ident, $runner:expr $(, $beta:expr)?) => {{
        let mut watch = $setting.watcher();
        placed!($setting, $runner).run_with_progress($($beta,)? $setting.seed, move |_| watch())?
    }};
}

/// Every float in it has all its digits.
pub type Outcome = Result<String, Error>;
pub type Case = fn(&Setting) -> Outcome;

pub fn whole(result: impl Debug) -> Outcome {
    Ok(format!("{result:?}"))
}

fn chains(draws: mc_mcmc::Draws) -> Outcome {
    let mut text = Vec::new();
    (0..draws.view().dim().0).try_for_each(|chain| draws.write_csv(chain, &mut text))?;
    whole((
        String::from_utf8_lossy(&text),
        draws.acceptance_rates(),
        draws.stop(),
        draws.summary().warnings(),
    ))
}

fn integral(setting: &Setting, method: Box<dyn Method>, tolerance: Option<f64>) -> Outcome {
    let peak = |x: &[f64]| [setting.scale() / (0.02 + x[0] * x[0] + x[1] * x[1]), x[0]];
    let mut integral = Integral::new(peak, [0.0..=1.0, 0.0..=2.0]).method(method);
    integral = match tolerance {
        Some(tolerance) => integral.rel_tol(tolerance),
        None => integral.evaluations(6_000),
    };
    let estimates = run!(setting, integral);
    setting.found(&estimates).and(whole(estimates))
}

fn evidence(setting: &Setting, method: EvidenceMethod) -> Outcome {
    let evidence =
        Evidence::under(|x: &[f64]| -300.0 * setting.scale() * x[0] * x[0], Normal::STANDARD);
    let posterior = run!(setting, evidence.method(method).particles(64).populations(4));
    whole((posterior.ln_evidence(), posterior.expectation(|x| x[0])?))
}

fn spins(setting: &Setting, side: usize, update: SpinUpdate) -> Result<SpinSampler, Error> {
    let model = SpinModel::square(side)?.with_coupling(setting.scale)?;
    Ok(SpinSampler::new(model).update(update).chains(3).warmup(10).sweeps(30))
}

fn random_walk(setting: &Setting) -> Sampler<impl Fn(&[f64]) -> f64 + Sync, RandomWalk> {
    let target = |x: &[f64]| setting.ln_density(x, &mut [0.0; 3]);
    Sampler::new(target, RandomWalk::default()).start([0.5; 3]).chains(3).warmup(600).draws(100)
}

fn smooth(setting: &Setting) -> WithGradient<impl Fn(&[f64], &mut [f64]) -> f64 + Sync> {
    WithGradient::new(|x: &[f64], gradient: &mut [f64]| setting.ln_density(x, gradient))
}

pub fn named(name: &str) -> Case {
    CASES.iter().find(|case| case.0 == name).unwrap().1
}

/// The exact values of an integration's estimates.
pub fn exact(name: &str) -> Vec<f64> {
    match name {
        "importance" | "vegas-line" => vec![4.0 / 3.0 * 2_f64.sqrt()],
        "simulation" | "expectation" => vec![0.5],
        "weighted" => vec![3e3 + 0.5 * std::f64::consts::PI.ln()],
        _ => vec![PEAK, 1.0],
    }
}

pub const CASES: [(&str, Case); 26] = [
    ("plain", |setting| integral(setting, Box::new(Plain::default()), Some(2e-2))),
    ("sobol", |setting| integral(setting, Box::new(Sobol::default()), Some(3e-3))),
    ("vegas", |setting| integral(setting, Box::new(Vegas::default()), Some(2e-3))),
    ("midpoint", |setting| integral(setting, Box::new(Midpoint::default()), None)),
    ("stratified", |setting| {
        integral(setting, Box::new(Stratified::default().allocation(Allocation::Neyman)), None)
    }),
    ("importance", |setting| {
        let root = Integral::new(|x: &[f64]| (setting.scale() * x[0]).sqrt(), [0.0..=2.0]);
        setting.found(&[run!(
            setting,
            root.method(Importance::new(Normal::STANDARD)).evaluations(5_000)
        )])
    }),
    ("simulation", |setting| {
        let trial = |rng: &mut Stream| setting.scale() * rng.random::<f64>();
        setting.found(&[run!(setting, Simulation::new(trial).evaluations(5_000))])
    }),
    ("weighted", |setting| {
        let far = Weighted::new(|x: &[f64]| 3e3 - setting.scale() * x[0] * x[0], Normal::STANDARD);
        let constant = run!(setting, far.evaluations(5_000));
        setting.found(&[constant.ln()?]).and(whole(constant))
    }),
    ("expectation", |setting| {
        let narrow = Weighted::new(|x: &[f64]| -setting.scale() * x[0] * x[0], Normal::STANDARD);
        setting
            .found(&[run!(setting, narrow.expectation(|x: &[f64]| x[0] * x[0]).evaluations(5_000))])
    }),
    ("latin-hypercube", |setting| integral(setting, Box::new(LatinHypercube::default()), None)),
    ("given-cells", |setting| {
        let method = Stratified::default().cells([5, 7]).allocation(Allocation::Neyman);
        integral(setting, Box::new(method), Some(1e-2))
    }),
    ("vegas-line", |setting| {
        let root = Integral::new(|x: &[f64]| (setting.scale() * x[0]).sqrt(), [0.0..=2.0]);
        setting.found(&[run!(setting, root.method(Vegas::default()).evaluations(7_000))])
    }),
    ("random-walk", |setting| chains(run!(setting, random_walk(setting)))),
    ("averages", |setting| {
        let (sampler, mut watch) =
            (placed!(setting, random_walk(setting).thin(2)), setting.watcher());
        whole(sampler.draws(1_500).stream_with_progress(
            |x| [x[0], x[2]],
            setting.seed,
            |_| watch(),
        )?)
    }),
    ("nuts", |setting| {
        let nuts = Nuts::default().metric(Metric::Dense);
        let kernel = Constrained::new([Constraint::Real(2), Constraint::Positive(1)], nuts);
        let sampler = Sampler::new(smooth(setting), kernel).start([0.5; 3]).disperse(1.0);
        chains(run!(setting, sampler.chains(2).warmup(100).draws(20)))
    }),
    ("composed", |setting| {
        let blocks = (OnBlock::new([0, 1], Hmc::default()), OnBlock::new([2], Slice::default()));
        let kernel = Tempering::new(Sequence::new(blocks)).rungs(2);
        let sampler = Sampler::new(smooth(setting), kernel).start([0.5; 3]);
        chains(run!(setting, sampler.chains(2).warmup(60).draws(20)))
    }),
    ("ensemble", |setting| {
        let target = |x: &[f64]| setting.ln_density(x, &mut [0.0; 3]);
        let sampler = Sampler::new(target, Ensemble::default().walkers(6)).start([0.5; 3]);
        chains(run!(setting, sampler.chains(3).warmup(300).draws(120)))
    }),
    ("smc", |setting| evidence(setting, Smc::default().into())),
    ("nested", |setting| evidence(setting, Nested::default().into())),
    ("rare-event", |setting| {
        let event =
            RareEvent::under(|x: &[f64]| setting.scale() * x[0], Normal::STANDARD).above(3.0);
        whole(run!(setting, event.particles(64).populations(4)))
    }),
    ("bounded", |setting| {
        let valley = |x: &[f64]| (x[0] - x[1] * x[1]).abs() + setting.scale() * x[0];
        let annealer =
            Annealer::new(Bounded::new(valley, vec![-1.0..=1.0; 2])?).hot(1.0).cold(1e-3);
        whole(run!(setting, annealer.moves(200).restarts(2)))
    }),
    ("salesman", |setting| {
        let town = |i: u32| [f64::from(i * i % 37), setting.scale * f64::from(i * 7 % 41)];
        let towns: Vec<_> = (0..40).map(town).collect();
        let annealer = Annealer::new(Salesman::from_points(&towns, Distance::Euclidean)?);
        whole(run!(setting, annealer.moves(150).restarts(3)))
    }),
    ("ising", |setting| whole(run!(setting, spins(setting, 16, SpinUpdate::Metropolis)?, 0.4))),
    ("wolff", |setting| whole(run!(setting, spins(setting, 7, SpinUpdate::Wolff)?, 0.4))),
    ("wolff-scan", |setting| {
        whole(
            placed!(setting, spins(setting, 7, SpinUpdate::Wolff)?)
                .scan([0.3, 0.5], setting.seed)?,
        )
    }),
    ("ising-scan", |setting| {
        let sampler = placed!(setting, spins(setting, 16, SpinUpdate::Gibbs)?);
        whole(sampler.scan([0.3, 0.4, 0.5], setting.seed)?)
    }),
];
