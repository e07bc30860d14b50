//! An automatic multitrack mixer that runs in real time, with no latency.
//!
//! Start at [`Mixer`]. Audio takes one way through it:
//!
//! ```text
//! audio ──► measure ──► frames and summaries ──► decide ◄── a log, in two passes
//!                                                  │
//!                                                  ▼ cues and targets
//! audio ──► render ──► sum ──► master ──► stereo out, and a direct out per track
//! ```
//!
//! This crate touches no files, threads, windows or plugin API. What these pages show keeps working
//! from release to release.

#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod link;
#[doc(hidden)]
pub mod mastering;
pub mod settings;
#[doc(hidden)]
pub mod song;
#[doc(hidden)]
pub mod units;

mod audio;
mod conditions;
mod decide;
mod dsp;
mod finding;
mod gain;
mod log;
mod loudness;
mod master;
mod measure;
mod messages;
mod metering;
mod mixer;
mod plan;
mod preset;
mod processor;
mod render;
mod role;
mod saved;
mod status;
mod time;
mod track;

pub use audio::{Channels, Input, Output, SetupError};
pub use gain::Gain;
pub use mixer::Mixer;
pub use role::Role;
pub use saved::Memory;
pub use settings::{MixSettings, Preset, TrackSettings};
pub use status::{MixStatus, TrackStatus};

// Shared with the other crates of this workspace, and free to change.
#[doc(hidden)]
pub use {
    audio::SAMPLE_RATES_HZ,
    decide::Section,
    finding::Finding,
    loudness::{AudibilityMeter, hearing},
    master::CEILING_DB,
    messages::Automation,
    role::{ACCOMPANIMENT_WORDS, NameHints, Placement, SIDE_WORDS, Side, name_words, read_names},
    saved::TrackMemory,
    status::{
        Activity, BandShape, CompressorStatus, EQ_BANDS, EqBand, EqCut, EqStatus, ExpanderStatus,
        Noise,
    },
    time::HOPS_PER_SECOND,
};
