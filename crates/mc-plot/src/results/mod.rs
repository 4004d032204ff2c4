//! Pictures of results other than draws and distributions.

mod band;
mod bars;
mod chain_graph;
mod chain_matrix;
mod convergence;
mod generator;
mod sensitivity;
mod spins;
mod tour;
