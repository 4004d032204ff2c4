//! Markov transition kernels. `interface` has the [`Kernel`](crate::Kernel) trait and the types
//! that it uses, and each other module has one family of kernels.
//!
//! # Adding a kernel
//!
//! Implement [`Kernel`](crate::Kernel) in a new module here, as `coordinates` does. Export the
//! kernel from `lib.rs`, and its state from `parts` there. For checkpoints, the state gets a plain
//! saved struct and `saved_as!`, as in `coordinates/saved.rs`. Test it with
//! [`Invariance`](crate::Invariance).

pub(crate) mod compose;
pub(crate) mod constrained;
pub(crate) mod coordinates;
pub(crate) mod ensemble;
pub(crate) mod gibbs;
pub(crate) mod hamiltonian;
pub(crate) mod heat_bath;
pub(crate) mod interface;
pub(crate) mod metropolis;
pub(crate) mod random_walk;
pub(crate) mod tempering;
