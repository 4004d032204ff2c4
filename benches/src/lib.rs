//! The benchmarks: each job as Monte does it and as its peers do.
//!
//! One list of cases serves both the criterion benches and the `compare` program.

mod accuracy;
mod annealing;
mod case;
mod cases;
mod compare;
mod external;
mod nuts;
mod scale;

pub use case::{Case, Job, Peer, PeerJob};
pub use cases::{LAYERS, Layer};
pub use compare::table;
pub use external::{Program, Programs};
pub use scale::scale_row;
