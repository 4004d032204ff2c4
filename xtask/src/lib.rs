//! The code that `cargo xtask` shares with the benchmarks. This library also includes the README
//! and the manual, so that `cargo test` runs their Rust as doctests.

pub mod files;
pub mod models;
pub mod particle_jobs;
pub mod posteriors;
pub mod risk_jobs;

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/generators.md")]
#[doc = include_str!("../../docs/distributions.md")]
#[doc = include_str!("../../docs/inputs.md")]
#[doc = include_str!("../../docs/integration.md")]
#[doc = include_str!("../../docs/paths.md")]
#[doc = include_str!("../../docs/risk.md")]
#[doc = include_str!("../../docs/estimates.md")]
#[doc = include_str!("../../docs/importance-sampling.md")]
#[doc = include_str!("../../docs/markov-chains.md")]
#[doc = include_str!("../../docs/pagerank.md")]
#[doc = include_str!("../../docs/continuous-time.md")]
#[doc = include_str!("../../docs/mcmc.md")]
#[doc = include_str!("../../docs/models.md")]
#[doc = include_str!("../../docs/evidence.md")]
#[doc = include_str!("../../docs/rare-events.md")]
#[doc = include_str!("../../docs/filtering.md")]
#[doc = include_str!("../../docs/annealing.md")]
#[doc = include_str!("../../docs/spins-and-fields.md")]
#[doc = include_str!("../../docs/pictures.md")]
#[doc = include_str!("../../docs/reproducibility.md")]
#[doc = include_str!("../../docs/long-runs.md")]
#[doc = include_str!("../../docs/extending.md")]
#[doc = include_str!("../../docs/coming-from.md")]
struct Manual;

#[test]
fn every_page_with_rust_is_compiled() {
    for page in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs")).unwrap() {
        let (path, listed) = (page.unwrap().path(), include_str!("lib.rs"));
        let has_rust =
            path.is_file() && std::fs::read_to_string(&path).unwrap().contains("```rust");
        let name = path.file_name().unwrap().display();
        assert_eq!(has_rust, listed.contains(&format!("docs/{name}\"")), "{name}");
    }
}
