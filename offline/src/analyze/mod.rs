//! Measures every track of a recording as it is stored, and says what part it plays.

mod meter;

pub use crate::hearing::TrackLoudness;
pub use meter::Measurements;

use std::path::Path;

use mixwright::settings::LoudnessModel;
use mixwright::{MixSettings, Role, TrackStatus};
use rayon::prelude::*;

use crate::feed::Feed;
use crate::hearing;
use crate::input::{Recording, Track};
use crate::mix::plan::take_hints;
use crate::mix::warnings;
use crate::progress::Tally;
use crate::remarks::each_once;
use crate::{MixError, Progress};

/// What was found in a recording.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// Each track, in the recording's order.
    pub tracks: Vec<TrackAnalysis>,
    /// The faults that a mix would put right by itself.
    pub notes: Vec<String>,
    /// What the user may have to act on.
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
    /// Under ISO 226: the fader that a mix would give it. All of them add up to 1.
    pub fader_share: Option<f32>,
    /// Under the model of hearing: how it is heard, alone and among the others.
    pub heard: Option<TrackLoudness>,
}

/// Analyses `recording`, with the model of loudness in `settings` as well as by EBU R 128.
/// `headphone` is the file of a response that takes the place of their sound field.
pub fn analyze(
    recording: &Recording,
    settings: &MixSettings,
    headphone: Option<&Path>,
    progress: Progress,
) -> Result<Analysis, MixError> {
    let listening = hearing::listening(settings, headphone)?;
    let measured = measure_all(&recording.tracks, progress)?;
    let judged = sound_check(recording, settings, progress)?;
    let heard = match settings.loudness {
        LoudnessModel::Hearing => hearing::analyze(recording, &listening, progress)?,
        _ => Vec::new(),
    };

    let names: Vec<&str> = recording.tracks.iter().map(Track::name).collect();
    let (mut tracks, mut warnings, mut heard) = (Vec::new(), Vec::new(), heard.into_iter());
    let (mut remarks, mut repairs) = (Vec::new(), Vec::new());
    let findings = judged.into_iter().zip(measured);
    for (track, ((mut status, named_role), (measured, damage))) in
        recording.tracks.iter().zip(findings)
    {
        status.clipping = measured.reaches_full_scale();
        warnings.extend(damage);
        remarks.extend(warnings::of_input(track.name(), &status, &names));
        repairs.extend(warnings::repairs(track.name(), &status, &names));
        tracks.push(TrackAnalysis {
            track: track.clone(),
            role: named_role.unwrap_or(status.role),
            role_is_from_name: named_role.is_some(),
            centroid_hz: Some(status.centroid_hz).filter(|&hz| hz > 0.0),
            measured,
            fader_share: status.fader_share,
            heard: heard.next(),
        });
    }
    warnings.extend(each_once(remarks));
    Ok(Analysis {
        tracks,
        notes: each_once(repairs),
        warnings,
    })
}

/// What the engine makes of each track, and the role in its name.
fn sound_check(
    recording: &Recording,
    settings: &MixSettings,
    progress: Progress,
) -> Result<Vec<(TrackStatus, Option<Role>)>, MixError> {
    let (feed, mut mixer) = Feed::new(recording, recording.sample_rate_hz())?;
    if settings.loudness == LoudnessModel::Iso226 {
        *mixer.settings_mut() = *settings;
    }
    take_hints(feed.tracks, mixer.track_settings_mut());
    let named_roles: Vec<_> = mixer
        .track_settings_mut()
        .iter()
        .map(|track| track.role)
        .collect();
    feed.listen(&mut mixer, progress)?;
    mixer.conclude();
    Ok(mixer.track_statuses().zip(named_roles).collect())
}

/// Each track's measurements, with warnings of any damage in its file.
fn measure_all(
    tracks: &[Track],
    progress: Progress,
) -> Result<Vec<(Measurements, Vec<String>)>, MixError> {
    let tally = Tally::new(
        progress,
        "Measuring",
        tracks.iter().map(Track::frames).sum(),
    );
    let measure = |track| meter::measure(track, &tally);
    tracks.par_iter().map(measure).collect()
}
