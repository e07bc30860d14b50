//! A project in a CLAP host: Mixwright Track on every track and the master, or the bus plugin.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use mixwright_host::extensions::track_info::TrackInfoFlags;
use mixwright_host::{Host, Player, Stereo};
use serde_json::{Value, json};

use crate::meter::{Bounce, Steps};
use crate::song::Song;

const BLOCK_FRAMES: usize = 512;

/// A new instance joins whatever mix is running, so the tests take turns.
pub fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Plugin {
    Track,
    Bus,
}

pub struct Instance {
    pub host: Host,
    player: Option<Player>,
}

impl Instance {
    pub fn new(plugin: Plugin, rate_hz: usize, set_up: impl FnOnce(&mut Host)) -> Self {
        let entry = match plugin {
            Plugin::Track => &mixwright_plugin::TRACK_CLAP_ENTRY,
            Plugin::Bus => &mixwright_plugin::clap_entry,
        };
        let mut host = Host::linked(entry).unwrap();
        set_up(&mut host);
        let player = Some(host.start(rate_hz as f64, BLOCK_FRAMES).unwrap());
        Self { host, player }
    }

    pub fn player(&mut self) -> &mut Player {
        self.player.as_mut().unwrap()
    }

    /// Has the host stop and start it, as many do before a bounce.
    pub fn restart(&mut self, rate_hz: usize) {
        self.host.stop(self.player.take().unwrap());
        self.player = Some(self.host.start(rate_hz as f64, BLOCK_FRAMES).unwrap());
    }

    pub fn play_alone(&mut self, channels: &[Vec<f32>], frames: usize) -> Stereo {
        let mut out = Stereo::default();
        for start in (0..frames).step_by(BLOCK_FRAMES) {
            let at = start..frames.min(start + BLOCK_FRAMES);
            append(
                &mut out,
                sides(
                    &self.play(channels.iter().map(Vec::as_slice), start, &at)[0],
                    at.len(),
                ),
            );
        }
        out
    }

    /// Plays one block of these `channels`, from `start` in them, and returns its output buses.
    pub fn play<'a>(
        &mut self,
        channels: impl Iterator<Item = &'a [f32]>,
        start: usize,
        at: &Range<usize>,
    ) -> &[Vec<Vec<f32>>] {
        let player = self.player();
        player.position = Some(at.start);
        player.inputs.fill(channels, start, at.len());
        let allocations = allocation_counter::measure(|| player.process(at.len()).unwrap());
        assert_eq!((allocations.count_total, allocations.count_current), (0, 0));
        &player.outputs.buses
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.host.stop(self.player.take().unwrap());
    }
}

/// The JSON in a state that a host was given.
pub fn unpacked(state: &[u8]) -> Value {
    serde_json::from_slice(&state[8..]).unwrap()
}

pub fn packed(state: &Value) -> Vec<u8> {
    let text = state.to_string();
    [&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat()
}

/// That `state` with a change to one of its fields.
pub fn changed(state: &[u8], field: &str, change: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut state = unpacked(state);
    let mut value = serde_json::from_str(state["fields"][field].as_str().unwrap()).unwrap();
    change(&mut value);
    state["fields"][field] = value.to_string().into();
    packed(&state)
}

pub struct Daw {
    plugin: Plugin,
    /// One for each track and then the master's, or the one on the bus.
    pub instances: Vec<Instance>,
}

impl Daw {
    /// A new project, in which the host names the tracks. The bus plugin is given the command's reverb.
    pub fn new(plugin: Plugin, song: &Song) -> Self {
        let mut daw = Self::with(plugin, song, |index, host| match plugin {
            Plugin::Track => {
                let name = song
                    .names
                    .get(index)
                    .map_or("Master", |name| name.clone().leak());
                let kind = match index < song.names.len() {
                    true => TrackInfoFlags::empty(),
                    false => TrackInfoFlags::IS_FOR_MASTER,
                };
                host.put_on_track(name, kind).unwrap();
            }
            Plugin::Bus => {
                let names = Vec::from_iter(song.names.iter().map(|name| json!({"name": name})));
                let state = changed(&host.save().unwrap(), "tracks", |tracks| {
                    *tracks = json!(names)
                });
                host.restore(&state[..]).unwrap();
            }
        });
        if plugin == Plugin::Bus {
            daw.set("Reverb amount", "50");
        }
        daw
    }

    /// A new project that has been played once and frozen, and what it then saves.
    pub fn frozen(plugin: Plugin, song: &Song) -> (Self, Vec<Vec<u8>>) {
        let mut daw = Self::new(plugin, song);
        daw.roll(song, 0..song.frames());
        let states = daw.switch_to("Freeze");
        (daw, states)
    }

    pub fn reopened(plugin: Plugin, song: &Song, states: &[Vec<u8>]) -> Self {
        Self::with(plugin, song, |index, host| {
            host.restore(&states[index][..]).unwrap()
        })
    }

    fn with(plugin: Plugin, song: &Song, set_up: impl Fn(usize, &mut Host)) -> Self {
        let count = if plugin == Plugin::Bus {
            1
        } else {
            song.tracks.len() + 1
        };
        let instance = |index| {
            Instance::new(plugin, song.rate_hz, |host| {
                if plugin == Plugin::Track
                    && song
                        .tracks
                        .get(index)
                        .is_some_and(|it: &Vec<_>| it.len() == 1)
                {
                    host.select_layout("Mono to stereo").unwrap();
                }
                set_up(index, host);
            })
        };
        Self {
            plugin,
            instances: (0..count).map(instance).collect(),
        }
    }

    /// Sets a parameter of the first instance in its next block.
    pub fn set(&mut self, name: &str, text: &str) {
        let change = self.instances[0].host.typed(name, text).unwrap();
        self.instances[0].player().events.push(&change.event(0));
    }

    /// Sets the mode while the transport stands, and saves the project, which waits for any plan.
    pub fn switch_to(&mut self, mode: &str) -> Vec<Vec<u8>> {
        self.set("Mode", mode);
        for instance in &mut self.instances {
            let player = instance.player();
            player.position = None;
            player.inputs.fill([], 0, BLOCK_FRAMES);
            player.process(BLOCK_FRAMES).unwrap();
        }
        self.save()
    }

    pub fn save(&mut self) -> Vec<Vec<u8>> {
        self.instances
            .iter_mut()
            .map(|it| it.host.save().unwrap())
            .collect()
    }

    /// How many of its instances have been taken for buses by their sound.
    pub fn buses_found(&mut self) -> usize {
        self.save()
            .iter()
            .filter(|state| String::from_utf8_lossy(state).contains("hears_tracks"))
            .count()
    }

    /// Plays the song from the top, after the reset that hosts send.
    pub fn bounce(&mut self, song: &Song) -> Bounce {
        self.reset();
        self.play(song, 0..song.frames())
    }

    /// One track of a bounce.
    pub fn stem(&mut self, song: &Song, track: usize) -> Stereo {
        let mut stem = Stereo::default();
        self.reset();
        self.stream(song, 0..song.frames(), |_, tracks, _| {
            append(&mut stem, tracks[track])
        });
        stem
    }

    pub fn reset(&mut self) {
        self.instances.iter_mut().for_each(|it| it.player().reset());
    }

    pub fn play(&mut self, song: &Song, frames: Range<usize>) -> Bounce {
        let count = song.tracks.len();
        let mut steps = Vec::from_iter((0..=count).map(|_| Steps::new(song.rate_hz)));
        let mut bounce = Bounce {
            rate_hz: song.rate_hz,
            ..Bounce::default()
        };
        self.stream(song, frames, |mix, tracks, sum| {
            for (steps, signal) in steps.iter_mut().zip(tracks.iter().chain([&sum])) {
                steps.add(*signal);
            }
            append(&mut bounce.mix, mix);
        });
        bounce.tracks_lufs = steps.into_iter().map(|it| it.lufs).collect();
        bounce.sum_lufs = bounce.tracks_lufs.pop().unwrap();
        bounce
    }

    /// Plays it with nobody listening.
    pub fn roll(&mut self, song: &Song, frames: Range<usize>) {
        self.stream(song, frames, |_, _, _| {});
    }

    /// Gives `hear` each block of the mix, of every track, and of their sum.
    pub fn stream(
        &mut self,
        song: &Song,
        frames: Range<usize>,
        mut hear: impl FnMut([&[f32]; 2], &[[&[f32]; 2]], [&[f32]; 2]),
    ) {
        for start in frames.clone().step_by(BLOCK_FRAMES) {
            let at = start..frames.end.min(start + BLOCK_FRAMES);
            let (last, inserts) = self.instances.split_last_mut().unwrap();
            if self.plugin == Plugin::Bus {
                let channels = song
                    .tracks
                    .iter()
                    .flat_map(|it| [&it[0][..], &it[it.len() - 1][..]]);
                let buses = last.play(channels, start, &at);
                let buses = Vec::from_iter(buses.iter().map(|bus| sides(bus, at.len())));
                hear(buses[0], &buses[1..=song.tracks.len()], buses[0]);
                continue;
            }
            let mut sum = [[0.0; BLOCK_FRAMES]; 2];
            let tracks =
                Vec::from_iter(inserts.iter_mut().zip(&song.tracks).map(|(insert, track)| {
                    let out = sides(
                        &insert.play(track.iter().map(Vec::as_slice), start, &at)[0],
                        at.len(),
                    );
                    for (sum, side) in sum.iter_mut().zip(out) {
                        sum.iter_mut().zip(side).for_each(|(sum, it)| *sum += it);
                    }
                    out
                }));
            let mix = sides(
                &last.play(sum.iter().map(|side| &side[..]), 0, &at)[0],
                at.len(),
            );
            hear(mix, &tracks, sum.each_ref().map(|side| &side[..at.len()]));
        }
    }
}

fn sides(bus: &[Vec<f32>], frames: usize) -> [&[f32]; 2] {
    [&bus[0][..frames], &bus[1][..frames]]
}

fn append(all: &mut Stereo, block: [&[f32]; 2]) {
    all.iter_mut()
        .zip(block)
        .for_each(|(all, side)| all.extend_from_slice(side));
}
