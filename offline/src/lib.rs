//! Mixwright for whole recordings: files and two-pass mixing.
//!
//! Start at [`input::Recording`], and give it to [`mix::mix`] or [`analyze::analyze`].
//! It serves the command line, and may change in any release.

pub mod analyze;
pub mod input;
pub mod mix;
pub mod output;

mod destinations;
mod error;
mod feed;
mod handle;
mod hearing;
mod numbering;
mod progress;
mod relay;
mod remarks;
mod resample;
mod spectrum;
mod spool;

// Shared with the command line, and free to change.
#[doc(hidden)]
pub use destinations::Destinations;
pub use error::MixError;
pub use progress::{Progress, SILENTLY};
