//! The benchmarks: each job as Monte does it and as its peers do.
//!
//! One list of cases serves both the criterion benches and the `compare` program.

mod case;
mod cases;
mod compare;
mod external;
mod layers;
mod tables;

pub use case::{Case, Job, Peer, PeerJob};
pub use compare::table;
pub use external::{Program, Programs};
pub use layers::{LAYERS, Layer};
pub use tables::instructions::repeat_kernel;
pub use tables::model_sizes::model_row;
pub use tables::scale::scale_row;

fn thread_pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("the threads start")
}
