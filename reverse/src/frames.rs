//! Fits the filters anew for each frame, for settings that change during the song.

use super::describe::{self, Noise};
use super::linear::Fit;
use super::spectrum::Spectrum;
use super::strip::{leftover, pieces, slices};
use super::{Frame, Job, RecoveredTrack, ReverseError};

/// A track this far under its mean level is silent in a frame.
const SILENT_SHARE: f64 = 1e-6;

/// Describes each frame of each track, and replaces the leftover. Returns the number of frames.
pub fn fit(
    job: &Job,
    fit: &mut Fit,
    length: usize,
    tracks: &mut [RecoveredTrack],
) -> Result<usize, ReverseError> {
    let end = job.span().end;
    let mut frames = pieces(job.span(), length.min(end));
    // The last frame takes in what is too short to be a frame of its own.
    frames.retain(|frame| frame.start == 0 || 2 * frame.len() > length);
    if let Some(last) = frames.last_mut() {
        last.end = end;
    }
    for frame in &frames {
        job.report("Frames", frame.start as f32 / end as f32)?;
        let strips = fit.frame(job, frame)?;
        let rest = leftover(&strips, job.mix, frame.clone());
        for (side, rest) in fit.leftover.iter_mut().zip(rest) {
            side[frame.clone()].copy_from_slice(&rest);
        }
        let noise = Noise::new(job, &slices(&fit.leftover), frame);
        for strip in &strips {
            let spectrum = Spectrum::of_track(strip, frame);
            let usual = strip.energies[0] * frame.len() as f64 / strip.length() as f64;
            let sounds = spectrum.mean().iter().sum::<f64>() > SILENT_SHARE * usual;
            let reading = describe::read(strip, &spectrum, &noise);
            tracks[strip.track].frames.push(Frame {
                start_seconds: frame.start as f64 / job.sample_rate_hz,
                gain_db: sounds.then_some(reading.gain_db),
                pan: sounds.then_some(reading.pan),
                delay_samples: reading.delay_samples,
                inverted: reading.inverted,
                eq: reading.eq,
            });
        }
    }
    Ok(frames.len())
}
