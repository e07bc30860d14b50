//! The bare engine, beside `ebur128` meters that only measure the same audio.
//!
//! The contestants take turns on short stretches, and each is judged by its median stretch, so a
//! busy machine slows them alike.

use std::hint::black_box;
use std::ops::Range;
use std::time::Instant;

use anyhow::Result;
use ebur128::{EbuR128, Mode};
use mixwright::settings::{Preset, Stages};
use mixwright::{Channels, Input, MixSettings, Mixer, Output};

use super::music::{self, RATE_HZ, Track};
use super::report;

/// About half a second: five of the engine's rounds.
pub(super) const STRETCH_FRAMES: usize = 25_600;
/// Not timed, so that every stage has found its work.
pub(super) const WARM_UP_STRETCHES: usize = 16;
const LONGEST_BLOCK: usize = 256;

type Block<'a> = Box<dyn FnMut(&[Input]) + 'a>;

pub(super) struct Contestant<'a> {
    tracks: Vec<&'a Track>,
    block_frames: usize,
    block: Block<'a>,
    stretches_s: Vec<f64>,
    pub(super) blocks_s: Vec<f64>,
}

impl<'a> Contestant<'a> {
    fn new(
        tracks: impl IntoIterator<Item = &'a Track>,
        block_frames: usize,
        block: Block<'a>,
    ) -> Self {
        let tracks = tracks.into_iter().collect();
        Self {
            tracks,
            block_frames,
            block,
            stretches_s: Vec::new(),
            blocks_s: Vec::new(),
        }
    }

    pub(super) fn meters(tracks: &'a [Track]) -> Result<Self> {
        let meters = tracks.iter().map(|_| EbuR128::new(2, RATE_HZ, Mode::S));
        let mut meters = meters.collect::<Result<Vec<_>, _>>()?;
        let block = move |inputs: &[Input]| {
            for (meter, input) in meters.iter_mut().zip(inputs) {
                black_box(meter.add_frames_planar_f32(&[input.left, input.right])).ok();
            }
        };
        Ok(Self::new(tracks, LONGEST_BLOCK, Box::new(block)))
    }

    pub(super) fn mixer(
        tracks: Vec<&'a Track>,
        block_frames: usize,
        setup: impl Fn(&mut MixSettings),
    ) -> Result<Self> {
        let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; tracks.len()])?;
        setup(mixer.settings_mut());
        for (settings, track) in mixer.track_settings_mut().iter_mut().zip(&tracks) {
            settings.role = track.role;
        }
        let (mut left, mut right) = (vec![0.0; block_frames], vec![0.0; block_frames]);
        let block = move |inputs: &[Input]| {
            mixer.process(inputs, Output::new(&mut left, &mut right), &mut []);
            black_box(&left);
        };
        Ok(Self::new(tracks, block_frames, Box::new(block)))
    }

    pub(super) fn play(&mut self, frames: Range<usize>, is_timed: bool) {
        let (mut inputs, mut total_s) = (Vec::new(), 0.0);
        for start in frames.step_by(self.block_frames) {
            inputs.clear();
            inputs.extend(
                self.tracks
                    .iter()
                    .map(|track| track.input(start..start + self.block_frames)),
            );
            // A host hands over buffers that it has just written, so they are in the cache.
            for input in &inputs {
                black_box(
                    [input.left, input.right].map(|side| side.iter().step_by(8).sum::<f32>()),
                );
            }
            let started = Instant::now();
            (self.block)(&inputs);
            let block_s = started.elapsed().as_secs_f64();
            total_s += block_s;
            self.blocks_s.extend(is_timed.then_some(block_s));
        }
        self.stretches_s.extend(is_timed.then_some(total_s));
    }

    pub(super) fn time_s(&self) -> f64 {
        percentile(&self.stretches_s, 0.5)
    }
}

pub(super) fn percentile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

/// The same music, falling by 80 dB a second from the third second of each loop, through the
/// denormals to nothing.
fn fading(track: &Track) -> Track {
    let gain = |frame: usize| 10f64.powf(-4.0 * (frame as f64 / f64::from(RATE_HZ) - 2.0).max(0.0));
    let fade = |side: &Vec<f32>| {
        side.iter()
            .enumerate()
            .map(|(frame, x)| (f64::from(*x) * gain(frame)) as f32)
            .collect()
    };
    Track {
        role: track.role,
        sides: track.sides.each_ref().map(fade),
    }
}

fn band_with(compress: bool, eq: bool, pan: bool) -> impl Fn(&mut MixSettings) {
    move |settings| {
        settings.stages = Stages::all(true);
        (
            settings.stages.compress,
            settings.stages.eq,
            settings.stages.pan,
        ) = (compress, eq, pan);
    }
}

pub fn run(quick: bool) -> Result<()> {
    let tracks = music::tracks()?;
    let faded: Vec<_> = tracks.iter().map(fading).collect();
    let all = || tracks.iter().collect::<Vec<_>>();
    let mut contestants = [
        Contestant::meters(&tracks)?,
        Contestant::mixer(all(), 256, |settings| settings.preset = Preset::Equal)?,
        Contestant::mixer(all(), 256, band_with(false, false, false))?,
        Contestant::mixer(all(), 256, band_with(false, false, true))?,
        Contestant::mixer(all(), 256, band_with(true, false, true))?,
        Contestant::mixer(all(), 256, |_| {})?,
        Contestant::mixer(all(), 32, |_| {})?,
        Contestant::mixer(all(), 64, |_| {})?,
        Contestant::mixer(faded.iter().collect(), 256, |_| {})?,
        Contestant::mixer(tracks.iter().cycle().take(320).collect(), 256, |_| {})?,
    ];
    for stretch in 0..WARM_UP_STRETCHES + if quick { 24 } else { 112 } {
        let frames = stretch * STRETCH_FRAMES..(stretch + 1) * STRETCH_FRAMES;
        for contestant in &mut contestants {
            contestant.play(frames.clone(), stretch >= WARM_UP_STRETCHES);
        }
    }

    let [
        meters,
        equal,
        levels,
        panned,
        compressed,
        band,
        short,
        medium,
        fade,
        many,
    ] = &contestants;
    let minute_s = meters.time_s() * 60.0 * f64::from(RATE_HZ) / STRETCH_FRAMES as f64;
    println!("  32 stereo tracks at 48 kHz; the meters take {minute_s:.2} s for a minute of them");
    let by_meters = |time_s: f64| time_s / meters.time_s();
    report(
        "faders and panning (equal)",
        by_meters(equal.time_s()),
        "the meters",
        Some(0.35),
    );
    report(
        "the whole band chain",
        by_meters(band.time_s()),
        "the meters",
        Some(1.0),
    );
    report(
        "  measuring, levels and master",
        by_meters(levels.time_s()),
        "the meters",
        None,
    );
    for (stage, with, without) in [
        ("  panning", panned, levels),
        ("  compression and feedback", compressed, panned),
        ("  EQ", band, compressed),
    ] {
        report(
            stage,
            by_meters(with.time_s() - without.time_s()),
            "the meters",
            None,
        );
    }
    report(
        "blocks of 32",
        short.time_s() / band.time_s(),
        "blocks of 256",
        Some(1.3),
    );
    let worst = |contestant: &Contestant| percentile(&contestant.stretches_s, 0.9);
    report(
        "fading into silence, at its slowest",
        worst(fade) / worst(band),
        "loud audio",
        Some(1.05),
    );
    let heaviness = percentile(&medium.blocks_s, 0.999) / percentile(&medium.blocks_s, 0.5);
    report(
        "99.9th percentile of a 64-sample block",
        heaviness,
        "the median block",
        Some(3.0),
    );
    report(
        "320 tracks",
        many.time_s() / band.time_s(),
        "32 tracks",
        Some(11.0),
    );
    Ok(())
}
