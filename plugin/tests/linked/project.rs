//! A host with one instance on each track, and the bus plugin's engine to compare with.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ebur128::{EbuR128, Mode};
use mixwright::{Channels, Input, Mixer, Output, read_names};
pub use mixwright_host::trial::residue_db;
use mixwright_host::{Host, Player, Stereo};
use serde_json::json;

use crate::raw_session;

pub const MOST_FRAMES: usize = 1_024;

/// A new instance joins whatever mix is running, so the tests take turns.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone)]
pub struct Song {
    pub rate_hz: usize,
    pub names: Vec<String>,
    pub tracks: Vec<Stereo>,
}

/// The most that any track differs in loudness, with the toms apart, and in position.
#[derive(Debug, Default)]
pub struct Distance {
    pub level_lu: f32,
    pub toms_lu: f32,
    pub pan: f32,
}

impl Song {
    pub fn raw() -> Self {
        Self {
            rate_hz: raw_session::RATE_HZ,
            names: raw_session::NAMES.map(String::from).into(),
            tracks: raw_session::tracks(),
        }
    }

    pub fn frames(&self) -> usize {
        self.tracks[0][0].len()
    }

    /// Each track as the bus plugin's engine mixes it.
    pub fn on_a_bus(&self) -> Vec<Stereo> {
        let mut mixer = Mixer::new(
            self.rate_hz as f32,
            &vec![Channels::Stereo; self.tracks.len()],
        )
        .unwrap();
        for (settings, hints) in mixer
            .track_settings_mut()
            .iter_mut()
            .zip(read_names(&self.names))
        {
            hints.fill(settings);
        }
        let mut stems = vec![[(); 2].map(|()| vec![0.0; self.frames()]); 1 + self.tracks.len()];
        let mut outputs = Vec::from_iter(
            stems
                .iter_mut()
                .map(|[left, right]| Output::new(left, right)),
        );
        let inputs = Vec::from_iter(
            self.tracks
                .iter()
                .map(|[left, right]| Input::stereo(left, right)),
        );
        mixer.process(&inputs, outputs.remove(0), &mut outputs);
        stems.split_off(1)
    }

    /// An instance for each track, in the mix with this ID.
    pub fn inserts(&self, mix_id: u64) -> Vec<Insert> {
        let named = |name| Insert::with_link(self.rate_hz, json!({"name": name, "mix_id": mix_id}));
        self.names.iter().map(named).collect()
    }

    pub fn lufs(&self, audio: &Stereo, frames: Range<usize>) -> f32 {
        let mut meter = EbuR128::new(2, self.rate_hz as u32, Mode::I).unwrap();
        meter
            .add_frames_planar_f32(&audio.each_ref().map(|side| &side[frames.clone()]))
            .unwrap();
        (meter.loudness_global().unwrap() as f32).max(-70.0)
    }

    /// How far two mixes are apart during `frames`.
    pub fn distance(&self, ours: &[Stereo], theirs: &[Stereo], frames: Range<usize>) -> Distance {
        let pan = |audio: &Stereo| {
            let [left, right] = audio
                .each_ref()
                .map(|side| side[frames.clone()].iter().map(|x| x * x).sum::<f32>());
            right.sqrt().atan2(left.sqrt()) / std::f32::consts::FRAC_PI_4
        };
        let mut most = Distance::default();
        for ((ours, theirs), name) in ours.iter().zip(theirs).zip(&self.names) {
            let level_lu = if name.contains("Tom") {
                &mut most.toms_lu
            } else {
                &mut most.level_lu
            };
            *level_lu = level_lu
                .max((self.lufs(ours, frames.clone()) - self.lufs(theirs, frames.clone())).abs());
            // The real kit's hi-hat is on the edge of being found in the overheads, so a hop's delay decides it.
            if !name.contains("HiHat") {
                most.pan = most.pan.max((pan(ours) - pan(theirs)).abs());
            }
        }
        most
    }
}

/// One running instance.
pub struct Insert {
    pub host: Host,
    player: Option<Player>,
}

impl Insert {
    pub fn new(rate_hz: usize, set_up: impl FnOnce(&mut Host)) -> Self {
        let mut host = Host::linked(&mixwright_plugin::TRACK_CLAP_ENTRY).unwrap();
        set_up(&mut host);
        let player = Some(host.start(rate_hz as f64, MOST_FRAMES).unwrap());
        Self { host, player }
    }

    pub fn with_link(rate_hz: usize, link: serde_json::Value) -> Self {
        Self::new(rate_hz, |host| {
            host.restore_link(&link.to_string()).unwrap()
        })
    }

    pub fn reopened(rate_hz: usize, state: &[u8]) -> Self {
        Self::new(rate_hz, |host| host.restore(state).unwrap())
    }

    pub fn player(&mut self) -> &mut Player {
        self.player.as_mut().unwrap()
    }

    /// Sets a parameter in the next block.
    pub fn set(&mut self, name: &str, text: &str) {
        let change = self.host.typed(name, text).unwrap();
        self.player().events.push(&change.event(0));
    }

    pub fn shown(&mut self, name: &str) -> String {
        let param = self.host.param(name).unwrap();
        let value = self.host.value(&param).unwrap();
        self.host.show(&param, value).unwrap()
    }

    /// What it saves besides its parameters.
    pub fn link(&mut self) -> serde_json::Value {
        let state: serde_json::Value =
            serde_json::from_slice(&self.host.save().unwrap()[8..]).unwrap();
        serde_json::from_str(state["fields"]["link"].as_str().unwrap()).unwrap()
    }
}

impl Drop for Insert {
    fn drop(&mut self) {
        self.host.stop(self.player.take().unwrap());
    }
}

/// Plays `frames` of `audio` as one block, and adds what comes out to `out`.
pub fn play_block(player: &mut Player, audio: &Stereo, frames: Range<usize>, out: &mut Stereo) {
    player.position = Some(frames.start);
    player
        .inputs
        .fill(audio.iter().map(Vec::as_slice), frames.start, frames.len());
    player.process(frames.len()).unwrap();
    for (out, side) in out.iter_mut().zip(player.outputs.buses[0].iter().cycle()) {
        out.extend_from_slice(&side[..frames.len()]);
    }
}

/// Plays every track in order, block by block.
pub fn play(inserts: &mut [Insert], tracks: &[Stereo], frames: Range<usize>) -> Vec<Stereo> {
    let mut stems = vec![Stereo::default(); inserts.len()];
    for start in frames.clone().step_by(256) {
        for ((insert, audio), out) in inserts.iter_mut().zip(tracks).zip(&mut stems) {
            play_block(
                insert.player(),
                audio,
                start..frames.end.min(start + 256),
                out,
            );
        }
    }
    stems
}

/// The same from the top, after the reset that hosts send.
pub fn bounce(inserts: &mut [Insert], tracks: &[Stereo], frames: usize) -> Vec<Stereo> {
    inserts
        .iter_mut()
        .for_each(|insert| insert.player().reset());
    play(inserts, tracks, 0..frames)
}

pub fn peak(audio: &Stereo) -> f32 {
    audio.iter().flatten().fold(0.0, |peak, sample| {
        if sample.is_nan() {
            f32::MAX
        } else {
            sample.abs().max(peak)
        }
    })
}

pub fn sum(stems: &[Stereo]) -> Stereo {
    [0, 1].map(|side| {
        (0..stems[0][0].len())
            .map(|at| stems.iter().map(|stem| stem[side][at]).sum())
            .collect()
    })
}
