//! Planning a song for Freeze, and saving it, beside its length.

use anyhow::Result;
use mixwright::song::{self, Brief, Part, TrackSong};
use mixwright::{Channels, Output};

use super::cost::best_of_three;
use super::music::{self, RATE_HZ};
use super::{race, report};

const BLOCK_FRAMES: usize = 512;

pub fn run(quick: bool) -> Result<()> {
    let (tracks, minutes) = (music::tracks()?, if quick { 1 } else { 5 });
    let mut mixer = race::mixer_for(&tracks)?;
    let part = |(id, settings): (u64, &_)| Part {
        id,
        settings: *settings,
        edits: Default::default(),
        channels: Channels::Stereo,
        song: TrackSong::default(),
    };
    let mut brief = Brief {
        parts: (0..).zip(&*mixer.track_settings_mut()).map(part).collect(),
        sample_rate_hz: RATE_HZ as f32,
        ..Brief::default()
    };
    mixer.attach_logs(brief.songs().map(|song| song.log().clone()));
    let [mut left, mut right] = [[0.0; BLOCK_FRAMES]; 2];
    for start in (0..60 * minutes * RATE_HZ as usize).step_by(BLOCK_FRAMES) {
        let inputs = Vec::from_iter(
            tracks
                .iter()
                .map(|it| it.input(start..start + BLOCK_FRAMES)),
        );
        mixer.process(&inputs, Output::new(&mut left, &mut right), &mut []);
    }
    let planning_s = best_of_three(|| {
        song::plan(&mut brief);
        Ok(())
    })?;
    let saved = brief
        .songs()
        .map(|song| serde_json::json!(song.store(true)).to_string().len());
    let most_kb = saved.max().unwrap_or(0) as f64 / 1e3;
    let minutes = minutes as f64;
    report(
        "planning 32 tracks",
        planning_s / (0.6 * minutes),
        "1% of their length",
        Some(1.0),
    );
    report(
        "the largest track's saved song",
        most_kb / (30.0 * minutes),
        "30 kB a minute",
        Some(1.0),
    );
    Ok(())
}
