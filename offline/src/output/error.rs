//! What can go wrong on the way out.

use std::io;
use std::path::PathBuf;

/// Why a file could not be written. The message names the file and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OutputError {
    /// The system would not create or write the file.
    #[error("cannot write {}: {cause}", path.display())]
    Io {
        /// The destination.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The format, depth or rate is not one that can be written.
    #[error("cannot write {}: {cause}", path.display())]
    Unsupported {
        /// The destination.
        path: PathBuf,
        /// What was asked for, and what to ask for instead.
        cause: String,
    },
    /// The destination is one of the inputs.
    #[error("cannot write {}: it is one of the inputs", path.display())]
    IsInput {
        /// The destination.
        path: PathBuf,
    },
    /// Two results have one destination.
    #[error("cannot write {}: two of the results would have this name", path.display())]
    IsTaken {
        /// The destination.
        path: PathBuf,
    },
    /// The destination holds audio that may be the only copy.
    #[error("cannot write {}: it holds {what}; choose another name, or replace it with --force", path.display())]
    HoldsAudio {
        /// The destination.
        path: PathBuf,
        /// What kind of audio.
        what: &'static str,
    },
}
