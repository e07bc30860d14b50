//! Audio files as people have them, turned into tracks that stream from disk.
//!
//! There are two steps. [`Recording::find`] lists every track as it is stored.
//! [`Recording::prepare`] then makes that list fit for mixing: it pairs, splits and decodes
//! channels, brings recorders into step, and leaves out a click and any sound that is there twice.
//! For speech, [`Recording::clean_talkers`] may follow.
//!
//! ```no_run
//! use mixwright_offline::input::{Preparation, Recording};
//!
//! let song = Recording::find(&["song"])?.prepare(&Preparation::default())?;
//! let (mut left, mut right) = (vec![0.0; 4096], vec![0.0; 4096]);
//! let mut reader = song.tracks[0].open(song.sample_rate_hz())?;
//! while reader.read(&mut left, &mut right)? > 0 {}
//! # Ok::<(), mixwright_offline::input::InputError>(())
//! ```

mod content;
mod error;
mod excerpts;
mod file;
mod find;
mod flow;
mod inner_folders;
pub(crate) mod lags;
mod list;
mod listing;
mod measure;
mod names;
mod prepare;
mod reader;
mod recording;
mod retimed;
mod spectra;
mod stored;
mod takes;
mod talkers;
mod track;

pub use crate::resample::MAX_SAMPLE_RATE_HZ;
pub(crate) use content::Content;
pub use error::InputError;
pub use prepare::Preparation;
pub use reader::TrackReader;
pub use recording::Recording;
pub use talkers::DEFAULT_DENOISE_AMOUNT;
pub use track::Track;

/// The most tracks in one recording, counting each channel of a multichannel file.
pub const MAX_TRACKS: usize = 1024;
/// The longest a track may last.
pub const MAX_HOURS: u64 = 48;

const DAY_S: f64 = 24.0 * 3600.0;
