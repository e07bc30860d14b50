//! The window of one Mixwright Track among many.

use anyhow::{Result, ensure};
use mixwright_plugin::MixwrightTrack;
use mixwright_plugin::editor::{DEFAULT_SIZE, Editor, Headless};
use nice_plug::prelude::*;

use super::studio::{BLOCK_FRAMES, Screen};
use super::{Canvas, PLAYED_SECONDS};
use crate::song;

/// As it first opens, and once its guide has been read.
pub fn pictures(scale: f32) -> Result<[(&'static str, Canvas); 2]> {
    let (tracks, mut plugins) = (song::synthesise(), Vec::new());
    let config = BufferConfig {
        sample_rate: song::RATE_HZ as f32,
        min_buffer_size: None,
        max_buffer_size: BLOCK_FRAMES as u32,
        process_mode: ProcessMode::Offline,
    };
    for name in tracks
        .iter()
        .map(|track| track.name.as_str())
        .chain(["Master"])
    {
        let mut plugin = MixwrightTrack::default();
        plugin.instance().set_track_info(name, None);
        ensure!(plugin.prepare(&MixwrightTrack::AUDIO_IO_LAYOUTS[0], &config));
        plugins.push(plugin);
    }
    let (own, host) = (
        plugins[tracks.len() / 2].instance().clone(),
        Headless::default(),
    );
    let (mut editor, mut screen) = (
        Editor::linked(own.clone()),
        Screen::new(DEFAULT_SIZE, scale),
    );
    editor.open(&screen.context);
    let mut show = |ui: &mut egui::Ui| editor.show(ui, &ParamSetter::new(&host));
    for start in (0..(PLAYED_SECONDS * song::RATE_HZ as f32) as usize).step_by(BLOCK_FRAMES) {
        let (mut mix, position) = ([[0.0; BLOCK_FRAMES]; 2], Some(start as i64));
        for (plugin, track) in plugins.iter_mut().zip(&tracks) {
            let first = start % song::FRAMES;
            let input = track.input(first..first + BLOCK_FRAMES);
            let mut sides = [input.left.to_vec(), input.right.to_vec()];
            plugin.play(&mut sides.each_mut().map(Vec::as_mut_slice), position);
            (mix.as_flattened_mut().iter_mut().zip(sides.concat()))
                .for_each(|(sum, sample)| *sum += sample);
        }
        plugins[tracks.len()].play(&mut mix.each_mut().map(|side| &mut side[..]), position);
        screen.frame(Vec::new(), &mut show);
    }
    let guide = screen.picture(&mut show);
    own.note_explained();
    screen.frame(Vec::new(), &mut show);
    Ok([("track-guide", guide), ("track", screen.picture(&mut show))])
}
