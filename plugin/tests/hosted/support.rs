//! Signals to play, the bare engine to compare with, and measurements.

use std::f64::consts::TAU;
use std::ops::Range;

use anyhow::Result;
use ebur128::{EbuR128, Mode};
use mixwright::units::{db_to_gain, gain_to_db};
use mixwright::{Channels, Input, Mixer, Output};
use mixwright_host::{Change, Host, Player, Recording, Stereo};

pub const RATE: usize = 48_000;
pub const BLOCK: usize = 256;
/// What is left of two signals that are the same but for rounding.
pub const NULL_DB: f32 = -100.0;
/// The most that [`roughness`] finds in [`tones`] while a gain glides. A step of 1% exceeds it.
pub const SMOOTH: f32 = 0.01;

pub fn host() -> Result<Host> {
    Host::linked(&mixwright_plugin::clap_entry)
}

pub fn started() -> Result<(Host, Player)> {
    let mut host = host()?;
    let player = host.start(RATE as f64, BLOCK)?;
    Ok((host, player))
}

/// The changes made by typing each value into its parameter.
pub fn typed(host: &mut Host, entries: &[(&str, &str)]) -> Result<Vec<Change>> {
    let change = |(name, text): &(&str, &str)| host.typed(name, text);
    entries.iter().map(change).collect()
}

pub fn inputs(tracks: &[Stereo]) -> Vec<Input<'_>> {
    excerpt(tracks, 0..tracks[0][0].len())
}

pub fn excerpt(tracks: &[Stereo], frames: Range<usize>) -> Vec<Input<'_>> {
    let cut = tracks
        .iter()
        .map(|sides| sides.each_ref().map(|side| &side[frames.clone()]));
    cut.map(|[left, right]| Input::stereo(left, right))
        .collect()
}

fn sine(frequency_hz: f64, frame: usize, rate: usize) -> f32 {
    (TAU * frequency_hz * frame as f64 / rate as f64).sin() as f32
}

/// Five badly levelled players, each pulsing at its own pitch and pace.
pub fn band(seconds: usize) -> Vec<Stereo> {
    band_at(RATE, seconds)
}

pub fn band_at(rate: usize, seconds: usize) -> Vec<Stereo> {
    let player = |(hz, pace_hz, level_db): (f64, f64, f32)| {
        let sample = |frame| {
            let tone = sine(hz, frame, rate) + 0.4 * sine(2.01 * hz, frame, rate);
            db_to_gain(level_db) * tone * (0.6 + 0.4 * sine(pace_hz, frame, rate))
        };
        let left: Vec<f32> = (0..seconds * rate).map(sample).collect();
        let right = left.iter().map(|sample| 0.9 * sample).collect();
        [left, right]
    };
    let players = [
        (82.0, 2.0, -32.0),
        (233.0, 3.0, -9.0),
        (523.0, 1.0, -36.0),
        (1319.0, 4.0, -15.0),
        (3136.0, 5.0, -27.0),
    ];
    players.map(player).into()
}

/// The pitch of a track of [`tones`]. A tenth of a second holds whole cycles of each.
pub fn tone_hz(track: usize) -> f64 {
    100.0 + 10.0 * track as f64
}

/// A steady low tone on each of `count` tracks, against which any click stands out.
pub fn tones(count: usize, frames: usize) -> Vec<Stereo> {
    let track = |track| {
        let sample = |frame| 0.02 * sine(tone_hz(track), frame, RATE);
        let samples: Vec<f32> = (0..frames).map(sample).collect();
        [samples.clone(), samples]
    };
    (0..count).map(track).collect()
}

/// The amplitude of one frequency in `samples`, in dBFS.
pub fn amplitude_db(samples: &[f32], frequency_hz: f64) -> f32 {
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (frame, sample) in samples.iter().enumerate() {
        let (sin, cos) = (TAU * frequency_hz * frame as f64 / RATE as f64).sin_cos();
        real += f64::from(*sample) * cos;
        imaginary += f64::from(*sample) * sin;
    }
    gain_to_db(2.0 * real.hypot(imaginary) as f32 / samples.len() as f32)
}

/// What the engine alone makes of `tracks`, once `set_up` has had its way with it.
pub fn engine_mix(tracks: &[Input], channels: Channels, set_up: impl FnOnce(&mut Mixer)) -> Stereo {
    let mut mixer = Mixer::new(RATE as f32, &vec![channels; tracks.len()]).expect("a usual rate");
    set_up(&mut mixer);
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; tracks[0].left.len()]);
    mixer.process(tracks, Output::new(&mut left, &mut right), &mut []);
    [left, right]
}

pub fn sum(tracks: &[Stereo]) -> Stereo {
    let at = |side: usize, frame: usize| tracks.iter().map(|track| track[side][frame]).sum();
    [0, 1].map(|side| {
        (0..tracks[0][0].len())
            .map(|frame| at(side, frame))
            .collect()
    })
}

pub fn peak(samples: &[f32]) -> f32 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The largest difference between two signals, relative to the peak of the second.
pub fn residue_db(actual: &Stereo, expected: &Stereo) -> f32 {
    let (actual, expected) = (actual.concat(), expected.concat());
    assert_eq!(actual.len(), expected.len());
    assert!(peak(&expected) > 1e-4, "there is nothing to compare with");
    let difference: Vec<f32> = actual.iter().zip(&expected).map(|(a, b)| a - b).collect();
    gain_to_db(peak(&difference) / peak(&expected))
}

#[track_caller]
pub fn assert_null(actual: &Stereo, expected: &Stereo) {
    let residue_db = residue_db(actual, expected);
    assert!(residue_db < NULL_DB, "they differ by {residue_db} dB");
}

pub fn cut(signal: &Stereo, frames: Range<usize>) -> Stereo {
    signal.each_ref().map(|side| side[frames.clone()].to_vec())
}

/// The mean square of both sides.
pub fn level_db(signal: &Stereo) -> f32 {
    let energy: f32 = signal.iter().flatten().map(|sample| sample * sample).sum();
    gain_to_db((energy / signal[0].len() as f32).sqrt())
}

/// The largest difference in level between the direct outs of two recordings.
pub fn largest_gap_db(one: &Recording, other: &Recording) -> f32 {
    let gap = |(one, other)| (level_db(one) - level_db(other)).abs();
    one.direct
        .iter()
        .zip(&other.direct)
        .map(gap)
        .reduce(f32::max)
        .expect("direct outs")
}

pub fn loudness_lufs([left, right]: &Stereo) -> Result<f64> {
    let mut meter = EbuR128::new(2, RATE as u32, Mode::I)?;
    meter.add_frames_planar_f32(&[left, right])?;
    Ok(meter.loudness_global()?)
}

/// The sharpest bend in a signal, relative to its peak. Low tones bend gently; clicks do not.
pub fn roughness(signal: &Stereo) -> f32 {
    let bends = signal.iter().flat_map(|side| side.windows(3));
    let bends: Vec<f32> = bends.map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
    peak(&bends) / peak(&signal.concat()).max(1e-6)
}

pub fn joined<'a>(parts: impl Iterator<Item = &'a Stereo> + Clone) -> Stereo {
    [0, 1].map(|side| {
        parts
            .clone()
            .flat_map(|part| &part[side])
            .copied()
            .collect()
    })
}
