//! Peers in other languages.
//!
//! Each is a program that reads lines of `request items`, and answers each with the seconds that
//! one run of that work takes. So its rounds interleave with ours, and its start-up is not timed.
//! The request `genz` goes on with `method seed family dimension scales... shifts...`, and is
//! answered with the seconds and the value of one integration. The request `asian` goes on with
//! `peer replicates seed`, and is answered with the seconds and the standard error of one price.
//! The request `populations` goes on with a peer, two of its settings and a seed, and is answered
//! with the seconds, the estimate and the evaluations of one run.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A program in `benches/peers`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Program {
    /// `gsl.c`, built with `cc`.
    Gsl,
    /// `mkl.c`, built with `cc` against the MKL that is installed for [`Python`](Self::Python).
    Mkl,
    /// The same, restricted to AVX2. MKL heeds that only on Intel's processors.
    MklWithAvx2,
    /// `python.py`, run by `$PYTHON` or `python3`.
    Python,
}

impl Program {
    pub(crate) fn needs(self) -> &'static str {
        match self {
            Self::Gsl => "a C compiler and GSL (Debian: libgsl-dev)",
            Self::Mkl | Self::MklWithAvx2 => {
                "a C compiler, and `mkl-devel` in the Python peers' environment"
            }
            Self::Python => {
                "`python3`, or the one in `$PYTHON`, with the packages in benches/peers/requirements.txt"
            }
        }
    }

    fn command(self) -> io::Result<Command> {
        match self {
            Self::Gsl => self.compile("gsl.c", &["-DHAVE_INLINE", "-lgsl", "-lgslcblas", "-lm"]),
            Self::Mkl | Self::MklWithAvx2 => {
                let prefix =
                    python().args(["-c", "import sys; print(sys.prefix, end='')"]).output()?;
                let prefix = String::from_utf8_lossy(&prefix.stdout);
                let mut files = std::fs::read_dir(format!("{prefix}/lib"))?.flatten();
                let library = files
                    .find(|file| file.file_name().to_string_lossy().starts_with("libmkl_rt.so"))
                    .ok_or_else(|| io::Error::other(format!("{prefix}/lib has no MKL")))?;
                let (headers, search) =
                    (format!("-I{prefix}/include"), format!("-Wl,-rpath,{prefix}/lib"));
                let library = library.path().display().to_string();
                let mut mkl = self.compile("mkl.c", &[&headers, &search, &library, "-lm"])?;
                mkl.env("MKL_THREADING_LAYER", "SEQUENTIAL");
                mkl.envs(
                    (self == Self::MklWithAvx2).then_some(("MKL_ENABLE_INSTRUCTIONS", "AVX2")),
                );
                Ok(mkl)
            }
            Self::Python => {
                let mut python = python();
                python.arg(peer("python.py")).env("OMP_NUM_THREADS", "1");
                python.env("NUMBA_NUM_THREADS", "1").env("PYTHONDONTWRITEBYTECODE", "1");
                Ok(python)
            }
        }
    }

    /// Builds a peer in C, and returns the command that runs it.
    fn compile(self, source: &str, arguments: &[&str]) -> io::Result<Command> {
        let binary = std::env::current_exe()?.with_file_name(format!("peer-{self:?}"));
        let mut compiler = Command::new("cc");
        compiler.args(["-O3", "-o"]).arg(&binary).arg(peer(source)).args(arguments);
        if !compiler.status()?.success() {
            return Err(io::Error::other(format!("{source} did not compile")));
        }
        Ok(Command::new(binary))
    }

    /// The program to compare with when Monte is restricted to AVX2.
    pub(crate) fn with_avx2(self) -> Self {
        if self == Self::Mkl { Self::MklWithAvx2 } else { self }
    }
}

pub(crate) fn python() -> Command {
    Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()))
}

pub(crate) fn peer(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(file)
}

/// The programs that have been started. `None` stands for one that failed.
#[derive(Debug, Default)]
pub struct Programs(HashMap<Program, Option<Running>>);

impl Programs {
    /// The seconds that a run takes, or `None` if the program does not work here.
    pub(crate) fn time(&mut self, program: Program, request: &str, items: usize) -> Option<f64> {
        self.ask(program, &format!("{request} {items}"))?.first().copied()
    }

    /// The numbers in the answer to a line, or `None` if the program does not work here.
    pub(crate) fn ask(&mut self, program: Program, request: &str) -> Option<Vec<f64>> {
        let skip =
            |error| eprintln!("Skipping {program:?} ({error}). It needs {}.", program.needs());
        let slot =
            self.0.entry(program).or_insert_with(|| Running::start(program).map_err(skip).ok());
        let numbers = slot.as_mut()?.ask(request).map_err(skip).ok();
        if numbers.is_none() {
            *slot = None;
        }
        numbers
    }
}

#[derive(Debug)]
struct Running {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Running {
    fn start(program: Program) -> io::Result<Self> {
        let mut child = program.command()?.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        Ok(Self { child, answers })
    }

    fn ask(&mut self, request: &str) -> io::Result<Vec<f64>> {
        writeln!(self.child.stdin.as_mut().expect("it is piped"), "{request}")?;
        let mut answer = String::new();
        self.answers.read_line(&mut answer)?;
        let numbers: Result<_, _> = answer.trim().split(' ').map(str::parse).collect();
        numbers.map_err(|_| io::Error::other(format!("no answer to `{request}`")))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Waiting closes its input, which ends it.
        let _ = self.child.wait();
    }
}
