//! The window of one Mixwright Track among many, at each step of a first mix.

use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use egui::{pos2, vec2};
use mixwright::song::Readiness;
use mixwright_plugin::MixwrightTrack;
use mixwright_plugin::editor::{DEFAULT_SIZE, Editor};
use nice_plug::prelude::*;

use super::Save;
use super::window::{BLOCK_FRAMES, Screen, Window};
use crate::song::{self, Stem};

/// Long enough for a busy machine to plan the song.
const PATIENCE: Duration = Duration::from_secs(60);

/// An instance on each track of the song and one on the master, with one window open.
pub struct Project {
    tracks: Vec<Stem>,
    plugins: Vec<MixwrightTrack>,
    pub window: Window,
}

/// Saves the README's picture, and with `all` the steps that lead to it and the other pages.
pub fn pictures(scale: f32, all: bool, save: Save) -> Result<()> {
    let mut project = Project::new(scale)?;
    let shoot = |project: &mut Project, name| match all || name == "editor" {
        true => save(name, &project.window.picture()),
        false => Ok(()),
    };
    shoot(&mut project, "linked-guide")?;
    project.window.click("Got it")?;
    shoot(&mut project, "linked-new")?;
    project.play(0.0, 0.5);
    shoot(&mut project, "linked-listening")?;
    project.play(0.5, 1.0);
    project.stop()?;
    shoot(&mut project, "linked-ready")?;
    project.window.click("Ready: Freeze")?;
    project.edit("Acoustic Guitar", 0.2, -3.0)?;
    project.edit("Backing Vocals", 0.7, 2.5)?;
    project.play(0.0, 0.62);
    shoot(&mut project, "editor")?;
    for (page, name) in [
        ("Console", "linked-console"),
        ("Track", "linked-track"),
        ("Sound", "linked-sound"),
    ] {
        project.window.click(&format!("Page: {page}"))?;
        project.play(0.62, 0.66);
        shoot(&mut project, name)?;
    }
    Ok(())
}

impl Project {
    pub fn new(scale: f32) -> Result<Self> {
        let (tracks, mut plugins) = (song::synthesise(), Vec::new());
        let config = BufferConfig {
            sample_rate: song::RATE_HZ as f32,
            min_buffer_size: None,
            max_buffer_size: BLOCK_FRAMES as u32,
            process_mode: ProcessMode::Offline,
        };
        let names = tracks.iter().map(|track| track.name.as_str());
        for name in names.chain(["Master"]) {
            let mut plugin = MixwrightTrack::default();
            plugin.instance().set_track_info(name, None);
            ensure!(plugin.prepare(&MixwrightTrack::AUDIO_IO_LAYOUTS[0], &config));
            plugins.push(plugin);
        }
        let editor = Editor::linked(plugins[tracks.len()].instance().clone());
        let window = Window::open(editor, Screen::new(DEFAULT_SIZE, scale));
        Ok(Self {
            tracks,
            plugins,
            window,
        })
    }

    /// Plays from one share of the song's length to another.
    pub fn play(&mut self, from: f32, to: f32) {
        let block_at = |share: f32| (share * (song::FRAMES / BLOCK_FRAMES) as f32) as usize;
        for block in block_at(from)..block_at(to) {
            self.block(Some(block * BLOCK_FRAMES));
        }
    }

    /// Stops the transport, and waits for the plan.
    pub fn stop(&mut self) -> Result<()> {
        let start = Instant::now();
        loop {
            self.block(None);
            let song = self.plugins[0].instance().sight().song;
            if song.readiness == Readiness::Ready && song.playhead_s.is_none() {
                return Ok(());
            }
            ensure!(start.elapsed() < PATIENCE, "the song was never planned");
            thread::sleep(Duration::from_millis(30));
        }
    }

    /// Mixes the audio between two frames, or silence while the transport stands, and draws.
    fn block(&mut self, start: Option<usize>) {
        let (mut mix, position) = ([[0.0; BLOCK_FRAMES]; 2], start.map(|it| it as i64));
        for (plugin, track) in self.plugins.iter_mut().zip(&self.tracks) {
            let mut sides = [[0.0; BLOCK_FRAMES]; 2];
            if let Some(input) = start.map(|it| track.input(it..it + BLOCK_FRAMES)) {
                sides[0].copy_from_slice(input.left);
                sides[1].copy_from_slice(input.right);
            }
            plugin.play(&mut sides.each_mut().map(|side| &mut side[..]), position);
            (mix.as_flattened_mut().iter_mut().zip(sides.as_flattened()))
                .for_each(|(sum, sample)| *sum += sample);
        }
        self.plugins[self.tracks.len()]
            .play(&mut mix.each_mut().map(|side| &mut side[..]), position);
        self.window.frame(Vec::new());
    }

    /// Drags a track in the section that lies at a share of the timeline's width.
    fn edit(&mut self, name: &str, share: f32, gain_db: f32) -> Result<()> {
        let index = self.tracks.iter().position(|track| track.name == name);
        let number = 1 + index.with_context(|| format!("the song has no {name}"))?;
        let lane = self.window.place_of(&format!("Track {number} lane"))?;
        let from = pos2(lane.left() + share * lane.width(), lane.center().y);
        self.window.drag(from, vec2(0.0, -10.0 * gain_db));
        Ok(())
    }
}
