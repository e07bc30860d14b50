//! An automatic multitrack mixer that runs in real time, with no latency.
//!
//! Start at [`Mixer`]. Audio takes one way through it:
//!
//! ```text
//! audio ──► measure ──► TrackSummary ──► controller rules ◄── a plan, in two passes
//!              ▼                               │
//!          track rules ◄──── TrackTargets ◄────┘
//!              ▼
//! audio ──► stages ──► sum ──► master ──► stereo out, and a direct out per track
//! ```
//!
//! This crate touches no files, threads, windows or plugin API. What these pages show keeps working
//! from release to release.

#[doc(hidden)]
pub mod link;
pub mod settings;
pub mod units;

mod audio;
mod conditions;
mod decide;
mod dsp;
mod finding;
mod gain;
mod loudness;
mod master;
mod measure;
mod messages;
mod metering;
mod mixer;
mod preset;
mod processor;
mod render;
mod role;
mod saved;
mod status;
mod time;
mod track;

pub use audio::{Channels, Input, Output, SAMPLE_RATES_HZ, SetupError};
pub use finding::Finding;
pub use gain::Gain;
pub use master::CEILING_DB;
pub use mixer::Mixer;
pub use role::{NameHints, Placement, Role, Side, read_names};
pub use saved::{Memory, TrackMemory};
pub use settings::{MixSettings, TrackSettings};
pub use status::{
    Activity, BandShape, CompressorStatus, EQ_BANDS, EqBand, EqCut, EqStatus, ExpanderStatus,
    MixStatus, Noise, TrackStatus,
};
pub use time::HOPS_PER_SECOND;

// Shared with the other crates of this workspace, and free to change.
#[doc(hidden)]
pub use role::{ACCOMPANIMENT_WORDS, SIDE_WORDS, name_words};
#[doc(hidden)]
pub use {decide::Section, loudness::AudibilityMeter, loudness::hearing, messages::Automation};
