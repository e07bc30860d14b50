//! Measures every track of a recording as it is stored, and says what part it plays.

mod meter;
mod spectrum;

pub use meter::Measurements;

use std::sync::atomic::{AtomicU64, Ordering};

use mixwright::Role;
use rayon::prelude::*;

use crate::input::{Recording, Track};
use crate::mix::error::report;
use crate::mix::feed::Feed;
use crate::mix::plan::take_hints;
use crate::mix::{MixError, Progress, warnings};

/// What was found in a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Each track, in the recording's order.
    pub tracks: Vec<TrackAnalysis>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// What was found in one track.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrackAnalysis {
    /// The track.
    pub track: Track,
    /// Its role, from its name or else from its sound.
    pub role: Role,
    /// Whether the name gave the role.
    pub role_is_from_name: bool,
    /// Its spectral centroid, unless it never plays.
    pub centroid_hz: Option<f32>,
    /// Its levels, measured at its own sample rate.
    pub measured: Measurements,
}

/// Analyses `recording`.
pub fn analyze(recording: &Recording, progress: Progress) -> Result<Analysis, MixError> {
    let measured = measure_all(&recording.tracks, progress)?;
    let (feed, mut mixer) = Feed::new(recording, recording.sample_rate_hz())?;
    take_hints(feed.tracks, mixer.track_settings_mut());
    let settings = mixer.track_settings_mut().to_vec();
    feed.sound_check(&mut mixer, progress)?;

    let names: Vec<&str> = feed.tracks.iter().map(Track::name).collect();
    let (mut tracks, mut warnings) = (Vec::new(), Vec::new());
    for (index, (mut status, (measured, damage))) in
        mixer.track_statuses().zip(measured).enumerate()
    {
        status.clipping = measured.reaches_full_scale();
        warnings.extend(damage);
        warnings.extend(warnings::of_input(names[index], &status, &names));
        tracks.push(TrackAnalysis {
            track: feed.tracks[index].clone(),
            role: settings[index].role.unwrap_or(status.role),
            role_is_from_name: settings[index].role.is_some(),
            centroid_hz: Some(status.centroid_hz).filter(|&hz| hz > 0.0),
            measured,
        });
    }
    Ok(Analysis { tracks, warnings })
}

/// Each track's measurements, with warnings of any damage in its file.
fn measure_all(
    tracks: &[Track],
    progress: Progress,
) -> Result<Vec<(Measurements, Vec<String>)>, MixError> {
    let (done, total) = (AtomicU64::new(0), tracks.iter().map(Track::frames).sum());
    let advance = |frames| {
        let done = done.fetch_add(frames, Ordering::Relaxed);
        report(progress, "Measuring", done, total)
    };
    let measure = |track| meter::measure(track, &advance);
    tracks.par_iter().map(measure).collect()
}
