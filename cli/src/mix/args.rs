//! The flags of `mixwright mix`.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use mixwright::settings::file::OfflineSettings;
use mixwright::{MixSettings, TrackSettings};
use mixwright_offline::output::Depth;

use super::overrule::{self, Off};
use crate::documents::Documents;
use crate::flags::Flags;
use crate::listening::Listening;
use crate::values::{choice, number, sample_rate};

const DEPTHS: &[(&str, Depth)] = &[
    ("16", Depth::Int16),
    ("24", Depth::Int24),
    ("32", Depth::Float32),
];

/// The flags of `mixwright mix`.
#[derive(Debug, clap::Args)]
#[command(
    allow_negative_numbers = true,
    mut_arg("target", |arg| arg.conflicts_with("live")),
    mut_arg("output-gain", |arg| arg.requires("live")),
)]
pub struct MixArgs {
    /// A folder of tracks, or audio files
    #[arg(required = true, value_name = "INPUT")]
    pub(super) inputs: Vec<PathBuf>,
    /// The mix, as .wav or .flac
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: PathBuf,
    /// Read settings from a file; flags override it
    #[arg(long, value_name = "FILE.toml")]
    pub(super) settings: Option<PathBuf>,
    /// Save the settings in use, to edit or to load into the plugin
    #[arg(long, value_name = "FILE.toml")]
    pub(super) save_settings: Option<PathBuf>,
    /// Take the overall tone, width and loudness of a finished song; --target keeps the loudness yours
    #[arg(
        long,
        value_name = "FILE",
        conflicts_with = "live",
        help_heading = "The mix"
    )]
    pub(super) reference: Option<PathBuf>,

    /// Under the preset speech, in two passes: how far to lower steady noise under a voice [0 to 1] [default: 0.5]
    #[arg(long, value_name = "AMOUNT", value_parser = number(0.0..=1.0), help_heading = "The mix")]
    pub(super) denoise_amount: Option<f32>,

    #[command(flatten, next_help_heading = "The mix")]
    pub(super) offline: Flags<OfflineSettings>,
    #[command(flatten)]
    pub(super) mix: Flags<MixSettings>,
    #[command(flatten)]
    pub(super) tracks: Tracks,
    #[command(flatten)]
    pub(super) listening: Listening,
    #[command(flatten)]
    pub(super) hearing: Hearing,
    #[command(flatten)]
    pub(super) files: Files,
    #[command(flatten)]
    pub(super) documents: Documents,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tracks (NAME is part of a track's name, in any case; all repeat)")]
pub(super) struct Tracks {
    #[command(flatten)]
    pub flags: Flags<TrackSettings>,
    #[arg(long, value_name = "NAME=STAGE,…", value_parser = Off::parse, help = overrule::help())]
    pub off: Vec<Off>,
    /// Take a track as it is stored: do not leave it out, split, decode, move or clean it
    #[arg(long, value_name = "NAME")]
    pub keep: Vec<String>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Loudness and hearing")]
pub(super) struct Hearing {
    /// Lower the tracks that mask this one, while they do: fully, or by --unmask-amount
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    pub unmask: Option<String>,
    /// For the model of hearing: let the gains follow the song [default: on for band, off for equal]
    #[arg(long, conflicts_with = "live")]
    pub rides: bool,
    /// For the model of hearing: give each track one fixed gain
    #[arg(long, conflicts_with_all = ["live", "rides"])]
    pub no_rides: bool,
}

impl Tracks {
    /// The names of the tracks that the user wants to hear in some way.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let heard = self.flags.0.iter().filter(|given| given.flag != "mute");
        let overruled = self.off.iter().map(|off| off.track.as_str());
        heard.map(|given| given.track.as_str()).chain(overruled)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Files")]
pub(super) struct Files {
    /// Write a stereo float WAV of each track; they sum to the mix
    #[arg(long, value_name = "DIR")]
    pub stems_out: Option<PathBuf>,
    /// 16 or 24 with dither, or 32-bit float [default: 32 for WAV, 24 for FLAC]
    #[arg(long, value_parser = choice(DEPTHS))]
    pub bits: Option<Depth>,
    /// The sample rate of the mix [default: that of most tracks]
    #[arg(long, value_name = "HZ", value_parser = sample_rate)]
    pub rate: Option<u32>,
    /// Start each track at its BWF time stamp
    #[arg(long)]
    pub time_stamps: bool,
}
