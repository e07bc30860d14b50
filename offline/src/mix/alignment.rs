//! In two passes the later microphone is moved earlier, so that the source stays with the band.

use mixwright::{Finding, Mixer, TrackSettings};

use super::{TimedFinding, TrackSummary};
use crate::MixError;
use crate::feed::Feed;
use crate::input::lags::{self, Lag};

/// How early to play each track.
pub(super) struct Advances {
    pub frames: Vec<usize>,
    /// The lags that were too long for the engine.
    long_lags: Vec<Lag>,
}

impl Advances {
    /// Those that must be made before the engine listens, among the tracks that it `may_align`.
    pub fn find(
        feed: &Feed,
        settings: &[TrackSettings],
        may_align: bool,
    ) -> Result<Self, MixError> {
        let mut long_lags = match may_align {
            true => lags::find(feed.tracks, settings, feed.sample_rate_hz)?,
            false => Vec::new(),
        };
        long_lags.retain(|lag| settings[lag.track].stages.align);
        let mut frames = vec![0; settings.len()];
        for lag in &long_lags {
            frames[lag.track] = lag.advance_frames as usize;
        }
        Ok(Self { frames, long_lags })
    }

    /// Takes over the delays that `mixer` has concluded on.
    pub fn take_over(&mut self, mixer: &mut Mixer, sample_rate_hz: u32) {
        let frames = |ms: f32| (ms * 1e-3 * sample_rate_hz as f32).round() as usize;
        let statuses = mixer.track_statuses().enumerate();
        let delays: Vec<_> = statuses
            .map(|(index, status)| (status.partner.unwrap_or(index), frames(status.moved_ms)))
            .collect();
        let tracks = mixer.automation_mut().iter_mut().zip(&mut self.frames);
        for ((plan, advance), &(source, delay)) in tracks.zip(&delays) {
            let mates = delays.iter().filter(|mate| mate.0 == source);
            *advance += mates.map(|mate| mate.1).max().unwrap_or(0) - delay;
            plan.advance_frames = Some(*advance);
        }
    }

    /// The engine does not know what the long lags were matched to.
    pub fn explain(&self, tracks: &mut [TrackSummary], length_s: f32) {
        for lag in &self.long_lags {
            let track = &mut tracks[lag.track];
            track.status.matched_to = Some(lag.matched_to);
            let is_match = |finding: &Finding| {
                matches!(finding, Finding::Moved(..) | Finding::MovedAndInverted(..))
            };
            track.findings.retain(|it| !is_match(&it.finding));
            let moved = track.status.findings().filter(is_match);
            track.findings.splice(
                ..0,
                moved.map(|finding| TimedFinding::throughout(finding, length_s)),
            );
        }
    }
}
