//! Writing files so that nothing is ever lost.
//!
//! Everything goes to a hidden file beside its destination, and takes the destination's name only
//! once it is whole. A full disk, an interruption or a dropped writer leaves an earlier file as it was.

mod atomic;
mod error;
mod flac;
mod quantise;
mod spec;
mod stems;
mod wave;
mod writer;

pub use atomic::PendingFile;
pub use error::OutputError;
pub use spec::Depth;

// Shared with the command line, and free to change.
#[doc(hidden)]
pub use {atomic::write_file, spec::AudioSpec, stems::stem_paths, writer::AudioWriter};

/// The comment by which we know a mix of our own when it turns up among the tracks.
pub(crate) const OWN_MIX_COMMENT: &str = "Mixed by Mixwright";
