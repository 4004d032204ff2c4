//! Standard problems for populations of particles, with their exact answers. Those are closed
//! forms, or come from quadrature.

#![allow(missing_docs, reason = "the names are those of the literature")]

use std::f64::consts::{PI, SQRT_2, TAU};

use mc_dist::prelude::*;
use mc_dist::{Independent, Normal, UniformBox};
use mc_mcmc::{Evidence, RareEvent, StateSpace, Stream, state_space};

/// A log likelihood under a uniform prior on a cube.
#[derive(Clone, Copy, Debug)]
pub enum EvidenceJob {
    EggBox,
    /// Two thin spherical shells, in this many dimensions: 2, 5, 10 or 20.
    Shells(usize),
    /// A standard normal density in this many dimensions.
    Gaussian(usize),
    SpikeAndSlab,
}

/// An event of independent standard normal inputs.
#[derive(Clone, Copy, Debug)]
pub enum RareJob {
    TwoTails,
    OutsideCircle,
    /// The greatest of this many inputs is above 5.
    Greatest(usize),
    /// The sum of this many inputs is this many of its standard deviations above 0.
    Sum(usize, f64),
    FourBranches,
}

fn squares(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

fn ln_add_exp(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

/// The log density of independent normal coordinates whose squares have this sum.
pub fn ln_normal(squares: f64, variance: f64, dimension: usize) -> f64 {
    -0.5 * (squares / variance + dimension as f64 * (TAU * variance).ln())
}

fn normal_tail(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

impl EvidenceJob {
    pub fn evidence(self) -> Evidence<'static> {
        let (side, dimension) = match self {
            Self::EggBox => (0.0..=10.0 * PI, 2),
            Self::Shells(dimension) => (-6.0..=6.0, dimension),
            Self::Gaussian(dimension) => (-10.0..=10.0, dimension),
            Self::SpikeAndSlab => (-0.5..=0.5, 20),
        };
        let ln_likelihood = move |x: &[f64]| match self {
            Self::EggBox => (2.0 + (0.5 * x[0]).cos() * (0.5 * x[1]).cos()).powi(5),
            Self::Shells(_) => {
                let gap = |centre: f64| ((x[0] - centre).powi(2) + squares(&x[1..])).sqrt() - 2.0;
                let [a, b] = [-3.5, 3.5].map(|centre| ln_normal(gap(centre).powi(2), 0.01, 1));
                ln_add_exp(a, b)
            }
            Self::Gaussian(_) => ln_normal(squares(x), 1.0, dimension),
            Self::SpikeAndSlab => ln_add_exp(
                ln_normal(squares(x), 1e-2, 20),
                100_f64.ln() + ln_normal(squares(x), 1e-4, 20),
            ),
        };
        Evidence::under(ln_likelihood, UniformBox::new(vec![side; dimension]).expect("it is valid"))
    }

    pub fn ln_evidence(self) -> f64 {
        match self {
            Self::EggBox => 235.855_940,
            Self::Shells(2) => -1.7456,
            Self::Shells(5) => -5.6736,
            Self::Shells(10) => -14.5905,
            Self::Shells(20) => -36.0865,
            Self::Shells(_) => f64::NAN,
            Self::Gaussian(dimension) => -(dimension as f64) * 20_f64.ln(),
            Self::SpikeAndSlab => 4.615_12,
        }
    }
}

impl RareJob {
    pub fn event(self) -> RareEvent<'static> {
        let (dimension, level) = match self {
            Self::TwoTails => (1, 3.0),
            Self::OutsideCircle => (2, 30.0),
            Self::Greatest(count) => (count, 5.0),
            Self::Sum(count, level) => (count, level * (count as f64).sqrt()),
            Self::FourBranches => (2, 0.0),
        };
        let score = move |x: &[f64]| match self {
            Self::TwoTails => x[0].abs(),
            Self::OutsideCircle => squares(x),
            Self::Greatest(_) => x.iter().copied().fold(f64::MIN, f64::max),
            Self::Sum(..) => x.iter().sum(),
            Self::FourBranches => {
                let (along, across) = ((x[0] + x[1]) / SQRT_2, x[0] - x[1]);
                -(3.0 + 0.1 * across * across - along.abs()).min(7.0 / SQRT_2 - across.abs())
            }
        };
        let inputs = Independent::new(vec![Normal::STANDARD; dimension]).expect("it has parts");
        RareEvent::under(score, inputs).above(level)
    }

    pub fn probability(self) -> f64 {
        match self {
            Self::TwoTails => 2.0 * normal_tail(3.0),
            Self::OutsideCircle => (-15_f64).exp(),
            Self::Greatest(count) => -(count as f64 * (-normal_tail(5.0)).ln_1p()).exp_m1(),
            Self::Sum(_, level) => normal_tail(level),
            Self::FourBranches => 2.222_795e-3,
        }
    }
}

/// Rosenbrock's density, as Goodman and Weare scale it. Its means are 1 and 11.
pub fn banana(x: &[f64]) -> f64 {
    -(100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)) / 20.0
}

/// The state is `x' = drift + persistence x + step Z`, and an observation is `x + noise Z`. The
/// initial state is standard normal.
#[derive(Clone, Copy, Debug)]
pub struct LinearGaussian {
    pub drift: f64,
    pub persistence: f64,
    pub step: f64,
    pub noise: f64,
}

/// The exact answers of the Kalman filter and the Rauch-Tung-Striebel smoother.
#[derive(Debug)]
pub struct Kalman {
    pub ln_likelihood: f64,
    /// The mean and the variance of each state, given the observations up to it.
    pub filtered: Vec<[f64; 2]>,
    /// The same, given all the observations.
    pub smoothed: Vec<[f64; 2]>,
}

impl LinearGaussian {
    fn predict(self, x: f64) -> f64 {
        self.drift + self.persistence * x
    }

    pub fn simulate(self, length: usize, rng: &mut Stream) -> Vec<f64> {
        let mut x: f64 = Normal::STANDARD.sample(rng);
        let observe = |_| {
            x = self.predict(x) + self.step * Normal::STANDARD.sample(rng);
            x + self.noise * Normal::STANDARD.sample(rng)
        };
        (0..length).map(observe).collect()
    }

    pub fn model(self) -> impl StateSpace<State = f64, Observation = f64> {
        let (peak, precision) = (ln_normal(0.0, self.noise * self.noise, 1), self.noise.powi(-2));
        let model = state_space(
            |rng| Normal::STANDARD.sample(rng),
            move |x: &mut f64, _, rng| {
                *x = self.predict(*x) + self.step * Normal::STANDARD.sample(rng)
            },
            move |x, y: &f64, _| peak - 0.5 * precision * (y - x) * (y - x),
        );
        model.with_transition_density(move |from, to, _| {
            -0.5 * ((to - self.predict(*from)) / self.step).powi(2)
        })
    }

    /// The model with the proposal that is the state's exact distribution given the observation.
    pub fn guided_model(self) -> impl StateSpace<State = f64, Observation = f64> {
        let total = self.step * self.step + self.noise * self.noise;
        let gain = self.step * self.step / total;
        self.model().guided(move |x, y, _, rng| {
            let surprise = y - self.predict(*x);
            *x = self.predict(*x)
                + gain * surprise
                + gain.sqrt() * self.noise * Normal::STANDARD.sample(rng);
            ln_normal(surprise * surprise, total, 1)
        })
    }

    pub fn kalman(self, observations: &[Option<f64>]) -> Kalman {
        let ahead = |[mean, variance]: [f64; 2]| {
            [self.predict(mean), self.persistence.powi(2) * variance + self.step * self.step]
        };
        let (mut state, mut ln_likelihood, mut filtered) = ([0.0, 1.0], 0.0, Vec::new());
        for observation in observations {
            state = ahead(state);
            if let Some(y) = observation {
                let ([mean, variance], total) = (state, state[1] + self.noise * self.noise);
                ln_likelihood += ln_normal((y - mean).powi(2), total, 1);
                state = [mean + variance / total * (y - mean), variance * (1.0 - variance / total)];
            }
            filtered.push(state);
        }
        let mut smoothed = filtered.clone();
        for time in (1..filtered.len()).rev() {
            let (own, later) = (filtered[time - 1], smoothed[time]);
            let (predicted, gain) = (ahead(own), self.persistence * own[1] / ahead(own)[1]);
            smoothed[time - 1] = [
                own[0] + gain * (later[0] - predicted[0]),
                own[1] + gain * gain * (later[1] - predicted[1]),
            ];
        }
        Kalman { ln_likelihood, filtered, smoothed }
    }
}
