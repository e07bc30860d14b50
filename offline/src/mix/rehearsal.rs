//! A trial of some settings, for a caller that wants to measure each track and needs no files.

use mixwright::{MixSettings, Output, TrackSettings};

use super::plan::take_hints;
use crate::feed::Feed;
use crate::input::Recording;
use crate::{MixError, Progress};

/// Plays `recording` after a first pass, at its own rate, and gives `hear` the left and right of
/// every track, a block at a time. They are as they would enter the reverb and the limiter.
pub fn rehearse(
    recording: &Recording,
    mix: MixSettings,
    tracks: &[TrackSettings],
    progress: Progress,
    mut hear: impl FnMut(&[[&[f32]; 2]]),
) -> Result<(), MixError> {
    let (feed, mut mixer) = Feed::new(recording, recording.sample_rate_hz())?;
    *mixer.settings_mut() = mix;
    for (settings, given) in mixer.track_settings_mut().iter_mut().zip(tracks) {
        *settings = *given;
    }
    take_hints(feed.tracks, mixer.track_settings_mut());
    feed.listen(&mut mixer, progress)?;
    mixer.conclude();
    mixer.disable_limiter();

    let side = vec![0.0; feed.block_frames];
    let mut buses = vec![[side.clone(), side]; 1 + feed.tracks.len()];
    feed.play("Rehearsing", progress, |block| {
        let mut outputs = buses.iter_mut().map(|[left, right]| {
            Output::new(&mut left[..block.frames], &mut right[..block.frames])
        });
        let sum = outputs.next().unwrap_or_default();
        mixer.process(&block.inputs(), sum, &mut Vec::from_iter(outputs));
        let stems = buses[1..]
            .iter()
            .map(|[left, right]| [&left[..block.frames], &right[..block.frames]]);
        hear(&Vec::from_iter(stems));
        Ok(())
    })?;
    Ok(())
}
