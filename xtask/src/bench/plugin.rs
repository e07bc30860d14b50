//! The bundled CLAP beside the bare engine, and with few of its inputs in use.
//!
//! The contestants take turns on short stretches, and each is judged by its median stretch. Only the
//! call that mixes is timed, on buffers that the host has just filled.

use std::path::Path;
use std::time::Instant;

use anyhow::Result;
use mixwright::{Channels, Input, Mixer, Output, Role};
use mixwright_host::{Host, Player};
use mixwright_plugin::TRACKS;
use mixwright_plugin::params::Options;

use super::music::{self, RATE_HZ, Track};
use super::report;
use crate::bundle;
use crate::cargo::Profile;

const STRETCH_FRAMES: usize = 25_600;
/// Not timed, so that every stage has found its work.
const WARM_UP_STRETCHES: usize = 16;
const FEW: usize = 4;

pub fn run(quick: bool) -> Result<()> {
    // The engine in the bundle must be built as the one in this program was.
    let clap = bundle::build(Profile::current())?.clap;
    let tracks = music::tracks()?;
    let mut contestants = [
        Contestant::new(&clap, &tracks, 256)?.with_bare_engine(0)?,
        Contestant::new(&clap, &tracks, 256)?.with_bare_engine(TRACKS)?,
        Contestant::new(&clap, &tracks, 256)?,
        Contestant::new(&clap, &tracks[..FEW], 256)?,
        Contestant::new(&clap, &tracks, 32)?,
    ];
    for stretch in 0..WARM_UP_STRETCHES + if quick { 15 } else { 110 } {
        for contestant in &mut contestants {
            contestant.play(stretch * STRETCH_FRAMES)?;
        }
    }
    let [bare, direct, all, few, short] = contestants.map(Contestant::median_s);
    report(
        "The CLAP, direct outs included",
        all / bare,
        "the bare engine",
        Some(1.25),
    );
    report(
        "The engine with direct outs",
        direct / bare,
        "the bare engine",
        None,
    );
    report(
        "The CLAP with 4 inputs in use",
        few / all,
        "all 32",
        Some(0.3),
    );
    report(
        "The CLAP in blocks of 32",
        short / all,
        "blocks of 256",
        None,
    );
    Ok(())
}

struct Contestant<'a> {
    tracks: &'a [Track],
    player: Player,
    host: Host,
    /// Mixes the host's buffers in place of the plugin, with so many direct outs.
    bare_engine: Option<(Mixer, usize)>,
    stretches_s: Vec<f64>,
}

impl<'a> Contestant<'a> {
    fn new(clap: &Path, tracks: &'a [Track], block_frames: usize) -> Result<Self> {
        let mut host = Host::load(clap)?;
        let params = host.params()?;
        let roles = params.iter().filter(|param| param.name.ends_with(" role"));
        let choices = <Option<Role>>::VALUES;
        let index = |track: &Track| {
            choices
                .iter()
                .take_while(|role| **role != track.role)
                .count() as f64
        };
        let changes = roles.zip(tracks).map(|(role, track)| role.to(index(track)));
        host.flush(&changes.collect::<Vec<_>>())?;
        Ok(Self {
            tracks,
            player: host.start(RATE_HZ.into(), block_frames)?,
            host,
            bare_engine: None,
            stretches_s: Vec::new(),
        })
    }

    fn with_bare_engine(mut self, direct_count: usize) -> Result<Self> {
        let mut mixer = Mixer::new(RATE_HZ as f32, &[Channels::Stereo; TRACKS])?;
        for (settings, track) in mixer.track_settings_mut().iter_mut().zip(self.tracks) {
            settings.role = track.role;
        }
        self.bare_engine = Some((mixer, direct_count));
        Ok(self)
    }

    fn play(&mut self, first_frame: usize) -> Result<()> {
        let (frames, mut total_s) = (self.player.block_frames, 0.0);
        for start in (first_frame..first_frame + STRETCH_FRAMES).step_by(frames) {
            let inputs = self
                .tracks
                .iter()
                .map(|track| track.input(start..start + frames));
            let channels = inputs.flat_map(|input| [input.left, input.right]);
            self.player.inputs.fill(channels, 0, frames);
            total_s += self.time_block()?;
        }
        self.stretches_s.push(total_s);
        Ok(())
    }

    fn time_block(&mut self) -> Result<f64> {
        let player = &mut self.player;
        let Some((mixer, direct_count)) = &mut self.bare_engine else {
            let started = Instant::now();
            player.process(player.block_frames)?;
            return Ok(started.elapsed().as_secs_f64());
        };
        let inputs = player.inputs.buses.iter();
        let inputs: Vec<Input> = inputs.map(|bus| Input::stereo(&bus[0], &bus[1])).collect();
        let buses = player
            .outputs
            .buses
            .iter_mut()
            .filter_map(|bus| bus.first_chunk_mut());
        let mut direct: Vec<Output> = buses
            .map(|[left, right]| Output::new(left, right))
            .collect();
        let mix = direct.remove(0);
        let started = Instant::now();
        mixer.process(&inputs, mix, &mut direct[..*direct_count]);
        Ok(started.elapsed().as_secs_f64())
    }

    fn median_s(mut self) -> f64 {
        self.host.stop(self.player);
        let timed = &mut self.stretches_s[WARM_UP_STRETCHES..];
        timed.sort_by(f64::total_cmp);
        timed[timed.len() / 2]
    }
}
