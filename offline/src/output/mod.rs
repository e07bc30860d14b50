//! Writing files so that nothing is ever lost.
//!
//! Everything goes to a hidden file beside its destination, and takes the destination's name only
//! once it is whole. A full disk, an interruption or a dropped writer leaves an earlier file as it was.

mod atomic;
mod error;
mod flac;
mod mark;
mod quantise;
mod spec;
mod stems;
mod wave;
mod writer;

pub use atomic::{Landing, PendingFile};
pub use error::OutputError;
pub use spec::Depth;

// Shared with the command line, and free to change.
#[doc(hidden)]
pub use {
    atomic::is_stream, atomic::write_file, spec::AudioSpec, stems::stem_paths, writer::AudioWriter,
};

pub(crate) use mark::Mark;
