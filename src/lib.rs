//! An automatic multitrack mixer that runs in real time, with no latency.
//!
//! Start at [`Mixer`]. Audio takes one way through it:
//!
//! ```text
//! tracks ──► measure ──► decide ──► apply ──► sum ──► master ──► stereo out
//!            → features  → controls                              + a direct out per track
//!                           ▲
//!                        settings
//! ```
//!
//! This crate touches no files, threads, windows or plugin API. What these pages show keeps working
//! from release to release.

pub mod settings;
pub mod units;

// Shared with `mixwright-offline`, and free to change.
#[doc(hidden)]
pub mod hearing;

mod apply;
mod audio;
mod controls;
mod decide;
mod dsp;
mod iso226;
mod measure;
mod memory;
mod mixer;
mod role;
mod status;
mod time;

pub use audio::{Channels, Input, Output};
pub use memory::{Memory, TrackMemory};
pub use mixer::{CEILING_DB, Mixer, SAMPLE_RATES_HZ, SetupError};
pub use role::{NameHints, Role, Side, read_names};
pub use settings::{MixSettings, TrackSettings};
pub use status::{Activity, CompressorStatus, EqCut, EqStatus, MixStatus, TrackStatus};
pub use time::HOPS_PER_SECOND;
