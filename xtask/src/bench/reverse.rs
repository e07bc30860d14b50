//! `reverse`, against the time that the song takes to play: the linear fit of 24 mono tracks, and the
//! whole model on 12 that were also compressed and given reverb, one of them tuned.

use std::time::Instant;

use anyhow::{Result, ensure};
use mixwright_offline::SILENTLY;
use mixwright_reverse::{Model, Options, Recovery, Signal, recover};

use super::music::{self, RATE_HZ};
use super::report;
use crate::resident;

const TRACKS: usize = 24;
const PRODUCED_TRACKS: usize = 12;
const MB_PER_GB: f64 = 1e9 / (1 << 20) as f64;

pub fn run(quick: bool) -> Result<()> {
    // The rest of the music is dropped here, so that it does not count as the fit's memory.
    let tracks = music::tracks()?.into_iter().take(TRACKS);
    let loops: Vec<_> = tracks.map(|track| faded(&track.sides[0])).collect();
    let long_s = if quick { 60 } else { 240 };

    // The smaller comes first, since the peak of memory never falls.
    let (both, found) = time_to_fit(&loops[..PRODUCED_TRACKS], long_s, Model::Both)?;
    let is_right = found.reverb.is_some() && found.tracks[0].lag_range_ms.is_some();
    ensure!(
        is_right && found.residual_db < -15.0,
        "the whole model left {} dB, and found {:?} and a lag that moves by {:?} ms",
        found.residual_db,
        found.reverb,
        found.tracks[0].lag_range_ms
    );
    drop(found);
    let work = format!("--model both, {PRODUCED_TRACKS} produced tracks of {long_s} s");
    report(&work, both / long_s as f64, "the song", Some(0.1));
    report_memory(1.0);

    let linear = |seconds| -> Result<f64> {
        let (elapsed, found) = time_to_fit(&loops, seconds, Model::Linear)?;
        ensure!(
            found.residual_db < -60.0,
            "the fit left {} dB",
            found.residual_db
        );
        Ok(elapsed)
    };
    let (short, long) = (linear(long_s / 4)?, linear(long_s)?);
    let work = format!("linear fit, {TRACKS} tracks of {long_s} s");
    report(&work, long / long_s as f64, "the song", Some(0.25));
    let work = "the same, for each second";
    report(work, long / (4.0 * short), "a quarter as long", Some(1.25));
    report_memory(2.0);
    Ok(())
}

fn report_memory(limit_gb: f64) {
    if let Some(peak_mb) = resident::peak_mb(std::process::id()) {
        let work = "peak memory, the audio included";
        report(
            work,
            peak_mb / (limit_gb * MB_PER_GB),
            &format!("{limit_gb} GB"),
            Some(1.0),
        );
    }
}

/// Mixes the loops, each with its own delay, tone and position, and times their recovery.
fn time_to_fit(loops: &[Vec<f32>], seconds: usize, model: Model) -> Result<(f64, Recovery)> {
    let (length, is_produced) = (seconds * RATE_HZ as usize, model == Model::Both);
    let mut mix = [vec![0.0; length], vec![0.0; length]];
    let mut tracks = Vec::new();
    for (index, track) in loops.iter().enumerate() {
        let mut samples = Vec::with_capacity(length);
        samples.extend(track.iter().cycle().take(length));
        let (right, left) = (0.06 * index as f32 + 0.1).sin_cos();
        let mut channel = Channel::default();
        for frame in 0..length - 100 * index {
            let sample = if is_produced && index == 0 {
                tuned(&samples, frame)
            } else {
                samples[frame]
            };
            let sample = channel.equalise(sample);
            let sample = if is_produced {
                channel.compress(sample)
            } else {
                sample
            };
            mix[0][frame + 100 * index] += 0.1 * left * sample;
            mix[1][frame + 100 * index] += 0.1 * right * sample;
        }
        tracks.push(samples);
    }
    if is_produced {
        (0..)
            .zip(&mut mix)
            .for_each(|(spread, side)| add_reverb(side, 23 * spread));
    }
    let tracks: Vec<_> = tracks.iter().map(|x| Signal::mono("track", x)).collect();
    let mix = Signal::stereo("mix", &mix[0], &mix[1]);
    let mut options = Options::default();
    options.model = model;

    let start = Instant::now();
    let found = recover(&tracks, &mix, RATE_HZ, &options, SILENTLY)?;
    Ok((start.elapsed().as_secs_f64(), found))
}

#[derive(Default)]
struct Channel {
    smoothed: f32,
    power: f32,
}

impl Channel {
    fn equalise(&mut self, sample: f32) -> f32 {
        self.smoothed += 0.2 * (sample - self.smoothed);
        sample + self.smoothed
    }

    /// 2:1 over −30 dB, with an attack of 10 ms and a release of 100.
    fn compress(&mut self, sample: f32) -> f32 {
        let gap = sample * sample + 1e-12 - self.power;
        self.power += gap * if gap > 0.0 { 2e-3 } else { 2e-4 };
        sample / (1e3 * self.power).max(1.0).sqrt().sqrt()
    }
}

/// The track up to 20 cents sharp and flat.
fn tuned(samples: &[f32], frame: usize) -> f32 {
    let place = frame as f64 + 100.0 * (1.0 + (1.1e-4 * frame as f64).sin());
    let [before, after] =
        [0, 1].map(|step| samples.get(place as usize + step).copied().unwrap_or(0.0));
    before + place.fract() as f32 * (after - before)
}

/// Combs that fall by 60 dB in 1.5 s, about 14 dB under the mix.
fn add_reverb(side: &mut [f32], spread: usize) {
    let mut combs =
        [1_687, 1_801, 2_053, 2_251, 2_477, 2_713].map(|frames| vec![0.0; frames + spread]);
    let feedbacks = combs
        .each_ref()
        .map(|comb| 1e-3_f32.powf(comb.len() as f32 / (1.5 * RATE_HZ as f32)));
    for (frame, sample) in side.iter_mut().enumerate() {
        let dry = *sample;
        for (comb, feedback) in combs.iter_mut().zip(feedbacks) {
            let place = frame % comb.len();
            *sample += 0.05 * comb[place];
            comb[place] = dry + feedback * comb[place];
        }
    }
}

/// A loop whose ends fade, so that it repeats without a click, as a recording would go on.
fn faded(samples: &[f32]) -> Vec<f32> {
    const FADE_FRAMES: f32 = 2_400.0;
    let gain = |frame: usize| {
        let share = (frame.min(samples.len() - 1 - frame) as f32 / FADE_FRAMES).min(1.0);
        share * share * (3.0 - 2.0 * share)
    };
    samples
        .iter()
        .enumerate()
        .map(|(frame, sample)| sample * gain(frame))
        .collect()
}
