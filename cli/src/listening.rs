//! The flags that choose a model of loudness and say how the mix is heard.

use std::path::PathBuf;

use anyhow::{bail, ensure};
use mixwright::MixSettings;
use mixwright::settings::LoudnessModel;
use mixwright::settings::file::{find_tracks, no_such_track};

use crate::flags::Flags;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Loudness and hearing")]
pub(crate) struct Listening {
    #[command(flatten)]
    pub flags: Flags<MixSettings, true>,
    /// For the model of hearing: a headphone's response, as lines of hertz and decibels
    #[arg(long, value_name = "FILE", conflicts_with = "ear")]
    pub headphone: Option<PathBuf>,
    /// For ISO 226: a track that measures the room's noise, and is never mixed
    #[arg(long, value_name = "NAME")]
    pub ambient: Option<String>,
}

impl Listening {
    /// Puts the flags on top of `mix`, for tracks with these names.
    pub fn apply(&self, mix: &mut MixSettings, names: &[&str]) -> anyhow::Result<()> {
        self.flags.apply(mix, |_| true);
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
