//! Mixwright for whole recordings: files, two-pass mixing and reverse engineering.
//!
//! Start at [`input::Recording`], and give it to [`mix::mix`], [`analyze::analyze`] or
//! [`reverse::reverse`]. What these pages show keeps working from release to release.

pub mod analyze;
pub mod input;
pub mod mix;
pub mod output;
pub mod reverse;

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

pub use error::MixError;
pub use progress::{Progress, SILENTLY};
