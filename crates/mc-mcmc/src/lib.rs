#![doc = include_str!("../README.md")]
//!
//! # Where to look
//!
//! A [`Target`] is the distribution to sample, a [`Kernel`] moves a chain by one step, a
//! [`Sampler`] runs the chains, and [`Draws`] holds and judges the result.
//!
//! | You have | Kernel |
//! | --- | --- |
//! | A gradient, in [`WithGradient`] | [`Nuts`], [`Hmc`], [`Mala`] |
//! | Only a density of real numbers | [`RandomWalk`], [`Ensemble`], [`Slice`], [`Componentwise`] |
//! | A move or a proposal distribution, on any state | [`Metropolis`] |
//! | Conditional distributions | [`Gibbs`] |
//! | Positive, bounded, ordered or simplex parameters | [`Constrained`] around another |
//! | Several modes | [`Tempering`] around another |
//! | Several kernels | [`Sequence`], [`Choice`], [`OnBlock`] |
//!
//! Populations of particles give a model's [`Evidence`] and the probability of a [`RareEvent`]. A
//! [`ParticleFilter`] tracks a hidden state, and [`ParticleMarginal`] samples its parameters.
//!
//! Built on the kernels are the [`Annealer`], which minimises a [`Bounded`] function, a
//! [`Salesman`]'s tour or any [`Landscape`]; the Ising and Potts [`SpinModel`]s; and discrete
//! [`RandomField`]s.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_methods, clippy::print_stdout, clippy::print_stderr)
)]

#[macro_use(debug_by_name)]
extern crate mc_rng;

mod diagnostics;
mod error;
mod kernels;
mod lattice;
mod optimisation;
mod particles;
mod run;
mod samplers;
#[cfg(feature = "serde")]
mod saved;
mod target;

pub use diagnostics::draws::{Draws, ParameterSummary, Summary, SummaryWarning};
pub use diagnostics::finite::FiniteTarget;
pub use diagnostics::gradient_check::GradientCheck;
pub use diagnostics::invariance::{Invariance, InvarianceReport};
pub use error::Error;
pub use kernels::compose::{Choice, Kernels, OnBlock, Sequence};
pub use kernels::constrained::{Constrained, Constraint, Unconstrained};
pub use kernels::coordinates::{Componentwise, Slice};
pub use kernels::ensemble::Ensemble;
pub use kernels::gibbs::Gibbs;
pub use kernels::hamiltonian::{Hmc, Mala, Metric, Nuts};
pub use kernels::interface::{
    Kernel, Orbit, OrbitEnd, Phase, Point, Position, RunLength, Scan, Step, Verdict,
};
pub use kernels::metropolis::{Hastings, Metropolis, Proposal};
pub use kernels::random_walk::RandomWalk;
pub use kernels::tempering::Tempering;
pub use lattice::field::{ExactField, RandomField};
pub use lattice::spins::{
    Bonds, Boundary, Observables, Onsager, SpinModel, SpinSampler, SpinStart, SpinUpdate,
    SpinWalker, critical_beta,
};
pub use mc_dist::PrincipalComponents;
#[cfg(feature = "serde")]
pub use mc_integrate::{Checkpoint, Checkpoints, Ranks};
pub use mc_integrate::{EffectiveSize, Estimate, Stop, Undefined, UserError, Warning};
pub use mc_rng::{Description, InvalidParameter, Rule, Seed, Stream};
pub use optimisation::anneal::{
    Annealed, Annealer, AnnealingStage, Bounded, Cooling, Landscape, Perturbed, Schedule,
};
pub use optimisation::salesman::{Distance, Salesman, Tour, TourMove};
pub use particles::evidence::{Evidence, EvidenceMethod, Nested, Posterior, Smc};
pub use particles::filter::{
    Filtering, ParticleFilter, ParticleMarginal, Smoothed, StateSpace, state_space,
};
pub use particles::rare_event::RareEvent;
pub use particles::{PopulationProgress, PriorAndLikelihood, WeightedDraws};
pub use run::Progress;
pub use samplers::chains::{Averages, Sampler, Walker};
pub use target::{Differentiable, LnDensity, Target, WithGradient};
pub use {mc_chain as chain, mc_dist as dist, mc_integrate as integrate, ndarray, rand};

/// Types that kernels make for themselves, which a program seldom has to name: each chain's state,
/// the ready-made proposals and moves, and the targets that an inner kernel sees.
///
/// States have serde's traits for the sake of checkpoints. Scratch space is left out, and sizes and
/// indices are checked when a state is read.
pub mod parts {
    pub use crate::kernels::compose::{BlockState, Conditional};
    pub use crate::kernels::constrained::ConstrainedState;
    pub use crate::kernels::coordinates::CoordinateState;
    pub use crate::kernels::ensemble::EnsembleState;
    pub use crate::kernels::hamiltonian::HamiltonianState;
    pub use crate::kernels::metropolis::{Asymmetric, Independence, Symmetric};
    pub use crate::kernels::random_walk::RandomWalkState;
    pub use crate::kernels::tempering::{Tempered, TemperingState};
    pub use crate::lattice::field::{FieldKernel, FieldKernelState};
    pub use crate::lattice::spins::{SpinKernel, SpinKernelState};
    pub use crate::optimisation::anneal::{BoundedMove, BoundedState, Scored};
    pub use crate::optimisation::salesman::TourChange;
    pub use crate::particles::Intermediate;
}
