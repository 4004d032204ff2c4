//! Stochastic differential equations.

use mc_rng::{Rule, vectorised};
use rand::Rng;

use super::midpoints::Midpoints;
use crate::bulk::LANES;
use crate::error::same_size;
use crate::linear::{Row, Rows, load_tile, store_tile};
use crate::{BrownianMotion, Error, Multivariate};

/// An Itô stochastic differential equation, `dX = drift(t, X) dt + diffusion(t, X) dW`, for a state
/// of `STATES` numbers and a Brownian motion of `NOISES` components.
///
/// Write the functions for one path. An [`SdeSolver`] calls them for eight side by side, which the
/// compiler turns into vector code if they use only arithmetic, `sqrt`, `abs`, `min` and `max`.
#[doc(alias("StochasticDifferentialEquation", "Diffusion"))]
pub trait Sde<const STATES: usize, const NOISES: usize> {
    /// The expected rate of change of each number of the state.
    fn drift(&self, time: f64, state: [f64; STATES]) -> [f64; STATES];

    /// Row `i` has the coefficient of each component of the Brownian motion in the equation for
    /// number `i` of the state.
    fn diffusion(&self, time: f64, state: [f64; STATES]) -> [[f64; NOISES]; STATES];
}

impl<E: Sde<STATES, NOISES>, const STATES: usize, const NOISES: usize> Sde<STATES, NOISES> for &E {
    #[inline(always)]
    fn drift(&self, time: f64, state: [f64; STATES]) -> [f64; STATES] {
        E::drift(self, time, state)
    }

    #[inline(always)]
    fn diffusion(&self, time: f64, state: [f64; STATES]) -> [[f64; NOISES]; STATES] {
        E::diffusion(self, time, state)
    }
}

/// How an [`SdeSolver`] takes a step of length `h`. With either scheme, the bias of an expectation
/// is of the order of `h`, for smooth coefficients. See Kloeden and Platen (1992), *Numerical
/// Solution of Stochastic Differential Equations*, <https://doi.org/10.1007/978-3-662-12616-5>.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The Euler-Maruyama scheme (section 10.2 of the book). The error of a path is of the order of
    /// `√h`.
    #[default]
    #[doc(alias = "EulerMaruyama")]
    Euler,
    /// Milstein's scheme, with finite differences in place of the diffusion's derivatives (section
    /// 11.1). It leaves out the Lévy areas. So the error of a path is of the order of `h` with one
    /// noise, or with noises that commute, and of `√h` otherwise.
    ///
    /// The differences evaluate the diffusion `b` at `x + b √h`, so it must be defined there too.
    /// The book adds the drift to that point, which does not change the order.
    Milstein,
}

/// Solves an [`Sde`] along Brownian paths, with one step for each of their times.
///
/// ```
/// use mc_dist::{BrownianMotion, Sde, SdeSolver, Seed};
///
/// /// The Ornstein-Uhlenbeck process.
/// struct Spring;
///
/// impl Sde<1, 1> for Spring {
///     fn drift(&self, _: f64, [x]: [f64; 1]) -> [f64; 1] {
///         [-2.0 * x]
///     }
///
///     fn diffusion(&self, _: f64, _: [f64; 1]) -> [[f64; 1]; 1] {
///         [[0.5]]
///     }
/// }
///
/// let solver = SdeSolver::new(Spring, [1.0], BrownianMotion::even(1.0, 100)?)?;
/// let mut paths = vec![[0.0]; 1_000 * 100];
/// solver.fill_paths(&mut Seed::new(1).rng(), &mut paths)?;
/// let mean = paths.chunks(100).map(|path| path[99][0]).sum::<f64>() / 1_000.0;
/// assert!((mean - (-2_f64).exp()).abs() < 0.03);
/// # Ok::<(), mc_dist::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SdeSolver<E, const STATES: usize, const NOISES: usize> {
    equation: E,
    start: [f64; STATES],
    motion: BrownianMotion,
    scheme: Scheme,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Steps {
    Whole,
    Halves,
}

/// One step, from the state at `time`.
#[derive(Clone, Copy)]
struct Step<const NOISES: usize> {
    time: f64,
    length: f64,
    root_of_length: f64,
    correlation: [[f64; NOISES]; NOISES],
}

impl<E: Sde<STATES, NOISES>, const STATES: usize, const NOISES: usize>
    SdeSolver<E, STATES, NOISES>
{
    /// Takes the equation, its state at time 0, and the motion that drives it. The components of
    /// that may be [correlated](BrownianMotion::correlated).
    ///
    /// # Errors
    ///
    /// If the start is empty or not finite, or the motion does not have `NOISES` components.
    pub fn new(equation: E, start: [f64; STATES], motion: BrownianMotion) -> Result<Self, Error> {
        if start.is_empty() {
            return Err(Error::Empty { name: "start" });
        }
        Rule::Finite.check_each("start", &start)?;
        same_size("the number of components of the Brownian motion", NOISES, motion.components())?;
        Ok(Self { equation, start, motion, scheme: Scheme::default() })
    }

    /// Sets the scheme. The default is [`Scheme::Euler`].
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Returns a solver of the same equation that takes each step in this many equal parts.
    ///
    /// # Errors
    ///
    /// If `parts` is 0, the times would be too close for `f64`, or the paths do not fit in memory.
    pub fn subdivided(&self, parts: usize) -> Result<SdeSolver<&E, STATES, NOISES>, Error> {
        let times = self.motion.times();
        Rule::AtLeast(1.0).check("parts", parts as f64)?;
        super::brownian::check_size(times.len().saturating_mul(parts), NOISES)?;
        let finer = [0.0].iter().chain(times).zip(times).flat_map(|(start, end)| {
            (0..parts).rev().map(move |left| end - (end - start) * (left as f64 / parts as f64))
        });
        let motion = BrownianMotion::at(finer)?.correlated(self.motion.correlation())?;
        Ok(SdeSolver { equation: &self.equation, start: self.start, motion, scheme: self.scheme })
    }

    /// The motion that drives the equation.
    pub fn motion(&self) -> &BrownianMotion {
        &self.motion
    }

    /// Overwrites `paths` with independent solutions, one after another. Each has the state at
    /// every time of the motion, and so lacks the start.
    ///
    /// # Errors
    ///
    /// If the slice does not hold whole paths, or a state is not finite.
    pub fn fill_paths<R: Rng + ?Sized>(
        &self,
        rng: &mut R,
        paths: &mut [[f64; STATES]],
    ) -> Result<(), Error> {
        let (times, mut brownian) = (self.motion.times().len(), Vec::new());
        same_size(
            "the number of states, for whole paths,",
            paths.len().next_multiple_of(times),
            paths.len(),
        )?;
        for paths in paths.chunks_mut(times * 8 * LANES) {
            brownian.resize(paths.len() * NOISES, 0.0);
            self.motion.fill_points(rng, &mut brownian);
            self.solve(&brownian, paths)?;
        }
        Ok(())
    }

    /// Overwrites `paths` with the solution along each of these paths of the motion.
    ///
    /// # Errors
    ///
    /// If the slices do not hold the same number of whole paths, or a state is not finite.
    pub fn solve(&self, brownian: &[f64], paths: &mut [[f64; STATES]]) -> Result<(), Error> {
        self.solve_in(Steps::Whole, brownian, paths)
    }

    /// Works as [`solve`](Self::solve) does, but takes each step in two halves. The change that
    /// this makes to an expectation is about half of the bias of `solve`.
    ///
    /// The motion in the middle of a step comes from the Brownian bridge. Its noise has three
    /// values, with the first five moments of a normal variable (section 14.2 of the
    /// [book](Scheme)), and is a hash of the path. So the result depends on the path alone.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve).
    pub fn solve_with_half_steps(
        &self,
        brownian: &[f64],
        paths: &mut [[f64; STATES]],
    ) -> Result<(), Error> {
        self.solve_in(Steps::Halves, brownian, paths)
    }

    fn solve_in(
        &self,
        steps: Steps,
        brownian: &[f64],
        paths: &mut [[f64; STATES]],
    ) -> Result<(), Error> {
        let (times, dimension) = (self.motion.times().len(), self.motion.dimension());
        let count = brownian.len().div_ceil(dimension);
        same_size(
            "the number of Brownian coordinates, for whole paths,",
            count * dimension,
            brownian.len(),
        )?;
        same_size("the number of states", count * times, paths.len())?;
        let mut buffer = Rows::default();
        let (noises, states) = buffer.get(times * (NOISES + STATES)).split_at_mut(dimension);
        for (brownian, paths) in
            brownian.chunks(LANES * dimension).zip(paths.chunks_mut(LANES * times))
        {
            load_tile(brownian, dimension, noises);
            let (from, to) = (noises.as_chunks().0, states.as_chunks_mut().0);
            match self.scheme {
                Scheme::Euler => self.solve_tile(steps, from, to, Self::euler),
                Scheme::Milstein => self.solve_tile(steps, from, to, Self::milstein),
            }
            let all = states.as_flattened();
            let is_finite = vectorised(
                #[inline(always)]
                || all.iter().fold(true, |so_far, x| so_far & x.is_finite()),
            );
            store_tile(states, paths.as_flattened_mut());
            if !is_finite {
                paths.chunks(times).try_for_each(|path| self.check_finite(path))?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn solve_tile(
        &self,
        steps: Steps,
        brownian: &[[Row; NOISES]],
        states: &mut [[Row; STATES]],
        advance: impl Fn(&Self, &Step<NOISES>, [f64; STATES], [f64; NOISES]) -> [f64; STATES],
    ) {
        let matrix = self.motion.correlation();
        let correlation = std::array::from_fn(|i| std::array::from_fn(|j| matrix[[i, j]]));
        let mut midpoints = Midpoints::new(self.motion.factor(), brownian);
        let parts = if steps == Steps::Halves { 2 } else { 1 };
        vectorised(
            #[inline(always)]
            || {
                // The time, the state and the Brownian motion at the start of the step.
                let (mut time, mut state) = (0.0, self.start.map(|x| [x; LANES]));
                let mut motion = [[0.0; LANES]; NOISES];
                for ((&end, motion_at_end), next) in
                    self.motion.times().iter().zip(brownian).zip(states)
                {
                    let length = (end - time) / f64::from(parts);
                    let root_of_length = length.sqrt();
                    for part in 1..=parts {
                        let target = match part < parts {
                            true => midpoints.next(&motion, motion_at_end, root_of_length),
                            false => *motion_at_end,
                        };
                        let step = Step { time, length, root_of_length, correlation };
                        for lane in 0..LANES {
                            let (mut own, mut increments) = ([0.0; STATES], [0.0; NOISES]);
                            (0..STATES).for_each(|i| own[i] = state[i][lane]);
                            (0..NOISES)
                                .for_each(|j| increments[j] = target[j][lane] - motion[j][lane]);
                            let own = advance(self, &step, own, increments);
                            (0..STATES).for_each(|i| state[i][lane] = own[i]);
                        }
                        (time, motion) = (time + length, target);
                    }
                    (time, *next) = (end, state);
                }
            },
        );
    }

    #[inline(always)]
    fn euler(
        &self,
        step: &Step<NOISES>,
        state: [f64; STATES],
        increments: [f64; NOISES],
    ) -> [f64; STATES] {
        let drift = self.equation.drift(step.time, state);
        let (diffusion, mut next) = (self.equation.diffusion(step.time, state), state);
        for i in 0..STATES {
            next[i] += drift[i] * step.length;
            (0..NOISES).for_each(|j| next[i] += diffusion[i][j] * increments[j]);
        }
        next
    }

    #[inline(always)]
    fn milstein(
        &self,
        step: &Step<NOISES>,
        state: [f64; STATES],
        increments: [f64; NOISES],
    ) -> [f64; STATES] {
        let diffusion = self.equation.diffusion(step.time, state);
        let (mut next, weight) = (self.euler(step, state, increments), 0.5 / step.root_of_length);
        for j in 0..NOISES {
            // The derivative of the diffusion along its column j, from a point √h along that
            // column.
            let mut probe = state;
            (0..STATES).for_each(|i| probe[i] += diffusion[i][j] * step.root_of_length);
            let moved = self.equation.diffusion(step.time, probe);
            for k in 0..NOISES {
                // Half of this is the symmetric part of the double Itô integral of components j and
                // k.
                let product = increments[j] * increments[k] - step.correlation[j][k] * step.length;
                (0..STATES)
                    .for_each(|i| next[i] += (moved[i][k] - diffusion[i][k]) * (weight * product));
            }
        }
        next
    }

    /// Returns an error that describes the first step whose result is not finite.
    #[cold]
    fn check_finite(&self, path: &[[f64; STATES]]) -> Result<(), Error> {
        let Some(index) = path.iter().position(|state| state.iter().any(|x| !x.is_finite())) else {
            return Ok(());
        };
        let (times, before) = (self.motion.times(), index.checked_sub(1));
        Err(Error::SdeNotFinite {
            time: before.map_or(0.0, |i| times[i]),
            state: before.map_or(self.start, |i| path[i]).to_vec(),
            next_time: times[index],
            next_state: path[index].to_vec(),
        })
    }
}
