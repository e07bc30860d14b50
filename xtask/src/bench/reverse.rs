//! The linear fit of 24 mono tracks with 512 taps, against the time that the song takes to play.

use std::time::Instant;

use anyhow::{Result, ensure};
use mixwright_offline::SILENTLY;
use mixwright_offline::reverse::{Options, Signal, recover};

use super::music::{self, RATE_HZ};
use super::report;
use crate::resident;

const TRACKS: usize = 24;
const MEMORY_LIMIT_MB: f64 = 2e9 / (1 << 20) as f64;

pub fn run(quick: bool) -> Result<()> {
    // The rest of the music is dropped here, so that it does not count as the fit's memory.
    let tracks = music::tracks()?.into_iter().take(TRACKS);
    let loops: Vec<_> = tracks.map(|track| faded(&track.sides[0])).collect();
    let long_s = if quick { 60 } else { 240 };
    let short = time_to_fit(&loops, long_s / 4)?;
    let long = time_to_fit(&loops, long_s)?;

    let work = format!("linear fit, {TRACKS} tracks of {long_s} s");
    report(&work, long / long_s as f64, "the song", Some(0.25));
    let work = "the same, for each second";
    report(work, long / (4.0 * short), "a quarter as long", Some(1.25));
    if let Some(peak_mb) = resident::peak_mb(std::process::id()) {
        let work = "peak memory, the audio included";
        report(work, peak_mb / MEMORY_LIMIT_MB, "2 GB", Some(1.0));
    }
    Ok(())
}

/// Mixes the loops, each with its own delay, tone and position, and times their recovery.
fn time_to_fit(loops: &[Vec<f32>], seconds: usize) -> Result<f64> {
    let length = seconds * RATE_HZ as usize;
    let mut mix = [vec![0.0; length], vec![0.0; length]];
    let mut tracks = Vec::new();
    for (index, track) in loops.iter().enumerate() {
        let mut samples = Vec::with_capacity(length);
        samples.extend(track.iter().cycle().take(length));
        let (right, left) = (0.06 * index as f32 + 0.1).sin_cos();
        for (side, gain) in mix.iter_mut().zip([left, right]) {
            let mut smoothed = 0.0;
            for (sum, sample) in side[100 * index..].iter_mut().zip(&samples) {
                smoothed += 0.2 * (sample - smoothed);
                *sum += 0.1 * gain * (sample + smoothed);
            }
        }
        tracks.push(samples);
    }
    let tracks: Vec<_> = tracks.iter().map(|x| Signal::mono("track", x)).collect();
    let mix = Signal::stereo("mix", &mix[0], &mix[1]);

    let start = Instant::now();
    let found = recover(&tracks, &mix, RATE_HZ, &Options::default(), SILENTLY)?;
    let elapsed = start.elapsed().as_secs_f64();
    ensure!(
        found.residual_db < -60.0,
        "the fit left {} dB",
        found.residual_db
    );
    Ok(elapsed)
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
