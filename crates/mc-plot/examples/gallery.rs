//! Draws the gallery of the manual.
//!
//! `cargo run --release -p mc-plot --example gallery -- docs/pictures` writes the files there.
//! Without a folder, they go to a temporary one.

use std::f64::consts::PI;
use std::path::PathBuf;

use mc_model::prelude::*;
use mc_plot::integrate::dist::{LogNormal, Normal, UniformBox, prelude::*};
use mc_plot::integrate::rand::RngExt;
use mc_plot::integrate::{Integral, Propagation, Sensitivity};
use mc_plot::mcmc::{
    Annealer, Distance, ParticleFilter, Salesman, SpinModel, SpinSampler, state_space,
};
use mc_plot::ndarray::array;
use mc_plot::{Chain, Plot};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Pictures = Vec<(&'static str, Plot)>;

const SEED: Seed = Seed::new(1);

fn main() -> Result<()> {
    let temporary = || std::env::temp_dir().join("monte-gallery");
    let folder = std::env::args_os().nth(1).map_or_else(temporary, PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    for (name, plot) in [posterior()?, counts()?, risk()?, filter()?, discrete()?].concat() {
        let path = folder.join(name).with_extension("svg");
        plot.save(&path)?;
        println!("{}", path.display());
    }
    Ok(())
}

/// The eight schools of Rubin (1981), in the centred form, whose funnel makes NUTS diverge.
fn posterior() -> Result<Pictures> {
    let effects = [28.0, 8.0, -3.0, 7.0, -1.0, 1.0, 18.0, 12.0];
    let errors = [15.0, 10.0, 16.0, 11.0, 9.0, 11.0, 10.0, 18.0];
    let model = Model::new(|m| {
        let mu = m.parameter("mu", normal(0.0, 5.0));
        let tau = m.parameter("tau", cauchy(0.0, 5.0).above(0.0));
        let theta = m.parameters("theta", 8, normal(mu, tau));
        m.keep("ln tau", tau.ln());
        m.observe("effect", &effects, normal(theta, m.data(&errors)));
    })?;
    let fit = model.sample().chains(4).draws(250).run(SEED)?;
    let (draws, predicted) = (fit.draws(), fit.posterior_predictive(SEED)?);
    Ok(vec![
        ("traces", Plot::traces(draws, ["mu", "tau"])?),
        ("ranks", Plot::ranks(draws, ["mu", "tau"])?),
        ("pairs", Plot::pairs(draws, ["theta[0]", "ln tau"])?),
        ("forest", Plot::forest(draws, ["mu", "tau", "theta"])?),
        ("predictive-intervals", Plot::predictive_intervals(&predicted, "effect", &effects)?),
    ])
}

/// A Poisson model of counts that vary more than it allows.
fn counts() -> Result<Pictures> {
    let frequencies = [38, 31, 24, 18, 13, 9, 6, 4, 3, 2, 1, 1];
    let repeat = |(count, times)| std::iter::repeat_n(count as f64, times);
    let claims: Vec<f64> = frequencies.into_iter().enumerate().flat_map(repeat).collect();
    let model = Model::new(|m| {
        let rate = m.parameter("rate", exponential(0.1));
        m.observe("claims", &claims, poisson(rate));
    })?;
    let predicted = model.sample().run(SEED)?.posterior_predictive(SEED)?;
    Ok(vec![("predictive-check", Plot::predictive_check(&predicted, "claims", &claims)?)])
}

fn risk() -> Result<Pictures> {
    let loss = Propagation::under(|x: &[f64]| x[0], LogNormal::new(3.0, 0.4)?);
    let loss = loss.evaluations(20_000).run(SEED)?;
    let ishigami = |x: &[f64]| x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2);
    let inputs = UniformBox::new([-PI..=PI, -PI..=PI, -PI..=PI])?;
    let indices = Sensitivity::under(ishigami, inputs).evaluations(20_000).run(SEED)?;
    let integral = Integral::new(|x: &[f64]| (x[0] * x[1]).sqrt().cos(), [0.0..=5.0, 0.0..=4.0]);
    let estimate = integral.evaluations(1_000_000).run(SEED)?;
    Ok(vec![
        ("histogram", Plot::histogram(&loss)?.x_label("loss")),
        ("exceedance", Plot::exceedance(&loss)?.x_label("loss")),
        ("sensitivity", Plot::sensitivity(&indices, ["x₁", "x₂", "x₃"])?),
        ("convergence", Plot::convergence(&estimate)?),
    ])
}

/// A random walk that is seen through noise, and for a while not at all.
fn filter() -> Result<Pictures> {
    let (mut rng, mut state, mut truth, mut seen) = (SEED.rng(), 0.0, Vec::new(), Vec::new());
    for time in 0..80 {
        state += 0.3 * Normal::STANDARD.sample(&mut rng);
        truth.push((f64::from(time), state));
        let noisy = state + 0.5 * Normal::STANDARD.sample(&mut rng);
        seen.push((!(40..55).contains(&time)).then_some(noisy));
    }
    let model = state_space(
        |rng| Normal::STANDARD.sample(rng),
        |x: &mut f64, _time, rng| *x += 0.3 * Normal::STANDARD.sample(rng),
        |x, y: &f64, _time| Normal::STANDARD.ln_pdf((y - x) / 0.5),
    );
    let mut filter = ParticleFilter::new(model).start(SEED.child(1))?;
    let points = seen.iter().zip(0..).filter_map(|(&y, time)| Some((f64::from(time), y?)));
    let plot = Plot::filter_band(&mut filter, &seen, |x| *x)?;
    Ok(vec![("filter-band", plot.line("true state", truth)?.points("observed", points)?)])
}

fn discrete() -> Result<Pictures> {
    let weather = Chain::new(array![[0.7, 0.2, 0.1], [0.3, 0.4, 0.3], [0.2, 0.45, 0.35]])?;
    let weather = weather.with_names(["sunny", "cloudy", "rainy"])?;
    let mut rng = SEED.rng();
    let cities: Vec<_> =
        (0..80).map(|_| [160.0, 100.0].map(|side| side * rng.random::<f64>())).collect();
    let found = Annealer::new(Salesman::from_points(&cities, Distance::Euclidean)?).run(SEED)?;
    let mut walker = SpinSampler::new(SpinModel::square(48)?).walker(0.41, SEED)?;
    (0..500).for_each(|_| walker.sweep());
    Ok(vec![
        ("chain", Plot::chain(&weather)?),
        ("tour", Plot::tour(&cities, found.state())?.panel_scale(0.8)?),
        ("spins", Plot::spins(&walker.spins(), 48)?),
    ])
}
