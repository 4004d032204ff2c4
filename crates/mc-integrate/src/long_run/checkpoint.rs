//! A saved run, and its file.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Serialize};

use super::{Identity, Packed};
use crate::Error;

const VERSION: u32 = 1;
/// A file begins with this, then has the version and the checksum, little-endian, and then the contents.
const SIGNATURE: [u8; 8] = *b"MONTE\0CP";

/// A run as it stood at one moment. [`Checkpoints`](crate::Checkpoints) makes and takes them.
///
/// It goes through any serde format without loss, JSON too, and is checked as it is read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Checkpoint {
    version: u32,
    checksum: u32,
    contents: Packed,
}

/// These three fields are the same in every version.
#[derive(Deserialize)]
#[serde(rename = "Checkpoint")]
struct Unchecked {
    version: u32,
    checksum: u32,
    contents: Packed,
}

#[derive(Serialize, Deserialize)]
struct Contents {
    identity: Identity,
    state: Packed,
}

impl Checkpoint {
    pub(super) fn new(identity: &Identity, state: Packed) -> Result<Self, Error> {
        let contents = Packed::new(&Contents { identity: identity.clone(), state })?;
        Ok(Self { version: VERSION, checksum: contents.checksum(), contents })
    }

    pub(super) fn state(self, identity: &Identity) -> Result<Packed, Error> {
        let Contents { identity: saved, state } = self.contents.decode().map_err(damaged)?;
        match saved.other_setting(identity, "this run's").or_else(|| saved.other_sample(identity)) {
            Some(reason) => Err(Error::CheckpointMismatch { reason }),
            None => Ok(state),
        }
    }

    /// The version of its format.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// Reads a file that [`write`](Self::write) made.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is no checkpoint, is damaged, or is from a later release.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let failed = |source| Error::CheckpointFile { path: path.to_owned(), source };
        let (mut file, mut head, mut contents) =
            (File::open(path).map_err(failed)?, vec![], vec![]);
        (&mut file).take(16).read_to_end(&mut head).map_err(failed)?;
        let Some((&[version, checksum], _)) = head.strip_prefix(&SIGNATURE).map(<[u8]>::as_chunks)
        else {
            return Err(damaged(format_args!("{} does not begin as one does", path.display())));
        };
        file.read_to_end(&mut contents).map_err(failed)?;
        let [version, checksum] = [version, checksum].map(u32::from_le_bytes);
        Unchecked { version, checksum, contents: Packed(contents) }.try_into().map_err(|error| {
            match error {
                Error::CheckpointDamaged { reason } => {
                    damaged(format_args!("in {}, {reason}", path.display()))
                }
                other => other,
            }
        })
    }

    /// Writes a file atomically: whenever the process or the machine stops, the path has either what it had
    /// or all of this. A stop may leave a file beside it whose name ends in `.part`.
    ///
    /// # Errors
    ///
    /// If the folder cannot be written to.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        static WRITES: AtomicU64 = AtomicU64::new(0);
        let given = path.as_ref();
        // A link is followed, not replaced.
        let path = fs::canonicalize(given).unwrap_or_else(|_| given.to_owned());
        let mut part = path.clone().into_os_string();
        part.push(format!(
            ".{}-{}.part",
            std::process::id(),
            WRITES.fetch_add(1, Ordering::Relaxed)
        ));
        let written = self.write_whole(part.as_ref()).and_then(|()| fs::rename(&part, &path));
        written.map_err(|source| {
            let _ = fs::remove_file(&part);
            Error::CheckpointFile { path: given.to_owned(), source }
        })
    }

    fn write_whole(&self, path: &Path) -> io::Result<()> {
        let mut file = File::create(path)?;
        let numbers = [self.version, self.checksum].map(u32::to_le_bytes);
        file.write_all(&[&SIGNATURE, numbers.as_flattened()].concat())?;
        file.write_all(&self.contents.0)?;
        file.sync_all()
    }
}

impl TryFrom<Unchecked> for Checkpoint {
    type Error = Error;

    fn try_from(Unchecked { version, checksum, contents }: Unchecked) -> Result<Self, Error> {
        match (version, contents.checksum()) {
            (0, _) => Err(damaged("the format version is 0")),
            _ if version > VERSION => Err(Error::CheckpointVersion { version, newest: VERSION }),
            (_, found) if found != checksum => {
                Err(damaged(format_args!("the checksum is {found:08x} instead of {checksum:08x}")))
            }
            _ => Ok(Self { version, checksum, contents }),
        }
    }
}

fn damaged(reason: impl ToString) -> Error {
    Error::CheckpointDamaged { reason: reason.to_string() }
}
