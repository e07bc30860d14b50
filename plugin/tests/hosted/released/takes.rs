//! Plays the song under saved state or a settings file, and measures each track's direct out.

use anyhow::{Result, ensure};
use mixwright::settings::file::SettingsFile;
use mixwright::{Channels, Mixer, Output};
use mixwright_host::Stereo;

use super::song::{NAMES, RATE_HZ, song};
use crate::support::{BLOCK, host, inputs, typed};

/// For each track, the RMS level of its left and right side in dBFS.
pub type Levels = Vec<[f32; 2]>;

/// Ten seconds through a new plugin that has loaded `json`, with `entries` typed in on top.
pub fn state_levels(json: &str, entries: &[(&str, &str)]) -> Result<Levels> {
    let mut host = host()?;
    host.restore(&[&(json.len() as u64).to_le_bytes(), json.as_bytes()].concat()[..])?;
    let changes = typed(&mut host, entries)?;
    let mut player = host.start(RATE_HZ as f64, BLOCK)?;
    Ok(levels(
        &player.play(&inputs(&song(10)), &changes)?.direct,
        0,
    ))
}

/// The last ten seconds of thirty through a new mixer with the settings in `toml`.
pub fn settings_levels(toml: &str) -> Result<Levels> {
    let file = SettingsFile::parse(toml.as_bytes())?;
    let (tracks, problems) = file.tracks_for(&NAMES);
    ensure!(problems.is_empty(), "{problems:?}");
    let mut mixer = Mixer::new(RATE_HZ as f32, &[Channels::Stereo; NAMES.len()])?;
    *mixer.settings_mut() = file.mix;
    mixer.track_settings_mut().copy_from_slice(&tracks);

    let song = song(30);
    let (mut stems, [mut left, mut right]) = (song.clone(), song[0].clone());
    let direct = stems
        .iter_mut()
        .map(|[left, right]| Output::new(left, right));
    let mut direct: Vec<_> = direct.collect();
    mixer.process(
        &inputs(&song),
        Output::new(&mut left, &mut right),
        &mut direct,
    );
    Ok(levels(&stems, 20 * RATE_HZ))
}

fn levels(stems: &[Stereo], first_frame: usize) -> Levels {
    let level_db = |side: &Vec<f32>| {
        let squares = side[first_frame..].iter().map(|&x| f64::from(x).powi(2));
        let power = squares.sum::<f64>() / (side.len() - first_frame) as f64;
        10.0 * power.max(1e-12).log10() as f32
    };
    stems
        .iter()
        .map(|stem| stem.each_ref().map(level_db))
        .collect()
}

/// A line for each parameter, in order: what a host stores of it, and what its values mean.
pub fn param_lines() -> Result<Vec<String>> {
    let mut host = host()?;
    let mut lines = Vec::new();
    for param in host.params()? {
        let values = [param.default, 0.0, 0.4 * param.max, param.max];
        let texts = values.map(|value| host.show(&param, value));
        let texts = texts.into_iter().collect::<Result<Vec<_>>>()?.join(" | ");
        let (id, flags) = (param.id.get(), param.flags.bits());
        lines.push(format!(
            "{} | {id} | {flags} | {} | {texts}",
            param.name, param.max
        ));
    }
    Ok(lines)
}
