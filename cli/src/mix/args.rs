//! The flags of `mixwright mix`.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use mixwright::Role;
use mixwright::settings::file::TARGET_LUFS;
use mixwright::settings::{
    AMOUNT, GAIN_DB, Gating, LEAD_BOOST_DB, LoudnessWindow, OFFSET_DB, OUTPUT_DB, PAN, Preset,
    SPEED,
};
use mixwright_offline::output::Depth;

use crate::documents::Documents;
use crate::listening::Listening;
use crate::values::{choice, named, number, sample_rate};

const DEPTHS: &[(&str, Depth)] = &[
    ("16", Depth::Int16),
    ("24", Depth::Int24),
    ("32", Depth::Float32),
];
const PRESETS: &[(&str, Preset)] = &[("band", Preset::Band), ("equal", Preset::Equal)];
const GATINGS: &[(&str, Gating)] = &[("adaptive", Gating::Adaptive), ("fixed", Gating::Fixed)];
const WINDOWS: &[(&str, LoudnessWindow)] = &[
    ("average", LoudnessWindow::Average),
    ("exact", LoudnessWindow::Exact),
];

/// The flags of `mixwright mix`.
#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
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
    #[command(flatten)]
    pub(super) style: Style,
    #[command(flatten)]
    pub(super) tracks: Tracks,
    #[command(flatten)]
    pub(super) listening: Listening,
    #[command(flatten)]
    pub(super) by_ear: ByEar,
    #[command(flatten)]
    pub(super) files: Files,
    #[command(flatten)]
    pub(super) documents: Documents,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The mix")]
pub(super) struct Style {
    /// `band` mixes by role, as an engineer would; `equal` makes all tracks equally loud [default: band]
    #[arg(long, value_parser = choice(PRESETS), ignore_case = true)]
    pub preset: Option<Preset>,
    /// One causal pass, exactly as the plugin mixes, in place of two passes
    #[arg(long)]
    pub live: bool,
    /// The loudness of a two-pass mix [default: -14]
    #[arg(long, value_name = "LUFS", value_parser = number(TARGET_LUFS), conflicts_with = "live")]
    pub target: Option<f32>,
    /// A gain on a live mix, before its limiter [default: 0]
    #[arg(long, value_name = "DB", value_parser = number(OUTPUT_DB), requires = "live")]
    pub output_gain: Option<f32>,
    /// How far lead tracks stand above the rest [default: 2]
    #[arg(long, value_name = "DB", value_parser = number(LEAD_BOOST_DB))]
    pub lead_boost: Option<f32>,
    /// How far the tracks are spread, from 0 to 1 [default: by the size of the band]
    #[arg(long, value_parser = number(AMOUNT))]
    pub width: Option<f32>,
    /// How fast the faders ride, from 0.25 to 4 [default: 1]
    #[arg(long, value_parser = number(SPEED))]
    pub speed: Option<f32>,
    /// How much compression, from 0 to 1 [default: 0.5]
    #[arg(long, value_name = "AMOUNT", value_parser = number(AMOUNT))]
    pub compression_amount: Option<f32>,
    /// How much EQ, from 0 to 1 [default: 0.5]
    #[arg(long, value_name = "AMOUNT", value_parser = number(AMOUNT))]
    pub eq_amount: Option<f32>,
    /// Do not pan automatically
    #[arg(long)]
    pub no_pan: bool,
    /// Do not compress
    #[arg(long)]
    pub no_compress: bool,
    /// Do not equalise
    #[arg(long)]
    pub no_eq: bool,
    /// Do not bring the tracks to a working level
    #[arg(long)]
    pub no_preamp: bool,
    /// Do not balance the tracks against each other
    #[arg(long)]
    pub no_fader: bool,
    /// Whether the gates' thresholds follow the band [default: adaptive]
    #[arg(long, value_parser = choice(GATINGS), ignore_case = true)]
    pub gating: Option<Gating>,
    /// What the faders follow: a moving average, or the exact 3 s window [default: average]
    #[arg(long, value_parser = choice(WINDOWS), ignore_case = true)]
    pub window: Option<LoudnessWindow>,
    /// Keep the total gain from the inputs to either output under this bound
    #[arg(long, value_name = "DB", value_parser = number(GAIN_DB))]
    pub feedback_safe: Option<f32>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Tracks (NAME is part of a track's name, in any case; all repeat)")]
pub(super) struct Tracks {
    /// Boost a track and keep it in the centre
    #[arg(long, value_name = "NAME")]
    pub lead: Vec<String>,
    /// Give a track its role, such as `bass` or `lead-vocal`
    #[arg(long, value_name = "NAME=ROLE", value_parser = named(role))]
    pub role: Vec<(String, Role)>,
    /// Raise or lower a track from its automatic level
    #[arg(long, value_name = "NAME=DB", value_parser = named(number(OFFSET_DB)))]
    pub offset: Vec<(String, f32)>,
    /// Place a track, from -1 (left) to 1 (right)
    #[arg(long, value_name = "NAME=PAN", value_parser = named(number(PAN)))]
    pub pan: Vec<(String, f32)>,
    /// Silence a track
    #[arg(long, value_name = "NAME")]
    pub mute: Vec<String>,
    /// Mix a track that was left out as a click or a finished mix
    #[arg(long, value_name = "NAME")]
    pub keep: Vec<String>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Loudness and hearing")]
pub(super) struct ByEar {
    /// Lower the tracks that mask this one, while they do
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    pub unmask: Option<String>,
    /// How far they are lowered, from 0 to 1; with no --unmask, for the lead [default: 1 with --unmask]
    #[arg(long, value_name = "AMOUNT", value_parser = number(AMOUNT))]
    pub unmask_amount: Option<f32>,
    /// hearing: let the gains follow the song [default: on for band, off for equal]
    #[arg(long, conflicts_with = "live")]
    pub rides: bool,
    /// hearing: give each track one fixed gain
    #[arg(long, conflicts_with_all = ["live", "rides"])]
    pub no_rides: bool,
}

impl Tracks {
    /// The names of the tracks that the user wants to hear in some way.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let roles = self.role.iter().map(|(name, _)| name);
        let placed = self.offset.iter().chain(&self.pan).map(|(name, _)| name);
        self.lead
            .iter()
            .chain(roles)
            .chain(placed)
            .map(String::as_str)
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

fn role(text: &str) -> Result<Role, String> {
    let mut roles = Role::ALL.iter().copied();
    let ids: Vec<&str> = roles.clone().map(Role::id).collect();
    let found = roles.find(|role| role.id().eq_ignore_ascii_case(text));
    found.ok_or_else(|| format!("the roles are {}", ids.join(", ")))
}
