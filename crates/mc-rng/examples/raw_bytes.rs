//! Writes `Stream`'s bytes to standard output until the reader leaves, for outside test suites.
//!
//! ```text
//! cargo run --release --example raw_bytes -- children | dieharder -a -g 200 -k 2 -Y 1
//! ```

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use mc_rng::{Seed, Stream, rand_core::Rng};

/// How many streams are interleaved, a word from each in turn.
const STREAMS: u64 = 64;

fn main() -> ExitCode {
    let streams = match std::env::args().nth(1).as_deref() {
        Some("single") => vec![Seed::new(0).rng()],
        Some("children") => (0..STREAMS).map(|index| Seed::new(0).child(index).rng()).collect(),
        Some("seeds") => (1..=STREAMS).map(|number| Seed::new(number).rng()).collect(),
        other => {
            eprintln!("expected single, children or seeds, got {:?}", other.unwrap_or_default());
            return ExitCode::FAILURE;
        }
    };
    match write_forever(streams) {
        error if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        error => {
            eprintln!("cannot write: {error}");
            ExitCode::FAILURE
        }
    }
}

fn write_forever(mut streams: Vec<Stream>) -> io::Error {
    let mut words = vec![[0; 8]; 8192];
    let mut output = io::stdout().lock();
    loop {
        for row in words.chunks_mut(streams.len()) {
            for (word, stream) in row.iter_mut().zip(&mut streams) {
                *word = stream.next_u64().to_le_bytes();
            }
        }
        if let Err(error) = output.write_all(words.as_flattened()) {
            return error;
        }
    }
}
