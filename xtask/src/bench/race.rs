//! Times real-time contestants on the same audio.
//!
//! They take turns on short stretches, and each is judged by its median stretch, so a busy machine
//! slows them alike.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;
use ebur128::{EbuR128, Mode};
use mixwright::{Channels, Input, MixSettings, Mixer, Output};

use super::music::{RATE_HZ, StereoLoop};
use super::{percentile, report};

/// About half a second: five of the engine's rounds.
const STRETCH_FRAMES: usize = 25_600;
/// Not timed, so that every stage has found its work.
const WARM_UP_STRETCHES: usize = 16;

/// Plays one block, and returns the seconds that count.
type Block<'a> = Box<dyn FnMut(&[Input]) -> Result<f64> + 'a>;

pub struct Contestant<'a> {
    tracks: Vec<&'a StereoLoop>,
    block_frames: usize,
    block: Block<'a>,
    stretches_s: Vec<f64>,
    blocks_s: Vec<f64>,
}

impl<'a> Contestant<'a> {
    pub fn new(
        tracks: impl IntoIterator<Item = &'a StereoLoop>,
        block_frames: usize,
        block: impl FnMut(&[Input]) -> Result<f64> + 'a,
    ) -> Self {
        Self {
            tracks: tracks.into_iter().collect(),
            block_frames,
            block: Box::new(block),
            stretches_s: Vec::new(),
            blocks_s: Vec::new(),
        }
    }

    /// An `ebur128` meter on each track.
    pub fn meters(tracks: &'a [StereoLoop], block_frames: usize) -> Result<Self> {
        let meters = tracks.iter().map(|_| EbuR128::new(2, RATE_HZ, Mode::S));
        let mut meters = meters.collect::<Result<Vec<_>, _>>()?;
        Ok(Self::new(tracks, block_frames, move |inputs| {
            Ok(seconds(|| {
                for (meter, input) in meters.iter_mut().zip(inputs) {
                    black_box(meter.add_frames_planar_f32(&[input.left, input.right])).ok();
                }
            }))
        }))
    }

    /// The bare engine.
    pub fn mixer(
        tracks: impl IntoIterator<Item = &'a StereoLoop> + Clone,
        block_frames: usize,
        set_up: impl Fn(&mut MixSettings),
    ) -> Result<Self> {
        let mut mixer = mixer_for(tracks.clone())?;
        set_up(mixer.settings_mut());
        let (mut left, mut right) = (vec![0.0; block_frames], vec![0.0; block_frames]);
        Ok(Self::new(tracks, block_frames, move |inputs| {
            let mix = black_box(Output::new(&mut left, &mut right));
            Ok(seconds(|| mixer.process(inputs, mix, &mut [])))
        }))
    }

    fn play(&mut self, stretch: usize) -> Result<()> {
        let (mut inputs, mut total_s) = (Vec::new(), 0.0);
        let is_timed = stretch >= WARM_UP_STRETCHES;
        let frames = stretch * STRETCH_FRAMES..(stretch + 1) * STRETCH_FRAMES;
        for start in frames.step_by(self.block_frames) {
            inputs.clear();
            let block = start..start + self.block_frames;
            inputs.extend(self.tracks.iter().map(|track| track.input(block.clone())));
            // A host hands over buffers that it has just written, so they are in the cache.
            for side in inputs.iter().flat_map(|input| [input.left, input.right]) {
                black_box(side.iter().step_by(8).sum::<f32>());
            }
            let block_s = (self.block)(&inputs)?;
            total_s += block_s;
            self.blocks_s.extend(is_timed.then_some(block_s));
        }
        self.stretches_s.extend(is_timed.then_some(total_s));
        Ok(())
    }

    /// The time for each second of audio, in the median stretch.
    pub fn time_s(&self) -> f64 {
        self.time_at_s(0.5)
    }

    /// The same, in the stretch that `share` of them do not exceed.
    pub fn time_at_s(&self, share: f64) -> f64 {
        percentile(&self.stretches_s, share) * f64::from(RATE_HZ) / STRETCH_FRAMES as f64
    }

    /// Its 99.9th percentile block over its median block, as timed.
    pub fn heaviness(&self) -> f64 {
        heaviness(&self.blocks_s)
    }
}

/// Plays `stretches` timed stretches to each contestant.
pub fn run(contestants: &mut [Contestant], stretches: usize) -> Result<()> {
    for stretch in 0..WARM_UP_STRETCHES + stretches {
        (contestants.iter_mut()).try_for_each(|contestant| contestant.play(stretch))?;
    }
    Ok(())
}

/// The same, one contestant after another. Taking turns would give each a cold block for every turn.
pub fn run_apart(contestants: &mut [Contestant], stretches: usize) -> Result<()> {
    (contestants.chunks_mut(1)).try_for_each(|alone| run(alone, stretches))
}

/// A mixer that has been told the tracks' roles.
pub fn mixer_for<'a>(tracks: impl IntoIterator<Item = &'a StereoLoop>) -> Result<Mixer> {
    let roles = Vec::from_iter(tracks.into_iter().map(|track| track.role));
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; roles.len()])?;
    for (settings, role) in mixer.track_settings_mut().iter_mut().zip(roles) {
        settings.role = role;
    }
    Ok(mixer)
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64()
}

/// Reports how heavy the heaviest blocks are, from three mixers that were set up alike.
///
/// The system interrupts more than one short block in a thousand, so a single run's percentile
/// mostly measures that. All three do the same work in the same block, and are seldom interrupted
/// together, so the least of their times is the block's own.
pub fn report_heaviness([a, b, c]: &[Contestant; 3]) {
    let others = b.blocks_s.iter().zip(&c.blocks_s);
    let least = a
        .blocks_s
        .iter()
        .zip(others)
        .map(|(a, (b, c))| a.min(*b).min(*c));
    let work = "99.9th percentile of a 64-sample block";
    report(
        work,
        heaviness(&least.collect::<Vec<_>>()),
        "the median block",
        Some(3.0),
    );
    report(
        "  with the system's interruptions",
        a.heaviness(),
        "the median block",
        None,
    );
}

fn heaviness(blocks_s: &[f64]) -> f64 {
    percentile(blocks_s, 0.999) / percentile(blocks_s, 0.5)
}
