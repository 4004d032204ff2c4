//! How fast a chain forgets its start.

mod distance;
mod eigenvalues;
mod gap;
mod lanczos;
mod poisson_equation;
mod tridiagonal;
mod variance;
