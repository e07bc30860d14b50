//! The flags of `mixwright reverse`.

use std::path::PathBuf;

use mixwright_reverse::{Model, Options};

use super::memory;
use crate::documents::Documents;
use crate::values::{choice, number};

const MODELS: &[(&str, Model)] = &[
    ("linear", Model::Linear),
    ("dynamics", Model::Dynamics),
    ("both", Model::Both),
];

/// The flags of `mixwright reverse`.
#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct ReverseArgs {
    /// A folder of tracks, or audio files
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// The finished mix of those tracks
    #[arg(long, value_name = "FILE")]
    pub(super) mix: PathBuf,
    /// What to look for: faders, pans and EQ; faders, pans and compression; or all of them
    #[arg(long, default_value = "linear", ignore_case = true, value_parser = choice(MODELS))]
    model: Model,
    /// The length of each EQ's filter; 0 fits plain gains [default: 512]
    #[arg(long, value_name = "N")]
    taps: Option<usize>,
    /// Fit each frame of this length anew, for settings that change (linear model only)
    #[arg(long, value_name = "SECONDS", value_parser = number(0.01..=3600.0))]
    frame: Option<f32>,
    /// How early or late a track may come in the mix [default: 5]
    #[arg(long, value_name = "SECONDS", value_parser = number(0.0..=600.0))]
    max_delay: Option<f32>,
    /// Start each track at its BWF time stamp
    #[arg(long)]
    pub(super) time_stamps: bool,
    /// The most memory to use [default: what is free]
    #[arg(long, value_name = "GB", value_parser = number(0.01..=1e5))]
    max_memory: Option<f32>,

    /// Write the mix as rebuilt from the tracks, as WAV or FLAC
    #[arg(short, long, value_name = "REBUILT", help_heading = "Files")]
    pub(super) output: Option<PathBuf>,
    /// Write what is left of the mix once the rebuilt mix is taken away
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    pub(super) leftover: Option<PathBuf>,
    /// Write the balance and panning, for `mixwright mix --settings` or the plugin
    #[arg(long, value_name = "FILE.toml", help_heading = "Files")]
    pub(super) save_settings: Option<PathBuf>,
    #[command(flatten)]
    pub(super) documents: Documents,
}

impl ReverseArgs {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.model = self.model;
        options.taps = self.taps;
        options.frame_seconds = self.frame.map(f64::from);
        options.max_delay_seconds = self.max_delay.map_or(options.max_delay_seconds, f64::from);
        let allowed = self.max_memory.map(|gb| (f64::from(gb) * 1e9) as u64);
        let allowed = allowed.or_else(memory::free_bytes);
        options.memory_bytes = allowed.unwrap_or(options.memory_bytes);
        options
    }
}
