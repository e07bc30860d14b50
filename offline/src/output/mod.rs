//! Writing files so that nothing is ever lost.
//!
//! Everything goes to a hidden file beside its destination, and takes the destination's name only
//! once it is whole. A full disk, an interruption or a dropped writer leaves an earlier file as it was.
//!
//! ```no_run
//! use mixwright::Channels;
//! use mixwright_offline::output::{AudioSpec, AudioWriter};
//!
//! let mut writer = AudioWriter::create("mix.flac", AudioSpec::new(48_000, Channels::Stereo))?;
//! writer.write(&[0.0; 480], &[0.0; 480])?;
//! writer.finish()?;
//! # Ok::<(), mixwright_offline::output::OutputError>(())
//! ```

mod atomic;
mod error;
mod flac;
mod quantise;
mod spec;
mod stems;
mod wave;
mod writer;

pub use atomic::{PendingFile, write_file};
pub use error::OutputError;
pub use spec::{AudioSpec, Depth};
pub use stems::stem_paths;
pub use writer::AudioWriter;

/// The comment by which we know a mix of our own when it turns up among the tracks.
pub(crate) const OWN_MIX_COMMENT: &str = "Mixed by Mixwright";
