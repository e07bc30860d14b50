//! The flags that choose a model of loudness and say how the mix is heard.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use mixwright::MixSettings;
use mixwright::settings::file::{find_tracks, no_such_track};
use mixwright::settings::{FULL_SCALE_SPL_DB, Field, LISTENING_PHONS, LoudnessModel};

use crate::values::{choice, number};

const MODELS: &[(&str, LoudnessModel)] = &[
    ("r128", LoudnessModel::R128),
    ("iso226", LoudnessModel::Iso226),
    ("hearing", LoudnessModel::Hearing),
];
const FIELDS: &[(&str, Field)] = &[("free", Field::Free), ("diffuse", Field::Diffuse)];

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Loudness and hearing")]
pub(crate) struct Listening {
    /// What "equally loud" means [default: r128]
    #[arg(long, value_name = "MODEL", value_parser = choice(MODELS), ignore_case = true)]
    loudness: Option<LoudnessModel>,
    /// hearing: the playback level of a full-scale sine, in dB SPL [default: 100]
    #[arg(long, value_name = "DB", value_parser = number(FULL_SCALE_SPL_DB))]
    full_scale_spl: Option<f32>,
    /// hearing: the sound field at the ear [default: free]
    #[arg(long, value_name = "FIELD", value_parser = choice(FIELDS), ignore_case = true)]
    pub ear: Option<Field>,
    /// hearing: a headphone's response, as lines of hertz and decibels
    #[arg(long, value_name = "FILE", conflicts_with = "ear")]
    pub headphone: Option<PathBuf>,
    /// iso226: the listening level, which picks the contour [default: 80]
    #[arg(long, value_name = "PHONS", value_parser = number(LISTENING_PHONS))]
    listening_level: Option<f32>,
    /// iso226: a track that measures the room's noise, and is never mixed
    #[arg(long, value_name = "NAME")]
    pub ambient: Option<String>,
}

impl Listening {
    /// Puts the flags on top of `mix`, for tracks with these names.
    pub fn apply(&self, mix: &mut MixSettings, names: &[&str]) -> anyhow::Result<()> {
        mix.loudness = self.loudness.unwrap_or(mix.loudness);
        mix.full_scale_spl_db = self.full_scale_spl.unwrap_or(mix.full_scale_spl_db);
        mix.field = self.ear.unwrap_or(mix.field);
        mix.listening_phons = self.listening_level.unwrap_or(mix.listening_phons);
        if let Some(name) = &self.ambient {
            mix.ambient_track = Some(match find_tracks(name, names)[..] {
                [track] => track,
                [] => bail!("--ambient {}", no_such_track(name, names)),
                _ => bail!("--ambient \"{name}\" matches several tracks; give more of its name"),
            });
        }
        ensure!(
            mix.ambient_track.is_none() || mix.loudness == LoudnessModel::Iso226,
            "an ambient microphone needs `--loudness iso226`; under any other model it would be mixed"
        );
        Ok(())
    }
}
