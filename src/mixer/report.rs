//! Describes what the mixer is doing.

use super::Mixer;
use crate::dsp::frame::PAIRS;
use crate::status::{MixStatus, TrackStatus};
use crate::track::TrackId;
use crate::units::gain_to_db;

impl Mixer {
    /// The mix's measurements and controls.
    pub fn status(&self) -> MixStatus {
        MixStatus {
            momentary_lufs: self.meter.loudness.momentary.lufs(),
            short_term_lufs: self.meter.loudness.short_term.lufs(),
            peak_db: gain_to_db(self.meter.peak.peak()),
            limiter_db: gain_to_db(self.meter.limiting.peak()).max(0.0),
            ..self.ensemble.status(&self.conditions)
        }
    }

    /// Each track's measurements and controls.
    pub fn track_statuses(&self) -> impl ExactSizeIterator<Item = TrackStatus> {
        self.tracks.iter().enumerate().map(|(index, track)| {
            let mut status = track.status(&self.conditions, &self.banks[index / PAIRS]);
            status.duplicate_of = self.ensemble.duplicate_of(TrackId(index)).map(|id| id.0);
            self.models.describe(index, &mut status);
            status
        })
    }
}
