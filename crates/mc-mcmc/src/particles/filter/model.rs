//! State-space models.

use std::marker::PhantomData;

use crate::Stream;

/// A state-space model: a hidden Markov process, which is observed with noise at each time step.
///
/// The initial state comes **before** the first observation. At each time step, from 0, the state
/// makes one transition and is then observed. [`state_space`] makes a model of three closures.
#[doc(alias("hidden_markov_model", "StateSpaceModel", "ssm"))]
pub trait StateSpace: Sync {
    /// The hidden state.
    type State: Clone + Send + Sync;
    /// What is observed at one time step.
    type Observation: Sync;

    /// Draws the initial state.
    fn draw_initial(&self, rng: &mut Stream) -> Self::State;

    /// Replaces the state by a draw of the next one, which is that of this time step.
    fn transition(&self, state: &mut Self::State, time: usize, rng: &mut Stream);

    /// The log density of an observation, given the state.
    fn ln_observation_density(
        &self,
        state: &Self::State,
        observation: &Self::Observation,
        time: usize,
    ) -> f64;

    /// Moves a particle to this time step, and returns the logarithm of the factor on its weight.
    /// By default it is the bootstrap filter's step: see [`guided`](Self::guided).
    #[inline]
    fn propose(
        &self,
        state: &mut Self::State,
        observation: &Self::Observation,
        time: usize,
        rng: &mut Stream,
    ) -> f64 {
        self.transition(state, time, rng);
        self.ln_observation_density(state, observation, time)
    }

    /// The log density of a transition to the state of this time step, up to a constant, if it is
    /// known. Only smoothing uses it.
    fn ln_transition_density(
        &self,
        _from: &Self::State,
        _to: &Self::State,
        _time: usize,
    ) -> Option<f64> {
        None
    }

    /// Moves the particles by a proposal that sees the observation, which pays when observations
    /// are precise.
    ///
    /// The closure gets the state, the observation, the time step and a generator. It replaces the
    /// state by its proposal, and returns the log density of the transition, plus that of the
    /// observation, less that of the proposal.
    fn guided<F>(
        self,
        propose: F,
    ) -> impl StateSpace<State = Self::State, Observation = Self::Observation>
    where
        Self: Sized,
        F: Fn(&mut Self::State, &Self::Observation, usize, &mut Stream) -> f64 + Sync,
    {
        Guided(self, propose)
    }

    /// Adds the log density of a transition from one state to the next, at the latter's time step.
    /// Smoothing is far more precise with it.
    fn with_transition_density<F>(
        self,
        ln_density: F,
    ) -> impl StateSpace<State = Self::State, Observation = Self::Observation>
    where
        Self: Sized,
        F: Fn(&Self::State, &Self::State, usize) -> f64 + Sync,
    {
        WithTransitionDensity(self, ln_density)
    }
}

/// Makes a [`StateSpace`] model of its first three methods: a draw of the initial state, a
/// transition, and the log density of an observation. The `usize` is the time step.
pub fn state_space<S: Clone + Send + Sync, Y: Sync>(
    draw_initial: impl Fn(&mut Stream) -> S + Sync,
    transition: impl Fn(&mut S, usize, &mut Stream) + Sync,
    ln_observation_density: impl Fn(&S, &Y, usize) -> f64 + Sync,
) -> impl StateSpace<State = S, Observation = Y> {
    Closures(draw_initial, transition, ln_observation_density, PhantomData)
}

struct Closures<A, B, C, Y>(A, B, C, PhantomData<fn(&Y)>);
struct Guided<M, F>(M, F);
struct WithTransitionDensity<M, F>(M, F);

impl<S: Clone + Send + Sync, Y: Sync, A, B, C> StateSpace for Closures<A, B, C, Y>
where
    A: Fn(&mut Stream) -> S + Sync,
    B: Fn(&mut S, usize, &mut Stream) + Sync,
    C: Fn(&S, &Y, usize) -> f64 + Sync,
{
    type State = S;
    type Observation = Y;

    fn draw_initial(&self, rng: &mut Stream) -> S {
        self.0(rng)
    }

    #[inline]
    fn transition(&self, state: &mut S, time: usize, rng: &mut Stream) {
        self.1(state, time, rng);
    }

    #[inline]
    fn ln_observation_density(&self, state: &S, observation: &Y, time: usize) -> f64 {
        self.2(state, observation, time)
    }
}

/// Passes the listed methods on to the model that `$inner` finds.
macro_rules! forward {
    ($inner:expr, required) => {
        type State = M::State;
        type Observation = M::Observation;

        fn draw_initial(&self, rng: &mut Stream) -> M::State {
            M::draw_initial($inner(self), rng)
        }

        #[inline]
        fn transition(&self, state: &mut M::State, time: usize, rng: &mut Stream) {
            M::transition($inner(self), state, time, rng);
        }

        #[inline]
        fn ln_observation_density(
            &self,
            state: &M::State,
            observation: &M::Observation,
            time: usize,
        ) -> f64 {
            M::ln_observation_density($inner(self), state, observation, time)
        }
    };
    ($inner:expr, propose) => {
        #[inline]
        fn propose(
            &self,
            state: &mut M::State,
            observation: &M::Observation,
            time: usize,
            rng: &mut Stream,
        ) -> f64 {
            M::propose($inner(self), state, observation, time, rng)
        }
    };
    ($inner:expr, ln_transition_density) => {
        fn ln_transition_density(
            &self,
            from: &M::State,
            to: &M::State,
            time: usize,
        ) -> Option<f64> {
            M::ln_transition_density($inner(self), from, to, time)
        }
    };
}

/// One model can serve several filters.
impl<M: StateSpace> StateSpace for &M {
    forward!(std::convert::identity, required);
    forward!(std::convert::identity, propose);
    forward!(std::convert::identity, ln_transition_density);
}

impl<M, F> Guided<M, F> {
    fn model(&self) -> &M {
        &self.0
    }
}

impl<M: StateSpace, F> StateSpace for Guided<M, F>
where
    F: Fn(&mut M::State, &M::Observation, usize, &mut Stream) -> f64 + Sync,
{
    forward!(Self::model, required);
    forward!(Self::model, ln_transition_density);

    #[inline]
    fn propose(
        &self,
        state: &mut M::State,
        observation: &M::Observation,
        time: usize,
        rng: &mut Stream,
    ) -> f64 {
        self.1(state, observation, time, rng)
    }
}

impl<M, F> WithTransitionDensity<M, F> {
    fn model(&self) -> &M {
        &self.0
    }
}

impl<M: StateSpace, F> StateSpace for WithTransitionDensity<M, F>
where
    F: Fn(&M::State, &M::State, usize) -> f64 + Sync,
{
    forward!(Self::model, required);
    forward!(Self::model, propose);

    fn ln_transition_density(&self, from: &M::State, to: &M::State, time: usize) -> Option<f64> {
        Some(self.1(from, to, time))
    }
}
